"""Limits and the recommendation under Monte Carlo noise."""

import numpy as np
import pytest
from pytest import approx

import evoimprecise as evo
from evoimprecise.decision.pairs import savings
from evoimprecise.text.advice import advice
from evoimprecise.text.feasibility import margin_sentences
from experiments.safety_limit import VALVES, simulated


def by_formula(x, random):
    """IEC 61508's simplified equations, with a repair of 8 h."""
    channels, single = int(x.arch[-1]), x.lam * (x.T / 2 + 8)
    both = ((1 - x.beta) * x.lam) ** 2 * (x.T / 2 + 8) * (x.T / 3 + 8)
    pfd = single if channels == 1 else channels * (channels - 1) * both + x.beta * single
    return {"pfd": pfd, "cost": channels * (1000 + 800 * 8760 / x.T)}


def test_a_formula_has_a_front_of_test_intervals():
    variables = VALVES["variables"] | {"arch": {"values": ["1oo1", "1oo2", "2oo3"]}}
    study = evo.Study(by_formula, **VALVES | {"variables": variables})
    run = evo.optimize(study, histories=1, algorithm="exhaustive", cache=False)
    assert [tuple(p.design.values()) for p in run.pareto] == [
        (730 * k, "1oo2") for k in range(8, 0, -1)
    ]
    cheapest = evo.optimize(study, objectives=["cost"], histories=1, algorithm="exhaustive")
    (sentence,) = margin_sentences(cheapest, evo.choose(cheapest).policy)
    worst = by_formula(evo.Inputs({"arch": "1oo2", "T": 5840, "lam": 3e-6, "beta": 0.1}), None)
    assert f"it reaches {worst['pfd']:.4g}," in sentence and "lam 8e-07 to 3e-06" in sentence
    assert "The limit on pfd rules out better designs" in advice(cheapest)


def test_a_simulated_limit_is_settled_by_more_histories_where_they_matter():
    run = evo.optimize(simulated(), objectives=["cost"], seed=2, cache=False)
    chosen = evo.choose(run).policy
    assert chosen.design == {"T": 5840}
    (margin,) = chosen.latest.margins
    assert chosen.confirmed["pfd"].support[1] == approx(1e-3 - margin.room)
    assert margin.room > 3 * margin.std_error and margin.histories > 100_000
    assert sum(bool(policy.confirmed) for policy in run.policies) < 12


def test_a_better_design_that_cannot_be_settled_is_named():
    run = evo.optimize(simulated(), objectives=["cost"], seed=2, confirmation_cap=64, cache=False)
    assert evo.choose(run).design == {"T": 5110}
    assert any("(T = 5840) would be better" in note for note in evo.notes(run))


def coin(limit, **keys):
    """The chance of an event is p; a higher one is cheaper."""
    return evo.Study(
        lambda x, random: {"hit": random.uniform() < x.p, "cost": np.full(random.histories, -x.p)},
        objectives={"cost": {}, "risk": {"output": "hit", "above": 0.5}},
        constraints=[{"objective": "risk", "at_most": limit}],
        settings={"algorithm": "exhaustive"},
        **keys,
    )


def test_a_design_that_the_search_refused_narrowly_gets_its_chance():
    study, refused = coin(0.1, variables={"p": {"values": [0.05, 0.095, 0.103]}}), 0
    for seed in range(12):
        run = evo.optimize(study, objectives=["cost"], seed=seed, cache=False)
        assert evo.choose(run).design == {"p": 0.095}
        assert run.policy(2).violation == 0 and run.policy(2).ranks
        refused += run.policy(2).objectives["risk"].midpoint > 0.1
    assert refused


def test_no_event_seen_is_not_a_probability_of_zero(cli):
    study = coin(1e-5, variables={"p": {"values": [2e-6, 1.3e-4]}})
    evo.optimize(study, out="run", cache=False)
    result = cli("show run --json").json
    assert (result["recommended"], result["pareto"], len(result["unsettled"])) == (None, [], 2)
    assert "About 660,000 histories would show it" in result["notes"][0]
    assert "No design is shown to meet" in cli("show run").out
    assert cli("report run").status == 0
    independent = cli("show run --comparison independent --json").json
    assert independent["pareto"] and independent["recommended"] is None
    cli("choose run --comparison independent").refused("shown to meet")
    assert cli("report run --comparison independent").status == 0


def test_enough_histories_without_an_event_do_show_a_limit():
    study = coin(1e-3, variables={"p": {"values": [1e-9, 3e-3]}})
    run = evo.optimize(study, objectives=["cost"], histories=100, cache=False)
    chosen = evo.choose(run).policy
    assert chosen.design == {"p": 1e-9} and chosen.latest.margins[0].histories >= 6600
    assert any("No event was seen" in note for note in evo.notes(run))


