"""The focal boxes of an evaluation, and the parameter points at which the model runs.

A sampled point takes an interval by mass, and is uniform in it. In an unbounded interval, points
are sampled within the finite ends only.
"""

import copy
import math
from itertools import product as cartesian

import numpy as np

from evoimprecise.lists import first_few
from evoimprecise.propagation.widening import Membership
from evoimprecise.study import limits
from evoimprecise.study.settings import Settings
from evoimprecise.uncertainty.boxes import Boxes, combine, product
from evoimprecise.uncertainty.evidence import Evidence
from evoimprecise.uncertainty.fitness import Array

_MOST_MOVED = 500 * 500  # points x parameters in one step of a search for worst points


def uniforms(settings: Settings, purpose: int, dimensions: int, count: int) -> Array:
    """Random or Latin hypercube numbers, (dimensions, count).

    scipy.stats.qmc would do, but importing it adds a second to every command.
    """
    generator = np.random.default_rng([settings.seed, purpose])
    numbers = generator.random((dimensions, count))
    if settings.sampling == "random":
        return numbers
    strata = generator.permuted(np.tile(np.arange(count), (dimensions, 1)), axis=1)
    return (strata + numbers) / count


def inside(boxes: Boxes, position: Array) -> Array:
    """One point in each box; `position` is (parameters, boxes), from 0 to 1."""
    return (boxes.low + position.T * (boxes.high - boxes.low)).clip(boxes.low, boxes.high)


def distinct(points: Array) -> Array:
    return np.unique(points, axis=0) if points.shape[1] else points[:1]


def joined(points: Array, more: Array) -> tuple[Array, Array]:
    """`points` followed by those of `more` that they lack, and the row of each of `more`."""
    known = {point.tobytes(): row for row, point in enumerate(points)}
    rows = np.array([known.get(point.tobytes(), -1) for point in more])
    new = rows < 0
    rows[new] = len(points) + np.arange(new.sum())
    return np.concatenate([points, more[new]]), rows


