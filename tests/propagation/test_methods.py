"""The methods against closed forms."""

import math

import numpy as np
import pytest
from pytest import approx

import evoimprecise as evo
from evoimprecise.models.random import history_keys
from experiments import exponential_part, weibull_part
from tests.examples import formula


def evaluate(study, **options):
    return evo.evaluate(study, cache=False, **options)


def test_dakotas_textbook_problem():
    parameters = {
        "x1": {"intervals": [(0.6, 0.9), (0.1, 0.5), (0.5, 1)], "masses": [0.5, 0.1, 0.4]},
        "x2": {"intervals": [(0.3, 0.5), (0.6, 0.8)], "masses": [0.7, 0.3]},
    }
    y = evaluate(formula(lambda x: (x.x1 - 1) ** 4 + (x.x2 - 1) ** 4, parameters)).objectives["y"]
    assert y.bel([0.03, 0.2, 0.8]) == approx([0, 0.27, 0.93])
    assert y.pl([0.03, 0.2, 0.8]) == approx([0.27, 1, 1])
    assert y.std_error == 0


def test_an_interior_minimum_is_reported_and_found():
    parameters = {"a": {"intervals": [(0.1, 1)]}, "b": {"intervals": [(0, 1)]}}
    study = formula(lambda x: (x.a + x.b) ** x.a, parameters)
    corners = evaluate(study, samples=200)
    assert corners.interior == {"y": 1}
    assert "not monotone" in corners.notes[0]
    assert corners.objectives["y"].support == approx((0.692201, 2), abs=1e-5)
    found = evaluate(study, bounds="search").objectives["y"]
    assert found.support == approx((0.692201, 2), abs=1e-6)


def test_the_weibull_part():
    p95 = evaluate(weibull_part.STUDY, samples=5).objectives["p95"]
    assert (p95.low.min(), p95.low.max()) == approx((0.98524, 0.99110), abs=4 * p95.std_error)
    assert p95.std_error < 4e-5


def test_a_box_takes_points_drawn_for_other_boxes():
    # A spike at a vertex of the inner box lies inside the outer one.
    parameters = {"a": {"intervals": [(0, 10), (4, 5)]}}
    y = evaluate(formula(lambda x: float(x.a == 4), parameters, samples=0)).objectives["y"]
    assert y.high.tolist() == [1, 1]


@pytest.mark.parametrize("sampling", ["lhs", "random"])
def test_sampling_gives_every_box_a_point_and_understates(sampling):
    parameters = {name: {"intervals": [(0, 1), (2, 3), (4, 5)]} for name in "ab"}
    study = formula(lambda x: x.a + x.b, parameters, sampling=sampling)
    few, exact = evaluate(study, bounds="sample", samples=2), evaluate(study).objectives["y"]
    y = few.objectives["y"]
    assert few.points >= 9
    assert ((exact.low < y.low) & (y.low <= y.high) & (y.high < exact.high)).all()


def test_directions_give_exact_bounds_for_each_objective():
    intervals = [(0, 1), (2, 4)]
    study = evo.Study(
        lambda x, random: {"sum": x.a + x.b + x.c + x.d + x.e + x.f, "mix": x.a - x.b + x.c - x.f},
        parameters={name: {"intervals": intervals} for name in "abcdef"},
        objectives={"sum": {}, "mix": {}},
    )
    result = evaluate(study, histories=1, samples=0)
    assert result.points == 12 + 4 * 64
    assert result.objectives["sum"].mean == approx((6, 15))
    assert result.objectives["mix"].mean == approx((-3, 3))


def test_a_limit_on_corners_runs_few_points_for_the_same_bounds():
    parameters = {f"p{k}": {"intervals": [(k, 2 * k + 1)]} for k in range(8)}
    calls = []

    def alternating(x):
        calls.append(1)
        return sum((-1) ** k * x[f"p{k}"] for k in range(8))

    found = evaluate(formula(alternating, parameters), corners=16, samples=0)
    assert found.objectives["y"].mean == (-24, 12)
    assert len(calls) < 90  # probes, flips and moves inwards; there are 256 vertices


def test_sixteen_million_boxes_are_sampled():
    parameters = {f"p{i}": {"intervals": [(k, k + 1) for k in range(4)]} for i in range(12)}
    result = evaluate(formula(lambda x: sum(x[f"p{i}"] for i in range(12)), parameters))
    assert result.objectives["y"].mean == approx((18, 30))
    assert "16,777,216 boxes" in result.notes[0]


