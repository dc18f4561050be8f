"""Focal boxes: one interval for each of several parameters, with a mass."""

import math
from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from evoimprecise.uncertainty.fitness import Array, Interval

_BOXES_AT_ONCE = 256


@dataclass(frozen=True, eq=False)
class Boxes:
    """`low` and `high` have the shape (boxes, parameters)."""

    names: tuple[str, ...]
    low: Array
    high: Array
    mass: Array

    @classmethod
    def merged(
        cls, names: Sequence[str], weighted: Iterable[tuple[Sequence[Interval], float]]
    ) -> "Boxes":
        """Merge equal boxes, normalise the weights, and sort so that input order is lost."""
        weights = defaultdict(list)
        for box, weight in weighted:
            if weight > 0:
                weights[tuple((float(low), float(high)) for low, high in box)].append(weight)
        boxes = sorted(weights)
        mass = np.array([math.fsum(weights[box]) for box in boxes])
        ends = np.array(boxes).reshape(len(boxes), len(names), 2)
        return cls(tuple(names), ends[..., 0], ends[..., 1], mass / math.fsum(mass))

    def __len__(self) -> int:
        return len(self.mass)

    def without(self, name: str) -> "Boxes":
        if name not in self.names:
            return self
        keep = [i for i, other in enumerate(self.names) if other != name]
        ends = np.stack([self.low, self.high], axis=-1)[:, keep].tolist()
        return Boxes.merged([self.names[i] for i in keep], zip(ends, self.mass, strict=True))

    def pick(self, uniform: Array) -> Array:
        """The boxes that uniform numbers select, by mass."""
        return np.searchsorted(np.cumsum(self.mass)[:-1], uniform, side="right")

    def finite_hull(self) -> tuple[Array, Array]:
        """Each parameter's least and greatest finite end (0 where it has none)."""
        ends = np.concatenate([self.low, self.high])
        finite = np.isfinite(ends)
        low = np.where(finite, ends, np.inf).min(axis=0)
        high = np.where(finite, ends, -np.inf).max(axis=0)
        return np.where(low <= high, low, 0), np.where(low <= high, high, 0)

    def bounded(self) -> "Boxes":
        """The boxes cut off at the finite hull, where points can be drawn."""
        hull = self.finite_hull()
        return Boxes(self.names, self.low.clip(*hull), self.high.clip(*hull), self.mass)

    def members(self, points: Array, *, corners_only: bool = False) -> Iterator[Array]:
        """For each box, the indices of the points inside it, or of those on its vertices."""
        everything = np.packbits(np.ones(len(points), dtype=bool))
        tables = []  # for each parameter: the points within each of its intervals, and each box's
        for (intervals, own), x in zip(self._intervals, points.T.copy(), strict=True):
            bits = [
                np.packbits((x == a) | (x == b) if corners_only else (a <= x) & (x <= b))
                for a, b in zip(intervals.real, intervals.imag, strict=True)
            ]
            tables.append((np.array(bits), own))
        for start in range(0, len(self), _BOXES_AT_ONCE):
            part = slice(start, start + _BOXES_AT_ONCE)
            inside = np.tile(everything, (len(self.mass[part]), 1))
            for table, own in tables:
                inside &= table[own[part]]
            for row in inside:
                yield np.unpackbits(row).view(bool).nonzero()[0]

    @cached_property
    def _intervals(self) -> list[tuple[Array, Array]]:
        """For each parameter: its distinct intervals, as complex numbers, and each box's."""
        ends = np.ascontiguousarray(np.stack([self.low.T, self.high.T], axis=2), dtype=float)
        return [np.unique(own.view(complex).ravel(), return_inverse=True) for own in ends]


def combine(groups: Sequence[Boxes], choice: Array, mass: Array) -> Boxes:
    """Boxes over all the groups; row i takes box `choice[g, i]` of group g."""
    rows = list(zip(groups, choice, strict=True))
    empty = np.empty((len(mass), 0))
    return Boxes(
        tuple(name for group in groups for name in group.names),
        np.hstack([empty, *(group.low[index] for group, index in rows)]),
        np.hstack([empty, *(group.high[index] for group, index in rows)]),
        mass,
    )


def product(groups: Sequence[Boxes]) -> Boxes:
    """The Cartesian product of independent groups; masses multiply."""
    rest = np.arange(math.prod(len(group) for group in groups))
    mass = np.ones(len(rest))
    choice = np.empty((len(groups), len(rest)), dtype=int)
    for g, group in enumerate(groups):
        rest, choice[g] = np.divmod(rest, len(group))
        mass = mass * group.mass[choice[g]]
    return combine(groups, choice, mass)
