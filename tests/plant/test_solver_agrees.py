"""The solver and the simulator are held to each other on seeded random plants."""

import numpy as np
import pytest

import evoimprecise as evo
from evoimprecise.plant.description.plant import Plant
from evoimprecise.plant.solver.batch import Batch
from evoimprecise.plant.solver.simulation import Simulation
from evoimprecise.plant.solver.solver import Solver
from evoimprecise.propagation.histories import Histories
from tests.plant.random_plants import Maker

OUTPUTS = ("unavailability", "cost", "failures", "planned_cost", "lost_production")
KINDS = ("renewed", "hidden", "markovian", "standby", "common cause", "wearing")
HISTORIES = 8000


@pytest.mark.parametrize("seed", range(7))
@pytest.mark.parametrize("kind", KINDS)
def test_random_plants(play, code, kind, seed):
    system = Maker(seed).plant(kind)
    batch = Batch({}, (1, 1), Simulation(Histories(HISTORIES // 2, 2), code))
    solved, simulated = Solver(Plant(system), OUTPUTS).run(batch), play(system, HISTORIES)
    for name in OUTPUTS:
        batches, histories = solved[name][0, 0], simulated[name]
        error = np.hypot(histories.std() / HISTORIES**0.5, batches.std() / 24**0.5)
        assert batches.mean() == pytest.approx(histories.mean(), abs=4 * error + 1e-6, rel=3e-4)


def test_a_module_simulated_apart_keeps_its_histories_and_carries_its_error():
    liner = Maker(0).wearing()
    valve = {"life": {"law": "exponential", "mean": 900}, "hidden": True, "test": {"interval": 125}}
    system = {
        "horizon": 1000,
        "works": "liner or valve",
        "components": {"liner": liner, "valve": valve},
    }
    study = evo.Study(
        {"bundled": "plant"}, objectives={"cost": {}, "unavailability": {}}, system=system
    )
    apart = evo.evaluate(study, cache=False, histories=4000)
    whole = evo.evaluate(study, cache=False, histories=4000, solver="simulate")
    assert "Solved: valve. Simulated apart: liner (it wears)." in apart.computed
    assert apart.objectives["cost"].mean == pytest.approx(whole.objectives["cost"].mean, rel=1e-12)

    runs = [
        evo.evaluate(study, cache=False, seed=seed).objectives["unavailability"]
        for seed in range(20)
    ]
    scatter = np.std([each.mean[0] for each in runs], ddof=1)
    assert 0.6 < np.mean([each.std_error for each in runs]) / scatter < 1.6

    shares = evo.optimize(study, cache=False).breakdown.unavailability.by_component
    totals = {name: sum(own.values()) for name, own in shares.items()}
    assert totals == pytest.approx(
        dict.fromkeys(totals, apart.objectives["unavailability"].mean[0] / 2), rel=0.1
    )


def test_the_search_of_a_joined_plant_starts_from_its_solved_relaxation():
    life = {"law": "weibull", "scale": 1000, "shape": 3}
    components = {
        f"a{k}": {
            "life": life,
            "preventive": {"age": f"T{k}", "cost": 1},
            "repair": {"cost": price},
        }
        for k, price in enumerate([2, 6, 30])
    }
    variables = {f"T{k}": {"low": 100, "high": 1200, "step": 100} for k in range(3)}

    def first_design(**joined):
        system = {"horizon": 9000, "components": components, **joined}
        study = evo.Study(
            {"bundled": "plant"}, objectives={"cost": {}}, variables=variables, system=system
        )
        evo.optimize(study, cache=False, budget=1, histories=50, out=f"run{len(joined)}")
        return evo.load_run(f"run{len(joined)}").policies[0].design

    assert first_design(crews=1) == first_design()
    assert first_design()["T0"] > first_design()["T2"]


def test_a_partly_solved_plant_may_have_more_corners_than_are_run():
    rates = {f"r{k}": {"intervals": [(0.001, 0.002)]} for k in range(14)}
    solved = {
        f"a{k}": {"life": {"law": "exponential", "rate": f"r{k}"}, "repair": {"cost": 1}}
        for k in range(14)
    }

    def cost(components, **keys):
        system = {"horizon": 1000, "components": components | {"liner": Maker(0).wearing()}}
        study = evo.Study({"bundled": "plant"}, objectives={"cost": {}}, system=system, **keys)
        return evo.evaluate(study, cache=False, histories=100, samples=0).objectives["cost"].mean

    assert np.subtract(cost(solved, parameters=rates), cost({})) == pytest.approx([14, 28])
