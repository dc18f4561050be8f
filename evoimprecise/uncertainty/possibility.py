"""Possibility distributions for users to query (Zio and Pedroni 2014, chapter 2)."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import compress

import numpy as np
from numpy.typing import ArrayLike

from evoimprecise.errors import InputError
from evoimprecise.uncertainty.cuts import Cuts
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

    _cuts: Cuts

    @classmethod
    def nested(
        cls,
        intervals: Sequence[Interval],
        confidences: Sequence[float],
        *,
        range: Interval = WHOLE_LINE,
    ) -> "Possibility":
        """One expert's nested intervals. The doubt left by the last spreads over `range`."""
        return cls(Cuts.nested(intervals, confidences, range))

    @classmethod
    def trapezoidal(
        cls, low: float, core_low: float, core_high: float, high: float
    ) -> "Possibility":
        return cls(Cuts.trapezoidal(low, core_low, core_high, high))

    @classmethod
    def triangular(cls, low: float, mode: float, high: float) -> "Possibility":
        return cls.trapezoidal(low, mode, mode, high)

    def cut(self, alpha: float) -> Interval:
        """The values whose possibility is at least alpha; at 0, all that are possible."""
        return self._cuts.cut(alpha)

    def __call__(self, value: float) -> float:
        """The degree of possibility of one value."""
        return self.possibility(value, value)

    def possibility(self, low: float, high: float) -> float:
        """The upper probability that the parameter lies in [low, high]."""
        ends = zip(self._cuts.lows, self._cuts.highs, strict=True)
        meets = [a <= high and low <= b for a, b in ends]
        return self._highest(meets, above=low, below=high)

    def necessity(self, low: float, high: float) -> float:
        """The lower probability that the parameter lies in [low, high]."""
        below = self._highest([a < low for a in self._cuts.lows], -math.inf, low)
        above = self._highest([b > high for b in self._cuts.highs], high, math.inf)
        return round(1 - max(below, above), 12)

    def focal(self, cuts: int = 21) -> Fitness:
        """The cuts as focal intervals, each with its step in alpha as mass."""
        return self._cuts.focal(cuts)

    def sample(self, size: int, *, seed: int = 0) -> Array:
        """Draws from the probability distribution: alpha uniformly, then uniformly in its cut."""
        self._need_bounds()
        alpha, position = np.random.default_rng(seed).random((2, size))
        low, high = self._cuts.at(alpha)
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
        cuts = self._cuts
        if cuts.linear and reached == [True, False]:
            if below <= cuts.lows[1] and cuts.lows[0] < cuts.lows[1]:
                return (below - cuts.lows[0]) / (cuts.lows[1] - cuts.lows[0])
            return (cuts.highs[0] - above) / (cuts.highs[0] - cuts.highs[1])
        return float(max(compress(cuts.alphas, reached), default=0))

    def _need_bounds(self) -> None:
        if not np.isfinite(self.cut(0)).all():
            raise InputError("no uniform draw exists on an unbounded cut; give a finite range.")
