"""Profile-likelihood intervals for a life, and exact Poisson limits for a constant rate.

The logarithm of a Weibull or lognormal life has a location and a spread: ln(scale) and 1 / shape,
or ln(median) and sigma.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from scipy import optimize, special

from evoimprecise.uncertainty.fitness import Array, Interval
from evoimprecise.uncertainty.records import CONFIDENCES, Lives

_LOG_SPREADS = (math.log(1e-3), math.log(100))  # beyond these, the spread counts as unbounded
_FAR = 30  # and so does a location this far from its estimate and all the records
_BINS = 200

# The log density and the log survival of the standardised log life.
_LAWS: dict[str, tuple[Callable[[Array], Array], Callable[[Array], Array]]] = {
    "weibull": (lambda z: z - np.exp(z), lambda z: -np.exp(z)),
    "lognormal": (lambda z: -z * z / 2, lambda z: special.log_ndtr(-z)),
}


@dataclass(frozen=True)
class Profile:
    """A parameter's estimate, and its interval at each of CONFIDENCES."""

    estimate: float | None
    intervals: list[Interval]

    def mapped(self, function: Callable[[float], float]) -> "Profile":
        ends = ((function(low), function(high)) for low, high in self.intervals)
        estimate = None if self.estimate is None else function(self.estimate)
        return Profile(estimate, [(min(pair), max(pair)) for pair in ends])


def poisson_limits(failures: float, exposure: float) -> Profile:
    tail = (1 - np.array(CONFIDENCES)) / 2
    low = special.gammaincinv(failures, tail) if failures else 0 * tail
    high = special.gammaincinv(failures + 1, 1 - tail)
    intervals = zip((low / exposure).tolist(), (high / exposure).tolist(), strict=True)
    return Profile(failures / exposure, list(intervals))


def survival(law: str, ages: Array, location: float, log_spread: float) -> Array:
    with np.errstate(all="ignore"):
        spread = math.exp(np.clip(log_spread, *_LOG_SPREADS))
        return np.exp(_LAWS[law][1]((np.log(ages) - location) / spread))


def profiles(law: str, lives: Lives) -> tuple[Profile, Profile]:
    """The location and the log of the spread. Without a peak in the likelihood, they are free."""
    free = Profile(None, [(-math.inf, math.inf)] * len(CONFIDENCES))
    if not lives.failures:
        return free, free
    likelihood = _Likelihood(law, lives)
    log_spread, peak = _best_spread(likelihood.of_spread)
    location, _ = likelihood.best_location(log_spread)
    if max(map(likelihood.of_spread, _LOG_SPREADS)) > peak - 1e-6 or abs(location) > 500:
        return free, free
    locations = (min(likelihood.first, location) - _FAR, max(likelihood.last, location) + _FAR)
    return (
        _profile(likelihood.of_location, location, peak, locations),
        _profile(likelihood.of_spread, log_spread, peak, _LOG_SPREADS),
    )


class _Likelihood:
    def __init__(self, law: str, lives: Lives) -> None:
        self.density, self.survival = _LAWS[law]
        watched = lives.time > lives.entry
        censored, late = watched & ~lives.failed, (watched | lives.failed) & (lives.entry > 0)
        self.failed, self.failed_counts = _condensed(lives.time, lives.count, lives.failed)
        ends, end_counts = _condensed(lives.time, lives.count, censored)
        entries, entry_counts = _condensed(lives.entry, lives.count, late)
        # Survival up to a late entry was no news, so it counts negatively.
        self.survived = np.concatenate([ends, entries])
        self.survived_counts = np.concatenate([end_counts, -entry_counts])
        self.failures = lives.failures
        logs = np.concatenate([self.failed, ends])
        self.first, self.last = float(logs.min()), float(logs.max())

    def __call__(self, location: float, log_spread: float) -> float:
        spread = math.exp(log_spread)
        if (furthest := (self.last - location) / spread) > 200:  # hopeless, and it would overflow
            return -1e100 * furthest

        failed = self.density((self.failed - location) / spread) @ self.failed_counts
        survived = self.survival((self.survived - location) / spread) @ self.survived_counts
        return float(failed + survived - self.failures * log_spread)

    def best_location(self, log_spread: float) -> tuple[float, float]:
        reach = 40 * math.exp(log_spread)
        return _peak(lambda x: self(x, log_spread), (self.first - reach, self.last + reach))

    def of_spread(self, log_spread: float) -> float:
        return self.best_location(log_spread)[1]

    def of_location(self, location: float) -> float:
        return _best_spread(lambda x: self(location, x))[1]


def _condensed(times: Array, counts: Array, chosen: Array) -> tuple[Array, Array]:
    """Log times and their counts. Of very many, each narrow bin keeps its mean and variance."""
    logs, same = np.unique(np.log(times[chosen]), return_inverse=True)
    counts = np.bincount(same, counts[chosen], len(logs))
    if len(logs) <= 4 * _BINS:
        return logs, counts
    edges = np.union1d(np.linspace(logs[0], logs[-1], _BINS), logs[:: len(logs) // _BINS])
    _, bins = np.unique(np.searchsorted(edges, logs), return_inverse=True)
    total = np.bincount(bins, counts)
    mean = np.bincount(bins, counts * logs) / total
    deviation = np.sqrt(np.bincount(bins, counts * (logs - mean[bins]) ** 2) / total)
    return np.concatenate([mean - deviation, mean + deviation]), np.tile(total / 2, 2)


def _peak(function: Callable[[float], float], within: Interval) -> tuple[float, float]:
    found = optimize.minimize_scalar(
        lambda x: -function(x), bounds=within, method="bounded", options={"xatol": 1e-8}
    )
    return float(found.x), -float(found.fun)


def _best_spread(function: Callable[[float], float]) -> tuple[float, float]:
    """With late entry there may be several peaks, so each one on a grid is climbed."""
    grid = np.linspace(*_LOG_SPREADS, 24)
    heights = np.array([-math.inf, *map(function, grid), -math.inf])
    tops = np.flatnonzero((heights[1:-1] > heights[:-2]) & (heights[1:-1] >= heights[2:]))
    peaks = (
        _peak(function, (grid[max(i - 1, 0)], grid[min(i + 1, len(grid) - 1)]))
        for i in tops.tolist()
    )
    return max(peaks, key=lambda peak: peak[1])


def _profile(
    function: Callable[[float], float], estimate: float, peak: float, within: Interval
) -> Profile:
    def excess(x: float, level: float) -> float:  # nearly linear in x, so roots come quickly
        return math.sqrt(2 * max(peak - function(x), 0)) - level

    def ends(edge: float) -> list[float]:
        found: list[float] = []
        inner, step = estimate, math.copysign(0.01, edge - estimate)
        for level in special.ndtri((1 + np.array(CONFIDENCES)) / 2):
            while excess(outer := float(np.clip(inner + step, *within)), level) < 0:
                if outer == edge:
                    return found + [step * math.inf] * (len(CONFIDENCES) - len(found))
                inner, step = outer, 2 * step
            if excess(inner, level) < 0:
                inner = optimize.brentq(excess, inner, outer, args=(level,), xtol=1e-8)
            found.append(inner)
        return found

    return Profile(estimate, list(zip(ends(within[0]), ends(within[1]), strict=True)))
