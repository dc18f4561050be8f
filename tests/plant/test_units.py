"""Quantities, declared units and arithmetic."""

from pathlib import Path

import numpy as np
import pytest
from pytest import approx

import evoimprecise as evo
from evoimprecise.plant.description.of_study import plant_of
from evoimprecise.plant.description.plant import Plant
from evoimprecise.plant.description.values import Values
from evoimprecise.plant.extras import PlantExtras

TIMES = {"h": 1, "min": 1 / 60, "days": 24, "weeks": 168, "months": 730, "y": 8760}
UNITS = {
    "time": TIMES,
    "rate": {f"1/{k}": 1 / size for k, size in TIMES.items()} | {"FIT": 1e-9, "%/y": 0.01 / 8760},
    "money": {"EUR": 1, "kEUR": 1000},
    "money rate": {"EUR/h": 1, "kEUR per day": 1000 / 24, "EUR/y": 1 / 8760},
    "share": {"%": 0.01, "ppm": 1e-6},
    "wear": {"mm": 1, "m": 1000},
}
OUTPUTS = {"unavailability": "share", "cost": "money", "cost_rate": "money rate"}
OUTPUTS |= {"stop_rate": "rate", "planned_cost": "money", "lost_production": "share"}
LIFE = {"law": "exponential", "mean": 10}


def study(system, **keys):
    keys = {"objectives": {"cost": {}}, "settings": {"histories": 30, "samples": 0}} | keys
    return evo.Study({"bundled": "plant"}, system=system, **keys)


def station(number):
    """`number` writes a value of some kind, which is given in hours, euros and millimetres."""
    wear = {"shape_rate": number(1e-3, "rate"), "scale": number(0.4, "wear")}
    return {
        "horizon": number(50_000, "time"),
        "discount_rate": number(6e-6, "rate"),
        "downtime_cost": number(40, "money rate"),
        "works": "1 of (valve) and liner",
        "common_causes": [{"members": "valve", "beta": number(0.2, "share")}],
        "components": {
            "valve": {
                "count": 2,
                "life": {"law": "exponential", "rate": number(1e-4, "rate")},
                "hidden": True,
                "test": {"interval": number(3100, "time"), "cost": number(700, "money")},
                "repair": {"duration": number(30, "time")},
            },
            "liner": {
                "wear": wear | {"fails_at": number(5, "wear")},
                "test": {"interval": number(4300, "time"), "threshold": number(3, "wear")},
                "preventive": {"duration": number(9, "time"), "cost": number(2500, "money")},
            },
        },
    }


@pytest.mark.parametrize("seed", range(15))
def test_a_plant_in_random_units_gives_the_same_result(code, seed):
    generator = np.random.default_rng(seed)
    keys = {"parameters": {}, "variables": {}, "constants": {}}

    def unit_of(kind):
        return str(generator.choice(list(UNITS[kind])))

    def number(value, kind):
        label, name = unit_of(kind), f"x{sum(map(len, keys.values()))}"
        value /= UNITS[kind][label]
        form = generator.integers(5 if kind != "wear" else 4)
        if form == 0:
            return f"{value!r} {label}"
        if form == 1:
            keys["variables"][name] = {"values": [value], "unit": label}
        elif form == 4:
            keys["constants"][name] = f"{value!r} {label}"
        else:
            keys["parameters"][name] = {"nominal": value if form == 2 else value / 4, "unit": label}
        return f"2 * {name} + {value / 2!r} {label}" if form == 3 else name

    system = station(number) | ({"time_unit": unit_of("time")} if seed % 2 else {})
    labels = {name: unit_of(kind) for name, kind in OUTPUTS.items()}
    objectives = {name: {"unit": label} for name, label in labels.items()}
    found = evo.evaluate(study(system, objectives=objectives, **keys), {}, cache=False)
    plain = study(station(lambda value, kind: value), objectives={name: {} for name in OUTPUTS})
    for name, expected in evo.evaluate(plain, {}, cache=False).objectives.items():
        size = UNITS[OUTPUTS[name]][labels[name]]
        assert found.objectives[name].mean[0] * size == approx(expected.mean[0], rel=1e-7)


