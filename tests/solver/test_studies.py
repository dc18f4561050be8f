"""Solved plants through the commands: what is said, the breakdown, and the search by parts."""

import itertools
import math
import subprocess
import sys

import numpy as np
import pytest
from pytest import approx

import evoimprecise as evo
from evoimprecise.assessment.context import RunContext
from evoimprecise.assessment.estimator import Estimator
from evoimprecise.plant.solver import decision_diagram
from evoimprecise.search.evaluated import EvaluatedDesigns
from evoimprecise.search.parts.search import PartsSearch

WEIBULL = {"law": "weibull", "scale": 1000, "shape": 2}
SAFETY = """
format = 1
model.bundled = "plant"
objectives.cost = {}
constraints = [{ output = "unavailability", at_most = 1e-3 }]
variables.T = { values = [2190, 4380, 8760, 17_520], unit = "h" }
parameters.rate = { intervals = [[1000, 3000]], unit = "FIT" }
[system]
horizon = 87_600
works = "logic and 1 of (valve)"
common_causes = [{ members = ["valve"], beta = 0.1 }]
components.logic.probability = 1e-4
[system.components.valve]
count = 2
life = { law = "exponential", rate = "rate" }
hidden = true
test = { interval = "T", cost = 100 }
"""


def method(study):
    return RunContext.of(study.resolved).extras.method(study.resolved.definition)


def test_a_safety_function_is_optimised_and_reported_without_the_simulator(tmp_path):
    (tmp_path / "study.toml").write_text(SAFETY)
    script = (
        "import sys; from evoimprecise.cli import main;"
        "main(['optimize', 'study.toml', '--out', 'run']);"
        "print([name for name in sys.modules if name.startswith(('numba', 'pymoo'))])"
    )
    printed = subprocess.check_output([sys.executable, "-c", script], text=True)
    assert printed.endswith("[]\n")
    assert "The whole plant is solved" in printed
    run = evo.load_run("run")
    assert evo.choose(run).design == {"T": 4380}
    found, exposure = run.breakdown, 3e-6 * 4380
    assert found.worst_pfd.mean == approx(
        1e-4 + 0.1 * exposure / 2 + (0.9 * exposure) ** 2 / 3, rel=2e-3
    )
    assert max(found.worst_pfd.values) == approx(
        1e-4 + 0.1 * exposure + (0.9 * exposure) ** 2, rel=3e-3
    )
    shares = found.unavailability.by_component
    assert sum(sum(own.values()) for own in shares.values()) == approx(found.pfd.mean)
    assert shares["valve"]["common cause"] == approx(0.1 * 2e-6 * 4380 / 2, rel=1e-2)
    assert found.cost.by_component["valve"] == {"test": approx(2 * 19 * 100)}
    page = (tmp_path / "run" / "report.html").read_text()
    assert "SIL 3" in page and "Fussell-Vesely" in page


def test_importance_and_shares_of_a_bridge(study):
    chances = {"a": 0.01, "b": 0.02, "c": 0.03, "d": 0.04, "e": 0.05, "f": 1e-4}
    system = {
        "horizon": 1,
        "works": "f and (a and b or c and d or a and e and d or c and e and b)",
        "components": {name: {"probability": own} for name, own in chances.items()},
    }

    def down(**given):
        total = 0
        for a, b, c, d, e, f in itertools.product([False, True], repeat=6):
            if not (f and ((a and b) or (c and d) or (a and e and d) or (c and e and b))):
                pairs = zip((chances | given).values(), (a, b, c, d, e, f), strict=True)
                total += math.prod(1 - chance if works else chance for chance, works in pairs)
        return total

    found = evo.optimize(study(system), cache=False).breakdown
    for name, own in found.importance.items():
        sound, failed = down(**{name: 0}), down(**{name: 1})
        assert own.fussell_vesely == approx(1 - sound / down())
        assert own.birnbaum == approx(failed - sound)
        assert own.risk_achievement_worth == approx(failed / down())
    shares = {k: sum(own.values()) for k, own in found.unavailability.by_component.items()}
    assert len(found.importance) == 6 and sum(shares.values()) == approx(down())
    assert shares["a"] == approx(0.01 * 0.03 / 2 + 0.01 * 0.05 * 0.04 / 3, rel=0.03)


