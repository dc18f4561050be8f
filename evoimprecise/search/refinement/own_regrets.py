"""Each part's own regret in one objective, from a sweep.

Their sum is the regret at a point. The sum of their worst cases is the design's regret if the
parts have separate parameters, and an upper bound otherwise. Parts that compete for the room
under a rule or a limit pay a price for it, which keeps them apart.
"""

from functools import cached_property, partial

import numpy as np

from evoimprecise.propagation.shared import SharedPoints
from evoimprecise.search.refinement.flips import Links, worst_corners
from evoimprecise.search.refinement.sweep import Sweep
from evoimprecise.study.variables import Design
from evoimprecise.uncertainty.boxes import Boxes
from evoimprecise.uncertainty.fitness import Array

# The price of room at a point, as a multiple of its price in the middle.
_MULTIPLES = np.array([0, *2.0 ** np.linspace(-3, 3, 25)])


class OwnRegrets:
    """`shared` are the points that stand for the boxes; worse ones join them as they are found."""

    def __init__(self, sweep: Sweep, objective: int, shared: SharedPoints) -> None:
        self.sweep = sweep
        self.objective = objective
        self.options = sweep.options
        self.shared = shared
        changes = self._changes(shared.points)
        prices = self.options.prices(changes.mean(axis=1), -sweep.gaps)
        self._tolls, self._credit = self.options.effects.T @ prices, -sweep.gaps @ prices
        self.competing = bool(prices.any())
        self.known = self._own(changes, self._multiples(changes))  # (options, shared points)

    def at(self, points: Array) -> Array:
        """As (options, points)."""
        changes = self._changes(points)
        return self._own(changes, self._multiples(changes))

    def proposal(self) -> Design:
        """The design whose parts' worst cases have the least sum."""
        worst = self.shared.upper_mean(self.known)
        cost = worst - worst[self.options.first][self.options.part]
        return self.sweep.proposal(partial(self.options.cheapest, cost - self._tolls))[0]

    def worst_known(self, design: Design, boxes: Boxes) -> Array:
        """For each box, the point so far at which the design's regret is greatest."""
        regrets = self.known[self.sweep.nearest(design)].sum(axis=0)
        members = boxes.members(self.shared.points)
        rows = [own[regrets[own].argmax()] if len(own) else -1 for own in members]
        return np.where(np.array(rows)[:, None] < 0, boxes.high, self.shared.points[rows])

    def worst(self, design: Design, boxes: Boxes) -> Array:
        """For each box, the corner at which it is."""
        starts, picks = self.worst_known(design, boxes), self.sweep.nearest(design)
        multiples = self._multiples(self._changes(starts)) if self.competing else [0] * len(boxes)

        def terms(points: Array) -> Array:
            changes = self._changes(np.concatenate(points))
            own = self._own(changes, np.tile(multiples, len(points)))
            return own[picks].reshape(len(picks), *points.shape[:2])

        found = worst_corners(terms, self.links, boxes, starts)
        self.known = np.concatenate([self.known, self.at(found)], axis=1)
        points = np.concatenate([self.shared.points, found])
        self.shared = SharedPoints(self.shared.boxes, points, self.shared.drawn)
        return found

    def reach(self) -> dict[str, tuple[float, bool]]:
        """By smooth variable, how far off its best values lie, and whether one is at the edge."""
        found: dict[str, tuple[float, bool]] = {}
        tables = np.split(self.known, self.options.first[1:])
        for part, positions, own in zip(
            self.sweep.parts, self.sweep.positions, tables, strict=True
        ):
            if len(positions):
                best = positions[own.argmin(axis=0)]
                edges = [end for end in (positions.min(), positions.max()) if 0 < end < 1]
                found[part.names[0]] = abs(best - positions[0]).max(), any(np.isin(edges, best))
        return found

    @cached_property
    def links(self) -> Links:
        def moved_by(points: Array) -> Array:
            changes = self._changes(points)
            return -self.options.lowest(-abs(changes - changes[:, :1]))

        return Links.found(self.shared.boxes, moved_by)

    def _changes(self, points: Array) -> Array:
        return self.sweep.at(points)[1][:, self.objective]

    def _own(self, changes: Array, multiples: Array) -> Array:
        priced = changes + np.outer(self._tolls, multiples)
        return priced - self.options.lowest(priced)[self.options.part]

    def _multiples(self, changes: Array) -> Array:
        """For each point, the one that gives the tightest bound on the best design there."""
        if not self.competing:
            return np.zeros(changes.shape[1])
        bounds = [
            self.options.lowest(changes + k * self._tolls[:, None]).sum(axis=0) - k * self._credit
            for k in _MULTIPLES
        ]
        return _MULTIPLES[np.argmax(bounds, axis=0)]