def exponential(mean, **settings):
    return evo.Study(
        lambda x, random: {"t": random.exponential(x.mean)},
        parameters={"mean": mean},
        objectives={
            "t": {},
            "late": {"output": "t", "above": 3},
            "early": {"output": "t", "at_most": 3},
            "q": {"output": "t", "quantile": 0.9},
        },
        settings={"histories": 40_000, "samples": 20, **settings},
    )


def test_statistics_and_their_errors():
    found = evaluate(exponential({"nominal": 2})).objectives
    p, root = math.exp(-1.5), 200
    expected = {
        "t": (2, 2 / root),
        "late": (p, math.sqrt(p * (1 - p)) / root),
        "early": (1 - p, math.sqrt(p * (1 - p)) / root),
        "q": (2 * math.log(10), 0.3 / root / 0.05),
    }
    for name, (value, error) in expected.items():
        assert found[name].mean == approx((value, value), abs=4 * error)
        assert found[name].std_error == approx(error, rel=0.25)


def test_common_random_numbers_add_no_width():
    t = evaluate(exponential({"intervals": [(2, 2.002)]}, histories=50)).objectives["t"]
    assert t.mean[1] / t.mean[0] == approx(1.001, rel=1e-12)


@pytest.mark.parametrize(
    "mean", [{"nominal": 2}, {"intervals": [(2, 2)]}, {"triangular": (2, 2, 2)}]
)
def test_with_exact_parameters_every_method_is_plain_monte_carlo(mean):
    study = exponential(mean, histories=1000)
    plain = evo.Random(history_keys(0, 0, range(1000))).exponential(2)
    for method in ("nominal", "dste", "fuzzy", "double-loop"):
        found = evaluate(study, method=method).objectives
        assert found["t"].mean == approx((plain.mean(),) * 2, rel=1e-12)
        assert found["late"].mean == approx(((plain > 3).mean(),) * 2, rel=1e-12)
    median = (np.sort(plain)[499],) * 2
    assert evaluate(study, method="fuzzy").objectives["t"].quantile(0.5) == median
    assert evaluate(study, method="double-loop").merged["t"].quantile(0.5) == median


def test_joint_aggregation_is_the_mean_of_fersons_bounds():
    alphas, z = [k / 20 for k in range(21)], np.linspace(0, 8, 30)
    result = evaluate(
        exponential({"triangular": (1, 2, 4)}, histories=500), method="fuzzy", alphas=alphas
    )
    joint, cuts = result.objectives["t"], [own["t"] for own in result.ferson.values()]
    assert joint.pl(z) == approx(np.mean([cut.pl(z) for cut in cuts], axis=0))
    assert joint.bel(z) == approx(np.mean([cut.bel(z) for cut in cuts], axis=0))
    assert cuts[0].mean[1] / cuts[0].mean[0] == approx(4)


def test_the_exponential_part_with_its_unbounded_range():
    share = evaluate(exponential_part.STUDY, method="fuzzy", histories=40_000).objectives["share"]
    d = np.array([0, 0.3, 0.8])
    low, high = np.transpose([*exponential_part.INTERVALS, (0, np.inf)])
    mass = np.diff([0, *exponential_part.CONFIDENCES, 1])
    assert share.pl(d) == approx(np.exp(-np.outer(1e5 * (1 - d), low)) @ mass, abs=0.01)
    assert share.bel(d) == approx(np.exp(-np.outer(1e5 * (1 - d), high)) @ mass, abs=0.01)
    assert ((share.bel(d) < np.exp(d - 1)) & (np.exp(d - 1) < share.pl(d))).all()
    with pytest.raises(evo.InputError, match="unbounded"):
        evaluate(exponential_part.STUDY, method="double-loop")


def test_the_double_loop_keeps_the_two_uncertainties_apart_and_merges_them():
    study = evo.Study(
        lambda x, random: {"y": x.a + random.uniform()},
        parameters={"a": {"intervals": [(0, 1)]}},
        objectives={"y": {}},
    )
    result = evaluate(study, method="double-loop", samples=400, histories=5000)
    assert result.objectives["y"].pl([0.75, 1.25]) == approx([0.25, 0.75], abs=0.02)
    assert result.merged["y"].pl([0.5, 1, 1.5]) == approx([0.125, 0.5, 0.875], abs=0.02)


def test_the_fuzzy_method_says_when_corners_miss_an_extreme():
    parameters = {name: {"intervals": [(-1, 1)]} for name in "abcdef"}
    result = evaluate(
        formula(lambda x: sum(x[k] ** 2 for k in "abcdef"), parameters), method="fuzzy"
    )
    assert "not monotone" in result.notes[0]