@pytest.mark.parametrize(
    ("change", "objective", "said"),
    [
        ({"crews": 1}, {}, "whole plant is simulated, since its components share crews"),
        ({"ages_while_down": False}, {}, "a stop halts the ageing"),
        ({}, {"quantile": 0.9}, "the solver gives only means"),
        ({}, {"output": "unreliability"}, "restored after a stop"),
        ({}, {}, "Solved: a. Simulated apart: b (its repair is imperfect)."),
    ],
)
def test_what_is_simulated_and_why(change, objective, said):
    components = {"a": {"life": WEIBULL}, "b": {"life": WEIBULL, "repair": {"age_kept": 0.5}}}
    system = {"horizon": 5000, "components": components} | change
    study = evo.Study({"bundled": "plant"}, objectives={"cost": objective}, system=system)
    assert said in method(study)
    assert 'solver = "simulate"' in method(study.with_settings(solver="simulate"))


def test_a_diagram_that_grows_too_large_is_given_up(study, monkeypatch):
    monkeypatch.setattr(decision_diagram, "MOST_NODES", 200)
    monkeypatch.setattr(decision_diagram, "_FIRST_TRY", 200)
    random = np.random.default_rng(0)
    cuts = (" or ".join(f"c{k}" for k in random.choice(40, 3, replace=False)) for _ in range(60))
    components = {f"c{k}": {"probability": 0.01} for k in range(40)}
    system = {"horizon": 1, "works": f"({') and ('.join(cuts)})", "components": components}
    assert "its decision diagram grows past the limit of 200 nodes" in method(study(system))


def test_a_result_has_the_same_bits_in_any_batch(study):
    ageing = {"law": "weibull", "scale": "life", "shape": "shape"}
    constant = {"law": "exponential", "mean": "life"}
    components = {
        "a": {
            "life": ageing,
            "count": "n",
            "preventive": {"age": "T", "duration": 5, "cost": 1},
            "repair": {"duration": 20},
        },
        "b": {"life": ageing, "hidden": True, "test": {"interval": "T", "cost": 1}},
        "c": {
            "life": constant,
            "count": 2,
            "hidden": True,
            "test": {"interval": "T"},
            "repair": {"duration": 9},
        },
    }
    system = {
        "horizon": 3000,
        "downtime_cost": 3,
        "discount_rate": 1e-4,
        "works": "(1 of (a) and b) or (1 of (c) and b) or (a and c)",
        "common_causes": [{"members": ["c"], "beta": 0.1}],
        "components": components,
    }
    keys = {
        "variables": {"T": {"values": [300, 700]}, "n": {"values": [1, 2]}},
        "parameters": {"life": {"intervals": [[500, 4000]]}, "shape": {"intervals": [[1, 3]]}},
    }
    designs = [{"T": age, "n": count} for age in (300, 700) for count in (1, 2)]
    points = np.array([[500, 2], [510, 2], [4000, 1], [1500, 3]], float)

    def evaluator(label):  # another label makes another plant, which has kept nothing
        context = RunContext.of(
            study(system, "cost", "unavailability", constants={label: 1}, **keys).resolved
        )
        return Estimator(context).evaluator

    together, single = evaluator("x").statistics(designs, points)[0], evaluator("y")
    for (d, design), (p, point) in itertools.product(enumerate(designs), enumerate(points)):
        assert (single.statistics([design], point[None])[0][0, :, 0] == together[d, :, p]).all()


def register(study, count, variable, uncertain=True, **keys):
    """Assets under minimal repair, whose costs have a closed form."""
    random, horizon = np.random.default_rng(1), 24_000
    lives, prices = random.uniform(2000, 6000, count), random.uniform(2, 9, count)
    components = {
        f"a{k}": {
            "life": {"law": "weibull", "scale": f"life{k}" if uncertain else lives[k], "shape": 2},
            "preventive": {"interval": f"T{k}", "cost": 1},
            "repair": {"cost": prices[k], "age_kept": 1},
        }
        for k in range(count)
    }
    if uncertain:
        keys["parameters"] = {f"life{k}": {"intervals": [[x, 2 * x]]} for k, x in enumerate(lives)}
    variables = {f"T{k}": variable for k in range(count)}

    def cost(ages, stretch):  # as (assets, ages)
        failures = (horizon // ages * ages**2 + (horizon % ages) ** 2) / (
            stretch * lives[:, None]
        ) ** 2
        return np.ceil(horizon / ages) - 1 + prices[:, None] * failures

    return study(
        {"horizon": horizon, "components": components}, "cost", variables=variables, **keys
    ), cost


