"""Settles whether a design meets its limits, by more histories at just the points in doubt."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from evoimprecise.assessment.estimator import Estimator
from evoimprecise.decision.selection import HOPELESS
from evoimprecise.propagation.points import distinct, joined
from evoimprecise.propagation.worst_points import worst_points
from evoimprecise.ranking.paired import difference
from evoimprecise.results.margins import Limit, Margin, verdict_of
from evoimprecise.search.bounds import SearchedBounds
from evoimprecise.search.heavy_tails import unseen_tail
from evoimprecise.study.variables import Design
from evoimprecise.uncertainty.fitness import Array, Fitness
from evoimprecise.uncertainty.sampling_error import ERRORS

_MOST_SHARED = 128  # points, of those that break one limit


class FeasibilityTest:
    """Keeps a design's value, error and histories at each point that may bind.

    `fitness` and `margins` are from each point's best estimate.
    """

    def __init__(
        self, estimator: Estimator, design: Design, bounds: SearchedBounds, limits: Sequence[Limit]
    ) -> None:
        self.estimator = estimator
        self.design = design
        self.bounds = bounds
        self.limits = limits
        self.columns = [list(bounds.fitness).index(limit.name) for limit in limits]
        self.fitness = dict(bounds.fitness)
        self.margins: list[Margin] = []
        self.points, self.histories = bounds.points[:0], np.zeros(0, dtype=int)
        self.values = self.errors = self._first = bounds.values[:, :0]
        boxes = estimator.plan.membership(bounds.points)
        rows = [boxes.rows(values) for values in self._facing(bounds.values)]
        self._add(bounds.points[np.concatenate(rows)], estimator)

    def settle(self, cap: int) -> None:
        """Double the histories up to `cap`, until the limits are settled or there is no hope."""
        count = self.estimator.histories.count
        if self._may_settle(cap) and count < cap:
            self._add(
                np.concatenate([self.bounds.points, self.estimator.plan.common]), self.estimator
            )
        while count < cap and self._may_settle(cap) and (doubtful := self._doubtful()).any():
            count = min(2 * count, cap)
            estimator = self.estimator.with_histories(count)
            (values,), (errors,) = estimator.values_at([self.design], self.points[doubtful])
            self.values[:, doubtful], self.errors[:, doubtful] = values, errors
            self.histories[doubtful] = count
            self._revise()
            if verdict_of(self.margins) == "met" and estimator.plan.skips_corners:
                self._add(self._search_again(estimator), estimator)

    def breaking_points(self) -> Array:
        """The worst points of the boxes that are not shown to keep a limit."""
        found = [self.points[:0]]
        for limit, margin, values in zip(
            self.limits, self.margins, self._facing(self.values), strict=True
        ):
            if margin.verdict != "met":
                rows = np.unique(self._boxes.rows(values))
                rows = rows[np.argsort(-values[rows], kind="stable")]
                beyond = np.count_nonzero(values[rows] >= limit.sign * limit.bound)
                most = _MOST_SHARED if limit.constraint.belief < 1 else 1
                found.append(self.points[rows[: min(max(beyond, 1), most)]])
        return np.concatenate(found)

    def _may_settle(self, cap: int) -> bool:
        hopeful = all(margin.chance(cap) > HOPELESS for margin in self.margins)
        return hopeful and verdict_of(self.margins) == "unsettled" and not self.estimator.exact

    def _facing(self, values: Array) -> Array:
        """A row for each limit, in the sign that makes more worse."""
        return values[self.columns] * [[limit.sign] for limit in self.limits]

    def _search_again(self, estimator: Estimator) -> Array:
        """More histories may show a direction that fewer hid."""
        return worst_points(
            lambda points: self._facing(estimator.values_at([self.design], points)[0][0]),
            np.array([margin.std_error for margin in self.margins]),
            estimator.evidence,
            effort=0,
        ).worst_points

    def _add(self, points: Array, estimator: Estimator) -> None:
        both, _ = joined(self.points, distinct(points))
        if len(new := both[len(self.points) :]):
            (values,), (errors,) = estimator.values_at([self.design], new)
            self.points, self._boxes = both, estimator.plan.membership(both)
            self.values, self._first = (
                np.hstack([own, values]) for own in (self.values, self._first)
            )
            self.errors = np.hstack([self.errors, errors])
            self.histories = np.append(self.histories, [estimator.histories.count] * len(new))
            self._revise()

    def _doubtful(self) -> Array:
        """The points that are not shown to keep a limit that is still open."""
        doubtful = np.zeros(len(self.points), dtype=bool)
        for limit, margin, q in zip(self.limits, self.margins, self.columns, strict=True):
            if margin.verdict == "unsettled":
                allowance, _ = limit.allowance(self.values[q], self.errors[q], self.histories)
                room = limit.room(self.values[q])
                doubtful |= room < np.maximum(allowance, self._tails.get(q, 0))
        return doubtful

    def _revise(self) -> None:
        self.margins, self._tails = [], dict[int, float]()
        for limit, q in zip(self.limits, self.columns, strict=True):
            rows = self._boxes.rows(limit.sign * self.values[q])
            self.fitness[limit.name] = self._fitness(limit, q, rows)
            margin = limit.margin(
                self.fitness[limit.name], self.errors[q, rows], self.histories[rows]
            )
            if margin.verdict == "met":
                margin = self._allowing_for_tail(limit, q, margin, self.points[rows[margin.box]])
            self.margins.append(margin)

    def _fitness(self, limit: Limit, q: int, rows: Array) -> Fitness:
        """With the end that faces the limit revised. What lay beyond these points stays added."""
        sign, ends = limit.sign, self._boxes.ends(self.fitness[limit.name])
        before = self._boxes.ends(self.bounds.fitness[limit.name])[limit.upper]
        beyond = difference(sign * before, self._boxes.greatest(sign * self._first[q]))
        facing = self.values[q, rows] + sign * np.maximum(beyond, 0)
        low, high = (
            (np.minimum(ends[0], facing), facing)
            if limit.upper
            else (facing, np.maximum(ends[1], facing))
        )
        return Fitness(low, high, self._boxes.mass, std_error=self.fitness[limit.name].std_error)

    def _allowing_for_tail(self, limit: Limit, q: int, margin: Margin, point: Array) -> Margin:
        if not margin.std_error:
            return margin
        estimator = self.estimator.with_histories(margin.histories)
        tail = unseen_tail(estimator, self.design, limit.name, point, limit.sign)
        if tail is None:
            return margin
        self._tails[q] = allowance = ERRORS * margin.std_error + tail.amount
        needed = margin.histories * (allowance / margin.room) ** 2
        least = min(margin.least, margin.room - allowance)
        return replace(margin, least=least, needed=max(margin.needed, needed))


def with_event_size(limit: Limit, seen: Sequence[Fitness], histories: Array) -> Limit:
    """With the size of an unseen event, from the designs in which events were seen.

    If there were none, a limit below 1 is taken to be on a share, and any other cannot be shown.
    """
    if limit.objective.is_probability or not limit.upper:
        return limit
    sizes = [
        count * own.std_error**2 / own.midpoint
        for own, count in zip(seen, histories.tolist(), strict=True)
        if 0 < own.midpoint < np.inf
    ]
    return replace(limit, event_size=max([1.0, *sizes]) if sizes or limit.bound <= 1 else np.inf)
