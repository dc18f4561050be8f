"""Draws from the laws. A draw depends only on the key of its stream."""

import math
from typing import Any

import numpy as np

from evoimprecise import kernels

from ..memory import B10, DRAWS, EXPONENTIAL, FIXED, GAMMA, LOGNORMAL, MEAN, RATE, WEIBULL, Record
from .routine import routine, subroutine

branch, uniform = routine(kernels.branch), routine(kernels.uniform)

_STRIDE = np.uint64(0xD1342543DE82EF95)  # odd, and unrelated to the step between draws
_INVERSE = np.uint64(pow(int(_STRIDE), -1, 2**64))


@routine
def stream(key: int, number: int) -> Any:
    """The key of another stream. Unlike `branch` it needs no hashing, but it does not nest."""
    return key + np.uint64(number) * _STRIDE


@subroutine
def set_scale(law: Record) -> None:
    """Turn the size that the study gave into the law's scale, or a lognormal's median."""
    law.scale, law.salt = law.size, branch(np.float64(law.shape).view(np.uint64), law.kind)
    if law.measure == RATE:
        law.scale = 1 / abs(law.size)
    elif law.measure == B10:
        law.scale = law.size / (-math.log(0.9)) ** (1 / law.shape)
    elif law.measure == MEAN and law.kind == WEIBULL:
        law.scale = law.size / math.gamma(1 + 1 / law.shape)
    elif law.measure == MEAN and law.kind == LOGNORMAL:
        law.scale = law.size / math.exp(law.shape * law.shape / 2)
    elif law.measure == MEAN and law.kind == GAMMA:
        law.scale = law.size / law.shape


@routine
def exponential(key: int, number: int) -> float:
    return -math.log(uniform(key, number))


@routine
def _normal(key: int, number: int) -> float:
    radius = math.sqrt(2 * exponential(key, number))
    return radius * math.cos(2 * math.pi * uniform(key, number + 1))


@subroutine
def gamma(key: int, shape: float) -> float:
    """Marsaglia and Tsang (2000). Its retries use only this stream."""
    boost = uniform(key, 0) ** (1 / shape) if shape < 1 else 1.0
    d = shape + (2 / 3 if shape < 1 else -1 / 3)
    for number in range(1, 300, 3):
        z = _normal(key, number)
        root = 1 + z / math.sqrt(9 * d)
        v = root * root * root
        if v > 0 and -exponential(key, number + 2) < z * z / 2 + d * (1 - v + math.log(v)):
            return d * v * boost
    return shape  # for a shape so great that rounding hides the spread


@routine
def draw(plant: Record, law: Record, key: int) -> float:
    """All designs and points make the same draws but for their scale. So recent ones are kept,
    those of successive streams side by side in memory."""
    if law.kind == FIXED or law.scale == math.inf:
        return law.scale
    if not plant.keeps_draws:
        return law.location + law.scale * standard(law, key)
    known = plant.draws[(key * _INVERSE + law.salt) % np.uint64(DRAWS)]
    if known.key != key ^ law.salt:
        known.key, known.value = key ^ law.salt, standard(law, key)
    return law.location + law.scale * known.value


@subroutine
def standard(law: Record, key: int) -> float:
    if law.kind == EXPONENTIAL:
        return exponential(key, 0)
    if law.kind == WEIBULL:
        return exponential(key, 0) ** (1 / law.shape)
    if law.kind == LOGNORMAL:
        return math.exp(law.shape * _normal(key, 0))
    return gamma(key, law.shape)
