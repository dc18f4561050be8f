"""The default search on many variables, against optima that are known in another way."""

import itertools
import math

import numpy as np
import pytest

import evoimprecise as evo
from experiments.plans.allocation import TYPES, allocation
from experiments.plans.proof_tests import (
    DAMAGES,
    PRICES,
    RATES,
    TWO_EXPERTS,
    coupled,
    separate,
    share_of_front,
    two_objectives,
)

# A small population leaves a small budget to refinement.
QUICK = {"population": 8, "samples": 2, "cache": False}
LEAST_COSTS = np.sqrt(2 * PRICES * DAMAGES * RATES)


def part_cost(i, interval):
    return PRICES[i] / interval + DAMAGES[i] * RATES[i] * interval / 2


def formula(model, variables, **keys):
    keys = {"objectives": {"cost": {}}, "settings": {"histories": 1}} | keys
    return evo.Study(model, variables=variables, **keys)


def least_cost(study, budget, **options):
    run = evo.optimize(study, budget=budget, **QUICK, **options)
    return evo.choose(run).policy.objectives["cost"].midpoint


def test_the_least_regret_is_found_and_reported_with_the_worth_of_asking():
    plan = separate(12, today=True)
    run = evo.optimize(plan.study, budget=330, **QUICK)
    choice = evo.choose(run)
    assert run.criteria.shared.drawn and run.record.regret_settled
    assert plan.ratio(choice.design) < 1.03
    assert choice.policy.regret == pytest.approx(plan.loss(choice.design.values()), rel=0.03)
    shares = LEAST_COSTS[:12] / LEAST_COSTS[:12].sum()  # a part's regret goes with its cost
    assert [run.worth[f"r{i}"] for i in range(12)] == pytest.approx(shares, abs=0.005)


def test_each_sampled_box_gets_its_own_worst_point():
    plan = separate(14, TWO_EXPERTS)
    run = evo.optimize(plan.study, budget=330, sampled_boxes=8, corners=32, **QUICK)
    choice = evo.choose(run)
    assert plan.ratio(choice.design) < 1.03
    assert choice.policy.regret == pytest.approx(plan.loss(choice.design.values()), rel=0.03)


@pytest.mark.parametrize("limit", [False, True])
def test_a_shared_penalty_and_a_binding_budget(limit):
    plan = coupled(8, limit=limit)
    assert plan.ratio(evo.choose(evo.optimize(plan.study, budget=150, **QUICK)).design) < 1.002


def test_counts_are_exchanged_under_a_budget():
    types, best = TYPES[1:4], {(0, 0): 1.0}
    for units in types:  # dynamic programming over cost and weight
        after = {}
        for counts in itertools.product(range(5), repeat=len(units)):
            works = 1 - math.prod(unit[0] ** n for unit, n in zip(units, counts, strict=True))
            used = (np.array(counts) @ np.array(units)[:, 1:]).tolist()
            for (cost, weight), before in best.items() if used[1] <= 45 else ():
                if (total := (cost + used[0], weight + used[1]))[0] <= 22 and total[1] <= 45:
                    after[total] = max(after.get(total, 0), before * works)
        best = after
    plan = allocation(types, (22, 45), 1 - max(best.values()))
    run = evo.optimize(plan.study, budget=280, **QUICK)
    assert plan.ratio(evo.choose(run).design) == pytest.approx(1)


def test_the_model_sees_no_design_past_the_budget_or_against_a_rule():
    seen = set()

    def model(x, random):
        intervals = tuple(x[f"T{i}"] for i in range(6))
        seen.add(intervals)
        return {"cost": x.factor * sum(part_cost(i, own) for i, own in enumerate(intervals))}

    study = formula(
        model,
        {f"T{i}": {"low": 0.1, "high": 10} for i in range(6)},
        parameters={"factor": {"intervals": [(1, 2)]}},
        constraints=[{"rule": " + ".join(f"1 / T{i}" for i in range(6)) + " <= 4"}],
    )
    run = evo.optimize(study, budget=120, **QUICK)
    assert run.evaluated < len(seen) == run.record.tried <= 120
    assert 3.99 < max(sum(1 / own for own in intervals) for intervals in seen) <= 4 + 1e-9


