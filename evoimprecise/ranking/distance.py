"""The distance between fitnesses, and thinning a crowded set by it."""

import numpy as np

from evoimprecise.ranking.pareto import Columns
from evoimprecise.uncertainty.fitness import Array, bounded, weighted_quantile

_MOST_SLICES = 256


def distances(columns: Columns) -> Array:
    """The area between two designs' Pl curves plus that between their Bel curves.

    Each objective is scaled to the span of the set, and the areas are summed over objectives.
    They are summed in slices of mass: exactly up to 256 steps, and in 256 equal ones beyond.
    """
    curves = []
    for fitnesses in map(bounded, columns):
        steps = [np.cumsum(f.mass[np.argsort(e)]) for f in fitnesses for e in (f.low, f.high)]
        tops = np.unique(np.concatenate(steps).round(9))
        if len(tops) > _MOST_SLICES:
            tops = np.arange(1, _MOST_SLICES + 1) / _MOST_SLICES
        height = np.diff(tops, prepend=0)
        middle = tops - height / 2
        ends = np.array(
            [[weighted_quantile(e, f.mass, middle) for e in (f.low, f.high)] for f in fitnesses]
        )
        curves.append((ends * height / (np.ptp(ends) or 1)).reshape(len(ends), -1))
    slices = np.ascontiguousarray(np.hstack(curves).T)  # SciPy's cdist is slower to import
    return np.array([abs(slices - own[:, None]).sum(axis=0) for own in slices.T])


def thin(columns: Columns, keep: int) -> tuple[Array, Array]:
    """Drop the most crowded design until `keep` remain: their indices, and their room.

    Room is the distance to the two nearest others. Each objective's best is dropped last.
    """
    apart = np.pad(distances(columns), ((0, 0), (0, 2)), constant_values=1e6)
    np.fill_diagonal(apart, np.inf)
    extreme = [np.argmin([fitness.midpoint for fitness in bounded(column)]) for column in columns]
    alive = np.ones(len(apart), dtype=bool)
    nearest = np.empty((len(apart), 2))
    stale = alive.copy()
    while True:
        nearest[stale] = np.partition(apart[stale], 1, axis=1)[:, :2]
        room = np.where(alive, nearest.sum(axis=1), np.nan)
        room[extreme] += np.inf
        (left,) = np.nonzero(alive)
        if len(left) <= keep:
            return left, room[left]
        dropped = left[np.argmin(room[left])]
        alive[dropped] = False
        stale = alive & (apart[:, dropped] <= nearest[:, 1])
        apart[:, dropped] = np.inf