@pytest.mark.parametrize(
    ("text", "hours"),
    [
        ("10 years", 87_600),
        ("87_600", 87_600),
        ("1,500.5 h", 1500.5),
        ("1 y + 2 weeks - 1 day", 9072),
        ("1 / 200 FIT", 5e6),
        ("3 days / d", 36),
        ("2 * d", 4),
        ("-d^2 + 50 % * T", 2 * 730 - 4),
        ("max(T, 1 y, 5) / sqrt(4)", 4380),
        ("'a-b' * exp(log(2))", 14),
        ("a-b", 7),
    ],
)
def test_arithmetic(text, hours):
    table = {"horizon": text, "time_unit": "h", "components": {"a": {"life": LIFE}}}
    inputs = {"d": 2, "T": 4, "a-b": 7}
    plant = Plant(table | {"declared_units": {"inputs": {"T": "months"}}}, inputs)
    assert Values(plant, inputs).single(plant.system.horizon) == approx(hours)


def test_arithmetic_may_join_a_variable_and_a_parameter(code):
    system = {"horizon": 1, "components": {"a": {"life": LIFE, "price": "n * price"}}}
    keys = {
        "variables": {"n": {"values": [2, 3]}},
        "parameters": {"price": {"intervals": [(5, 7)]}},
    }
    run = evo.optimize(study(system, **keys), cache=False)
    assert {p.design["n"]: p.objectives["cost"].mean for p in run.policies} == {
        2: (10, 14),
        3: (15, 21),
    }


@pytest.mark.parametrize(
    ("life", "rate", "expected", "noted"),
    [
        ("y", "%/y", "y", True),
        ("hours", "1/h", "hours", False),
        ("y", "1/h", "h", True),
        ("", "FIT", "h", False),
        ("cycles", "per cycle", "cycles", False),
        ("Stunden", "", "Stunden", False),
        ("", "", "", False),
    ],
)
def test_plain_times_are_in_the_one_unit_that_inputs_declare(life, rate, expected, noted):
    parts = {
        "a": {"life": LIFE | {"mean": "life"}},
        "b": {"life": {"law": "exponential", "rate": "rate"}},
    }
    inputs = {"life": {"nominal": 5, "unit": life}, "rate": {"nominal": 1, "unit": rate}}
    plant = plant_of(
        study({"horizon": 20, "components": parts}, parameters=inputs).resolved.definition
    )
    assert (plant.units.time, bool(plant.notes)) == (expected, noted)


@pytest.mark.parametrize(
    "objective",
    [{"cost_rate": {"unit": "EUR/y"}}, {"cost": {"unit": "kEUR"}}, {"cost": {"unit": "MWh"}}],
)
def test_a_label_that_nothing_contradicts_converts_nothing(objective):
    system = {"horizon": 20, "components": {"a": {"life": LIFE, "price": 5}}}
    assert study(system, objectives=objective).resolved.definition.system == system


def labelled(horizon, units, objectives):
    """The study and its [system], with an input for each of the keys that `units` labels."""
    given = dict.fromkeys(("life", "price", "loss"), "") | units
    part = {"life": LIFE | {"mean": "life"}, "price": "price"}
    system = {"horizon": horizon, "downtime_cost": "loss", "components": {"a": part}}
    parameters = {name: {"nominal": 5, "unit": label} for name, label in given.items()}
    own = {
        f"y{number}": {"output": output, "unit": label}
        for number, (output, label) in enumerate(objectives)
    }
    return study(system, parameters=parameters, objectives=own), system


@pytest.mark.parametrize(
    ("horizon", "units", "objectives"),
    [
        (8760, {"life": "h"}, [("cost", "EUR/y"), ("failures", "per year")]),
        (8766, {}, [("cost", "kEUR a year"), ("cost", "kEUR")]),
        (20, {"life": "y"}, [("cost", "EUR per 20 years"), ("cost_rate", "EUR/y")]),
        (30, {"life": "d"}, [("cost", "EUR/month")]),
        (1000, {"life": "cycles"}, [("cost", "EUR per 1000 cycles")]),
        (20, {"life": "h"}, [("cost", "EUR"), ("cost_rate", "1/h")]),
        (20, {"loss": "per hour"}, [("cost", "EUR")]),
        (20, {}, [("unavailability", "PFD"), ("unavailability", "PFDavg")]),
        (20, {}, [("cost", "EUR (mean)"), ("cost", "EUR (worst)")]),
        (20, {}, [("cost", "k$ discounted")]),
        (20, {"price": "USD"}, [("cost", "2024 USD")]),
        (20, {"price": "$"}, [("cost", "CAD")]),
        (20, {"life": "h", "loss": "MW"}, [("cost", "MWh")]),
        (20, {"life": "h"}, [("cost", "hours")]),
        (20, {"life": "tonnes"}, [("cost", "EUR"), ("cost_rate", "EUR/t")]),
    ],
)
def test_labels_that_agree_with_plain_numbers_leave_them_as_they_are(horizon, units, objectives):
    found, system = labelled(horizon, units, objectives)
    assert found.resolved.definition.system == system