def test_a_lower_limit_mirrors_an_upper_one():
    study = evo.Study(
        lambda x, random: {
            "works": random.uniform() > x.p,
            "cost": np.full(random.histories, -x.p),
        },
        variables={"p": {"values": [0.05, 0.095, 0.103]}},
        objectives={"cost": {}, "works": {"maximize": True}},
        constraints=[{"objective": "works", "at_least": 0.9}],
    )
    assert evo.choose(evo.optimize(study, objectives=["cost"])).design == {"p": 0.095}


def noisy(**keys):
    """Design 0 is the best by 0.15. All share much noise, and each has some of its own."""

    def model(x, random):
        shared, own = random.normal(), random.normal(size=8)[:, x.k]
        return {"y": 0.15 * (x.k > 0) + 10 * shared + own}

    return evo.Study(
        model,
        variables={"k": {"low": 0, "high": 7, "integer": True}},
        objectives={"y": {}},
        settings={"histories": 50, "algorithm": "exhaustive"},
        **keys,
    )


def test_more_histories_overturn_a_lucky_winner():
    runs = [evo.optimize(noisy(), seed=seed, cache=False) for seed in range(10)]
    lucky = [min(run.policies, key=lambda p: p.objectives["y"].midpoint) for run in runs]
    assert sum(policy.design["k"] == 0 for policy in lucky) <= 6
    assert sum(evo.choose(run).design["k"] == 0 for run in runs) >= 9
    assert all(evo.choose(run).policy in run.pareto for run in runs)


def test_a_saving_has_the_paired_error_and_the_histories_of_both_bounds():
    ratios = []
    for seed in range(12):
        run = evo.optimize(noisy(baseline={"k": 3}), seed=seed, cache=False)
        chosen, today = evo.choose(run).policy, run.baseline
        histories = chosen.latest.histories
        saving = savings(run, chosen)["y"].amount
        assert today.latest.histories == histories
        assert saving.midpoint == approx(
            today.reported["y"].midpoint - chosen.reported["y"].midpoint
        )
        ratios += [saving.std_error / np.sqrt(2 / histories)] if chosen != today else []
    assert np.mean(ratios) == approx(1, abs=0.15)  # each is good to 14%


def test_a_limit_is_proved_at_the_corners_that_the_search_skips():
    def model(x, random):
        """No probe shows the effect of b and c, which is worst where they differ."""
        return {"cost": 1 / x.age, "risk": x.age * (x.a + 1 - x.b * x.c)}

    study = evo.Study(
        model,
        variables={"age": {"low": 1, "high": 12, "integer": True}},
        parameters={name: {"intervals": [(-1, 1)]} for name in "abc"},
        objectives={"cost": {}, "risk": {}},
        constraints=[{"objective": "risk", "at_most": 12.5}],
        settings={"histories": 1, "samples": 0, "corners": 4},
    )
    run = evo.optimize(study, objectives=["cost"], cache=False)
    assert all(p.objectives["risk"].mean[1] == 3 * p.design["age"] for p in run.policies)
    choice = evo.choose(run)
    assert choice.design == {"age": 4} and choice.policy.reported["risk"].mean[1] == 12


@pytest.mark.parametrize("seed", [0, 2, 5, 7])
def test_a_near_miss_that_fails_when_confirmed_is_left_out(seed):
    def model(x, random):
        share, rare = random.uniform(), random.uniform()
        if x.age == 1 and (rare > 0.998).any():
            raise RuntimeError("diverged")
        return {"cost": x.age + 0 * share, "risk": share / min(x.age, 2)}

    study = evo.Study(
        model,
        variables={"age": {"values": [1, 2, 3]}},
        objectives={"cost": {}, "risk": {}},
        constraints=[{"objective": "risk", "at_most": 0.56}],
        settings={"histories": 100, "algorithm": "exhaustive", "on_error": "skip"},
    )
    run = evo.optimize(study, objectives=["cost"], comparison="independent", seed=seed, cache=False)
    assert evo.choose(run).design == {"age": 2}
    assert [design for design, _ in run.failed] == [{"age": 1}]


@pytest.mark.parametrize(("peak", "fewer"), [(0, True), (40, False)])
def test_confirmation_runs_all_samples_only_if_they_count_in_the_bounds(peak, fewer):
    points = set()

    def simulate(x, random):
        if random.histories == 400:
            points.add(float(x.u))
        return {"cost": x.a + x.u + peak * x.u * (1 - x.u) + random.uniform()}

    study = evo.Study(
        simulate,
        variables={"a": {"values": [1, 2]}},
        parameters={"u": {"intervals": [(0, 1)]}},
        objectives={"cost": {}},
    )
    run = evo.optimize(study, histories=100, samples=600, cache=False)
    assert (len(points) < 300) == fewer
    assert evo.choose(run).policy.confirmed["cost"].mean == approx(
        (1.5, 2.5 if fewer else 1.5 + 41**2 / 160), abs=0.05
    )
