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
    """How possible each value of a parameter is, from 0 to 1 (Zio and Pedroni 2014, chapter 2).

    Build one with `nested`, `triangular` or `trapezoidal`, and call it for one value's degree.

    Examples:
        >>> depth = Possibility.triangular(9, 10, 11)
        >>> depth(9.25), depth.cut(0.5), depth.necessity(9.5, 10.5)
        (0.25, (9.5, 10.5), 0.5)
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
        """Build one from an expert's nested intervals.

        Args:
            intervals: Each (low, high), one inside the next.
            confidences: How sure the expert is that each holds the value, from 0 to 1.
            range: All that is possible. The doubt that the widest leaves spreads over it.

        Returns:
            A distribution that is 1 on the narrowest, and elsewhere the least 1 - confidence among
            the intervals that exclude the value.

        Examples:
            >>> Possibility.nested([(9, 11), (8, 13)], [0.5, 0.9])(12)
            0.5
        """
        return cls(Cuts.nested(intervals, confidences, range))

    @classmethod
    def trapezoidal(
        cls, low: float, core_low: float, core_high: float, high: float
    ) -> "Possibility":
        """Build one that rises in a line from 0 to a flat top of 1, and falls again.

        Args:
            low: The least possible value.
            core_low: Where the top starts.
            core_high: Where it ends.
            high: The greatest possible value.

        Returns:
            The distribution.

        Examples:
            >>> Possibility.trapezoidal(8, 9, 10, 12).cut(0.5)
            (8.5, 11.0)
        """
        return cls(Cuts.trapezoidal(low, core_low, core_high, high))

    @classmethod
    def triangular(cls, low: float, mode: float, high: float) -> "Possibility":
        """Build one that rises in a line from 0 to a peak of 1, and falls again.

        Args:
            low: The least possible value.
            mode: The most likely value.
            high: The greatest possible value.

        Returns:
            The distribution.
        """
        return cls.trapezoidal(low, mode, mode, high)

    def cut(self, alpha: float) -> Interval:
        """Find the values whose possibility is at least alpha.

        Args:
            alpha: From 0, for all that are possible, to 1, for the most likely.

        Returns:
            Their (low, high).
        """
        return self._cuts.cut(alpha)

    def __call__(self, value: float) -> float:
        """The degree of possibility of one value."""
        return self.possibility(value, value)

    def possibility(self, low: float, high: float) -> float:
        """Give the upper bound on the probability that the parameter lies in an interval.

        Args:
            low: The interval's lower end.
            high: Its upper end.

        Returns:
            The greatest degree of any value in it.

        Examples:
            >>> Possibility.triangular(9, 10, 11).possibility(10.75, 12)
            0.25
        """
        ends = zip(self._cuts.lows, self._cuts.highs, strict=True)
        meets = [a <= high and low <= b for a, b in ends]
        return self._highest(meets, above=low, below=high)

    def necessity(self, low: float, high: float) -> float:
        """Give the lower bound on the probability that the parameter lies in an interval.

        Args:
            low: The interval's lower end.
            high: Its upper end.

        Returns:
            1 less the greatest degree of any value outside it.
        """
        below = self._highest([a < low for a in self._cuts.lows], -math.inf, low)
        above = self._highest([b > high for b in self._cuts.highs], high, math.inf)
        return round(1 - max(below, above), 12)

    def focal(self, cuts: int = 21) -> Fitness:
        """Turn the cuts into intervals with masses, each with its step in alpha.

        Args:
            cuts: How many to take of a triangle or a trapezoid.

        Returns:
            The intervals, as a fitness.

        Examples:
            >>> Possibility.triangular(9, 10, 11).focal(3).low.tolist()
            [9.0, 9.5, 10.0]
        """
        return self._cuts.focal(cuts)

    def sample(self, size: int, *, seed: int = 0) -> Array:
        """Draw from the matching probability distribution: alpha uniformly, then within its cut.

        This is the transformation of Baraldi, Popescu and Zio (2010, section 2.3).

        Args:
            size: How many draws.
            seed: Their seed.

        Returns:
            An array (size,).

        Examples:
            >>> round(Possibility.triangular(9, 10, 11).sample(1000).mean())
            10
        """
        self._need_bounds()
        alpha, position = np.random.default_rng(seed).random((2, size))
        low, high = self._cuts.at(alpha)
        return low + position * (high - low)

    def cdf(self, value: ArrayLike) -> Array:
        """Give the distribution function of `sample`.

        Args:
            value: A value, or an array of them.

        Returns:
            The probability of a draw up to it, in the shape of `value`.

        Examples:
            >>> round(float(Possibility.triangular(9, 10, 11).cdf(10)), 2)
            0.5
        """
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
            raise InputError(
                "the possible values are unbounded, so none can be drawn; give a finite range."
            )
