"""A plant as a user meets it: check, optimize, the archive and the report."""

from dataclasses import asdict

import numpy as np
import pytest
from matplotlib.colors import same_color
from matplotlib.figure import Figure
from pytest import approx

import evoimprecise as evo
from evoimprecise.plant.extras import PlantExtras
from evoimprecise.report.colours import BLUE
from evoimprecise.report.figures.block_diagram import block_diagram
from evoimprecise.report.images.draw import draw

LIFE = {"law": "exponential", "mean": 10}


def study(system, histories=4, **keys):
    objectives = {"unavailability": {}, "cost": {}}
    settings = {"histories": histories, "samples": 0, "seed": 1, "solver": "simulate"}
    model = {"bundled": "plant"}
    return evo.Study(model, system=system, objectives=objectives, settings=settings, **keys)


@pytest.fixture
def breakdown(code):
    return lambda system: PlantExtras().break_down(study(system).resolved.definition, code, {})


def random_plant(generator):
    """Five components with features in any combination."""

    def some(**keys):
        return {key: value for key, value in keys.items() if generator.random() < 0.5}

    def law(mean):
        name = str(generator.choice(["weibull", "gamma", "lognormal"]))
        return {"law": name, "mean": mean, "sigma" if name == "lognormal" else "shape": 1.5}

    components = {}
    for name in "abcd":
        states = [{"stay": law(9), "failure_rate": 0.02}, {"stay": law(6), "running_cost": 1}]
        wear = {"shape_rate": 0.3, "scale": 1, "fails_at": 4}
        ways = [{"life": law(15)}, {"states": states}, {"wear": wear}]
        way = ways[generator.integers(3 if name in "cd" else 2)]
        test = some(offset=1, staggered=True, duration=law(0.3), cost=1, coverage=0.8)
        test |= {} if "life" in way else some(threshold=2)
        planned = some(age=12, interval=17, opportunity_age=4, duration=1, cost=3, spare="kit")
        components[name] = way | some(
            count=2,
            price=9,
            hidden=True,
            test={"interval": 4, **test},
            preventive=planned,
            repair=some(duration=law(2), cost=7, spare="part", age_kept=0.5),
        )
    if generator.random() < 0.5:
        components["d"] |= {"standby_for": "c"} | some(idle_ageing=0.4, fails_to_start=0.2)
    modes = {"x": {"life": law(30), "hidden": True}, "y": {"wear": wear}, "z": {"probability": 0.1}}
    tests = {"short": {"interval": 3, "detection": 0.5, "cost": 1}, "long": test | {"interval": 6}}
    repair = {"duration": law(1)} | some(renews="unit", age_kept=0.5)
    components["e"] = {"modes": modes, "tests": tests, "repair": repair, "downtime_cost": 0.5}
    spare = {"stock": 1, "lead_time": law(5), "holding_cost": 0.2}
    return {
        "horizon": 90,
        "downtime_cost": 2,
        "works": "1 of (a, b) and (c or d or a)",
        "spares": {"kit": spare, "part": spare},
        "components": components,
    } | some(
        crews=1,
        levels=[{"share": 1, "works": "e and a"}, {"share": 0.4, "works": "b"}],
        discount_rate=0.02,
        ages_while_down=False,
        common_causes=[{"members": ["a", "b"], "beta": 0.3}],
    )


@pytest.mark.parametrize("seed", range(25))
def test_the_breakdown_adds_up_to_the_outputs(breakdown, play, seed):
    system = random_plant(np.random.default_rng(seed))
    found = breakdown(system)
    outputs = play(system, found.histories)
    for name in ("unavailability", "cost", "lost_production"):
        account, total = getattr(found, name) or found.unavailability, outputs[name].mean()
        assert sum(sum(own.values()) for own in account.by_component.values()) == approx(total)
        assert np.sum(list(account.over_time.values())) == approx(total)
    assert "" not in found.unavailability.by_component


def test_downtime_goes_to_those_that_keep_the_plant_down(breakdown):
    def part(life, **repair):
        return {"life": {"law": "lognormal", "median": life, "sigma": 0}, "repair": repair}

    parts = {"a": part(60, duration=30), "b": part(500), "c": part(70, duration=5, spare="s")}
    system = {"horizon": 100, "works": "(a or b) and c", "crews": 1, "components": parts}
    found = breakdown(system | {"spares": {"s": {"lead_time": 8}}})
    causes = {"waiting for a spare": 0.08, "waiting for a crew": 0.12, "repair": 0.05}
    assert found.unavailability.by_component == {"c": approx(causes)}
    assert found.unavailability.over_time["repair"][18] == approx(0.05)


