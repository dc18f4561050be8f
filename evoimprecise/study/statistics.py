"""A statistic of an output's histories, with its standard error."""

import math
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from evoimprecise.uncertainty.fitness import Array

_CACHED_VALUES = 32_768

# Each row's sum of deviations from its origin, and that of their squares.
Sums = Callable[[Array, Array], Array]


@dataclass(frozen=True)
class Statistic:
    """What to take from the histories of an output; with `bins`, in each bin of time."""

    output: str
    quantile: float | None = None
    above: float | None = None
    at_most: float | None = None
    bins: int | None = None

    def observe(self, values: Array) -> Array:
        """What each history contributes: its output, or 1 if it meets the event."""
        if self.above is not None:
            return (values > self.above).astype(float)
        return values if self.at_most is None else (values <= self.at_most).astype(float)

    def estimate(self, values: Array, sums: Sums | None = None) -> tuple[Array, Array]:
        """The statistic over the last axis, and its standard error."""
        rows = np.ascontiguousarray(values).reshape(-1, values.shape[-1])
        # NumPy passes over a block several times, so it should stay in the processor's cache.
        in_one_pass = sums not in (None, plain_sums) and self == Statistic(
            self.output, bins=self.bins
        )
        step = max(1, len(rows) if in_one_pass else _CACHED_VALUES // rows.shape[1])
        result = np.empty((2, len(rows)))
        with np.errstate(all="ignore"):
            for start in range(0, len(rows), step):
                block = self.observe(rows[start : start + step])
                if self.quantile is None:
                    result[:, start : start + step] = _mean(block, sums or plain_sums)
                else:
                    result[:, start : start + step] = _quantile(block, self.quantile)
        value, error = result.reshape(2, *values.shape[:-1])
        return value, np.where(np.isfinite(error), error, 0)


def plain_sums(rows: Array, origins: Array) -> Array:
    deviation = rows - origins[:, None]
    total = deviation.sum(axis=1)
    deviation *= deviation
    return np.array([total, deviation.sum(axis=1)])


def _mean(rows: Array, sums: Sums) -> tuple[Array, Array]:
    n = rows.shape[1]
    # Measured from the first history, a constant output has an error of exactly 0.
    origins = np.where(np.isfinite(rows[:, 0]), rows[:, 0], 0)
    shift, square = sums(rows, origins) / n
    variance = np.maximum(square - shift**2, 0)
    return origins + shift, np.sqrt(variance / max(n - 1, 1))


def _quantile(rows: Array, q: float) -> tuple[Array, Array]:
    """An order statistic. Its error is half the span of those one binomial deviation away."""
    n = rows.shape[1]
    spread = math.sqrt(n * q * (1 - q))
    places = [min(max(math.ceil(n * q + d - 1e-9) - 1, 0), n - 1) for d in (-spread, 0, spread)]
    below, value, above = np.sort(rows, axis=1)[:, places].T
    return value, (above - below) / 2
