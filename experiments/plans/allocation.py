"""Fyffe, Hines and Lee's redundancy allocation problem of 1968, with mixed types at weight 191."""

import math
from typing import Any

import evoimprecise as evo
from experiments.plans.plan import Plan

# For each of 14 subsystems in series, each type of unit's unreliability, cost and weight.
TYPES = [
    [(0.1, 1, 3), (0.07, 1, 4), (0.09, 2, 2), (0.05, 2, 5)],
    [(0.05, 2, 8), (0.06, 1, 10), (0.07, 1, 9)],
    [(0.15, 2, 7), (0.1, 3, 5), (0.13, 1, 6), (0.08, 4, 4)],
    [(0.17, 3, 5), (0.13, 4, 6), (0.15, 5, 4)],
    [(0.06, 2, 4), (0.07, 2, 3), (0.05, 3, 5)],
    [(0.01, 3, 5), (0.02, 3, 4), (0.03, 2, 5), (0.04, 2, 4)],
    [(0.09, 4, 7), (0.08, 4, 8), (0.06, 5, 9)],
    [(0.19, 3, 4), (0.1, 5, 7), (0.09, 6, 6)],
    [(0.03, 2, 8), (0.01, 3, 9), (0.04, 4, 7), (0.09, 3, 8)],
    [(0.17, 4, 6), (0.15, 4, 5), (0.1, 5, 6)],
    [(0.06, 3, 5), (0.05, 4, 6), (0.04, 5, 6)],
    [(0.21, 2, 4), (0.18, 3, 5), (0.15, 4, 6), (0.1, 5, 7)],
    [(0.02, 2, 5), (0.01, 3, 5), (0.03, 2, 6)],
    [(0.1, 4, 6), (0.08, 4, 7), (0.05, 5, 6), (0.01, 6, 9)],
]
MOST_COST, MOST_WEIGHT, LEAST_UNRELIABILITY = 130, 191, 0.013189


def allocation(
    types: list[Any] = TYPES,
    most: tuple[int, int] = (MOST_COST, MOST_WEIGHT),
    least: float = LEAST_UNRELIABILITY,
) -> Plan:
    subsystems = [
        {f"n{i}{letter}": unit for letter, unit in zip("abcd", own, strict=False)}
        for i, own in enumerate(types, 1)
    ]
    units = {name: unit for own in subsystems for name, unit in own.items()}

    def simulate(x: Any, random: Any) -> dict[str, float]:
        fails = (math.prod(unit[0] ** x[name] for name, unit in own.items()) for own in subsystems)
        return {"unreliability": 1 - math.prod(1 - q for q in fails)}

    rules = [
        " + ".join(f"{unit[k]} * {name}" for name, unit in units.items()) + f" <= {limit}"
        for k, limit in enumerate(most, 1)
    ]
    rules += [" + ".join(own) + " >= 1" for own in subsystems]
    study = evo.Study(
        simulate,
        variables={name: {"low": 0, "high": 4, "integer": True} for name in units},
        objectives={"unreliability": {}},
        constraints=[{"rule": rule} for rule in rules],
        settings={"histories": 1},
    )

    def loss(counts: Any) -> float:
        return simulate(dict(zip(units, counts, strict=True)), None)["unreliability"]

    return Plan(study, loss, least)
