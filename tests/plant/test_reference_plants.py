"""Everyday plants, each held to a value that was found another way."""

import numpy as np
import pytest
from pytest import approx

import evoimprecise as evo


def exponential(**size):
    return {"law": "exponential", **size}


@pytest.mark.parametrize(
    ("standby", "expected"),
    [
        ({}, {"unavailability": 0.00118906}),
        ({"idle_ageing": 0.3}, {"unavailability": 0.00152350}),
        (
            {"idle_ageing": 0.3, "fails_to_start": 0.05},
            {"unavailability": 0.00269226, "stop_rate": 1.07691e-4},
        ),
    ],
)
def test_a_duty_and_a_standby_against_their_markov_chain(play, agrees, standby, expected):
    part = {"life": exponential(mean=1000), "repair": {"duration": exponential(mean=50)}}
    parts = {"duty": part, "reserve": part | {"standby_for": "duty"} | standby}
    outputs = play({"horizon": 2e6, "components": parts}, 250)
    for name, value in expected.items():
        agrees(outputs[name], value)


def test_two_modes_that_renew_the_unit_against_renewal_theory(play, agrees):
    scales = {"seal": 12_000, "bearing": 15_000}
    modes = {k: {"life": {"law": "weibull", "scale": x, "shape": 3}} for k, x in scales.items()}
    pump = {"count": 2, "modes": modes, "repair": {"duration": 24, "renews": "unit"}}
    outputs = play({"horizon": 876_000, "works": "1 of (pump)", "components": {"pump": pump}}, 1000)
    agrees(outputs["failures"], 186.31, 0.001)


@pytest.mark.parametrize(("trains", "cost", "loss"), [(2, 67.62e6, 0.02016), (3, 75.47e6, 6.05e-4)])
def test_half_size_trains_against_the_binomial_law(play, agrees, trains, cost, loss):
    repair = {"duration": exponential(mean=72), "cost": 20_000}
    train = {"count": trains, "price": 24e6, "life": exponential(mean=3500), "repair": repair}
    levels = [{"share": 1, "works": "2 of (train)"}, {"share": 0.5, "works": "1 of (train)"}]
    system = {"horizon": 175_200, "downtime_cost": 5000, "levels": levels}
    outputs = play(system | {"components": {"train": train}}, 3000)
    agrees(outputs["lost_production"], loss, 0.02)
    assert outputs["cost"].mean() == approx(cost, rel=0.002)


@pytest.mark.parametrize(
    ("interval", "defect", "cost"), [(219, 2000, 127_194), (365, 1000, 178_676)]
)
def test_inspections_that_may_miss_against_a_markov_chain(play, agrees, interval, defect, cost):
    stays = {"good": 8000, "defect": defect}
    bearing = {
        "states": [{"name": k, "stay": exponential(mean=mean)} for k, mean in stays.items()],
        "test": {"interval": interval, "cost": 150, "threshold": "defect", "detection": 0.6},
        "preventive": {"cost": 2000},
        "repair": {"cost": 40_000},
    }
    agrees(play({"horizon": 87_600, "components": {"bearing": bearing}}, 12_000)["cost"], cost)


def test_diesels_that_fail_while_they_wait_against_quadrature(play):
    grid = {"life": exponential(mean=2190), "repair": {"duration": exponential(mean=8)}}
    diesel = {"standby_for": "grid", "idle_ageing": 1, "hidden": True}
    diesel |= {"life": exponential(rate=6e-5), "repair": {"duration": 24}}
    tests = [{"interval": 8760, "duration": 2, "offset": offset} for offset in (0, 84)]
    parts = {"grid": grid} | {f"dg{n}": diesel | {"test": test} for n, test in enumerate(tests)}
    outputs = play({"horizon": 87_600, "works": "grid or dg0 or dg1", "components": parts}, 10_000)
    assert outputs["unavailability"].mean() == approx(2.29e-4, rel=0.04)


def test_a_safety_function_with_stroke_and_proof_tests_against_a_fault_tree(play):
    def mode(rate, **more):
        return {"life": exponential(rate=rate), **more}

    def device(count, hidden, seen, cost):
        modes = {"du": mode(hidden, hidden=True), "dd": mode(seen)}
        return {"count": count, "modes": modes, "test": {"interval": "1 y", "cost": cost}}

    valve = {
        "count": 2,
        "hidden": True,
        "modes": {"sticks": mode("0.65 * 3000 FIT"), "leaks": mode("1050 FIT", found_by="proof")},
        "tests": {
            "stroke": {"interval": 2190, "cost": 60},
            "proof": {"interval": "2 y", "cost": 3000},
        },
    }
    parts = {"sensor": device(3, "600 FIT", "6000 FIT", 200), "logic": device(2, 6e-8, 3e-6, 300)}
    betas = {"sensor.du": 0.05, "sensor.dd": 0.025, "logic.du": 0.02, "logic.dd": 0.01}
    betas |= {"valve.sticks": 0.05, "valve.leaks": 0.05}
    system = {
        "horizon": "12 years",
        "gates": {"sensing": "2 of (sensor)"},
        "works": "sensing and 1 of (logic) and 1 of (valve)",
        "common_causes": [{"members": name, "beta": beta} for name, beta in betas.items()],
        "components": {
            k: own | {"repair": {"duration": 8}} for k, own in (parts | {"valve": valve}).items()
        },
    }
    outputs = play(system, 300_000)
    assert outputs["unavailability"].mean() == approx(8.738e-4, rel=0.06)  # four standard errors
    assert outputs["planned_cost"].mean() == approx(48_840, rel=0.001)


def test_a_plant_in_mixed_units_against_release_0_2_in_plain_hours(code):
    pump = {"life": {"law": "weibull", "mean": "life", "shape": 2.5}}
    valve = {"count": 2, "life": exponential(rate="rate"), "hidden": True}
    system = {
        "horizon": "10 years",
        "discount_rate": "5 %/y",
        "downtime_cost": 10,
        "works": "pump and 1 of (valve)",
        "common_causes": [{"members": ["valve"], "beta": "beta"}],
        "components": {
            "pump": pump | {"repair": {"duration": "1 day", "cost": 5000}},
            "valve": valve | {"test": {"interval": "12 months", "cost": 800, "coverage": "90 %"}},
        },
    }
    given = {"rate": (20_000, "FIT"), "life": (2, "y"), "beta": (10, "%")}
    study = evo.Study(
        {"bundled": "plant"},
        system=system,
        parameters={name: {"nominal": x, "unit": unit} for name, (x, unit) in given.items()},
        objectives={"unavailability": {"unit": "%"}, "cost": {"unit": "EUR"}},
        settings={"histories": 50_000, "solver": "simulate"},
    )
    found = evo.evaluate(study, {}, cache=False).objectives
    assert [each.mean[1] for each in found.values()] == approx([3.699, 52_960], rel=0.04)


def test_fixed_probabilities_against_their_product(play, agrees):
    chances = np.array([[0.10, 0.07], [0.15, 0.13], [0.21, 0.18]])
    parts = {
        f"c{i}{j}": {"probability": chance, "count": 1 + (i == 2)}
        for (i, j), chance in np.ndenumerate(chances)
    }
    works = " and ".join(f"1 of (c{i}0, c{i}1)" for i in range(3))
    outputs = play({"horizon": 1, "works": works, "components": parts}, 400_000)
    agrees(outputs["unreliability"], 1 - np.prod(1 - chances.prod(axis=1) ** [1, 1, 2]))
