"""An imprecise number: focal intervals with masses."""

from collections.abc import Sequence
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from evoimprecise.errors import InputError

Array = NDArray[Any]
Interval = tuple[float, float]

MASS_ROUNDING = 1e-9
QUANTILES = (0.05, 0.5, 0.95)


def check_masses(mass: Array) -> float:
    """Masses must be non-negative and sum to 1, give or take six typed decimals. Gives the sum."""
    total = float(mass.sum())
    if mass.min() < 0:
        raise InputError(f"a mass is {mass.min():g}; a share of the evidence cannot be negative.")
    if not abs(total - 1) <= 1e-5:
        raise InputError(
            f"the masses sum to {total:.6g}; make them sum to 1, as shares of the evidence."
        )
    return total


def weighted_quantile(values: Array, mass: Array, q: ArrayLike) -> Array:
    """The least value whose cumulative mass reaches q."""
    order = np.argsort(values, kind="stable")
    reached = np.searchsorted(np.cumsum(mass[order]), np.asarray(q) - MASS_ROUNDING)
    return values[order[np.minimum(reached, len(order) - 1)]]


class Fitness:
    """An imprecise number: intervals, each with its share of the evidence.

    These are the focal intervals and masses of Dempster-Shafer theory (Baraldi, Compare and Zio
    2013, section 2). `-fitness` mirrors one, to rank what is maximised.

    Args:
        low: The lower end of each interval.
        high: The upper end of each.
        mass: The share of each. They sum to 1, and are equal by default.
        std_error: The Monte Carlo standard error of the ends. It is no part of the intervals.

    Examples:
        >>> cost = Fitness([1, 2], [3, 6], [0.75, 0.25])
        >>> cost.mean, cost.support, cost.width
        ((1.25, 3.75), (1.0, 6.0), 2.5)
    """

    def __init__(
        self,
        low: ArrayLike,
        high: ArrayLike,
        mass: ArrayLike | None = None,
        *,
        std_error: float = 0.0,
    ) -> None:
        lows, highs = (np.array(ends, dtype=float, ndmin=1) for ends in (low, high))
        masses = np.ones(lows.shape) / lows.size if mass is None else np.array(mass, float, ndmin=1)
        if not (lows.ndim == 1 and lows.size and lows.shape == highs.shape == masses.shape):
            raise InputError(
                f"low, high and mass have shapes {lows.shape}, {highs.shape} and {masses.shape}; "
                "give one of each for every interval."
            )
        if np.count_nonzero(ordered := lows <= highs) < lows.size:  # quicker than all()
            i = int(np.argmin(ordered))
            raise InputError(f"[{lows[i]:g}, {highs[i]:g}] is no interval; give low <= high.")
        if abs((total := check_masses(masses)) - 1) > MASS_ROUNDING / 10:
            masses /= total
        if np.count_nonzero(masses) < masses.size:
            lows, highs, masses = (column[masses > 0] for column in (lows, highs, masses))
        self.low: Array = lows
        self.high: Array = highs
        self.mass: Array = masses
        self.std_error = float(std_error)

    def pl(self, z: ArrayLike) -> Array:
        """The plausibility that the value is at most z: the mass with `low <= z`.

        Args:
            z: A value, or an array of them.

        Returns:
            The upper bound on that probability, in the shape of `z`.

        Examples:
            >>> Fitness([1, 2], [3, 6], [0.75, 0.25]).pl([0, 1, 3]).tolist()
            [0.0, 0.75, 1.0]
        """
        return self._mass_up_to(self.low, z)

    def bel(self, z: ArrayLike) -> Array:
        """The belief that the value is at most z: the mass with `high <= z`.

        Args:
            z: A value, or an array of them.

        Returns:
            The lower bound on that probability, in the shape of `z`.

        Examples:
            >>> Fitness([1, 2], [3, 6], [0.75, 0.25]).bel([1, 3, 6]).tolist()
            [0.0, 0.75, 1.0]
        """
        return self._mass_up_to(self.high, z)

    @cached_property
    def mean(self) -> Interval:
        """The mean bounds: the mass-weighted means of the lower and of the upper ends."""
        return float((self.low * self.mass).sum()), float((self.high * self.mass).sum())

    @property
    def support(self) -> Interval:
        """The extremes: the least lower end and the greatest upper end."""
        return float(self.low.min()), float(self.high.max())

    @property
    def midpoint(self) -> float:
        """The middle of the mean bounds."""
        return sum(self.mean) / 2

    @property
    def width(self) -> float:
        """The area between the Pl and Bel curves, which is also the width of `mean`."""
        wide = self.low < self.high
        return float(((self.high[wide] - self.low[wide]) * self.mass[wide]).sum())

    def quantile(self, q: float) -> Interval:
        """Bound a quantile.

        Args:
            q: A probability, from 0 to 1.

        Returns:
            Where Pl and where Bel first reach q.

        Examples:
            >>> Fitness([1, 2], [3, 6], [0.75, 0.25]).quantile(0.95)
            (2.0, 6.0)
        """
        if not 0 <= q <= 1:
            raise InputError(f"the quantile is {q:g}; give a number from 0 to 1.")
        low, high = (weighted_quantile(ends, self.mass, q) for ends in (self.low, self.high))
        return float(low), float(high)

    def summary(self) -> dict[str, Any]:
        """Sum it up as the commands' JSON does.

        Returns:
            Its `mean`, `support`, `std_error`, and `quantiles` at 0.05, 0.5 and 0.95.
        """
        return {
            "mean": list(self.mean),
            "support": list(self.support),
            "std_error": self.std_error,
            "quantiles": {str(q): list(self.quantile(q)) for q in QUANTILES},
        }

    def __neg__(self) -> "Fitness":
        return Fitness(-self.high, -self.low, self.mass, std_error=self.std_error)

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Fitness) and all(
            np.array_equal(getattr(self, name), getattr(other, name))
            for name in ("low", "high", "mass", "std_error")
        )

    def __repr__(self) -> str:
        low, high = self.mean
        return f"<Fitness: mean [{low:.6g}, {high:.6g}], {self.mass.size} focal intervals>"

    def _mass_up_to(self, ends: Array, z: ArrayLike) -> Array:
        order = np.argsort(ends)
        cumulative = np.concatenate([[0], np.cumsum(self.mass[order])[:-1], [1]])
        return cumulative[np.searchsorted(ends[order], z, side="right")]


def bounded(fitnesses: Sequence[Fitness]) -> Sequence[Fitness]:
    """The fitnesses with infinite ends moved to their most extreme finite one, for scaling."""
    ends = np.concatenate([np.empty(0), *(end for f in fitnesses for end in (f.low, f.high))])
    finite = ends[np.isfinite(ends)]
    if finite.size == ends.size:
        return fitnesses
    hull = (finite.min(), finite.max()) if finite.size else (0, 0)
    return [
        Fitness(f.low.clip(*hull), f.high.clip(*hull), f.mass, std_error=f.std_error)
        for f in fitnesses
    ]