class SamplingPlan:
    """`samples` lie inside boxes. `vertices` are all the boxes' corners, or else `probes` find
    each parameter's direction so that `extremes` can give two corners a box."""

    def __init__(self, evidence: Evidence, settings: Settings) -> None:
        self.evidence = evidence
        self.settings = settings
        self.listed = evidence.box_count <= settings.listed_boxes
        groups = evidence.groups
        if self.listed:
            self.boxes = product(groups)
        else:
            self.boxes = draw_boxes(groups, settings, 0, settings.sampled_boxes)
        self.vertices = self.probes = np.empty((0, len(evidence.names)))
        if settings.bounds != "sample":
            vertices = self._all_vertices()
            if vertices is None:
                self.probes = self._probes()
            else:
                self.vertices = vertices
        self.samples = self._samples()

    @property
    def common(self) -> Array:
        """The points that do not depend on the design."""
        return np.concatenate([self.probes, self.vertices, self.samples])

    @property
    def skips_corners(self) -> bool:
        """Whether some corner of the evidence is not run for every design."""
        return bool(len(self.probes)) or not self.listed

    def with_first_samples(self, count: int) -> "SamplingPlan":
        fewer = copy.copy(self)
        fewer.samples = self.samples[:count]
        return fewer

    def membership(self, points: Array) -> Membership:
        return Membership(self.boxes, not self.listed, points)

    @property
    def size(self) -> int:
        """The number of points, if all objectives move in the same directions."""
        extremes = 2 * len(self.boxes) if len(self.probes) else 0
        return len(self.samples) + len(self.vertices) + len(self.probes) + extremes

    def directions(self, at_probes: Array, negligible: Array) -> tuple[tuple[int, ...], ...]:
        """The fewest patterns of signs that serve all columns of `at_probes` (columns, probes).

        A parameter with less than the `negligible` share of a column's movement may go either way.
        """
        with np.errstate(invalid="ignore"):
            effects = np.nan_to_num(at_probes[:, 1::2] - at_probes[:, ::2], posinf=1, neginf=-1)
        patterns: list[tuple[Array, Array]] = []
        for effect, share in zip(effects, negligible, strict=True):
            needed = np.sign(effect) * (abs(effect) > share * abs(effect).sum())
            for fixed, _ in patterns:
                agreement = fixed * needed
                if agreement.min() >= 0 or agreement.max() <= 0:
                    fixed += (fixed == 0) * needed * (1 if agreement.min() >= 0 else -1)
                    break
            else:
                patterns.append((needed, np.where(effect < 0, -1, 1)))
        signs = (np.where(fixed, fixed, preferred).astype(int) for fixed, preferred in patterns)
        return tuple(sorted({tuple((sign * sign[0]).tolist()) for sign in signs}))

    def extremes(self, directions: tuple[tuple[int, ...], ...]) -> Array:
        low, high = self.boxes.low, self.boxes.high
        rising = [np.array(signs) * way > 0 for signs in directions for way in (1, -1)]
        return distinct(np.concatenate([np.where(up, high, low) for up in rising]))

    def notes(self) -> list[str]:
        notes = []
        if not self.listed:
            many = limits.counted(self.evidence.box_count)
            notes.append(
                f"The experts' intervals combine into {many} boxes, each with one interval for "
                f"every parameter, so {len(self.boxes):,} were sampled. The figures, and a close "
                "choice, rest on that sample; a larger sampled_boxes steadies them."
            )
        if self.settings.bounds == "sample" and self.evidence.names:
            notes.append(
                "With --bounds sample the ranges are too narrow, and a design's limits and saving "
                "hold only at the parameter values that were tried. --bounds corners searches for "
                "the worst."
            )
        count = len(self.evidence.names)
        if self.settings.bounds != "sample" and moved_singly(count) < count:
            notes.append(
                f"With {count:,} uncertain parameters, each is put at the end that looks worst, "
                f"and only the {moved_singly(count):,} with the least effect are tried further. If "
                "another's effect changes direction, or its experts' intervals lie apart, the "
                "ranges are too narrow. Give one value to those that matter least."
            )
        if unbounded := self.evidence.unbounded:
            notes.append(
                f"Some doubt about {first_few(unbounded)} spreads over an unbounded range, which "
                "widens every figure and can sway the recommendation. Give a finite range."
            )
        return notes

    def _all_vertices(self) -> Array | None:
        limit = max(self.settings.corners or limits.CORNERS, 2 * len(self.boxes))
        groups = self.evidence.groups if self.listed else [self.boxes]
        if any(2 ** int((g.low < g.high).sum(axis=1).max()) > limit for g in groups):
            return None
        corners: list[list[tuple[float, ...]]] = []
        for group in groups:
            own: set[tuple[float, ...]] = set()
            for low, high in zip(group.low.tolist(), group.high.tolist(), strict=True):
                own.update(cartesian(*({a, b} for a, b in zip(low, high, strict=True))))
                if len(own) * math.prod([len(each) for each in corners]) > limit:
                    return None
            corners.append(sorted(own))
        return np.array([sum(parts, ()) for parts in cartesian(*corners)], ndmin=2)

    def _probes(self) -> Array:
        """Each parameter in turn at its two ends, with the others at the centre."""
        boxes = self.boxes.bounded()
        centre = np.average((boxes.low + boxes.high) / 2, axis=0, weights=boxes.mass)
        low, high = boxes.finite_hull()
        return one_at_a_time(centre.clip(low, high), low, high)

    def _samples(self) -> Array:
        settings, boxes = self.settings, self.boxes.bounded()
        if np.array_equal(boxes.low, boxes.high) or not settings.samples:
            return distinct(boxes.low) if settings.bounds == "sample" else boxes.low[:0]
        groups = [group.bounded() for group in self.evidence.groups] if self.listed else [boxes]
        chosen = draw_boxes(groups, settings, 1, settings.samples)
        points = inside(chosen, uniforms(settings, 2, len(boxes.names), settings.samples))
        if settings.bounds != "sample":
            return points
        # Every box needs a point, or the masses would not sum to 1.
        spare = inside(boxes, uniforms(settings, 3, len(boxes.names), len(boxes)))
        return np.concatenate([points, spare[[not len(own) for own in boxes.members(points)]]])


def moved_singly(parameters: int) -> int:
    """How many a search for worst points moves one at a time: all, of up to 500."""
    return min(parameters, _MOST_MOVED // max(parameters, 1))


def one_at_a_time(centre: Array, low: Array, high: Array) -> Array:
    """Points 2i and 2i + 1 have parameter i at its low and at its high end."""
    points = np.tile(centre, (2 * len(centre), 1))
    np.fill_diagonal(points[::2], low)
    np.fill_diagonal(points[1::2], high)
    return points


def draw_boxes(groups: list[Boxes], settings: Settings, purpose: int, count: int) -> Boxes:
    """Boxes picked by mass, each then of equal mass."""
    numbers = uniforms(settings, purpose, len(groups), count)
    choice = np.array([group.pick(row) for group, row in zip(groups, numbers, strict=True)])
    return combine(groups, choice, np.full(count, 1 / count))
