"""The one place where policies are ranked, filtered to a front, and thinned."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import compress

from evoimprecise.ranking.distance import thin
from evoimprecise.ranking.pareto import Columns, non_dominated, rank_each
from evoimprecise.results.policy import Policy
from evoimprecise.study.definition import Definition
from evoimprecise.uncertainty.fitness import Array


@dataclass(frozen=True)
class Criteria:
    """What policies are judged by: the study, and the `objectives` that are searched."""

    definition: Definition
    objectives: list[str]

    def with_settings(self, **changes: object) -> "Criteria":
        settings = self.definition.settings.changed(**changes)
        return replace(self, definition=self.definition.changed(settings=settings))

    def minimised(self, policies: Sequence[Policy], *, reported: bool = False) -> Columns:
        """The search's fitnesses, or the reported ones, negated where they are maximised."""
        results = [policy.reported if reported else policy.objectives for policy in policies]
        declared = self.definition.objectives
        return [[declared[k].minimised(own[k]) for own in results] for k in self.objectives]

    def ranks(self, policies: Sequence[Policy]) -> Array:
        """The published ranks, as (policies, objectives)."""
        settings = self.definition.settings
        return rank_each(self.minimised(policies), settings.threshold, settings.tie_rule)

    def front(self, policies: Sequence[Policy], ranks: Array) -> list[Policy]:
        """The policies that none dominates, thinned to the size of the archive."""
        front = list(compress(policies, non_dominated(ranks)))
        size = self.definition.settings.archive_size
        if size and len(front) > size:
            return [front[i] for i in thin(self.minimised(front), size)[0]]
        return front

    def judged(self, policies: Sequence[Policy], candidates: Sequence[Policy]) -> list[Policy]:
        """All the policies, with ranks and a Pareto set among the feasible candidates."""
        feasible = [policy for policy in candidates if not policy.violation]
        ranks = self.ranks(feasible)
        best = {policy.number for policy in self.front(feasible, ranks)}
        named = {
            policy.number: dict(zip(self.objectives, row, strict=True))
            for policy, row in zip(feasible, ranks.tolist(), strict=True)
        }
        return [
            replace(policy, ranks=named.get(policy.number, {}), pareto=policy.number in best)
            for policy in policies
        ]
