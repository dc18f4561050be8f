"""When a gamma process passes a level.

A key fixes one whole path, built coarse to fine by gamma bridges (Avramidis, L'Ecuyer and
Tremblay 2003). So every threshold, test interval and parameter point sees the same path.
"""

import numpy as np

from evoimprecise.models.random import mix

from ..memory import PASSAGES, Record
from .draws import branch, exponential, gamma, stream, uniform
from .routine import routine, subroutine

# In units of shape. Within so short a step nearly all wear is one jump, at a uniform time.
_FINEST = 1 / 32
_UNIT_STEPS = 16  # later steps double, so that high levels are reached quickly


@routine
def _first_half(key: int, width: float) -> float:
    """The share of a step's wear that falls in its first half: Beta(width / 2, width / 2)."""
    if width > 1:
        first, second = gamma(branch(key, 2), width / 2), gamma(branch(key, 3), width / 2)
        return first / (first + second)
    number = 0
    while True:  # Johnk (1964); the power 2 / width is a matter of squaring
        first, second, power = uniform(key, number), uniform(key, number + 1), width
        while power < 2:
            first, second, power = first * first, second * second, 2 * power
        if 0 < first + second <= 1:
            return first / (first + second)
        number += 2


@subroutine
def _passage(level: float, key: int) -> float:
    """For a process whose shape rate and scale are 1."""
    if level > 1e12:
        return level
    start, width, step = 0.0, 1.0, 0
    rise = exponential(key, step)
    while rise < level:
        level, start, step = level - rise, start + width, step + 1
        if step < _UNIT_STEPS:
            rise = exponential(key, step)
        else:
            width = start
            rise = gamma(branch(key, -step), width)
    key, node = branch(key, step), 1
    while width > _FINEST:
        first = rise * _first_half(stream(key, node), width)
        width /= 2
        late = first < level
        level, start = level - late * first, start + late * width
        rise, node = rise - first if late else first, 2 * node + late
    return start + width * uniform(stream(key, node), 0)


@routine
def time_to_wear(plant: Record, life: Record, amount: float) -> float:
    """The running time in which a unit wears by `amount` in this life.

    The designs and points of a batch ask about the same paths, and often the same levels. So
    recent answers are kept, those for successive lives side by side in memory.
    """
    wear = plant.modes[life.mode].wear
    level = amount / wear.scale
    if level <= 0:
        return 0.0
    place = mix(life.history_key ^ np.float64(level).view(np.uint64)) + life.number
    known = plant.passages[place % np.uint64(PASSAGES)]
    if known.key != life.rng_key or known.level != level:
        known.key, known.level, known.time = life.rng_key, level, _passage(level, life.rng_key)
    return known.time / abs(wear.shape_rate)
