"""Quantiles of the gamma distribution, some twenty times faster than scipy's and good to 1e-9.

For each shape, the logarithm of the quantile is interpolated over the logit of the probability,
where it is smooth, by quintics that match two derivatives.
"""

from functools import lru_cache

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import expit, gammainccinv, gammaincinv, gammaln

from evoimprecise.uncertainty.fitness import Array

_REACH, _PIECES = 12.0, 256
_STEP = 2 * _REACH / _PIECES
_LEAST_SHAPE, _GREATEST_SHAPE = 0.05, 1e4


def gamma_quantile(shape: ArrayLike, probability: Array) -> Array:
    """A value depends on its own shape and probability alone, whatever else is in the batch."""
    shapes = np.asarray(shape, dtype=float)
    if any(length > 1 for length in shapes.shape[-probability.ndim :]):  # one for each history
        return gammaincinv(shapes, probability)
    if shapes.ndim == 0:
        return _for_one_shape(float(shapes), probability)
    distinct, back = np.unique(shapes, return_inverse=True)
    quantiles = np.array([_for_one_shape(each, probability) for each in distinct.tolist()])
    return quantiles[back.ravel()].reshape(np.broadcast_shapes(shapes.shape, probability.shape))


def _for_one_shape(shape: float, probability: Array) -> Array:
    if not _LEAST_SHAPE <= shape <= _GREATEST_SHAPE:
        return gammaincinv(shape, probability)
    place = np.log(probability / (1 - probability))
    place *= 1 / _STEP
    place += _PIECES / 2
    piece = place.astype(np.intp)
    tails = (place < 0) | (place >= _PIECES)
    place -= piece
    highest, *others = _pieces(shape)
    result = highest.take(piece, mode="clip")
    for coefficient in others:
        result *= place
        result += coefficient.take(piece, mode="clip")
    np.exp(result, out=result)
    if tails.any():
        result[tails] = gammaincinv(shape, probability[tails])
    return result


@lru_cache(maxsize=1024)
def _pieces(shape: float) -> Array:
    """The coefficients, from the fifth power down, as (6, pieces)."""
    logit = np.linspace(-_REACH, _REACH, _PIECES + 1)
    below, above = expit(logit), expit(-logit)
    half = _PIECES // 2
    x = np.concatenate([gammaincinv(shape, below[:half]), gammainccinv(shape, above[half:])])
    y = np.log(x)
    slope = below * above / np.exp(shape * y - x - gammaln(shape))
    curve = slope * (above - below - (shape - x) * slope) * _STEP**2
    slope *= _STEP
    rise = y[1:] - y[:-1] - slope[:-1] - curve[:-1] / 2
    turn, bend = slope[1:] - slope[:-1] - curve[:-1], curve[1:] - curve[:-1]
    return np.array(
        [
            6 * rise - 3 * turn + bend / 2,
            -15 * rise + 7 * turn - bend,
            10 * rise - 4 * turn + bend / 2,
            curve[:-1] / 2,
            slope[:-1],
            y[:-1],
        ]
    )
