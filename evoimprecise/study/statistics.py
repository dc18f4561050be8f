"""A statistic of an output's histories, with its standard error."""

import math
from dataclasses import dataclass

import numpy as np

from evoimprecise.uncertainty.fitness import Array

_CACHED_VALUES = 32_768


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

    def estimate(self, values: Array) -> tuple[Array, Array]:
        """The statistic over the last axis, and its standard error."""
        rows = np.ascontiguousarray(values).reshape(-1, values.shape[-1])
        step = max(1, _CACHED_VALUES // rows.shape[1])
        result = np.empty((2, len(rows)))
        with np.errstate(all="ignore"):
            for start in range(0, len(rows), step):
                block = self.observe(rows[start : start + step])
                result[:, start : start + step] = (
                    _mean(block) if self.quantile is None else _quantile(block, self.quantile)
                )
        value, error = result.reshape(2, *values.shape[:-1])
        return value, np.where(np.isfinite(error), error, 0)


def _mean(rows: Array) -> tuple[Array, Array]:
    n = rows.shape[1]
    # Measured from the first history, a constant output has an error of exactly 0.
    origin = np.where(np.isfinite(rows[:, :1]), rows[:, :1], 0)
    deviation = rows - origin
    shift = deviation.sum(axis=1) / n
    deviation *= deviation
    variance = np.maximum(deviation.sum(axis=1) / n - shift**2, 0)
    return origin[:, 0] + shift, np.sqrt(variance / max(n - 1, 1))


def _quantile(rows: Array, q: float) -> tuple[Array, Array]:
    """An order statistic. Its error is half the span of those one binomial deviation away."""
    n = rows.shape[1]
    spread = math.sqrt(n * q * (1 - q))
    places = [min(max(math.ceil(n * q + d - 1e-9) - 1, 0), n - 1) for d in (-spread, 0, spread)]
    below, value, above = np.sort(rows, axis=1)[:, places].T
    return value, (above - below) / 2
