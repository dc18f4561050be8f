"""Profile-likelihood intervals for a life, and exact Poisson limits for a constant rate.

The logarithm of a Weibull or lognormal life has a location and a spread: ln(scale) and 1 / shape,
or ln(median) and sigma.

A life that is known only to end between the ages a and b adds log(S(a) - S(b)) to the log
likelihood; a constant rate with such lives also goes by its profile.
"""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cached_property, partial
from typing import NamedTuple

import numpy as np
from scipy import optimize, special

from evoimprecise.uncertainty.condensing import condensed, condensed_intervals
from evoimprecise.uncertainty.fitness import Array, Interval
from evoimprecise.uncertainty.fits import CONFIDENCES
from evoimprecise.uncertainty.lives import Lives

_LOG_SPREADS = (math.log(1e-3), math.log(100))  # beyond these, the spread counts as unbounded
_FAR = 30  # and so does a location this far from its estimate and all the records
_STEP = 0.02  # the least of the log spread, for the slope of the ridge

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


FREE = Profile(None, [(-math.inf, math.inf)] * len(CONFIDENCES))


class Peak(NamedTuple):
    location: float
    log_spread: float
    height: float


def cumulative_hazard(law: str, ages: Array, location: float, log_spread: float) -> Array:
    with np.errstate(all="ignore"):
        spread = math.exp(np.clip(log_spread, *_LOG_SPREADS))
        return np.where(ages > 0, -_LAWS[law][1]((np.log(ages) - location) / spread), 0)


