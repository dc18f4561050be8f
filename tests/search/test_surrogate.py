"""Costly models: a hard count of calls, real bounds and limits, and predictions marked as such."""

import csv
import json
import math
import time
from pathlib import Path

import numpy as np
import pytest
from distributed import Client
from pytest import approx

import evoimprecise as evo
from evoimprecise.jobs import slow_models
from evoimprecise.results.calls import Call, Request
from evoimprecise.search.surrogate import learning, next_calls, optimum, predictor
from evoimprecise.search.surrogate.real_bounds import BoxEnds
from evoimprecise.uncertainty.boxes import Boxes

MODEL = """
import os

def simulate(x, random):
    with open("calls.log", "a") as log:
        print(x.T, x.rate, file=log)
    if len(open("calls.log").readlines()) == int(os.environ.get("STOP_AT", 0)):
        raise KeyboardInterrupt
    price = float(os.environ.get("PRICE", 100))
    return {"cost": price / x.T + x.rate * x.T, "risk": x.rate * x.T}
"""
STUDY = """
model.file = "model.py"
variables.T = { low = 1, high = 100 }
parameters.rate.intervals = [[1, 4]]
objectives.cost = {}
settings = { histories = 1, samples = 2 }
"""


@pytest.fixture(autouse=True)
def short_searches(monkeypatch):
    """One or two variables need only small searches, and little tuning."""
    monkeypatch.setattr(learning, "_GENERATIONS", 2)
    monkeypatch.setattr(learning, "_LAST_GENERATIONS", 8)
    monkeypatch.setattr(optimum, "_POPULATION", 24)
    monkeypatch.setattr(next_calls, "_TARGETS", 16)
    monkeypatch.setattr(predictor, "_GROWTH", 1.8)


@pytest.fixture
def logged():
    """A study in `slow`, and a function that gives its model's calls since it was last asked."""
    Path("slow").mkdir()
    Path("slow/model.py").write_text(MODEL)
    Path("slow/study.toml").write_text(STUDY)

    def calls():
        lines = Path("calls.log").read_text().splitlines() if Path("calls.log").exists() else []
        Path("calls.log").unlink(missing_ok=True)
        return lines

    return calls


def study(model, histories=1, **keys):
    declared = {
        "variables": {"T": {"low": 1, "high": 100}},
        "parameters": {"rate": {"intervals": [(1, 4)]}},
        "objectives": {"cost": {}},
    }
    return evo.Study(model, settings={"histories": histories, "samples": 2}, **declared | keys)


def test_the_answer_its_marks_and_the_count(logged, cli):
    answer = cli("optimize slow --calls 44 --baseline T=30 --out run --cache cache --json").json
    assert answer["calls"] == len(logged()) <= 44 and not answer["surrogate"]["doubts"]
    (real,) = [policy for policy in answer["pareto"] if not policy["predicted"]]
    T = real["design"]["T"]
    # The regrets at the two ends, 100 / T + rate T - 20 sqrt(rate), are equal at T = 20 / 3.
    assert real["policy"] == answer["recommended"] and approx(20 / 3, 0.02) == T
    assert real["confirmed"]["cost"]["mean"] == approx([100 / T + T, 100 / T + 4 * T], 1e-12)
    assert real["regret"] == approx(5 / 3, 0.1)
    assert real["regret_basis"] == answer["baseline"]["basis"] == "predicted"

    shown = cli("show run").out
    assert shown.count("real calls  ") == 1 and "as the surrogate predicts it" in shown
    assert "only predicted" in cli("choose run --rule hurwicz --optimism 1").out
    cli("export run --out all.csv")
    rows = list(csv.DictReader(Path("all.csv").read_text().splitlines()))
    assert [row["policy"] for row in rows if row["predicted"] == "False"] == [str(real["policy"])]
    page = Path("run/report.html").read_text()
    assert "observed cost" in page and f"cost, predicted but for #{real['policy']}" in page
    cli("show run run").refused("cannot be merged")
    assert not logged()
    assert cli("evaluate slow --design T=30 --cache cache --json").json["simulated"]


def test_no_call_is_repeated_after_a_kill_or_with_more_calls(logged, cli, monkeypatch):
    line = "optimize slow --no-cache --no-report --json --calls"
    whole = cli(f"{line} 44 --out whole").json
    every = set(logged())
    monkeypatch.setenv("STOP_AT", "21")
    assert cli(f"{line} 44").status
    before = set(logged()[:-1])
    monkeypatch.delenv("STOP_AT")
    resumed = cli(f"{line} 44").json
    after = logged()
    assert resumed["pareto"] == whole["pareto"] and before | set(after) == every
    assert before & set(after) == {after[0]}  # the witness
    cli(f"{line} 46").refused("too few to test")
    more = cli(f"{line} 60").json
    added = logged()
    assert more["run"] == resumed["run"] and more["surrogate"]["calls"] > 50
    assert len(every) + len(added) <= 60 and every & set(added) == {added[0]}
    cli(f"{line} 44").refused("a smaller calls")


def test_stored_calls_of_a_changed_model_are_set_aside(logged, monkeypatch, caplog):
    slow = evo.load_study("slow")
    evo.optimize(slow, calls=44, out="run", cache="cache")
    logged()
    monkeypatch.setenv("PRICE", "400")
    run = evo.optimize(slow, calls=44, out="run", cache="cache")
    assert evo.choose(run).design["T"] == approx(40 / 3, 0.03) and len(logged()) <= 44
    assert "set aside" in caplog.text


