"""Decisions under wide intervals. The ages and savings are from an independent calculation."""

import numpy as np
import pytest
from pytest import approx
from scipy.special import gamma, gammainc

import evoimprecise as evo
from evoimprecise.decision.pairs import alternatives, duel, savings
from evoimprecise.report.documents import run_document
from evoimprecise.text.advice import advice
from experiments import wide_intervals


def renewal_rate(x, random):
    hazard = (x.age / x.scale) ** x.shape
    life = x.scale * gamma(1 + 1 / x.shape) * gammainc(1 / x.shape, hazard)
    return {"rate": x.prices * (1 - (x.breakdown - 1) * np.expm1(-hazard)) / life + x.overhead}


def ages(samples=16, **parameters):
    parameters = {
        "scale": {"intervals": [(700, 1100), (900, 1400)]},
        "shape": {"intervals": [(2, 3), (2.5, 3.5)]},
        "breakdown": {"intervals": [(3, 8), (5, 12)]},
        "overhead": {"nominal": 0},
        "prices": {"nominal": 1},
    } | parameters
    return evo.Study(
        evo.Model(function=renewal_rate, form="batch"),
        variables={"age": {"low": 50, "high": 3000, "step": 25}},
        parameters=parameters,
        objectives={"rate": {}},
        baseline={"age": 1500},
        settings={"histories": 1, "samples": samples, "algorithm": "exhaustive"},
    )


def extent(run):
    found = sorted(policy.design["age"] for policy in run.pareto)
    return found[0], found[-1], len(found)


@pytest.mark.parametrize("overhead", [{"nominal": 0}, {"intervals": [(0, 1)]}])
def test_the_set_the_choice_and_the_saving(overhead):
    run = evo.optimize(ages(overhead=overhead), cache=False)
    assert extent(run) == (275, 800, 22)
    assert extent(run.rerank(threshold=0)) == (225, 1025, 33)
    chosen = evo.choose(run).policy
    assert (chosen.design["age"], chosen.regret) == (400, approx(0.00099, abs=5e-6))
    saving = savings(run, chosen)["rate"]
    assert saving.amount.mean == approx((0.000122, 0.008995), abs=5e-7)
    assert saving.amount.support == approx((-0.000780, 0.012745), abs=5e-7)
    assert (saving.belief, saving.plausibility, saving.amount.std_error) == (0.5, 1, 0)
    assert run.worth.get("overhead", 0) == 0 < min(run.worth["scale"], run.worth["breakdown"])
    assert "overhead" not in advice(run)


def test_the_published_ranking_ties_most_ages_and_says_so():
    run = evo.optimize(ages(), comparison="independent", cache=False)
    assert extent(run)[2] == 115
    assert any("ties 115 of 119" in note for note in evo.notes(run))
    at_275 = next(policy for policy in run.policies if policy.design["age"] == 275)
    assert at_275.regret == approx(0.001619, abs=5e-7)
    paired = evo.optimize(ages(), cache=False)
    assert [p.ranks for p in paired.policies] == [p.ranks for p in run.policies]
    assert extent(run.rerank(comparison="paired")) == extent(paired)
    assert extent(paired.rerank(ties="layers")) == extent(run)


@pytest.mark.parametrize(
    ("name", "evidence"),
    [
        ("prices", {"intervals": [(1, 3), (2, 5)]}),
        ("overhead", {"triangular": (0, 1, 2)}),
    ],
)
def test_a_parameter_that_cannot_change_the_choice_is_worth_nothing(name, evidence):
    run = evo.optimize(ages(0, scale={"triangular": (700, 1000, 1400)}, **{name: evidence}), cuts=3)
    assert run.worth[name] == 0 < run.worth["scale"]
    assert run.sensitivity.pinching[name]["rate"] > 0.3


def test_knowing_the_only_parameter_that_matters_removes_all_regret():
    exact = {"shape": {"nominal": 2.5}, "breakdown": {"nominal": 5}}
    assert evo.optimize(ages(**exact)).worth == {"scale": approx(1)}
    run = evo.optimize(ages(scale={"nominal": 1000}, overhead={"intervals": [(0, 1)]}, **exact))
    assert run.worth == {"overhead": 0} and "none alone would change" in advice(run)


def test_too_many_vertices_still_vary_the_parameters_against_each_other():
    # Both designs rise in every parameter, so their own extreme corners would show A as better.
    def model(x, random):
        total = sum(x[f"p{i}"] for i in range(12))
        return {"y": 5 * total + x.b * (0.5 + x.p3 - x.p7)}

    study = evo.Study(
        evo.Model(function=model, form="batch"),
        variables={"b": {"values": [0, 1]}},
        parameters={f"p{i}": {"intervals": [(0, 1), (0, 1.01), (0, 1.02)]} for i in range(12)},
        objectives={"y": {}},
        settings={"histories": 1, "samples": 5000},
    )
    run = evo.optimize(study, cache=False)
    assert len(run.pareto) == 2 and len(run.criteria.shared.points) <= 768
    assert duel(run, *run.pareto)["y"]["difference"].mean == approx((-1.51, 0.51), abs=0.05)
    assert {name for name, share in run.worth.items() if share > 0.01} <= {"p3", "p7"}
    chosen = evo.choose(run).policy
    assert chosen.reported == evo.evaluate(study, chosen.design).objectives


def test_the_search_stays_near_the_true_front_at_width_three():
    run = evo.optimize(wide_intervals.ten_intervals(3), cache=False, budget=1200)
    assert wide_intervals.share_of_front(wide_intervals.answer(run)) > 0.97


def test_the_nozzle_in_pairs():
    nozzle = evo.load_study("nozzle")
    run = evo.optimize(nozzle, algorithm="exhaustive", confirmation=0)
    document = run_document(run, run.pareto)["pareto"]
    assert (len(document), len({policy["outcome"] for policy in document})) == (489, 106)
    midpoints = np.array([[f.midpoint for f in p.objectives.values()] for p in run.policies])
    on_front = [run.policies[i].design for i in np.flatnonzero(evo.non_dominated(midpoints))]
    wanted = {(design["II"], design["N_mo"]) for design in on_front}
    assert len(wanted) == 32 and wanted <= {(p.design["II"], p.design["N_mo"]) for p in run.pareto}
    by_design = {tuple(policy.design.values()): policy for policy in run.policies}
    good, bad = by_design[3, 0.134375, 8], by_design[3.25, 0.134375, 8]
    assert [verdict["winner"] for verdict in duel(run, good, bad).values()] == [good.number] * 2
    assert bad not in alternatives(run, good) and not bad.pareto