@pytest.mark.parametrize(("horizon", "time"), [(87_600, "h"), (365, "h"), (20, "")])
def test_a_total_is_no_rate_over_another_horizon(horizon, time):
    with pytest.raises(evo.InputError, match="give unit = 'EUR', or take output = \"cost_rate\""):
        labelled(horizon, {"life": time}, [("cost", "EUR/y")])


def test_objectives_on_one_output_share_a_unit():
    with pytest.raises(evo.InputError, match="give both the same unit"):
        labelled(20, {}, [("cost", "EUR (mean)"), ("cost", "kEUR (worst)")])


def test_a_result_that_ignored_a_unit_is_not_served(code):
    system = {"horizon": 20, "components": {"a": {"probability": 1}}}
    for unit, expected in (("", 1), ("%", 100)):
        found = evo.evaluate(
            study(system, objectives={"unavailability": {"unit": unit}}), {}, cache="c"
        )
        assert found.simulated and found.objectives["unavailability"].mean == (expected, expected)


def test_an_objective_of_the_wrong_kind_is_refused():
    with pytest.raises(evo.InputError, match=r"objective unavailability: found 'h', but this must"):
        study(
            {"horizon": 1, "components": {"a": {"life": LIFE}}},
            objectives={"unavailability": {"unit": "h"}},
        )


def valves(key, label, values, **keys):
    """A plant as release 0.2 took it, with the input x under one key."""
    given = {"beta": 0.1, "coverage": 0.9, "discount_rate": 0.05, "cost": 3, "interval": 2}
    given |= {"downtime_cost": 4, "rate": 0.02, key: "x"}
    test = {name: given[name] for name in ("interval", "cost", "coverage")}
    life = {"law": "exponential", "rate": given["rate"]}
    system = {name: given[name] for name in ("discount_rate", "downtime_cost")} | {
        "horizon": 20,
        "works": "1 of (valve)",
        "common_causes": [{"members": ["valve"], "beta": given["beta"]}],
        "components": {"valve": {"count": 2, "life": life, "hidden": True, "test": test}},
    }
    x = {"unit": label} | ({"intervals": [values]} if values else {})
    return study(system, parameters={"x": x}, **keys)


def cost_and_warnings(case):
    cost = evo.evaluate(case, {}, cache=False).objectives["cost"].mean
    return cost, " ".join(PlantExtras().check(case.resolved.definition))


@pytest.mark.parametrize(
    ("key", "label", "values", "warning"),
    [
        ("beta", "%", (0.05, 0.1), 'give it unit = ""'),
        ("coverage", "percent", (0.6, 1), "0.1 is read as 10%"),
        ("discount_rate", "%/y", (0.03, 0.08), 'give it unit = "1/y"'),
        ("discount_rate", "%", (0.03, 0.08), "0.1 is read as 10%"),
        ("cost", "h", (2, 3), "x is a cost in 'h'"),
        ("downtime_cost", "h/h", (2, 3), "x is a cost in 'h/h'"),
        ("downtime_cost", "EUR", (2, 3), 'name the period, as in unit = "EUR/h"'),
        ("interval", "m", (2, 2), '"m" is read as months'),
        ("rate", "1/m", (0.01, 0.02), '"m" is read as months'),
    ],
)
def test_a_loose_label_keeps_its_meaning_of_release_0_2(key, label, values, warning):
    objectives = {"cost": {"unit": "h" if label.endswith("m") else ""}}  # which is no clock
    cost, warnings = cost_and_warnings(valves(key, label, values, objectives=objectives))
    assert cost == cost_and_warnings(valves(key, "", values))[0] and warning in warnings


