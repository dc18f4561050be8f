"""Random Paris-Erdogan growth of a fatigue crack. Rules: docs/problems.md.

Points that differ only in the failure depth are read off the same path.
"""

import math
from typing import Any

import numpy as np

from evoimprecise import Batch, Random
from evoimprecise.kernels import kernel, uniform

Array = Any

GROWTH = ("depth", "probability", "coefficient", "exponent", "sigma", "horizon")


def simulate(x: Batch, random: Random) -> dict[str, Array]:
    for name in ("depth", "coefficient", "sigma", "now"):
        x.require(name, x[name] >= 0, "0 or more")
    x.require("probability", (x.probability >= 0) & (x.probability <= 1), "from 0 to 1")
    x.require("now", x.now <= x.mission_time, "at most mission_time; change that too")
    x.require("horizon", x.horizon >= x.mission_time - x.now, "at least mission_time - now")
    x.require("horizon", x.horizon <= 1e7, "at most 10,000,000")
    points = x.by_point(*GROWTH, "H_max")
    ttf = np.empty((1, len(points), random.histories))
    _histories(points, np.lexsort(points.T[::-1]), random.keys, ttf[0])
    return {"ttf": ttf, "survives": ttf > x.mission_time - x.now}


@kernel
def _histories(points: Array, order: Array, keys: Array, ttf: Array) -> None:
    """`order` brings equal growth laws together, with rising failure depths."""
    for h in range(len(keys)):
        law = (-1.0, 0.0, 0.0, 0.0, 0.0, 0.0)
        depth, time, draw = 0.0, 0.0, 0
        for p in order:
            start, chance, coefficient, exponent, sigma, horizon, limit = points[p]
            if (start, chance, coefficient, exponent, sigma, horizon) != law:
                law = (start, chance, coefficient, exponent, sigma, horizon)
                depth, time, draw = start, 0.0, 0
            while depth < limit and time <= horizon:
                # The wait for the next growth is geometric, and its noise is Box and Muller's.
                wait = math.log(uniform(keys[h], draw)) / math.log1p(-chance) if chance else np.inf
                time += np.floor(wait) + 1
                radius = math.sqrt(-2 * math.log(uniform(keys[h], draw + 1)))
                noise = sigma * radius * math.cos(2 * math.pi * uniform(keys[h], draw + 2))
                depth += coefficient * math.exp(noise) * depth**exponent
                draw += 3
            ttf[p, h] = time if time <= horizon else np.inf
