"""Settles whether a design meets its limits, by more histories at just the points in doubt."""

from dataclasses import replace

import numpy as np

from evoimprecise.assessment.context import RunContext
from evoimprecise.assessment.estimator import Estimator
from evoimprecise.decision.selection import HOPELESS
from evoimprecise.propagation.dste import directions
from evoimprecise.ranking.paired import difference
from evoimprecise.results.criteria import Criteria
from evoimprecise.results.margins import Limit
from evoimprecise.results.policy import Policy, verdict
from evoimprecise.study import limits
from evoimprecise.uncertainty.fitness import Array, Fitness


class FeasibilityTest:
    """A confirmed design's value, error and histories at each point behind its bounds.

    The setting `corners` does not hold here, so the bounds may come out wider than the search's.
    """

    def __init__(self, context: RunContext, criteria: Criteria, policy: Policy) -> None:
        self.context = context
        self.limits = criteria.limits
        self.confirmed = policy
        count = policy.latest.histories
        estimator = Estimator(
            context.with_settings(corners=context.settings.corners and limits.CORNERS)
        )
        plan = estimator.plan
        self.points = plan.common
        if len(plan.probes):
            signs = directions(estimator.evaluator, plan, *self._run(plan.probes, count))
            self.points = np.concatenate([self.points, plan.extremes(signs)])
        self.members = list(plan.boxes.members(self.points))
        self.values, self.errors = self._run(self.points, count)
        self.histories = np.full(len(self.points), count)
        self._first = self.values.copy()

    def settled(self, cap: int) -> Policy:
        """The policy after doubling rounds, up to `cap` histories or until there is no hope."""
        count = self.confirmed.latest.histories
        policy = self._revised() if self.context.settings.corners else self.confirmed
        while count < cap and verdict(policy) == "unsettled":
            if any(margin.chance(cap) <= HOPELESS for margin in policy.latest.margins):
                break
            count = min(2 * count, cap)
            doubtful = self._doubtful(policy)
            if not doubtful.any():
                break
            found = self._run(self.points[doubtful], count)
            self.values[:, doubtful], self.errors[:, doubtful] = found
            self.histories[doubtful] = count
            policy = self._revised()
        return policy

    def _run(self, points: Array, histories: int) -> tuple[Array, Array]:
        context = self.context.with_settings(histories=histories)
        estimator = Estimator(context, replicate=1, points=points)
        (estimate,) = estimator.estimates_of([self.confirmed.design])
        assert estimate.end_errors is not None
        return estimate.low.copy(), estimate.end_errors[0].copy()

    def _column(self, limit: Limit) -> int:
        return list(self.context.definition.objectives).index(limit.name)

    def _doubtful(self, policy: Policy) -> Array:
        """The points that are not shown to keep a limit that is still open."""
        doubtful = np.zeros(len(self.points), dtype=bool)
        for limit, margin in zip(self.limits, policy.latest.margins, strict=True):
            if margin.verdict == "unsettled":
                values, errors = (each[self._column(limit)] for each in (self.values, self.errors))
                doubtful |= limit.room(values) < limit.allowance(values, errors, self.histories)[0]
        return doubtful

    def _revised(self) -> Policy:
        """The bounds and margins from each point's best estimate."""
        fitnesses, margins = dict(self.confirmed.confirmed), []
        for limit in self.limits:
            q, before = self._column(limit), self.confirmed.confirmed[limit.name]
            lowest, low = self._ends(q, before.low, -1)
            highest, high = self._ends(q, before.high, 1)
            fitness = Fitness(low, high, before.mass, std_error=before.std_error)
            fitnesses[limit.name], facing = fitness, highest if limit.upper else lowest
            margins.append(limit.margin(fitness, self.errors[q, facing], self.histories[facing]))
        search, fresh = self.confirmed.replications
        trials = (search, replace(fresh, margins=tuple(margins)))
        return replace(self.confirmed, confirmed=fitnesses, replications=trials)

    def _ends(self, column: int, before: Array, sign: int) -> tuple[Array, Array]:
        """Each box's highest point and its value, or with sign -1 its lowest."""
        now, first = sign * self.values[column], sign * self._first[column]
        places = np.array([own[now[own].argmax()] for own in self.members])
        # What a search inside the box found beyond these points stays added on.
        beyond = difference(sign * before, np.array([first[own].max() for own in self.members]))
        return places, sign * (now[places] + np.maximum(beyond, 0))
