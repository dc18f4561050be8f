"""A possibility distribution as its alpha-cuts (Zio and Pedroni 2014, chapter 2)."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from evoimprecise.errors import InputError
from evoimprecise.uncertainty.fitness import Array, Fitness, Interval


@dataclass(frozen=True)
class Cuts:
    """From the widest cut to the core.

    Between two alphas the cut is the narrower one, or if `linear` their interpolation.
    """

    alphas: tuple[float, ...]
    lows: tuple[float, ...]
    highs: tuple[float, ...]
    linear: bool

    @classmethod
    def nested(
        cls, intervals: Sequence[Interval], confidences: Sequence[float], whole: Interval
    ) -> "Cuts":
        """The doubt that the widest interval leaves spreads over `whole`."""
        if len(intervals) != len(confidences) or not len(intervals):
            raise InputError(
                f"there are {len(intervals)} intervals and {len(confidences)} confidences; "
                "give one confidence for each interval."
            )
        labels = [f"[{low:g}, {high:g}]" for low, high in intervals]
        steps = nest(intervals, confidences, labels)
        (low, high), confidence = steps[-1]
        if confidence < 1:
            steps.append(((min(low, whole[0]), max(high, whole[1])), 1.0))
        before = [0.0, *(confidence for _, confidence in steps)]
        cuts = [
            (round(1 - previous, 12), float(low), float(high))
            for ((low, high), confidence), previous in zip(steps, before, strict=False)
            if confidence > previous
        ]
        alphas, lows, highs = zip(*reversed(cuts), strict=True)
        return cls(alphas, lows, highs, False)

    @classmethod
    def trapezoidal(cls, low: float, core_low: float, core_high: float, high: float) -> "Cuts":
        if not -math.inf < low <= core_low <= core_high <= high < math.inf:
            corners = ", ".join(f"{x:g}" for x in dict.fromkeys((low, core_low, core_high, high)))
            raise InputError(
                f"found {corners}; give finite numbers in rising order: the lowest, the most "
                "likely, and the highest."
            )
        return cls((0, 1), (float(low), float(core_low)), (float(high), float(core_high)), True)

    def cut(self, alpha: float) -> Interval:
        check_alpha(alpha)
        low, high = self.at(np.array(alpha))
        return float(low), float(high)

    def at(self, alpha: Array) -> tuple[Array, Array]:
        """The ends of the cuts at many alphas."""
        if self.linear:
            return np.interp(alpha, (0, 1), self.lows), np.interp(alpha, (0, 1), self.highs)
        step = np.searchsorted(self.alphas, alpha.round(12))
        return np.array(self.lows)[step], np.array(self.highs)[step]

    def slices(self, count: int) -> tuple[Array, Array, Array]:
        """Slices of alpha as (top, low, high). A slope gets `count` equal ones, cut at 0 to 1."""
        if not self.linear:
            return np.array(self.alphas), np.array(self.lows), np.array(self.highs)
        tops = (np.arange(1, count + 1) / count).round(12)
        return tops, *self.at(np.linspace(0, 1, count))

    def focal(self, count: int = 21) -> Fitness:
        """The slices as focal intervals, each with its step in alpha as mass."""
        tops, low, high = self.slices(count)
        return Fitness(low, high, np.diff(tops, prepend=0))


def check_alpha(alpha: float) -> None:
    if not 0 <= alpha <= 1:
        raise InputError(
            f"alpha is {alpha:g}; give a number from 0, for all possible values, to 1, for the "
            "most likely."
        )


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
