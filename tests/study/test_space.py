"""Log scales, switches, "never", conditions and equalities."""

import math
from pathlib import Path

import pytest
from pytest import approx

import evoimprecise as evo

ALGORITHMS = ("nsga2", "paper", "exhaustive")


def formula(function, variables, rule=None, outputs=("y",), **keys):
    return evo.Study(
        lambda x, random: dict(zip(outputs, function(x), strict=True)),
        variables=variables,
        parameters={"p": {"intervals": [(1, 1.001)]}},
        objectives={name: {} for name in outputs},
        constraints=[{"rule": rule}] if rule else [],
        settings={"histories": 1, "samples": 0},
        **keys,
    )


def best(study, **settings):
    return evo.choose(evo.optimize(study, cache=False, **settings)).policy


def test_a_log_scale_finds_small_values_and_its_lack_gets_a_hint():
    def cost(x):
        return [x.p * sum(1 / x[name] + x[name] for name in "abcd")]

    wide = {"low": 1e-2, "high": 1e6}
    run = evo.optimize(formula(cost, dict.fromkeys("abcd", wide | {"log": True})), out="run")
    assert 8 <= evo.choose(run).policy.objectives["y"].mean[0] <= 8.5 and evo.notes(run) == []
    assert evo.load_run("run").policies == run.policies
    linear = evo.optimize(formula(lambda x: [1 / x.T + x.p * x.T], {"T": wide}))
    (note,) = evo.notes(linear)
    assert "log = true" in note and "edge" not in note


def test_exact_grid_values():
    offset = evo.Variable(low=-0.3, high=0.3, step=0.1)
    assert [offset.level(k) for k in range(7)] == [-0.3, -0.2, -0.1, 0, 0.1, 0.2, 0.3]
    assert [evo.Variable(low=1, high=16, bits=2, log=True).level(k) for k in range(4)] == [
        1,
        2,
        4,
        8,
    ]
    for rule in ("offset == 0", "offset + 0.1 + 0.2 - 0.3 == 0"):
        assert best(formula(lambda x: [x.offset], {"offset": offset}, rule)).design == {"offset": 0}


@pytest.mark.parametrize("algorithm", ALGORITHMS)
def test_a_switch_and_never(algorithm, cli):
    def rate(x):
        return [(2 if x.spare else 3) * x.p * (5 - 4 * math.exp(-x.age)) / -math.expm1(-x.age)]

    variables = {"spare": {"values": [True, False]}, "age": {"values": [0.5, 1, math.inf]}}
    study = formula(
        rate, variables, "spare == true or age < inf", baseline={"spare": "true", "age": "inf"}
    )
    run = evo.optimize(study, algorithm=algorithm, out="run")
    chosen = evo.choose(run)
    assert chosen.design["spare"] is True and chosen.design["age"] == math.inf
    assert chosen.policy.objectives["y"].mean == approx((10, 10.01)) and run.evaluated == 5
    loaded = evo.load_run("run")
    assert loaded.policies == run.policies and loaded.baseline == run.baseline
    assert "spare = true\n  age = inf" in cli("show run").out


def strategies():
    def outputs(x):
        if x.policy == "never":
            return x.p, 9 * x.p
        if x.policy == "age":
            return x.p * (1 + 900 / x.age), x.p * (1 + x.age / 400)
        return x.p * (2 + 1 / x.limit), x.p * (0.2 + x.limit)

    variables = {
        "age": {"low": 200, "high": 2000, "step": 200, "when": "policy == 'age'"},
        "policy": {"values": ["never", "age", "condition"]},
        "limit": {"low": 0.1, "high": 1, "step": 0.1, "when": "not (policy != 'condition')"},
    }
    return formula(outputs, variables, "age < 5000", ("cost", "down"))


@pytest.mark.parametrize("algorithm", ["nsga2", "exhaustive"])
def test_variables_that_apply_only_under_a_rule(algorithm, cli):
    run = evo.optimize(strategies(), algorithm=algorithm, out="run")
    assert (run.evaluated, len(run.pareto)) == (21, 19)
    assert evo.load_run("run").policies == run.policies
    cheapest = cli("show run --json --sort age").json["pareto"][0]["design"]
    assert cheapest == {"age": None, "policy": "never", "limit": None}
    assert len(cli("show run --json --where", "age > 0").json["pareto"]) == 8
    assert evo.evaluate(strategies(), {"policy": "age", "age": 900}).objectives["cost"].mean[0] == 2


def test_every_kind_of_variable_has_a_report_and_an_export(cli):
    variables = {
        "spare": {"values": [True, False]},
        "age": {"values": [1, math.inf], "when": "spare"},
        "gap": {"low": 0.1, "high": 100, "log": True, "when": "not spare"},
    }
    study = formula(lambda x: (1 / x.age + x.gap, x.spare / x.gap), variables, outputs="fg")
    evo.optimize(study, out="run", budget=30)
    assert cli("export run --out all.xlsx").status == 0
    assert "on a log scale, when not spare" in Path(cli("report run").out.strip()).read_text()


@pytest.mark.parametrize(
    ("variables", "words"),
    [
        ({"a": {"low": 0, "high": 1, "log": True}}, "above 0"),
        ({"a": {"values": [1, True]}}, "distinct"),
        (
            {"a": {"values": [1, 2], "when": "bb > 1"}, "b": {"values": [1, 2]}},
            "variables.a.when.*'b'",
        ),
        ({"a": {"values": [1], "when": "b > 1"}, "b": {"values": [1], "when": "a > 1"}}, "loop"),
    ],
)
def test_mistakes(variables, words):
    with pytest.raises(evo.InputError, match=words):
        formula(lambda x: [0], variables)


def risk(x):
    return [x.p * (1 / (0.01 + x.a) + 4 / (0.01 + x.b) + 9 / (0.01 + x.c))]


def test_shares_that_sum_to_one():
    # By Lagrange, 0.01 + share goes as the root of its weight, so the least is 6 ** 2 / 1.03.
    real = formula(risk, {name: {"low": 0, "high": 1} for name in "abc"}, "a + b + c == 1")
    assert best(real, budget=400).objectives["y"].mean[0] == approx(36 / 1.03, abs=0.01)
    grid = formula(risk, {k: {"low": 0, "high": 1, "step": 0.01} for k in "abc"}, "a + b + c == 1")
    assert grid.resolved.definition.space.size == 5151
    assert best(grid, budget=400).objectives["y"].mean[0] == approx(36 / 1.03, abs=0.01)


@pytest.mark.parametrize("algorithm", ALGORITHMS)
def test_two_equalities_on_whole_numbers(algorithm):
    variables = {name: {"low": 0, "high": 9, "integer": True} for name in "abcd"}
    study = formula(
        lambda x: [x.d - x.a],
        variables,
        "a + 2 * b == total and c - b == 1 and d != 0",
        constants={"total": 8},
    )
    run = evo.optimize(study, algorithm=algorithm, cache=False, mutation=0.2)
    assert evo.choose(run).design == {"a": 8, "b": 0, "c": 1, "d": 1} and run.evaluated <= 45