def test_workers_share_a_round_and_change_nothing():
    def model(x, random):
        started = time.time()
        time.sleep(0.01)
        with Path(x.log).open("a") as log:
            print(json.dumps([started, time.time()]), file=log)
        return {"cost": 100 / x.T + x.rate * x.T * random.exponential()}

    batch = evo.Model(function=model, form="batch")
    noisy = study(batch, 400, constants={"log": str(Path("times.log").absolute())})
    local = {"protocol": "tcp", "host": "127.0.0.1", "dashboard_address": "127.0.0.1:0"}
    with Client(
        processes=False, n_workers=1, threads_per_worker=4, set_as_default=False, **local
    ) as client:
        run = evo.optimize(noisy, calls=44, client=client, cache=False)
    times = np.array([json.loads(line) for line in Path("times.log").read_text().splitlines()])
    assert max(((times[:, 0] <= t) & (t < times[:, 1])).sum() for t in times[:, 0]) > 2
    assert run.policies == evo.optimize(noisy, calls=44, cache=False).policies
    assert evo.choose(run).design["T"] == approx(20 / 3, 0.2)


def test_words_counts_failures_and_a_limit_together():
    def model(x, random):
        assert x.T > 2, "the solver diverged"
        price = {"new": 100, "used": 160}[x.kind] + 20 * (x.crew - 2) ** 2
        return {"cost": price / x.T + x.rate * x.T, "risk": x.rate * x.T}

    variables = {
        "T": {"low": 1, "high": 100},
        "kind": {"values": ["used", "new"]},
        "crew": {"low": 1, "high": 3, "integer": True},
    }
    mixed = study(model, variables=variables, constraints=[{"output": "risk", "at_most": 16}])
    run = evo.optimize(mixed, calls=80, on_error="skip", cache=False)
    design = evo.choose(run).design
    assert (design["kind"], design["crew"]) == ("new", 2) and 3.8 < design["T"] <= 4
    assert evo.choose(run).policy.latest.margins[0].room == approx(16 - 4 * design["T"])
    assert run.failed and all(own["T"] <= 2 for own, _ in run.failed)


def test_exact_parameters_and_an_objective_to_maximise():
    gain = study(
        lambda x, random: {"gain": -100 / x.T - x.T, "uptime": 1 - x.T / 100},
        parameters={},
        objectives={"gain": {"maximize": True}},
        constraints=[{"output": "uptime", "at_least": 0.95}],
    )
    assert 4.8 < evo.choose(evo.optimize(gain, calls=50, cache=False)).design["T"] <= 5


def test_a_limit_that_no_design_keeps_leaves_no_recommendation(logged, cli):
    Path("slow/study.toml").write_text(STUDY + 'constraints = [{output = "risk", at_most = 3}]')
    result = cli("optimize slow --calls 60 --no-cache")
    assert "Recommended" not in result.out and "none is recommended" in result.err


def test_a_jump_near_the_best_design_brings_the_warning():
    cliff = study(lambda x, random: {"cost": 100 / x.T + x.rate * x.T + 3 * (x.T > 6)})
    run = evo.optimize(cliff, calls=44, out="run", cache=False)
    (doubt,) = run.surrogate.doubts
    assert (doubt.kind, doubt.variable) == ("jump", "T") and 0.9 < doubt.size < 3.3
    assert "not to be trusted" in evo.write_report(evo.load_run("run")).read_text()


class Sum:
    """A predictor with the right order and the wrong values."""

    processes = (None,)

    def along(self, design, column, points):
        return np.sqrt(points.sum(axis=1))


@pytest.mark.parametrize(("most", "excess"), [(2, math.inf), (24, 0.1), (400, 1e-12)])
def test_bounds_from_few_calls_enclose_the_true_ones(most, excess):
    low = np.random.default_rng(0).random((200, 3))
    boxes = Boxes(("a", "b", "c"), low, low + 0.5, np.full(200, 1 / 200))
    ends = BoxEnds(Sum(), {}, boxes)
    points = ends.to_call(low[:0], most)
    calls = [Call(Request({}, tuple(point), 0), (point.sum(),), (0.0,)) for point in points]
    (fitness,), _ = ends.fitnesses(calls)
    assert len(points) <= most
    assert (fitness.low <= boxes.low.sum(axis=1) + 1e-12).all()
    assert (fitness.high >= boxes.high.sum(axis=1) - 1e-12).all()
    assert fitness.width <= 1.5 * (1 + excess)


@pytest.mark.parametrize(
    ("keys", "calls", "words"),
    [
        ({"variables": {f"T{i}": {"low": 1, "high": 9} for i in range(25)}}, 500, "26 variables"),
        ({"variables": {"T": {"values": list(map(str, range(40)))}}}, 500, "40 words"),
        ({"variables": {}}, 100, "one design only"),
        ({}, 20, "give --calls 4"),
    ],
)
def test_what_is_beyond_it_is_refused_before_any_call(keys, calls, words):
    with pytest.raises(evo.InputError, match=words):
        evo.optimize(study(lambda x, random: pytest.fail("called"), **keys), calls=calls)


def test_a_slow_model_is_told_of_it(logged, cli, monkeypatch):
    assert "--calls" not in cli("check slow").err
    monkeypatch.setattr("evoimprecise.jobs.duration._seconds_per_history", lambda *arguments: 1.0)
    assert "--calls 100" in cli("check slow").err
    monkeypatch.setattr("evoimprecise.jobs.duration._seconds_per_step", lambda: 0.0)
    assert cli("check slow --calls 50 --json").json["seconds"] == approx(50)
    monkeypatch.setattr(slow_models, "_LOOK_SECONDS", 0.001)
    monkeypatch.setattr(slow_models, "LONG_SECONDS", 0)
    assert "--calls 100" in cli("optimize slow --budget 40 --no-cache --no-report").err
