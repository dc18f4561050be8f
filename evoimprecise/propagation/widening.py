"""Bounds that take in further points."""

import numpy as np

from evoimprecise.uncertainty.boxes import Boxes
from evoimprecise.uncertainty.fitness import Array, Fitness

# Where boxes are sampled, one more focal interval holds the extremes of all the evidence. It
# counts in the support and at belief 1, and has no weight in a mean.
TRACE_MASS = 1e-12


class Membership:
    """Which points lie in each box. If the boxes are `sampled`, a last box holds all points."""

    def __init__(self, boxes: Boxes, sampled: bool, points: Array) -> None:
        members = list(boxes.members(points))
        self.mass = boxes.mass
        if sampled:
            members.append(np.arange(len(points)))
            self.mass = np.append(boxes.mass, TRACE_MASS)
        self._members = [(box, own) for box, own in enumerate(members) if len(own)]

    def rows(self, values: Array) -> Array:
        """The point with each box's greatest of `values`; -1 where a box has none."""
        rows = np.full(len(self.mass), -1)
        for box, own in self._members:
            rows[box] = own[values[own].argmax()]
        return rows

    def greatest(self, values: Array) -> Array:
        """Each box's greatest of `values` (..., points); -inf where it has none."""
        greatest = np.full((*values.shape[:-1], len(self.mass)), -np.inf)
        for box, own in self._members:
            greatest[..., box] = values[..., own].max(axis=-1)
        return greatest

    def ends(self, fitness: Fitness) -> tuple[Array, Array]:
        """A fitness's low and high in each of these boxes."""
        if len(fitness.mass) == len(self.mass):
            return fitness.low, fitness.high
        low, high = fitness.support
        return np.append(fitness.low, low), np.append(fitness.high, high)

    def widened(self, fitness: Fitness, least: Array, greatest: Array) -> Fitness:
        """The very same fitness, if it already holds each box's least and greatest."""
        low, high = self.ends(fitness)
        if (least >= low).all() and (greatest <= high).all():
            return fitness
        low, high = np.minimum(low, least), np.maximum(high, greatest)
        return Fitness(low, high, self.mass, std_error=fitness.std_error)
