"""The limits as the surrogate sees them: where each binds, and which designs keep them."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from evoimprecise.propagation.points import SamplingPlan
from evoimprecise.propagation.shared import SharedPoints
from evoimprecise.results.margins import Limit
from evoimprecise.search.surrogate.extremes import highest_in_boxes, highest_overall
from evoimprecise.search.surrogate.predictor import Predictor
from evoimprecise.search.surrogate.reach import REPEATS
from evoimprecise.study.variables import Design
from evoimprecise.uncertainty.boxes import Boxes
from evoimprecise.uncertainty.fitness import MASS_ROUNDING, Array
from evoimprecise.uncertainty.sampling_error import ERRORS, needed_share

_KEPT_POINTS = 8


@dataclass(frozen=True)
class Binding:
    """The worst `point` of the `region` in which a limit must hold."""

    point: Array
    region: Sequence[Boxes]


class PredictedLimit:
    """It remembers the points at which it has bound, so that the next design meets them too."""

    def __init__(self, limit: Limit, column: int, plan: SamplingPlan) -> None:
        self.limit = limit
        self.column = column
        self.sign = limit.sign
        self.points = np.empty((0, len(plan.evidence.names)))
        self._plan = plan
        self.belief = needed_share(limit.constraint.belief, limit.sampled)

    def binding(self, predictor: Predictor, design: Design, boxes: Boxes) -> Binding:
        def badness(points: Array) -> Array:
            return self.sign * predictor.along(design, self.column, points)

        worst = highest_in_boxes(badness, boxes.low, boxes.high)
        box = int(_at_belief(badness(worst), boxes.mass, self.belief))
        if self.belief == 1:
            groups = self._plan.evidence.groups
            return Binding(highest_overall(badness, groups, worst[box]), groups)
        own = Boxes(boxes.names, boxes.low[[box]], boxes.high[[box]], np.ones(1))
        return Binding(worst[box], [own])

    def remember(self, point: Array) -> None:
        """Below belief 1, another design may well break the limit at an earlier point."""
        others = self.points[(self.points != point).any(axis=1)]
        self.points = np.vstack([point, others])[: _KEPT_POINTS if self.belief == 1 else 1]

    def violation(
        self,
        predictor: Predictor,
        designs: Sequence[Design],
        values: Array,
        shared: SharedPoints,
        caution: float,
    ) -> Array:
        """How far each design passes it, relative to the limit. `values` are at the shared points.

        With `caution`, a design needs that many standard deviations of room, and enough more for
        noisy calls to show it.
        """
        worst = shared.greatest(self.sign * values[:, self.column])
        reached = worst[np.arange(len(worst)), _at_belief(worst, shared.boxes.mass, self.belief)]
        process = predictor.processes[self.column]
        for point in self.points:
            level, sd = predictor.pairs(designs, self.column, np.tile(point, (len(designs), 1)))
            if caution:
                near = level[abs(process.value(level) - self.limit.bound).argmin()]
                error = process.error(near) / math.sqrt(REPEATS)
                level += self.sign * (caution * np.hypot(sd, error) + ERRORS * error)
            reached = np.maximum(reached, self.sign * process.value(level))
        bound = self.limit.bound
        return np.maximum(reached - self.sign * bound, 0) / (abs(bound) or 1)


def _at_belief(worst: Array, mass: Array, belief: float) -> Array:
    """The box, on the last axis, at which the mass of those no worse reaches the belief."""
    order = np.argsort(worst, axis=-1, kind="stable")
    short = (np.cumsum(mass[order], axis=-1) < belief - MASS_ROUNDING).sum(axis=-1, keepdims=True)
    last = len(mass) - 1
    place = np.full_like(short, last) if belief == 1 else np.minimum(short, last)
    return np.take_along_axis(order, place, axis=-1)[..., 0]
