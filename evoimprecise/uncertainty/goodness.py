"""Whether a fitted law suits the lives: failures seen against failures expected, by age."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from scipy import special

from evoimprecise.uncertainty.fitness import Array
from evoimprecise.uncertainty.lives import Lives

_LEVEL = 0.01
_MOST_BANDS, _FAILURES_A_BAND = 8, 3
_MATTERS = 1.25  # with very many records, a smaller ratio of seen to expected is significant too


class Misfit(NamedTuple):
    """Between two ages, so many failures were seen and so many expected."""

    start: float
    end: float
    seen: float
    expected: float


def misfit(lives: Lives, hazard: Callable[[Array], Array]) -> Misfit | None:
    """The worst band of ages, if the deviance over all bands rejects the law at the 1% level.

    `hazard` is the law's cumulative hazard. The bands expect about equally many failures.
    """
    bands = min(int(lives.failures) // _FAILURES_A_BAND, _MOST_BANDS)
    if bands < 2:
        return None
    ages = np.unique(np.quantile(lives.time, np.linspace(0, 1, 101), method="lower"))
    ages = np.union1d(ages, np.geomspace(lives.time[lives.time > 0].min() / 2, ages[-1], 100))
    ages = np.union1d(ages, [0])
    seen, expected = _by_age(lives, hazard, ages)
    edges = np.searchsorted(expected, expected[-1] * np.arange(1, bands) / bands)
    edges = np.unique([0, *edges, len(ages) - 1])
    seen, expected = np.diff(seen[edges]).clip(0), np.diff(expected[edges]).clip(1e-300)
    deviance = 2 * (special.xlogy(seen, seen / expected) - seen + expected)
    if len(seen) < 2 or special.chdtrc(len(seen) - 1, deviance.sum()) > _LEVEL:
        return None
    matters = (seen > _MATTERS * expected) | (expected > _MATTERS * seen)
    if not matters.any():
        return None
    band = int(np.where(matters, deviance, -1).argmax())
    return Misfit(ages[edges[band]], ages[edges[band + 1]], seen[band], expected[band])


def _by_age(lives: Lives, hazard: Callable[[Array], Array], ages: Array) -> tuple[Array, Array]:
    """The failures seen and expected up to each age.

    One that an inspection found is spread over its interval as the law would have it.
    """
    reached = hazard(ages)
    expected = _up_to(reached, hazard(lives.sound), lives.count)
    expected -= _up_to(reached, hazard(lives.entry), lives.count)
    exact, found = lives.only(lives.failed & ~lives.found), lives.only(lives.found)
    seen = np.cumsum(np.bincount(np.searchsorted(ages, exact.time), exact.count, len(ages)))
    seen = np.where(ages > 0, seen, 0.0)
    start = hazard(found.sound)
    width = np.maximum(hazard(found.time) - start, 1e-300)
    chance, beyond = -np.expm1(-width), np.exp(-width)
    for i, own in enumerate(reached):
        part = np.clip(own - start, 0, width)
        share = -np.expm1(-part) / chance
        seen[i] += found.count @ share
        expected[i] += found.count @ (share - part * beyond / chance)
    return seen, expected


def _up_to(limits: Array, values: Array, counts: Array) -> Array:
    """For each limit, the sum of the values, each cut off at it."""
    order = np.argsort(values)
    below = np.searchsorted(values[order], limits)
    sums = np.concatenate([[0], np.cumsum((values * counts)[order])])
    totals = np.concatenate([[0], np.cumsum(counts[order])])
    return sums[below] + limits * (totals[-1] - totals[below])
