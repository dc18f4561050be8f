"""Common random numbers: a draw depends only on the seed, the history and the draw's number.

The generator is SplitMix64 (Steele, Lea and Flood 2014), used as a counter-based one. Its
functions work on NumPy arrays, and `evoimprecise.kernels` makes them callable from numba.
"""

from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from evoimprecise.uncertainty.fitness import Array

_GOLDEN = np.uint64(0x9E3779B97F4A7C15)
_KEPT_NUMBERS = 2_000_000

Draws = dict[tuple[int, int | None], Array]  # by the call's number and its size


def mix(z: Any) -> Any:
    z = (z ^ (z >> np.uint64(30))) * np.uint64(0xBF58476D1CE4E5B9)
    z = (z ^ (z >> np.uint64(27))) * np.uint64(0x94D049BB133111EB)
    return z ^ (z >> np.uint64(31))


def branch(key: Any, number: Any) -> Any:
    """The key of an independent stream under `key`: one for each cycle or component, say."""
    return mix(key ^ mix(np.uint64(number) + _GOLDEN))


def uniform(key: Any, number: Any) -> Any:
    """Draw `number` of the stream `key`, strictly between 0 and 1."""
    bits = mix(key + (np.uint64(number) + np.uint64(1)) * _GOLDEN)
    return (np.int64(bits >> np.uint64(12)) + 0.5) * 2.0**-52


def history_keys(seed: int, replicate: int, histories: range) -> Array:
    with np.errstate(over="ignore"):
        root = branch(branch(np.uint64(0), seed), replicate)
        return branch(root, np.arange(histories.start, histories.stop, dtype=np.uint64))


class Random:
    """The random numbers of a block of histories.

    Each call gives one number for every history: the shape (histories,), or with `size` the
    shape (histories, size). All are inverse transforms, so the n-th call gives a history the
    same quantile at every design and parameter point.
    """

    def __init__(self, keys: Array) -> None:
        self.keys = keys
        self.histories = len(keys)
        self._calls = 0

    def uniform(self, low: ArrayLike = 0, high: ArrayLike = 1, *, size: int | None = None) -> Array:
        return np.add(low, np.subtract(high, low) * self._next(size))

    def exponential(self, mean: ArrayLike = 1, *, size: int | None = None) -> Array:
        return np.multiply(mean, -np.log1p(-self._next(size)))

    def weibull(self, scale: ArrayLike, shape: ArrayLike, *, size: int | None = None) -> Array:
        return np.multiply(scale, self.exponential(size=size) ** np.divide(1, shape))

    def normal(self, mean: ArrayLike = 0, sd: ArrayLike = 1, *, size: int | None = None) -> Array:
        from scipy.special import ndtri

        return np.add(mean, sd * ndtri(self._next(size)))

    def lognormal(self, median: ArrayLike, sigma: ArrayLike, *, size: int | None = None) -> Array:
        return np.multiply(median, np.exp(self.normal(0, sigma, size=size)))

    def gamma(self, scale: ArrayLike, shape: ArrayLike, *, size: int | None = None) -> Array:
        from evoimprecise.models.gamma import gamma_quantile

        return np.multiply(scale, gamma_quantile(shape, self._next(size)))

    def _next(self, size: int | None) -> Array:
        self._calls += 1
        with np.errstate(over="ignore"):
            if size is None:
                return uniform(self.keys, self._calls - 1)
            return uniform(branch(self.keys, self._calls)[:, None], np.arange(int(size)))


class WatchedRandom(Random):
    """What a model is given, so that the caller can tell whether it drew anything."""

    def __init__(self, keys: Array, kept: Draws | None = None) -> None:
        """Calls of the model on the same histories share their first draws through `kept`."""
        super().__init__(keys)
        self._kept = kept
        self._room = _KEPT_NUMBERS

    def _next(self, size: int | None) -> Array:
        self._room -= self.histories * int(size or 1)
        if self._kept is None or self._room < 0:
            return super()._next(size)
        draw = (self._calls, None if size is None else int(size))
        if draw in self._kept:
            self._calls += 1
        elif len(self._kept) > self._calls:  # other calls drew other sizes, and took the room
            return super()._next(size)
        else:
            self._kept[draw] = super()._next(size)
        return self._kept[draw]

    @property
    def drew(self) -> bool:
        return self._calls > 0
