"""A design's bounds from real calls, at the points where the surrogate puts each box's ends.

If there are more ends than calls, an end takes the real value of the next called point outwards,
in the surrogate's order. So few calls widen the bounds, and no prediction enters them.
"""

from collections.abc import Sequence
from functools import partial

import numpy as np
from scipy.optimize import isotonic_regression

from evoimprecise.results.calls import Call
from evoimprecise.search.surrogate.extremes import highest_in_boxes
from evoimprecise.search.surrogate.predictor import Predictor
from evoimprecise.study.variables import Design
from evoimprecise.uncertainty.boxes import Boxes
from evoimprecise.uncertainty.fitness import Array, Fitness
from evoimprecise.uncertainty.sampling_error import ERRORS


class BoxEnds:
    """A *side* is a statistic's upper ends, or its lower ones negated."""

    def __init__(self, predictor: Predictor, design: Design, boxes: Boxes) -> None:
        self.predictor, self.design, self.boxes = predictor, design, boxes
        self.sides = [(q, sign) for q in range(len(predictor.processes)) for sign in (-1, 1)]
        self.points = np.array(  # (sides, boxes, parameters)
            [highest_in_boxes(partial(self._at, s), boxes.low, boxes.high) for s in self.sides]
        )

    def to_call(self, called: Array, most: int) -> Array:
        """Up to `most` more points: each side's outermost, then those that narrow it most."""
        points, ends, rows = self._together(called)
        predicted = np.array([self._at(side, points) for side in self.sides])
        heights = np.take_along_axis(predicted, ends, axis=1)
        outermost = ends[np.arange(len(ends)), heights.argmax(axis=1)].tolist()
        chosen = [row for row in dict.fromkeys(outermost) if row not in rows]
        while len(chosen) < most:
            steps = [*rows, *chosen]
            gain = sum(map(partial(_narrowing, self.boxes.mass, steps), predicted, heights))
            if np.max(gain) <= 0:
                break
            chosen.append(int(np.argmax(gain)))
        return points[chosen]

    def fitnesses(self, calls: Sequence[Call]) -> tuple[list[Fitness], float]:
        """One for each statistic, and the share of the ends that were called themselves."""
        called, values, errors = pooled(calls)
        points, ends, rows = self._together(called)
        found = []
        for (q, sign), own in zip(self.sides, ends, strict=True):
            predicted = self._at((q, sign), points)
            order = predicted[rows].argsort(kind="stable")
            real = sign * values[order, q]
            if errors[:, q].all():  # noise alone must not turn the order round
                real = isotonic_regression(real, weights=errors[order, q] ** -2).x
            high = real[predicted[rows][order].searchsorted(predicted[own])]
            surely = sign * values[:, q] - ERRORS * errors[:, q]
            inside = [surely[k].max(initial=-np.inf) for k in self.boxes.members(called)]
            found.append(sign * np.maximum(high, inside))
        fitnesses = [
            Fitness(np.minimum(low, high), np.maximum(low, high), self.boxes.mass, std_error=error)
            for low, high, error in zip(found[::2], found[1::2], errors.mean(axis=0), strict=True)
        ]
        return fitnesses, float(np.isin(ends, rows).mean())

    def _at(self, side: tuple[int, int], points: Array) -> Array:
        return side[1] * self.predictor.along(self.design, side[0], points)

    def _together(self, called: Array) -> tuple[Array, Array, list[int]]:
        """The distinct points, and the rows among them of the ends and of those called."""
        everything = np.concatenate([called, *self.points])
        points, back = np.unique(everything, axis=0, return_inverse=True)
        rows, ends = np.split(back.ravel(), [len(called)])
        return points, ends.reshape(self.points.shape[:2]), rows.tolist()


def pooled(calls: Sequence[Call]) -> tuple[Array, Array, Array]:
    """The distinct points of one design's calls, with their mean values and the errors of those."""
    groups: dict[tuple[float, ...], list[Call]] = {}
    for call in calls:
        groups.setdefault(call.request.point, []).append(call)
    values = [np.mean([call.values for call in own], axis=0) for own in groups.values()]
    errors = [np.linalg.norm([c.errors for c in own], axis=0) / len(own) for own in groups.values()]
    return np.array(list(groups)), np.array(values), np.array(errors)


def _narrowing(mass: Array, steps: list[int], predicted: Array, heights: Array) -> Array:
    """What a call at each point would take off a side's mean, as a share of its spread."""
    levels = np.sort(predicted[steps])
    above = levels.searchsorted(predicted).clip(max=len(levels) - 1)
    below = np.where(above > 0, levels[above - 1], -np.inf)
    order = heights.argsort()
    cumulative = np.append(0, np.cumsum(mass[order]))

    def mass_up_to(values: Array) -> Array:
        return cumulative[heights[order].searchsorted(values, side="right")]

    lowered = (mass_up_to(predicted) - mass_up_to(below)) * (levels[above] - predicted).clip(0)
    return lowered / (np.ptp(predicted) or 1)
