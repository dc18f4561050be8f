"""Elicited quantiles as focal intervals, with the overshoot rule for their tails (Cooke 1991)."""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import pairwise

from evoimprecise.errors import InputError
from evoimprecise.uncertainty.fitness import Interval
from evoimprecise.uncertainty.opinions import Opinion

OVERSHOOT = 0.1


@dataclass(frozen=True)
class Tails:
    """The `span` of all the experts' quantiles of a parameter, and the `reach` of their tails."""

    span: Interval
    reach: Interval
    assumed: bool  # by the overshoot rule, for want of a range

    @classmethod
    def of(cls, rows: Sequence[Opinion], limits: Interval, stated: Interval | None) -> "Tails":
        low, high = min(row.low for row in rows), max(row.high for row in rows)
        if stated:
            start, end = min(stated[0], low), max(stated[1], high)
        elif low == high and all(len(row.quantiles) == 1 for row in rows):
            raise InputError(
                f"{rows[0].place} has one quantile alone, which says nothing of the spread; add "
                "others, or give the parameter a range."
            )
        elif limits[0] == 0 < low:
            step = (high / low) ** OVERSHOOT
            start, end = low / step, high * step
        else:
            step = OVERSHOOT * (high - low)
            start, end = low - step, high + step
        # Quantiles from 0% or up to 100% leave no tail on that side.
        start = max(start, limits[0]) if any(row.quantiles[0][0] > 0 for row in rows) else low
        end = min(end, limits[1]) if any(row.quantiles[-1][0] < 1 for row in rows) else high
        return cls((low, high), (start, end), stated is None)

    def stretches(self, row: Opinion) -> list[tuple[Interval, float]]:
        """The intervals between a row's quantiles, each with its step in probability."""
        steps = [(0.0, self.reach[0]), *row.quantiles, (1.0, self.reach[1])]
        return [((a, b), round(q - p, 12)) for (p, a), (q, b) in pairwise(steps) if p < q]
