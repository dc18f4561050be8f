"""The sums behind a mean and its error in one compiled pass, for models that use numba anyway.

They are added in NumPy's own order, so the bits do not depend on which of the two runs.
"""

from functools import lru_cache
from typing import Any

import numba
import numpy as np

from evoimprecise.models import machine_code
from evoimprecise.study.statistics import Sums, plain_sums
from evoimprecise.uncertainty.fitness import Array

_LANES, _LEAF = 8, 128
_OPTIONS: dict[str, Any] = {"nogil": True, "_nrt": False}


@lru_cache(maxsize=32)
def sums_for(histories: int) -> Sums:
    """The compiled sums, unless this NumPy turns out to add in another order."""
    steps = np.array(_steps(0, histories), dtype=np.uint64)

    def compiled(rows: Array, origins: Array) -> Array:
        sums = np.empty((2, len(rows)))
        _sums(np.ascontiguousarray(rows).ravel(), origins, steps, np.empty((2, 64)), sums)
        return sums

    trial = np.random.default_rng(0).standard_cauchy((2, histories))
    origins = trial[:, 0].copy()
    same = np.array_equal(compiled(trial, origins), plain_sums(trial, origins))
    return compiled if same else plain_sums


def _steps(start: int, stop: int) -> list[tuple[int, int]]:
    """Pairwise summation as stretches to sum; an empty one adds the last two results."""
    if stop - start <= _LEAF:
        return [(start, stop)]
    middle = start + (stop - start) // 2 // _LANES * _LANES
    return [*_steps(start, middle), *_steps(middle, stop), (0, 0)]


@numba.njit(nogil=True, inline="always")
def _stretch(values: Any, origin: float, power: int) -> float:
    """Eight running sums, then what is left over."""
    whole = len(values) // _LANES * _LANES
    a = b = c = d = e = f = g = h = 0.0
    for i in range(0, whole, _LANES):
        at = np.uint64(i)
        a += (values[at] - origin) ** power
        b += (values[at + np.uint64(1)] - origin) ** power
        c += (values[at + np.uint64(2)] - origin) ** power
        d += (values[at + np.uint64(3)] - origin) ** power
        e += (values[at + np.uint64(4)] - origin) ** power
        f += (values[at + np.uint64(5)] - origin) ** power
        g += (values[at + np.uint64(6)] - origin) ** power
        h += (values[at + np.uint64(7)] - origin) ** power
    total = ((a + b) + (c + d)) + ((e + f) + (g + h))
    for i in range(whole, len(values)):
        total += (values[i] - origin) ** power
    return total


@numba.njit(**_OPTIONS)
def _sums(values: Any, origins: Any, steps: Any, stack: Any, sums: Any) -> None:
    histories = len(values) // len(origins)
    for row in range(len(origins)):
        own, depth = values[row * histories :], 0
        for start, stop in steps:
            if start == stop:
                depth -= 1
                stack[0, depth - 1] += stack[0, depth]
                stack[1, depth - 1] += stack[1, depth]
            else:
                stack[0, depth] = _stretch(own[start:stop], origins[row], 1)
                stack[1, depth] = _stretch(own[start:stop], origins[row], 2)
                depth += 1
        sums[0, row], sums[1, row] = stack[0, 0], stack[1, 0]


machine_code.keep_on_disk([_sums], "")
