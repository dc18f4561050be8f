"""Studies with thousands of variables, parameters, terms or values."""

import math
import random
from itertools import product

import numpy as np
import pytest
from pytest import approx

import evoimprecise as evo
from evoimprecise.study import rules
from evoimprecise.study.space import Space

NAMES = [f"x{i}" for i in range(5000)]


def study(**keys):
    return evo.Study(lambda x, random: {"y": 1.0}, objectives={"y": {}}, **keys)


@pytest.mark.parametrize(("sign", "limit", "broken"), [("+", 4000, 0.2), ("*", 0.5, 0.5)])
def test_a_rule_of_5000_terms(sign, limit, broken):
    rule = f" {sign}\n".join(NAMES) + f" <= {limit}"
    rules.check_rule(rule, set(NAMES), ())
    assert rules.violation(rule, dict.fromkeys(NAMES, 1)) == approx(broken)
    assert rules.violation(rule, dict.fromkeys(NAMES, 0.75)) == 0


def test_rules_have_pythons_precedence():
    draw, values = random.Random(1), {"a": 1.5, "b": 2.0, "c": 0.25}

    def term(depth):
        if not depth:
            return draw.choice(["a", "-b", "c", "3", ".5e1", "b ** -c ** 2", "-a ** 2"])
        text = f"{term(depth - 1)} {draw.choice('+-*/%')} {term(depth - 1)}"
        return f"({text})" if draw.random() < 0.3 else text

    for _ in range(300):
        rule = f"{term(1)} < {term(2)} or not {term(2)} >= a > c and b < {term(1)} + 1e-3"
        try:
            expected = eval(rule, dict(values))
            held = rules.holds(rule, values)
        except (ZeroDivisionError, evo.InputError):
            continue
        assert held == expected, rule


def test_a_fault_in_a_long_rule_is_placed_in_few_words():
    rule = " + ".join(NAMES[:300]).replace("x200 +", "x200 ×") + " <= 1"  # noqa: RUF001
    with pytest.raises(evo.InputError, match=r"from '. x201 \+ x202") as caught:
        study(
            variables={k: {"low": 0, "high": 1} for k in NAMES[:300]}, constraints=[{"rule": rule}]
        )
    assert len(str(caught.value)) < 350


def test_an_equality_of_thousands_is_solved():
    variables = dict.fromkeys(NAMES[:2000], evo.Variable(low=0, high=1))
    space = Space(variables, {"k": 2}, [f"k * ({' + '.join(variables)}) / 4 == 450"])
    assert math.fsum(space.random(np.random.default_rng(0)).values()) == approx(900, rel=1e-12)


@pytest.mark.parametrize(
    ("key", "entry"),
    [("variables", evo.Variable(low=0, high=1)), ("parameters", evo.Parameter(nominal=1))],
)
def test_5000_is_the_limit(key, entry):
    assert len(getattr(study(**{key: dict.fromkeys(NAMES, entry)}), key)) == 5000
    with pytest.raises(evo.InputError, match=f"5,001 {key} is past the limit of 5,000"):
        study(**{key: dict.fromkeys([*NAMES, "z"], entry)})


def test_conditional_designs_are_counted_and_listed_without_recursion():
    variables = dict.fromkeys(NAMES[:1500], evo.Variable(values=[1], when="kind != 'a'"))
    variables["kind"] = evo.Variable(values=["a", "b", "c"])
    variables["age"] = evo.Variable(values=[1, 2, 3], when="kind == 'b'")
    variables["late"] = evo.Variable(values=[True, False], when="age > 1")
    space = Space(variables, {}, [])
    found = [(each["kind"], each["age"], each["late"]) for each in space.designs()]
    late = product("b", (2, 3), (False, True))
    assert found == [("a", None, None), ("b", 1, None), *late, ("c", None, None)]
    assert space.size == 7


def test_the_nearest_of_many_listed_values():
    values = [*random.Random(0).sample(range(0, 3000, 2), 500), math.inf]
    variable = evo.Variable(values=values)
    for x in (-5, *range(0, 3100, 7)):
        assert variable.nearest(x) == min(values, key=lambda value: abs(value - x))
        assert variable.level(variable.position(x)) == min(sorted(values), key=lambda v: abs(v - x))
    assert variable.nearest(math.inf) == math.inf


@pytest.mark.parametrize(("count", "values", "power"), [(240, 20, 312), (500, 10**9, 4500)])
def test_huge_counts_of_designs(count, values, power, edit, cli):
    grids = [f"variables.x{i} = {{ low = 1, high = {values}, step = 1 }}" for i in range(count)]
    edit("study.toml", "variables.age = ", "\n".join([*grids, "# "]))
    edit("study.toml", "constants.price", "constants.age = 5\nconstants.price")
    assert f"of about 10^{power}\n" in cli("check part --budget 2").out
    size = cli("check part --budget 2 --json").json
    assert size["space"] == (values**count if power < 4300 else None)
    assert size["space_log10"] == approx(count * math.log10(values))
    cli("optimize part --algorithm exhaustive").refused(f"about 10^{power} designs is past")


def test_a_real_variable_beside_a_huge_grid():
    variables = dict.fromkeys(NAMES[:240], evo.Variable(low=1, high=20, integer=True))
    assert Space(variables | {"z": evo.Variable(low=0, high=1)}, {}, []).size == math.inf


def test_of_many_parameters_only_the_leading_ones_are_pinched(monkeypatch):
    monkeypatch.setattr("evoimprecise.jobs.sensitivity._PINCHED_BY_PARAMETERS", 100)
    names = NAMES[:20]
    wide = evo.Study(
        evo.Model(function=lambda x, random: {"y": sum(x[k] for k in names)}, form="batch"),
        parameters={name: {"intervals": [(0, i + 1)]} for i, name in enumerate(names)},
        objectives={"y": {}},
        settings={"histories": 1},
    )
    found = evo.sensitivity(wide, cache=False)
    assert list(found.local) == names
    assert found.pinching == {names[i]: {"y": approx((i + 1) / 210)} for i in range(12, 20)}
