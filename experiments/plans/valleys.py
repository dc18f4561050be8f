"""Rastrigin's function, shifted and rotated, so that no single move leads to a better valley."""

import numpy as np

import evoimprecise as evo
from experiments.plans.plan import Array, Plan


def valleys(count: int) -> Plan:
    random = np.random.default_rng(3)
    rotation = np.linalg.qr(random.normal(size=(count, count)))[0]
    best = random.uniform(-3, 3, count)

    def loss(values: Array) -> float:
        z = rotation @ (np.array(values) - best)
        return float(1 + (z**2 + 10 - 10 * np.cos(2 * np.pi * z)).sum())

    def simulate(x: evo.Inputs, random: evo.Random) -> dict[str, float]:
        return {"cost": loss([x[f"x{i}"] for i in range(count)])}

    study = evo.Study(
        simulate,
        variables={f"x{i}": {"low": -5.12, "high": 5.12} for i in range(count)},
        objectives={"cost": {}},
        settings={"histories": 1},
    )
    return Plan(study, loss, 1.0)