def test_conditional_variables_move_with_their_switch():
    def model(x, random):
        costs = (part_cost(i, x[f"T{i}"]) if x[f"tested{i}"] else 2500 for i in range(4))
        return {"cost": sum(costs)}

    variables = {f"tested{i}": {"values": [True, False]} for i in range(4)}
    variables |= {f"T{i}": {"low": 0.01, "high": 1000, "when": f"tested{i}"} for i in range(4)}
    best = np.minimum(LEAST_COSTS[:4], 2500).sum()
    assert least_cost(formula(model, variables), 260) == pytest.approx(best, rel=1e-3)


def test_shares_that_sum_to_one():
    names = [f"share{i}" for i in range(6)]
    study = formula(
        lambda x, random: {"cost": sum(PRICES[i] / (x[k] + 0.01) for i, k in enumerate(names))},
        {name: {"low": 0, "high": 1} for name in names},
        constraints=[{"rule": " + ".join(names) + " == 1"}],
    )
    assert least_cost(study, 150) == pytest.approx(np.sqrt(PRICES[:6]).sum() ** 2 / 1.06, rel=1e-3)


def test_moves_that_fail_are_passed_over():
    def model(x, random):
        if x.T0 < 0.8:
            raise ValueError("too short")
        return {"cost": sum(part_cost(i, x[f"T{i}"]) for i in range(5))}

    study = formula(model, {f"T{i}": {"low": 0.5, "high": 10} for i in range(5)})
    assert least_cost(study, 120, on_error="skip") == pytest.approx(LEAST_COSTS[:5].sum(), rel=1e-3)


def test_a_limit_is_kept_where_a_parameters_direction_turns():
    def model(x, random):
        ages = [(x[f"T{i}"] / x[f"scale{i}"]) ** x[f"shape{i}"] for i in range(6)]
        return {"cost": sum(PRICES[i] / x[f"T{i}"] for i in range(6)), "failures": sum(ages)}

    parameters = {f"scale{i}": {"intervals": [(1, 3)]} for i in range(6)}
    parameters |= {f"shape{i}": {"intervals": [(1.5, 3.5)]} for i in range(6)}
    study = formula(
        evo.Model(function=model, form="batch"),
        {f"T{i}": {"low": 0.5, "high": 4} for i in range(6)},
        parameters=parameters,
        constraints=[{"output": "failures", "at_most": 30}],
    )
    intervals = np.array([*evo.choose(evo.optimize(study, budget=200, **QUICK)).design.values()])
    best = PRICES[:6] ** (1 / 4.5)  # by Lagrange, at the least scale and the greatest shape
    assert intervals == pytest.approx(best * (30 / (best**3.5).sum()) ** (1 / 3.5), rel=0.02)
    assert (intervals**3.5).sum() <= 30


def test_the_front_of_two_objectives():
    run = evo.optimize(two_objectives(6), budget=650, **QUICK)
    assert share_of_front([list(policy.design.values()) for policy in run.pareto]) > 0.99


def test_an_unsettled_run_says_how_to_carry_on_and_ends_as_a_fresh_one(cli, tmp_path):
    names = [f"T{i}" for i in range(6)]
    (tmp_path / "model.py").write_text(
        "def simulate(x, random):\n"
        "    return {'cost': sum((i + 1) / x[f'T{i}'] + x.r * x[f'T{i}'] for i in range(6))}\n"
    )
    (tmp_path / "study.toml").write_text(
        'format = 1\nmodel = { file = "model.py", form = "batch" }\nobjectives.cost = {}\n'
        "settings = { histories = 1, samples = 0 }\nparameters.r.intervals = [[1, 4]]\n"
        + "".join(f"variables.{name} = {{ low = 0.1, high = 10 }}\n" for name in names)
    )
    study = str(tmp_path / "study.toml")
    text = cli(f"optimize {study} --budget 70 --out run --no-report").out
    assert text.startswith("The search had not settled")
    assert cli("show run --json").json["converged"] is False
    command = next(line for line in text.splitlines() if "evoimprecise optimize" in line)
    assert "--budget 1000" in command
    command = command.split(maxsplit=1)[1].replace("--budget 1000", "--budget 260")  # to be quick
    assert cli(f"{command} --no-report --json").json["converged"] is True
    longer = evo.load_run("run")
    fresh = evo.optimize(evo.load_study(study), budget=longer.settings.budget, cache=False)
    assert longer.policies == fresh.policies
