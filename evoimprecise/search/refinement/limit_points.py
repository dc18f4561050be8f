"""The parameter points at which the limits bind, so that a sweep can keep to them."""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass

import numpy as np

from evoimprecise.propagation.worst_points import Quantities, worst_points
from evoimprecise.results.margins import Limit, Margin
from evoimprecise.results.policy import Policy
from evoimprecise.search.evaluated import EvaluatedDesigns
from evoimprecise.search.refinement.flips import Links, worst_corners
from evoimprecise.uncertainty.boxes import Boxes
from evoimprecise.uncertainty.fitness import Array, weighted_quantile

# The allowance for noise differs a little between designs, so refinement leaves more.
_CAUTION = 1.15
_NOTABLE = 1e-3  # as a share of the limit


@dataclass(frozen=True, eq=False)
class _Binding:
    limit: Limit
    column: int
    point: Array
    spare: float  # the room to leave there
    for_noise: float  # and on top of that

    def gap(self, values: Array, caution: float) -> Array:
        """Above 0 if too little room is left; as a share of the limit."""
        wanted = self.spare + caution * self.for_noise
        return (wanted - self.limit.room(values)) / (abs(self.limit.bound) or 1)


class LimitPoints:
    """At belief 1 every point found stays. Below it, only that of the box that binds."""

    def __init__(self, evaluated: EvaluatedDesigns) -> None:
        self.evaluated = evaluated
        self.broken: set[int] = set()  # policies that pass a limit at a point outside their bounds
        self._bindings: dict[tuple[int, bytes], _Binding] = {}
        self._caution = _CAUTION
        self._searched: dict[int, list[_Binding]] = {}

    @property
    def points(self) -> Array:
        shape = (len(self._bindings), len(self.evaluated.estimator.evidence.names))
        return np.reshape([each.point for each in self._bindings.values()], shape)

    def gaps(self, values: Array) -> Array:
        """From all objectives at `points`, as (designs, objectives, points), to (designs, gaps)."""
        gaps = [
            own.gap(values[:, own.column, k], self._caution)
            for k, own in enumerate(self._bindings.values())
        ]
        return np.reshape(gaps, (len(gaps), len(values))).T

    @contextmanager
    def bolder(self, share: float) -> Iterator[None]:
        """Meanwhile, leave only this share of the allowance for noise."""
        self._caution = share
        try:
            yield
        finally:
            self._caution = _CAUTION

    def learn(self, policy: Policy) -> bool:
        """Take in where this policy's limits bind. True if that changes what room it has."""
        limits = self.evaluated.criteria.limits
        if not limits or not policy.replications:
            return False
        before = self._worst_gaps(policy)
        if policy.number not in self._searched:
            pairs = zip(limits, policy.searched.margins, strict=True)
            self._searched[policy.number] = [self._binding(policy, *pair) for pair in pairs]
        for number, found in enumerate(self._searched[policy.number]):
            place = found.point.tobytes() if found.limit.constraint.belief == 1 else b""
            self._bindings[number, place] = found
        after = self._worst_gaps(policy)
        binds = np.maximum(before, after) > -_NOTABLE
        with np.errstate(invalid="ignore"):
            changed = (abs(after - before) > _NOTABLE) | ((after > 0) & (before <= 0))
        return bool((binds & changed).any())

    def _worst_gaps(self, policy: Policy) -> Array:
        worst = np.full(len(self.evaluated.criteria.limits), -np.inf)
        if self._bindings:
            (gaps,) = self.gaps(self.evaluated.probe([policy.design], self.points))
            np.fmax.at(worst, [number for number, _ in self._bindings], gaps)
        return worst

    def _binding(self, policy: Policy, limit: Limit, margin: Margin) -> _Binding:
        evaluated = self.evaluated
        column = list(evaluated.definition.objectives).index(limit.name)

        def beyond(points: Array) -> Array:
            values = evaluated.probe([policy.design], points)[:, column]
            return np.where(np.isnan(values), -np.inf, -limit.room(values))

        points, reached = evaluated.criteria.pairing.points, -margin.room
        if evaluated.definition.settings.bounds != "sample" and not evaluated.criteria.all_corners:
            points, reached = self._search(beyond, policy, limit, margin)
        with np.errstate(invalid="ignore"):
            apart = np.nan_to_num(reached - beyond(points)[0])
        row = abs(apart).argmin()
        allowance = np.nan_to_num(margin.room - margin.least, posinf=0)
        if reached + allowance > 0 and margin.verdict == "met":
            self.broken.add(policy.number)
            evaluated.share(points[[row]])  # it may sink others too
        if evaluated.criteria.exact:  # the allowance is for sampled boxes
            return _Binding(limit, column, points[row], apart[row] + allowance, 0)
        return _Binding(limit, column, points[row], apart[row], allowance)

    def _search(
        self, beyond: Quantities, policy: Policy, limit: Limit, margin: Margin
    ) -> tuple[Array, float]:
        """The point that binds, and how far beyond the limit the design is there."""
        estimator, belief = self.evaluated.estimator, limit.constraint.belief
        shared, boxes = self.evaluated.criteria.pairing.points, estimator.plan.boxes
        reached = -limit.room(limit.facing(policy.objectives[limit.name]))[: len(boxes)]
        found = worst_points(
            beyond,
            np.array([margin.std_error]),
            estimator.evidence,
            boxes if belief < 1 else None,
            known=(shared, beyond(shared)),
            reached=reached[None],
            effort=estimator.effort,
        )
        if belief == 1:
            return found.worst_points, max(found.values.max(), -margin.room)
        members = estimator.plan.membership(found.points)
        reached = np.maximum(reached, members.greatest(found.values[0])[: len(boxes)])
        box = [abs(reached - weighted_quantile(reached, boxes.mass, belief)).argmin()]
        binding = Boxes(boxes.names, boxes.low[box], boxes.high[box], np.ones(1))
        point = worst_corners(
            lambda points: beyond(points[:, 0])[:, :, None],
            Links(np.ones((1, len(boxes.names)), dtype=bool)),
            binding,
            binding.high,
        )
        return point, max(reached[box[0]], -margin.room)