class Likelihood:
    """The log likelihood of lives, as a function of the location and the log of the spread."""

    def __init__(self, law: str, lives: Lives, confidences: Sequence[float] = CONFIDENCES) -> None:
        self.law, self.lives, self.confidences = law, lives, confidences
        self.density, self.survival = _LAWS[law]
        watched, exact = lives.time > lives.entry, lives.failed & ~lives.found
        censored, late = watched & ~lives.failed, (watched | lives.failed) & (lives.entry > 0)
        self.failed, self.failed_counts = condensed(lives.time, lives.count, exact)
        ends, end_counts = condensed(lives.time, lives.count, censored)
        entries, entry_counts = condensed(lives.entry, lives.count, late)
        # Survival up to a late entry was no news, so it counts negatively.
        self.survived = np.concatenate([ends, entries])
        self.survived_counts = np.concatenate([end_counts, -entry_counts])
        self.exact_failures = float(lives.count[exact].sum())
        self.sound, self.found, self.found_counts = condensed_intervals(lives.only(lives.found))
        reached = np.concatenate([self.failed, ends, self.sound[np.isfinite(self.sound)]])
        self.oldest = float(reached.max(initial=-math.inf))
        logs = np.concatenate([reached, self.found])
        self.first, self.last = float(logs.min()), float(logs.max())

    def __call__(self, location: float, log_spread: float) -> float:
        spread = math.exp(log_spread)
        if (furthest := (self.oldest - location) / spread) > 200:  # hopeless, and would overflow
            return -1e100 * furthest

        failed = self.density((self.failed - location) / spread) @ self.failed_counts
        survived = self.survival((self.survived - location) / spread) @ self.survived_counts
        found = self._between(location, spread) if len(self.found) else 0.0
        return float(failed + survived - self.exact_failures * log_spread + found)

    def _between(self, location: float, spread: float) -> float:
        """The sum of log(S(a) - S(b)). Where that underflows, the density keeps its slope."""
        end = np.minimum((self.found - location) / spread, 201)
        before = self.survival((self.sound - location) / spread)
        share = -np.expm1(self.survival(end) - before)
        logs = np.where(share > 1e-300, np.log(np.maximum(share, 1e-300)), self.density(end))
        return float((before + logs) @ self.found_counts)

    @cached_property
    def peak(self) -> Peak | None:
        """The maximum, if there is one."""
        if not self.lives.failures:
            return None
        log_spread, height = _best_spread(self._of_spread)
        location, _ = self.best_location(log_spread)
        if max(map(self._of_spread, _LOG_SPREADS)) > height - 1e-6 or abs(location) > 500:
            return None
        return Peak(location, log_spread, height)

    def best_location(self, log_spread: float) -> tuple[float, float]:
        """The location, and the log likelihood there."""
        return _peak(lambda x: self(x, log_spread), self._locations(log_spread))

    @cached_property
    def spreads(self) -> Profile:
        """The profile of the log spread."""
        if not (peak := self.peak):
            return FREE
        return self._profile(self._of_spread, peak.log_spread, peak.height, _LOG_SPREADS)

    @cached_property
    def locations(self) -> Profile:
        """The profile of the location."""
        if not (peak := self.peak):
            return FREE

        def height(location: float) -> float:
            return _best_spread(lambda x: self(location, x))[1]

        return self._profile(height, peak.location, peak.height, self._around(peak.location))

    def levels(self, pivot: float, reference: float) -> Profile:
        """The profile of the share failed by the log age `pivot`.

        That share is written as the location that gives it at the log spread `reference`.
        """
        if not (peak := self.peak):
            return FREE

        # Without late entry there is one peak, and the limits lie within the spread's own.
        low, high = np.clip(self.spreads.intervals[-1], *_LOG_SPREADS).tolist()
        search = _best_spread if self.lives.entry.any() else partial(_peak, within=(low, high))

        def height(level: float) -> float:
            slope = (level - pivot) / math.exp(reference)
            return search(lambda x: self(pivot + slope * math.exp(x), x))[1]

        level = pivot + (peak.location - pivot) * math.exp(reference - peak.log_spread)
        return self._profile(height, level, peak.height, self._around(level))

    def pivot(self, log_spreads: Interval) -> float:
        """The log age by which the best fits at two spreads have the same share failed.

        For a Weibull law with exact ages, it tends to sum(t^b log t) / sum(t^b) as both shapes
        tend to b.
        """

        def location(x: float) -> float:
            return self.best_location(x)[0] if self.lives.failures else self._unfailed(x, 0.5)

        low, high = min(log_spreads), max(log_spreads)
        if high - low < 2 * _STEP:
            low, high = (low + high) / 2 - _STEP, (low + high) / 2 + _STEP
        return location(low) - (location(high) - location(low)) / math.expm1(high - low)

    def locations_at(self, log_spread: float) -> Profile:
        """The location where the spread is known. No failure is needed."""
        lives = self.lives
        if self.law == "weibull" and not lives.found.any():
            # The sum of t^b is the exposure of a Poisson count.
            spread, oldest = math.exp(log_spread), lives.time.max()
            powers = (lives.time / oldest) ** (1 / spread) - (lives.entry / oldest) ** (1 / spread)
            rate = poisson_limits(lives.failures, max(float(lives.count @ powers), 1e-300))
            return rate.mapped(lambda x: math.log(oldest) - spread * math.log(x) if x else math.inf)
        if not lives.failures:
            lows = (self._unfailed(log_spread, (1 - each) / 2) for each in self.confidences)
            return Profile(math.inf, [(low, math.inf) for low in lows])
        location, height = self.best_location(log_spread)
        within = self._locations(log_spread)
        found = self._profile(lambda x: self(x, log_spread), location, height, within)
        flat = self(within[0], log_spread) > height - 1e-6  # all had failed at the first look
        return Profile(None, found.intervals) if flat else found

    def spreads_at(self, location: float) -> Profile:
        """The log spread where the location is known."""
        log_spread, height = _best_spread(lambda x: self(location, x))
        if max(self(location, edge) for edge in _LOG_SPREADS) > height - 1e-6:
            return FREE
        return self._profile(lambda x: self(location, x), log_spread, height, _LOG_SPREADS)

    def _unfailed(self, log_spread: float, chance: float) -> float:
        """The location at which records without a failure have this chance."""
        low, high = self._locations(log_spread)
        if self(low, log_spread) > math.log(chance):
            return low
        return float(optimize.brentq(lambda x: self(x, log_spread) - math.log(chance), low, high))

    def _of_spread(self, log_spread: float) -> float:
        return self.best_location(log_spread)[1]

    def _locations(self, log_spread: float) -> Interval:
        reach = 40 * math.exp(log_spread)
        return self.first - reach, self.last + reach

    def _around(self, location: float) -> Interval:
        return min(self.first, location) - _FAR, max(self.last, location) + _FAR

    def _profile(
        self, function: Callable[[float], float], estimate: float, peak: float, within: Interval
    ) -> Profile:
        def excess(x: float, level: float) -> float:  # nearly linear in x, so roots come quickly
            return math.sqrt(2 * max(peak - function(x), 0)) - level

        def ends(edge: float) -> list[float]:
            found: list[float] = []
            inner, step = estimate, math.copysign(0.01, edge - estimate)
            for level in special.ndtri((1 + np.array(self.confidences)) / 2):
                while excess(outer := float(np.clip(inner + step, *within)), level) < 0:
                    if outer == edge:
                        return found + [step * math.inf] * (len(self.confidences) - len(found))
                    inner, step = outer, 2 * step
                if excess(inner, level) < 0:
                    inner = optimize.brentq(excess, inner, outer, args=(level,), xtol=1e-8)
                found.append(inner)
            return found

        return Profile(estimate, list(zip(ends(within[0]), ends(within[1]), strict=True)))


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