def test_a_cost_rate_labelled_as_money_is_for_each_unit_of_time():
    loose, plain = (
        valves("rate", "1/y", (0.01, 0.02), objectives={"cost_rate": {"unit": label}})
        for label in ("EUR", "EUR/y")
    )
    first, second = (evo.evaluate(each, {}, cache=False).objectives for each in (loose, plain))
    assert first == second
    assert "read as EUR per y" in " ".join(PlantExtras().check(loose.resolved.definition))


@pytest.mark.parametrize(("limit", "warned"), [(0.01, True), (2, False)])
def test_a_limit_in_percent_that_may_be_a_fraction_is_pointed_out(limit, warned):
    keys = {"objectives": {"unavailability": {"unit": "%"}}}
    keys["constraints"] = [{"objective": "unavailability", "at_most": limit}]
    warnings = PlantExtras().check(valves("rate", "", (0.01, 0.02), **keys).resolved.definition)
    assert ("its limit is read as 0.01%" in " ".join(warnings)) == warned


@pytest.mark.parametrize(("values", "warned"), [((0.2, 5), False), ((0.5, 1), True)])
def test_a_beta_in_percent_is_converted(values, warned):
    cost, warnings = cost_and_warnings(valves("beta", "%", values))
    assert cost == approx(cost_and_warnings(valves("beta", "", [v / 100 for v in values]))[0])
    assert ("0.5 is read as 0.5%" in warnings) == warned


def test_the_evidence_tells_fractions_from_percentages_and_a_set_value_does_not():
    for name, ends in {"fractions": "0.05,0.1", "percentages": "5,10"}.items():
        Path(f"{name}.csv").write_text(f"parameter,expert,low,high\nx,A,{ends}\n")
    fractions = valves("beta", "%", None, evidence="fractions.csv")
    percentages = fractions.with_evidence("percentages.csv")
    plain = valves("beta", "", (0.05, 0.1))
    assert cost_and_warnings(fractions)[0] == cost_and_warnings(plain)[0]
    assert cost_and_warnings(percentages) == (approx(cost_and_warnings(plain)[0]), "")
    cost, warnings = cost_and_warnings(percentages.with_values({"x": 0.2}))
    assert cost == approx(cost_and_warnings(plain.with_values({"x": 0.002}))[0]) and warnings


@pytest.mark.parametrize(
    ("key", "label", "objective", "message"),
    [
        ("cost", "h", {"cost": {"unit": "EUR"}}, "x is in 'h', but this must be money"),
        ("interval", "m", {"cost_rate": {"unit": "EUR/y"}}, "write 'month' or 'min'"),
    ],
)
def test_a_loose_label_that_the_study_contradicts_is_refused(key, label, objective, message):
    with pytest.raises(evo.InputError, match=message):
        valves(key, label, (2, 3), objectives=objective)


def test_a_constant_that_is_a_quantity_counts_as_one_written_in_its_place():
    system = {"horizon": "span", "components": {"a": {"life": LIFE, "price": "price"}}}
    definition = study(system, constants={"span": "2 y", "price": "5 EUR"}).resolved.definition
    assert "have no unit are read in hours" in PlantExtras().check(definition)[0]
    system["components"]["b"] = {"life": LIFE, "price": "3 USD"}
    with pytest.raises(evo.InputError, match="two currencies"):
        study(system, constants={"span": "2 y", "price": "5 EUR"})


def test_check_restates_each_number_with_its_unit():
    part = {"life": LIFE | {"mean": "life"}, "repair": {"duration": "1 day", "cost": "2 kEUR"}}
    system = {"horizon": "10 y", "time_unit": "h", "components": {"a": part}}
    keys = {
        "parameters": {"life": {"intervals": [(2, 3)], "unit": "y"}},
        "objectives": {"cost": {"unit": "EUR"}},
    }
    text = " ".join(PlantExtras().describe(study(system, **keys).resolved.definition))
    for words in (
        "87,600 h = 10 y",
        "<life> (17,520 to 26,280 h)",
        "takes 24 h and costs 2,000 EUR",
    ):
        assert words in text
