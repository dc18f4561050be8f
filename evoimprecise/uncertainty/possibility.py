"""Possibility distributions (Zio and Pedroni 2014, chapter 2)."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import pairwise

import numpy as np
from numpy.typing import ArrayLike

from evoimprecise.errors import InputError
from evoimprecise.uncertainty.fitness import Array, Fitness, Interval

WHOLE_LINE = (-math.inf, math.inf)


@dataclass(frozen=True)
class Possibility:
    """How possible each value of a parameter is, from 0 to 1.

    Build one with `nested`, `triangular` or `trapezoidal`.

    >>> depth = Possibility.triangular(9, 10, 11)
    >>> depth.cut(0.5), depth.necessity(9.5, 10.5)
    ((9.5, 10.5), 0.5)
    """

    # Cuts from the widest to the core. Between two, the cut is the narrower one, or if
    # `_linear` their interpolation.
    _alphas: tuple[float, ...]
    _lows: tuple[float, ...]
    _highs: tuple[float, ...]
    _linear: bool

    @classmethod
    def nested(
        cls,
        intervals: Sequence[Interval],
        confidences: Sequence[float],
        *,
        range: Interval = WHOLE_LINE,
    ) -> "Possibility":
        """One expert's nested intervals. The doubt left by the last spreads over `range`."""
        if len(intervals) != len(confidences) or not len(intervals):
            raise InputError(
                f"there are {len(intervals)} intervals and {len(confidences)} confidences; "
                "give one confidence for each interval."
            )
        labels = [f"[{low:g}, {high:g}]" for low, high in intervals]
        steps = nest(intervals, confidences, labels)
        (low, high), confidence = steps[-1]
        if confidence < 1:
            steps.append(((min(low, range[0]), max(high, range[1])), 1.0))
        before = [0.0, *(confidence for _, confidence in steps)]
        cuts = [
            (round(1 - previous, 12), float(low), float(high))
            for ((low, high), confidence), previous in zip(steps, before, strict=False)
            if confidence > previous
        ]
        alphas, lows, highs = zip(*reversed(cuts), strict=True)
        return cls(alphas, lows, highs, False)

    @classmethod
    def trapezoidal(
        cls, low: float, core_low: float, core_high: float, high: float
    ) -> "Possibility":
        if not -math.inf < low <= core_low <= core_high <= high < math.inf:
            corners = ", ".join(f"{x:g}" for x in dict.fromkeys((low, core_low, core_high, high)))
            raise InputError(f"the corners are {corners}; give finite ones in rising order.")
        return cls((0, 1), (float(low), float(core_low)), (float(high), float(core_high)), True)

    @classmethod
    def triangular(cls, low: float, mode: float, high: float) -> "Possibility":
        return cls.trapezoidal(low, mode, mode, high)

    def cut(self, alpha: float) -> Interval:
        """The values whose possibility is at least alpha; at 0, all that are possible."""
        check_alpha(alpha)
        low, high = cuts_at(self, np.array(alpha))
        return float(low), float(high)

    def __call__(self, value: float) -> float:
        """The degree of possibility of one value."""
        return self.possibility(value, value)

    def possibility(self, low: float, high: float) -> float:
        """The upper probability that the parameter lies in [low, high]."""
        meets = [a <= high and low <= b for a, b in zip(self._lows, self._highs, strict=True)]
        return self._highest(meets, above=low, below=high)

    def necessity(self, low: float, high: float) -> float:
        """The lower probability that the parameter lies in [low, high]."""
        below = self._highest([a < low for a in self._lows], -math.inf, low)
        above = self._highest([b > high for b in self._highs], high, math.inf)
        return round(1 - max(below, above), 12)

    def focal(self, cuts: int = 21) -> Fitness:
        """The cuts as focal intervals, each with its step in alpha as mass."""
        tops, low, high = slices(self, cuts)
        return Fitness(low, high, np.diff(tops, prepend=0))

    def sample(self, size: int, *, seed: int = 0) -> Array:
        """Draws from the probability distribution: alpha uniformly, then uniformly in its cut."""
        self._need_bounds()
        alpha, position = np.random.default_rng(seed).random((2, size))
        low, high = cuts_at(self, alpha)
        return low + position * (high - low)

    def cdf(self, value: ArrayLike) -> Array:
        """The distribution function of `sample`."""
        self._need_bounds()
        focal = self.focal(4001)
        x = np.asarray(value, dtype=float)[..., None]
        with np.errstate(all="ignore"):
            share = np.where(x >= focal.high, 1, (x - focal.low) / (focal.high - focal.low))
        return share.clip(0, 1) @ focal.mass

    def _highest(self, reached: list[bool], above: float, below: float) -> float:
        """The highest alpha whose cut reaches between `above` and `below`."""
        if self._linear and reached == [True, False]:
            if below <= self._lows[1] and self._lows[0] < self._lows[1]:
                return (below - self._lows[0]) / (self._lows[1] - self._lows[0])
            return (self._highs[0] - above) / (self._highs[0] - self._highs[1])
        return float(
            max((a for a, hit in zip(self._alphas, reached, strict=True) if hit), default=0)
        )

    def _need_bounds(self) -> None:
        if not np.isfinite(self.cut(0)).all():
            raise InputError("no uniform draw exists on an unbounded cut; give a finite range.")


def check_alpha(alpha: float) -> None:
    if not 0 <= alpha <= 1:
        raise InputError(f"alpha is {alpha:g}; give a number from 0 to 1.")


def nest(
    intervals: Sequence[Interval], confidences: Sequence[float], labels: Sequence[str]
) -> list[tuple[Interval, float]]:
    """Order intervals from the narrowest, and check that they nest and confidence rises."""
    rows = list(zip(intervals, confidences, labels, strict=True))
    for (low, high), confidence, label in rows:
        if not low <= high:
            raise InputError(f"{label} has low above high; swap them.")
        if not 0 < confidence <= 1:
            raise InputError(
                f"{label} has confidence {confidence:g}; give one above 0 and up to 1, as 0.95."
            )
    rows.sort(key=lambda row: (-row[0][0], row[0][1], row[1]))
    for (inner, less, first), (outer, more, second) in pairwise(rows):
        if inner[1] > outer[1]:
            raise InputError(f"{first} and {second} are not nested; one must contain the other.")
        if less > more:
            raise InputError(
                f"confidence falls from {less:g} in {first} to {more:g} in the wider {second}; "
                "a wider interval needs at least the same confidence."
            )
    return [(interval, confidence) for interval, confidence, _ in rows]


def cuts_at(shape: Possibility, alpha: Array) -> tuple[Array, Array]:
    if shape._linear:
        return np.interp(alpha, (0, 1), shape._lows), np.interp(alpha, (0, 1), shape._highs)
    step = np.searchsorted(shape._alphas, alpha.round(12))
    return np.array(shape._lows)[step], np.array(shape._highs)[step]


def slices(shape: Possibility, cuts: int) -> tuple[Array, Array, Array]:
    """Slices of alpha as (top, low, high). A slope gets equal ones, cut at 0, ..., 1 evenly."""
    if not shape._linear:
        return np.array(shape._alphas), np.array(shape._lows), np.array(shape._highs)
    tops = (np.arange(1, cuts + 1) / cuts).round(12)
    return tops, *cuts_at(shape, np.linspace(0, 1, cuts))
