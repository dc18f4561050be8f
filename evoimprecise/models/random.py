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
    """The key of an independent stream under `key`: one for each cycle or component, say.

    Args:
        key: A history's key from `random.keys`, or a branch of one.
        number: Which sub-stream, from 0.

    Returns:
        Its key.

    Examples:
        >>> keys = np.arange(3, dtype=np.uint64)
        >>> with np.errstate(over="ignore"):  # needless in a kernel
        ...     pump, valve = branch(keys, 0), branch(keys, 1)
        >>> bool((uniform(pump, 0) != uniform(valve, 0)).all())
        True
    """
    return mix(key ^ mix(np.uint64(number) + _GOLDEN))


def uniform(key: Any, number: Any) -> Any:
    """One draw of a stream. Streams never run out, and may be read in any order.

    Args:
        key: A history's key from `random.keys`, or a branch of one.
        number: Which draw, from 0.

    Returns:
        A number strictly between 0 and 1, always the same for that key and number.

    Examples:
        >>> uniform(np.arange(3, dtype=np.uint64), 0).round(3).tolist()
        [0.883, 0.567, 0.591]
    """
    bits = mix(key + (np.uint64(number) + np.uint64(1)) * _GOLDEN)
    return (np.int64(bits >> np.uint64(12)) + 0.5) * 2.0**-52


def history_keys(seed: int, replicate: int, histories: range) -> Array:
    with np.errstate(over="ignore"):
        root = branch(branch(np.uint64(0), seed), replicate)
        return branch(root, np.arange(histories.start, histories.stop, dtype=np.uint64))


class Random:
    """The `random` of a model: each call draws one number for every history.

    Every draw is an inverse transform of a uniform U, strictly between 0 and 1. So the n-th call
    gives a history the same quantile at every design and parameter point, and designs differ by
    their policy and not by their luck. Draw in a fixed order, and for all histories.

    Args:
        keys: One unsigned 64-bit key for each history. Give some yourself to test a model.

    Attributes:
        keys: Those keys, for `evoimprecise.kernels`.
        histories: How many there are.

    Examples:
        >>> random = Random(np.arange(1000, dtype=np.uint64))
        >>> random.weibull(900, 2.5).shape, random.weibull(900, 2.5, size=3).shape
        ((1000,), (1000, 3))
    """

    def __init__(self, keys: Array) -> None:
        self.keys = keys
        self.histories = len(keys)
        self._calls = 0

    def uniform(self, low: ArrayLike = 0, high: ArrayLike = 1, *, size: int | None = None) -> Array:
        """Draw `low + (high - low) U`.

        Args:
            low: The least value.
            high: The greatest.
            size: Draws for each history, as a last axis. By default one, with no such axis.

        Returns:
            An array (histories,), or (histories, size), broadcast against the arguments.

        Examples:
            >>> random = Random(np.arange(100_000, dtype=np.uint64))
            >>> round(random.uniform(10, 20).mean())
            15
        """
        return np.add(low, np.subtract(high, low) * self._next(size))

    def exponential(self, mean: ArrayLike = 1, *, size: int | None = None) -> Array:
        """Draw `-mean ln(1 - U)`: a life with the constant failure rate `1 / mean`.

        Args:
            mean: The mean, not the rate.
            size: Draws for each history, as a last axis. By default one, with no such axis.

        Returns:
            An array (histories,), or (histories, size), broadcast against the arguments.

        Examples:
            >>> random = Random(np.arange(100_000, dtype=np.uint64))
            >>> round(random.exponential(8).mean())
            8
        """
        return np.multiply(mean, -np.log1p(-self._next(size)))

    def weibull(self, scale: ArrayLike, shape: ArrayLike, *, size: int | None = None) -> Array:
        """Draw `scale (-ln(1 - U))^(1 / shape)`, which outlasts t with `exp(-(t / scale)^shape)`.

        Args:
            scale: The characteristic life (eta), by which 63% have failed.
            shape: The shape (beta). Above 1, the part wears out.
            size: Draws for each history, as a last axis. By default one, with no such axis.

        Returns:
            An array (histories,), or (histories, size), broadcast against the arguments.

        Examples:
            >>> random = Random(np.arange(100_000, dtype=np.uint64))
            >>> round(100 * (random.weibull(900, 2.5) < 900).mean())
            63
        """
        return np.multiply(scale, self.exponential(size=size) ** np.divide(1, shape))

    def normal(self, mean: ArrayLike = 0, sd: ArrayLike = 1, *, size: int | None = None) -> Array:
        """Draw `mean + sd Z`, where Z is the standard normal quantile of U.

        Args:
            mean: The mean.
            sd: The standard deviation.
            size: Draws for each history, as a last axis. By default one, with no such axis.

        Returns:
            An array (histories,), or (histories, size), broadcast against the arguments.

        Examples:
            >>> random = Random(np.arange(100_000, dtype=np.uint64))
            >>> round(random.normal(50, 4).std())
            4
        """
        from scipy.special import ndtri

        return np.add(mean, sd * ndtri(self._next(size)))

    def lognormal(self, median: ArrayLike, sigma: ArrayLike, *, size: int | None = None) -> Array:
        """Draw `median exp(sigma Z)`, where Z is the standard normal quantile of U.

        Args:
            median: The median, which is `exp(mu)`. The mean is `median exp(sigma^2 / 2)`.
            sigma: The standard deviation of the logarithm.
            size: Draws for each history, as a last axis. By default one, with no such axis.

        Returns:
            An array (histories,), or (histories, size), broadcast against the arguments.

        Examples:
            >>> random = Random(np.arange(100_000, dtype=np.uint64))
            >>> round(np.median(random.lognormal(24, 0.5)))
            24
        """
        return np.multiply(median, np.exp(self.normal(0, sigma, size=size)))

    def gamma(self, scale: ArrayLike, shape: ArrayLike, *, size: int | None = None) -> Array:
        """Draw `scale G`, where G is the quantile of U for the density `g^(shape - 1) exp(-g)`.

        That density is up to a constant. The quantiles are interpolated, to a relative 1e-9.

        Args:
            scale: The scale. The mean is `shape * scale`, and the variance `shape * scale^2`.
            shape: The shape.
            size: Draws for each history, as a last axis. By default one, with no such axis.

        Returns:
            An array (histories,), or (histories, size), broadcast against the arguments.

        Examples:
            >>> random = Random(np.arange(100_000, dtype=np.uint64))
            >>> round(random.gamma(2, 3).mean())
            6
        """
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
