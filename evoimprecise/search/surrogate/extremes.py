"""Where a cheap function of the parameters is highest: in each box, or in all the evidence."""

from collections.abc import Callable, Sequence

import numpy as np

from evoimprecise.uncertainty.boxes import Boxes
from evoimprecise.uncertainty.fitness import Array

Function = Callable[[Array], Array]  # from (points, parameters) to (points,)

_SWEEPS = 3
_INNER = (0.25, 0.5, 0.75)
# An inner value must gain this share of the box's spread, or a ripple would displace a corner.
_RIPPLE = 0.002


def highest_in_boxes(function: Function, low: Array, high: Array) -> Array:
    """A point for each box, found by moving one parameter at a time from its centre."""
    points = (low + high) / 2
    least = greatest = function(points)
    moving = np.arange(len(points))
    for _ in range(_SWEEPS):
        before = points.copy()
        for i in np.flatnonzero((low < high).any(axis=0)):
            a, b = low[moving, i], high[moving, i]
            trials = np.repeat(points[None, moving], 2 + len(_INNER), axis=0)
            trials[..., i] = [a, b, *(a + share * (b - a) for share in _INNER)]
            values = function(trials.reshape(-1, points.shape[1])).reshape(len(trials), -1)
            least, greatest = least.copy(), greatest.copy()
            least[moving] = np.minimum(least[moving], values.min(axis=0))
            greatest[moving] = np.maximum(greatest[moving], values.max(axis=0))
            values[2:] -= _RIPPLE * (greatest - least)[moving]
            points[moving] = trials[values.argmax(axis=0), np.arange(len(moving))]
        moving = np.flatnonzero((points != before).any(axis=1))
        if not len(moving):
            break
    return points


def highest_overall(function: Function, groups: Sequence[Boxes], start: Array) -> Array:
    """The point in any box of the groups' product, found by changing one group at a time."""
    point = start
    for _ in range(_SWEEPS):
        before = point
        for group, columns in zip(groups, columns_of(groups), strict=True):
            low, high = np.tile(point, (2, len(group), 1))
            low[:, columns], high[:, columns] = group.low, group.high
            trials = highest_in_boxes(function, low, high)
            point = trials[function(trials).argmax()]
        if np.array_equal(point, before):
            break
    return point


def opposites(point: Array, groups: Sequence[Boxes]) -> Array:
    """The point with each parameter in turn at its far end. Its group follows if it must."""
    found = np.tile(point, (len(point), 1))
    for group, columns in zip(groups, columns_of(groups), strict=True):
        for j, i in enumerate(columns):
            ends = np.concatenate([group.low[:, j], group.high[:, j]])
            far = abs(ends - point[i]).argmax()
            box = far % len(group)
            found[i, columns] = point[columns].clip(group.low[box], group.high[box])
            found[i, i] = ends[far]
    return found[(found != point).any(axis=1)]


def drawn(groups: Sequence[Boxes], count: int, generator: np.random.Generator) -> Array:
    """Random points of the groups' product, with two coordinates in three at an end."""
    parts = [np.empty((count, 0))]
    for group in groups:
        boxes = generator.integers(len(group), size=count)
        low, high = group.low[boxes], group.high[boxes]
        place = generator.uniform(-1, 2, low.shape)
        parts.append(np.where(place >= 1, high, low + place.clip(0, 1) * (high - low)))
    return np.hstack(parts)


def columns_of(groups: Sequence[Boxes]) -> list[Array]:
    """Each group's places in a point."""
    ends = np.cumsum([len(group.names) for group in groups], dtype=int)
    return [np.arange(end - len(group.names), end) for group, end in zip(groups, ends, strict=True)]
