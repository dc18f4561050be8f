"""A noisy simulation of parts that are each replaced at an age, or on failure."""

import numpy as np
from scipy.optimize import minimize_scalar
from scipy.special import gamma, gammainc

import evoimprecise as evo
from experiments.plans.plan import Array, Plan

SHAPE, YOUNGEST, OLDEST = 2.5, 100, 10_000
FACTORS = np.array([2 / 3, 3 / 2])  # how far the expert's scales lie from the nominal ones


def _cycle(age: Array, scale: Array) -> Array:
    return scale * gamma(1 + 1 / SHAPE) * gammainc(1 / SHAPE, (age / scale) ** SHAPE)


def replacements(count: int = 12, histories: int = 1000) -> Plan:
    """A history draws one life of each part, whose cost is spread over the mean cycle."""
    random = np.random.default_rng(2)
    scales, planned = random.uniform(800, 5000, count), random.uniform(500, 2000, count)
    failure = planned * random.uniform(3, 8, count)

    def rate(i: int, age: Array, scale: Array, failed: Array) -> Array:
        return (planned[i] + (failure[i] - planned[i]) * failed) * (8760 / _cycle(age, scale))

    def simulate(x: evo.Inputs, random: evo.Random) -> dict[str, Array]:
        total = 0
        for i in range(count):
            age, scale = x[f"age{i}"], x[f"scale{i}"]
            total = total + rate(i, age, scale, random.exponential() < (age / scale) ** SHAPE)
        return {"cost": total}

    def exact(age: Array, i: int, scale: Array) -> Array:
        return rate(i, age, scale, -np.expm1(-((age / scale) ** SHAPE)))

    def least(function: Array, *others: Array) -> float:
        return minimize_scalar(function, bounds=(YOUNGEST, 4000), args=others).fun

    best = [[least(exact, i, scale) for scale in scales[i] * FACTORS] for i in range(count)]

    def regret(age: float, i: int) -> float:
        return (exact(age, i, scales[i] * FACTORS) - best[i]).max()

    study = evo.Study(
        evo.Model(function=simulate, form="batch"),
        variables={f"age{i}": {"low": YOUNGEST, "high": OLDEST} for i in range(count)},
        parameters={f"scale{i}": {"intervals": [tuple(scales[i] * FACTORS)]} for i in range(count)},
        objectives={"cost": {}},
        settings={"histories": histories},
    )
    floor = sum(least(regret, i) for i in range(count))
    return Plan(study, lambda ages: sum(regret(age, i) for i, age in enumerate(ages)), floor)
