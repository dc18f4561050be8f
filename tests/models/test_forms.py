"""One contract that every form of model keeps."""

import math

import numpy as np
import pytest
from pytest import approx

import evoimprecise as evo
from evoimprecise.models.random import WatchedRandom, history_keys


def with_numpy(x, random):
    factor = np.where(x.grade == "b", x.factors[1], x.factors[0])
    life = random.exponential(x.scale) * factor
    bins = np.stack([life < 1, life < 2], axis=-1)
    return {"y": np.where(x.age == 13, np.nan, np.minimum(life, x.age)), "ended": bins}


def capped(life, age):
    return math.nan if age == 13 else min(life, age)


def one_history(x, random):
    life = random.exponential(x.scale) * (x.factors[1] if x.grade == "b" else x.factors[0])
    return {"y": capped(life, x["age"]), "ended": np.array([life < 1, life < 2])}


MODELS = {"numpy": with_numpy, "batch": with_numpy, "history": one_history, "compiled": one_history}


@pytest.fixture(params=MODELS)
def study(request):
    return evo.Study(
        evo.Model(function=MODELS[request.param], form=request.param),
        variables={"age": {"values": [1.0, 2.0, 4.0]}, "grade": {"values": ["a", "b"]}},
        parameters={"scale": {"intervals": [(2, 3)]}},
        constants={"factors": [1.0, 2.0]},
        objectives={"y": {"maximize": True}},
        over_time={"outputs": ["ended"], "step": 1, "end": 2},
        settings={"histories": 400, "samples": 1, "confirmation": 0},
    )


def test_means_bins_and_every_method(study):
    design = {"age": 2, "grade": "b"}
    y = evo.evaluate(study, design, cache=False).objectives["y"]
    assert y.mean == approx([m * -math.expm1(-2 / m) for m in (4, 6)], abs=4 * y.std_error)
    fuzzy, loops = (evo.evaluate(study, design, method=m) for m in ("fuzzy", "double-loop"))
    assert fuzzy.objectives["y"].mean == approx(y.mean, rel=1e-12)
    assert y.mean[0] <= loops.objectives["y"].midpoint <= y.mean[1]
    for k, ended in enumerate(evo.over_time(study, design).outputs["ended"], 1):
        assert ended.mean == approx([-math.expm1(-k / m) for m in (6, 4)], abs=4 * ended.std_error)


def test_common_random_numbers(study):
    a, b = (evo.evaluate(study, {"age": 1e9, "grade": g}).objectives["y"] for g in "ab")
    assert b.mean == approx((2 * a.mean[0], 3 * a.mean[0]), rel=1e-12)


def test_same_bits_whatever_the_batch_threads_or_cache(study, monkeypatch):
    first, again = (evo.optimize(study, algorithm="exhaustive", cache="cache") for _ in range(2))
    assert (first.simulated, again.simulated, again.policies) == (6, 0, first.policies)
    assert evo.choose(first).design == {"age": 4, "grade": "b"}
    monkeypatch.setenv("NUMBA_NUM_THREADS", "1")
    for policy in first.policies[::3]:
        assert evo.evaluate(study, policy.design, cache=False).objectives == policy.objectives


def test_a_fault_names_its_design_and_may_be_skipped(study):
    variables = study.resolved.definition.variables | {"age": evo.Variable(values=[1.0, 13.0, 4.0])}
    study.resolved = study.resolved.redefined(variables=variables)
    with pytest.raises(evo.ModelError, match=r"y is NaN(.|\n)*age=13"):
        evo.optimize(study)
    run = evo.optimize(study, on_error="skip")
    assert (run.evaluated, [design["age"] for design, _ in run.failed]) == (4, [13, 13])


def test_shared_draws_are_those_that_each_call_would_make():
    keys, kept = history_keys(1, 0, range(50)), {}
    for sizes in ([None, 3, 2], [None, 4, 2, None], [None, 3, 2, 5], [2], [None, 3, 2, 5]):
        shared, alone = WatchedRandom(keys, kept), evo.Random(keys)
        for size in sizes:
            drawn = shared.gamma(2, 0.5, size=size)
            assert np.array_equal(drawn, alone.gamma(2, 0.5, size=size))
            drawn[...] = 0
    assert len(kept) == 4