@pytest.mark.parametrize(
    ("a", "more", "warning"),
    [
        ({"hidden": True}, {}, "A failure of a is hidden and never tested for"),
        ({"hidden": True, "test": {"interval": 100}}, {}, "never tested for"),
        ({"test": {"interval": 5}}, {}, "Tests of a can find nothing"),
        ({"preventive": {"cost": 5}}, {}, "The preventive job of a is never done"),
        ({}, {"works": "b"}, "a is not in system.works"),
        ({"standby_for": "b"}, {"works": "a and b"}, "down even when all is new"),
        ({}, {"spares": {"s": {}}}, "s is needed by no job"),
        ({"count": "n"}, {}, "n is rounded to the nearest whole number"),
        ({"price": 1}, {}, "n is never used"),
        ({}, {"discount_rate": 0.5}, "a cost counts for under 1% after 9.21"),
        ({}, {"horizon": 0.1}, "far shorter than every life"),
        ({}, {"horizon": 8760, "time_unit": "y"}, "system.horizon is 8,760 y"),
        (
            {"repair": {"duration": {"law": "lognormal", "median": 24, "sigma": 8}}},
            {},
            "not a time",
        ),
        ({"standby_for": "b", "hidden": True, "test": {"interval": 5}}, {}, "cannot fail while it"),
        ({}, {"horizon": "5 days"}, "have no unit are read in hours"),
        ({}, {"downtime_cost": "1 kEUR/h", "time_unit": "h"}, "have no unit are read in kEUR"),
        ({}, {"gates": {"g": "a"}, "works": "a and b"}, "system.gates, g is never used"),
    ],
)
def test_warnings(a, more, warning):
    parts = {"a": {"life": LIFE, "price": "n", **a}, "b": {"life": LIFE}}
    case = study(
        {"horizon": 100, "components": parts, **more}, parameters={"n": {"nominal": 2}}
    ).resolved
    warnings = PlantExtras().check(case.definition)
    assert len(warnings) == 1 and warning in warnings[0]


@pytest.mark.parametrize(
    ("problem", "words"),
    [("pump_station", "cold standby"), ("safety_function", "at least 2 of 3 x transmitter")],
)
def test_a_bundled_plant_is_copied_without_code_and_checked(cli, problem, words):
    copied = cli(f"new mine --from {problem} --json").json["files"]
    assert copied == ["mine/experts.csv", "mine/study.toml", "mine/questionnaire.xlsx"]
    checked = cli("check mine --histories 2 --json").json
    assert words in " ".join(checked["plant"]) and checked["notes"] == []


def test_the_report_needs_no_model():
    name = "<b>$x$"
    parts = {name: {"life": LIFE, "count": "n", "price": 5, "repair": {"duration": 2}}}
    system = {"horizon": 100, "works": f"1 of ('{name}')", "components": parts}
    variables = {"n": {"values": [1, 2, 3]}}
    run = evo.optimize(study(system, 20, variables=variables), out="run", cache=False)
    stored = evo.load_run("run")
    assert asdict(stored.breakdown) == asdict(run.breakdown)
    assert len(stored.breakdown.diagram["members"]) == stored.breakdown.design["n"]
    page = evo.write_report(stored).read_text()
    assert "What makes the unavailability" in page and "&lt;b&gt;$x$" in page and name not in page


def test_no_blocks_of_a_large_diagram_overlap(breakdown):
    stages = [f"(a{n} or 2 of (b{n}, c{n} and a{n}))" for n in range(12)]
    parts = {f"{k}{n}": {"life": LIFE, "count": 1 + n % 6} for k in "abc" for n in range(12)}
    system = {"horizon": 1, "works": " and ".join(stages), "components": parts}
    ax = Figure().add_subplot()
    draw(block_diagram(breakdown(system).diagram), ax)
    boxes = [patch.get_bbox() for patch in ax.patches if same_color(patch.get_ec(), BLUE)]
    assert len(boxes) == 4 * 2 * (1 + 2 + 3 + 4 + 1 + 1)
    assert all(box.count_overlaps(boxes) == 1 for box in boxes)


def test_the_report_shows_modes_and_lost_production_and_repeats_warnings():
    modes = {"seal": {"life": LIFE}, "bearing": {"life": LIFE}}
    parts = {"pump": {"count": 2, "modes": modes, "repair": {"duration": 1}}}
    levels = [{"share": 1, "works": "2 of (pump)"}, {"share": 0.5, "works": "1 of (pump)"}]
    system = {"horizon": 100, "discount_rate": 0.5, "levels": levels, "components": parts}
    evo.optimize(study(system, 20), out="run", cache=False)
    run = evo.load_run("run")
    assert set(run.breakdown.lost_production.by_component) == {"pump.seal", "pump.bearing"}
    page = evo.write_report(run).read_text()
    assert "What makes the lost production" in page and "system.discount_rate is 0.5" in page


def test_a_count_that_can_pass_the_limit_is_refused_before_the_search():
    system = {"horizon": 1, "components": {"a": {"life": LIFE, "count": "n"}}}
    with pytest.raises(evo.InputError, match="20,000 copies is past"):
        evo.optimize(study(system, variables={"n": {"values": [1, 20_000]}}), cache=False)


def test_a_deep_tree_of_shared_gates_is_described_and_simulated(breakdown, play):
    gates = {f"g{n}": f"(g{n + 1} and a{n}) or (g{n + 1} and b)" for n in range(1100)}
    parts = {f"a{n}": {"probability": 0} for n in range(1100)} | {"b": {"probability": 0}}
    gates["g1100"], parts["c"] = "c", {"probability": 1}
    system = {"horizon": 1, "works": "g0", "gates": gates, "components": parts}
    found = breakdown(system)
    assert found.unavailability.by_component == {"c": {"hidden failure": approx(1)}}
    assert len(found.description) < 20 and len(str(found.diagram)) < 50_000


@pytest.mark.parametrize(
    ("price", "searched", "priced"),
    [
        (5, ["unavailability", "cost"], ["unavailability"]),
        (0, ["unavailability", "cost"], []),
        (5, ["unavailability"], []),
    ],
)
def test_downtime_that_the_cost_prices_has_no_weight_of_its_own(price, searched, priced):
    system = {"horizon": 100, "downtime_cost": price, "components": {"a": {"life": LIFE}}}
    assert PlantExtras().priced(study(system).resolved.definition, searched) == priced
