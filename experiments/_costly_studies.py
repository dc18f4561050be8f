"""Cheap models with known answers, which stand for costly ones."""

from collections.abc import Callable
from itertools import product
from typing import Any

import numpy as np
from scipy.optimize import minimize, minimize_scalar
from scipy.special import gamma, gammainc

import evoimprecise as evo
from evoimprecise.uncertainty.fitness import Array

AGES = ("T1", "T2", "T3")
SHORTEST, LONGEST = 100, 3000
INTERVALS: dict[str, Any] = {
    "a": [(800, 1100), (1000, 1500)],
    "b": [(1800, 2600), (2200, 3400)],
    "shape": [(2, 2.6), (2.4, 3.2)],
    "repair": [(4, 7), (6, 10)],
}
# Each box's corners, as (boxes, corners, parameters). The boxes have equal masses.
CORNERS = np.array([list(product(*box)) for box in product(*INTERVALS.values())], dtype=float)
CLIFF_AGE, CLIFF_COST = 380, 40


def parts(a: Any, b: Any, repair: Any) -> list[tuple[Any, float, Any]]:
    """Each part's Weibull scale, and its costs of a planned and of a forced replacement."""
    return [(a, 1, repair), (b, 1.5, 2 * repair), (np.sqrt(a * b), 2, 1.5 * repair)]


def yearly(age: Any, shape: Any, scale: Any, planned: float, forced: Any) -> tuple[Any, Any]:
    """The long-run cost and failures a year of one part under age replacement."""
    exposure = (age / scale) ** shape
    failing = -np.expm1(-exposure)
    cycles = 8760 / (scale * gamma(1 + 1 / shape) * gammainc(1 / shape, exposure))
    return cycles * (planned + (forced - planned) * failing), cycles * failing


def totals(ages: Any, a: Any, b: Any, shape: Any, repair: Any) -> Array:
    """The cost and the failures of all three."""
    own = zip(ages, parts(a, b, repair), strict=True)
    return np.sum([yearly(age, shape, *part) for age, part in own], axis=0)


def formula(x: Any, random: Any) -> dict[str, Any]:
    cost, failures = totals([x[name] for name in AGES], x.a, x.b, x.shape, x.repair)
    return {"cost": cost, "failures": failures}


def simulation(x: Any, random: Any) -> dict[str, Any]:
    """A history has one life of each part, so a call with 1,000 has an error of about 3%."""
    cost = failures = 0
    for name, (scale, planned, forced) in zip(AGES, parts(x.a, x.b, x.repair), strict=True):
        age, lives = x[name], random.weibull(scale, x.shape)
        cycles = 8760 / np.minimum(lives, age).mean()
        cost = cost + cycles * np.where(lives < age, forced, planned)
        failures = failures + cycles * (lives < age)
    return {"cost": cost, "failures": failures}


def cliff(x: Any, random: Any) -> dict[str, Any]:
    """A surcharge from an age just short of the best one."""
    return {"cost": formula(x, random)["cost"] + CLIFF_COST * (x.T1 > CLIFF_AGE)}


def study(model: Callable[..., Any], most_failures: float | None = None) -> evo.Study:
    limits = [evo.Constraint(objective="failures", at_most=most_failures)] if most_failures else []
    return evo.Study(
        model,
        variables={name: evo.Variable(low=SHORTEST, high=LONGEST) for name in AGES},
        parameters={name: evo.Parameter(intervals=own) for name, own in INTERVALS.items()},
        objectives={name: evo.Objective() for name in ["cost", *["failures"] * len(limits)]},
        constraints=limits,
        settings={"histories": 1000 if model is simulation else 1},
    )


def at_corners(ages: Any) -> Array:
    """The cost and the failures as (2, boxes, corners)."""
    return totals(ages, *np.moveaxis(CORNERS, -1, 0))


class Regret:
    """The true regret, with a cliff at `first_age`. Costs add, so each age has its own best."""

    def __init__(self, first_age: float = LONGEST) -> None:
        self.bounds = [(SHORTEST, first_age), (SHORTEST, LONGEST), (SHORTEST, LONGEST)]
        self.best = np.apply_along_axis(self._best_at, -1, CORNERS)
        start = [min(400, first_age), 800, 700]
        self.least = minimize(self, start, method="Nelder-Mead", bounds=self.bounds).fun

    def __call__(self, ages: Any) -> float:
        surcharge = CLIFF_COST * (ages[0] > self.bounds[0][1])
        return float((at_corners(ages)[0] + surcharge - self.best).max(axis=1).mean())

    def _best_at(self, point: Array) -> float:
        a, b, shape, repair = point
        return sum(
            minimize_scalar(lambda *own: yearly(*own)[0], bounds=ends, args=(shape, *part)).fun
            for ends, part in zip(self.bounds, parts(a, b, repair), strict=True)
        )
