"""Climbs to each box's worst corner for a quantity that is a sum of terms."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from evoimprecise.uncertainty.boxes import Boxes
from evoimprecise.uncertainty.fitness import Array

# From points (trials, boxes, parameters) to values (terms, trials, boxes).
Terms = Callable[[Array], Array]

_MOST_STEPS = 6
_GAIN = 1e-4  # as a share of the quantity
# Past this many parameters, the links are found by moving random fifths of them at once.
_TESTS, _MOVED = 96, 0.2
_WEAK = 0.05  # as a share of the most that any test does to a term


@dataclass(frozen=True, eq=False)
class Links:
    """Which parameters each term depends on, as booleans (terms, parameters)."""

    table: Array

    @classmethod
    def found(cls, boxes: Boxes, moved_by: Callable[[Array], Array]) -> "Links":
        """`moved_by` tells how far each term is from its value at the first of some points."""
        boxes = boxes.bounded()
        middle = np.average((boxes.low + boxes.high) / 2, axis=0, weights=boxes.mass)
        count, high = len(middle), boxes.high.max(axis=0)
        tests = np.eye(count, dtype=bool) if count <= _TESTS else _random_tests(count)
        effects = moved_by(np.array([middle, *np.where(tests, high, middle)]))[:, 1:]
        rounding = 1e-9 * effects.max()
        quiet = effects <= np.maximum(_WEAK * effects.max(axis=1, keepdims=True), rounding)
        return cls(quiet.astype(np.float32) @ tests.astype(np.float32) == 0)

    @cached_property
    def groups(self) -> Array:
        """Parameters that share no term, and so can be tried at once, as (groups, parameters)."""
        count = self.table.shape[1]
        groups, reached = np.zeros((count, count), dtype=bool), np.zeros_like(self.table.T)
        used = 0
        for parameter in np.flatnonzero(self.table.any(axis=0)):
            terms = np.flatnonzero(self.table[:, parameter])
            group = int(reached[: used + 1, terms].any(axis=1).argmin())
            groups[group, parameter] = reached[group, terms] = True
            used = max(used, group + 1)
        return groups[:used]


def worst_corners(terms: Terms, links: Links, boxes: Boxes, starts: Array) -> Array:
    """From a point in each box, flip parameters to their other end until no flip gains."""
    with np.errstate(invalid="ignore"):
        points = np.where(starts - boxes.low > boxes.high - starts, boxes.high, boxes.low)
    points = np.where(starts == boxes.high, boxes.high, points)
    groups = links.groups[:, None, :]
    for _ in range(_MOST_STEPS if len(groups) else 0):
        opposite = np.where(points == boxes.high, boxes.low, boxes.high)
        found = terms(np.array([points, *np.where(groups, opposite, points)]))
        total, gains = found[:, 0].sum(axis=0), np.zeros(points.shape)
        for k, group in enumerate(links.groups, 1):
            gains[:, group] = (found[:, k] - found[:, 0]).T @ links.table[:, group]
        gaining = gains > _GAIN * abs(total[:, None]) / len(boxes.names)
        if not gaining.any():
            break
        best_group = links.groups[((gains * gaining) @ links.groups.T).argmax(axis=1)]
        tried = np.array([points, *np.where([gaining, gaining & best_group], opposite, points)])
        better = terms(tried).sum(axis=0).argmax(axis=0)
        if not better.any():
            break
        points = tried[better, np.arange(len(points))]
    return points


def _random_tests(count: int) -> Array:
    return np.random.default_rng(0).random((_TESTS, count)) < _MOVED