def test_a_registers_least_regret_and_bounds_are_sums_over_its_assets(study):
    ages = np.arange(500, 8001, 500)
    built, cost = register(study, 14, {"low": 500, "high": 8000, "step": 500})
    ends = np.array([cost(ages, 2), cost(ages, 1)])
    regrets = (ends - ends.min(axis=2, keepdims=True)).max(axis=0)
    run = evo.optimize(built, cache=False)
    chosen, best = evo.choose(run).policy, regrets.argmin(axis=1)
    assert list(chosen.design.values()) == ages[best].tolist()
    assert chosen.regret == approx(regrets.min(axis=1).sum())
    assert chosen.reported["cost"].mean == approx(ends[:, np.arange(14), best].sum(axis=1).tolist())
    names = [f"life{k}" for k in range(14)]
    assert [run.worth[k] for k in names] == approx(regrets.min(axis=1) / chosen.regret)
    widths = np.ptp(ends[:, np.arange(14), best], axis=0)
    assert [run.sensitivity.pinching[k]["cost"] for k in names] == approx(widths / widths.sum())
    assert run.evaluated < 10 and run.record.regret_settled


def test_a_shared_budget_is_spent_as_dynamic_programming_would(study):
    ages, budget = np.arange(500, 8001, 500), 70
    limit = [{"output": "planned_cost", "at_most": budget + 0.5}]
    built, cost = register(study, 10, {"values": ages.tolist()}, False, constraints=limit)
    jobs, least = np.ceil(24_000 / ages).astype(int) - 1, np.zeros(budget + 1)
    for own in cost(ages, 1):
        options = [
            np.append(np.full(n, np.inf), least[: len(least) - n]) + c
            for n, c in zip(jobs, own, strict=True)
        ]
        least = np.min(options, axis=0)
    assert least[-1] > 1.02 * cost(ages, 1).min(axis=1).sum()
    chosen = evo.choose(evo.optimize(built, cache=False)).policy
    assert chosen.reported["cost"].mean[1] == approx(least[-1])


def test_real_variables_are_narrowed_down(study):
    built, cost = register(study, 4, {"low": 500, "high": 8000}, False)
    chosen = evo.choose(evo.optimize(built, cache=False)).policy
    least = cost(24_000 / np.arange(3, 48), 1).min(axis=1).sum()
    assert least * (1 - 1e-9) <= chosen.reported["cost"].mean[1] < 1.01 * least


def test_redundancy_is_allocated_under_a_rule(study):
    chances, weights = [[0.1, 0.05], [0.2, 0.07], [0.15, 0.12]], [[2, 3], [1, 3], [4, 5]]
    names = [[f"{kind}{stage}" for kind in "ab"] for stage in range(3)]
    components = {
        k: {"count": f"n{k}", "probability": p}
        for k, p in zip(np.ravel(names), np.ravel(chances), strict=True)
    }
    total = " + ".join(
        f"{w} * n{k}" for k, w in zip(np.ravel(names), np.ravel(weights), strict=True)
    )
    built = study(
        {
            "horizon": 1,
            "works": " and ".join(f"1 of ({a}, {b})" for a, b in names),
            "components": components,
        },
        "unreliability",
        variables={f"n{k}": {"low": 0, "high": 3, "integer": True} for k in components},
        constraints=[
            {"rule": rule} for rule in [f"{total} <= 23", *(f"n{a} + n{b} >= 1" for a, b in names)]
        ],
    )
    counts = np.reshape(list(itertools.product(range(4), repeat=6)), (-1, 3, 2))
    reliability = (1 - (np.array(chances) ** counts).prod(axis=2)).prod(axis=1)
    best = reliability[(counts * weights).sum(axis=(1, 2)) <= 23].max()
    chosen = evo.choose(evo.optimize(built, cache=False)).policy
    assert chosen.reported["unreliability"].mean[1] == approx(1 - best)


def test_a_joined_plant_starts_from_the_front_that_it_has_with_unlimited_crews(study):
    ages, prices = [200, 400, 800, 1600], [3, 8, 20]
    components = {
        f"a{k}": {
            "life": WEIBULL,
            "preventive": {"age": f"T{k}", "cost": 1},
            "repair": {"cost": price, "duration": 10},
        }
        for k, price in enumerate(prices)
    }
    system, variables = {"horizon": 6000, "components": components}, {}
    variables |= {f"T{k}": {"values": ages} for k in range(3)}
    free = evo.optimize(study(system, "cost", "failures", variables=variables), cache=False)
    variables["crews"] = {"values": [1, 2]}
    joined = study(system | {"crews": "crews"}, "cost", "failures", variables=variables)
    search = PartsSearch.of(EvaluatedDesigns(RunContext.of(joined.resolved), None))
    front = [policy.design | {"crews": 2} for policy in free.pareto]
    assert not search.suffices and all(design in front for design in search.starts)
    cheapest = min(free.pareto, key=lambda policy: policy.objectives["cost"].mean[0])
    assert cheapest.design | {"crews": 2} in search.starts
    assert dict.fromkeys(["T0", "T1", "T2"], 200) | {"crews": 2} in search.starts
