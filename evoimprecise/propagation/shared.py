"""The parameter points at which every design's value is kept, so that designs can be paired.

They are the boxes' vertices and the first 256 samples. With too many vertices, or over 1,000 boxes,
they are instead up to 512 (or `corners`) random corners, in opposite pairs, of at most 32 boxes
picked by mass, and the samples inside those. Worst points join them as they are found.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from evoimprecise.propagation.points import SamplingPlan, distinct, draw_boxes
from evoimprecise.uncertainty.boxes import Boxes
from evoimprecise.uncertainty.fitness import Array, Fitness

_MOST_BOXES, _MOST_SAMPLES = 1000, 256
_DRAWN_CORNERS, _MOST_IN_A_BOX = 512, 128


@dataclass(frozen=True, eq=False)
class SharedPoints:
    """Every box holds at least one of the `points` (points, parameters).

    They are all the boxes' corners, or if `drawn` a sample of them, and some inner points.
    """

    boxes: Boxes
    points: Array
    drawn: bool
    added: int = 0  # how many of the last points are worst points that a search found

    @cached_property
    def members(self) -> list[Array]:
        return list(self.boxes.members(self.points))

    @cached_property
    def incidence(self) -> Array:
        """1 where a point lies in a box, as (points, boxes)."""
        table = np.zeros((len(self.points), len(self.boxes)), dtype=np.float32)
        for box, members in enumerate(self.members):
            table[members, box] = 1
        return table

    def greatest(self, values: Array) -> Array:
        """Each box's greatest of `values` (..., points), as (..., boxes)."""
        by_point = np.ascontiguousarray(np.moveaxis(values, -1, 0))
        return np.stack([by_point[members].max(axis=0) for members in self.members], axis=-1)

    def upper_mean(self, values: Array) -> Array:
        """The mass-weighted mean of each box's greatest."""
        return (self.greatest(values) * self.boxes.mass).sum(axis=-1)

    def fitness(self, values: Array, std_error: float = 0.0) -> Fitness:
        low, high = -self.greatest(-values), self.greatest(values)
        return Fitness(low + 0.0, high, self.boxes.mass, std_error=std_error)

    def __eq__(self, other: object) -> bool:
        return isinstance(other, SharedPoints) and np.array_equal(self.points, other.points)


def lacks_corners(plan: SamplingPlan) -> bool:
    """Whether pairing needs points beyond those that the plan runs for every design."""
    return bool(len(plan.probes)) or len(plan.boxes) > _MOST_BOXES


def shared_points(plan: SamplingPlan) -> SharedPoints:
    """At most about 2,300 points, whatever the evidence and the samples."""
    if lacks_corners(plan):
        corners = drawn_corners(plan, min(plan.settings.corners or _DRAWN_CORNERS, _DRAWN_CORNERS))
        inside = np.unique(np.concatenate(list(corners.boxes.members(plan.samples))))
        samples = plan.samples[inside[:_MOST_SAMPLES]]
        return SharedPoints(corners.boxes, np.concatenate([corners.points, samples]), True)
    rows = set(range(min(len(plan.samples), _MOST_SAMPLES)))
    if not len(plan.vertices):
        rows |= {int(members[0]) for members in plan.boxes.members(plan.samples)}
    points = np.concatenate([plan.vertices, plan.samples[sorted(rows)]])
    return SharedPoints(plan.boxes, points, False)


def points_run(plan: SamplingPlan) -> int:
    """About how many points a search runs for each design."""
    return plan.size + (len(shared_points(plan).points) if lacks_corners(plan) else 0)


def drawn_corners(plan: SamplingPlan, count: int) -> SharedPoints:
    """About `count` corners, of all boxes or of some picked by mass.

    They come in opposite pairs with random signs, which vary the parameters against each other.
    A box has 16 or more, or as few as 4 if that would leave under 8 boxes.
    """
    boxes, most = plan.boxes, max(count // 16, min(count // 4, 8), 1)
    if len(boxes) > most:
        boxes = draw_boxes(plan.evidence.groups, plan.settings, 6, most)
    pairs = max(min(count // len(boxes), _MOST_IN_A_BOX) // 2, 1)
    generator = np.random.default_rng([plan.settings.seed, 7])
    up = generator.random((pairs, *boxes.low.shape)) < 0.5
    up[0] = True  # effects often point the same way
    corners = np.where(np.concatenate([up, ~up]), boxes.high, boxes.low)
    return SharedPoints(boxes, distinct(corners.reshape(-1, len(boxes.names))), True)
