"""The ways in which policies are compared. A run has one, as `Criteria.comparison`."""

from abc import ABC, abstractmethod
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import compress
from typing import TYPE_CHECKING, ClassVar

import numpy as np

from evoimprecise.ranking import independent, paired
from evoimprecise.ranking.pareto import non_dominated, peeled
from evoimprecise.ranking.ties import rank
from evoimprecise.results.policy import Policy, is_shown_feasible
from evoimprecise.uncertainty.fitness import Array, Fitness, Interval, bounded

if TYPE_CHECKING:
    from evoimprecise.results.criteria import Criteria


@dataclass(frozen=True)
class Comparison(ABC):
    criteria: "Criteria"
    name: ClassVar[str]
    by_ranks: ClassVar[bool]  # the search's ranks alone decide the Pareto set, as published

    @property
    def threshold(self) -> float:
        return self.criteria.definition.settings.threshold

    @abstractmethod
    def judged_bounds(self, policy: Policy) -> dict[str, Fitness]:
        """The fitnesses by which a policy's violation is measured."""

    @abstractmethod
    def pareto_set(self, policies: Sequence[Policy]) -> list[Policy]:
        """By the search's histories, which every design has."""

    @abstractmethod
    def fronts(self, policies: Sequence[Policy]) -> Iterator[tuple[Array, bool]]:
        """The places of each front's members, and whether they are of the Pareto set."""

    @abstractmethod
    def would_join(self, front: Sequence[Policy], others: Sequence[Policy]) -> list[Policy]:
        """Those of the others that would be in the Pareto set if they met the limits."""

    @abstractmethod
    def unbeaten(self, policies: Sequence[Policy], objective: int) -> Array:
        """Which policies nobody beats in one objective, by their reported results."""

    @abstractmethod
    def chance(self, first: Policy, second: Policy, name: str) -> Interval:
        """The least and greatest probability that `first` is better in an objective."""

    @abstractmethod
    def ties(self, first: Policy, second: Policy, name: str) -> bool: ...

    def candidates(self, policies: Sequence[Policy]) -> Sequence[Policy]:
        """Those that are ranked, unless a search names its own."""
        return policies

    def difference(self, first: Policy, second: Policy, name: str) -> Fitness | None:
        """`first` less `second` in the objective's own sign, if this comparison has it."""
        return None


class Paired(Comparison):
    """At the same parameter points, with the same histories. The method is this project's."""

    name = "paired"
    by_ranks = False

    def judged_bounds(self, policy: Policy) -> dict[str, Fitness]:
        return policy.reported

    def undominated(self, values: Array) -> Array:
        return paired.pareto_set(values, self.criteria.pairing, self.threshold)

    def pareto_set(self, policies: Sequence[Policy]) -> list[Policy]:
        feasible = [policy for policy in policies if is_shown_feasible(policy)]
        return list(compress(feasible, self.undominated(self.criteria.values(feasible))))

    def fronts(self, policies: Sequence[Policy]) -> Iterator[tuple[Array, bool]]:
        """Under wide evidence few designs dominate, so each layer is split by the mean bounds.

        Designs that repeat another's outcome come last.
        """
        values = self.criteria.values(policies)
        firsts, back = np.unique(paired.outcomes(values), return_inverse=True)
        layers = self._dominance(values[firsts]).layers(np.arange(len(firsts)))[back]
        columns = self.criteria.minimised(policies)
        means = np.array([[fitness.mean for fitness in bounded(own)] for own in columns])
        scores = means[0] if len(means) == 1 else means.sum(axis=2).T
        repeats = firsts[back] != np.arange(len(policies))
        for among in (~repeats, repeats):
            for layer in np.unique(layers[among]).tolist():
                (members,) = np.nonzero(among & (layers == layer))
                for front in peeled(scores[members]):
                    yield members[front], layer == 0

    def would_join(self, front: Sequence[Policy], others: Sequence[Policy]) -> list[Policy]:
        dominance, size = self._dominance(self.criteria.values([*front, *others])), len(front)
        return [p for i, p in enumerate(others, size) if (dominance.above(i) >= size).all()]

    def unbeaten(self, policies: Sequence[Policy], objective: int) -> Array:
        values = self.criteria.values(policies, reported=all(p.confirmed for p in policies))
        return self.undominated(values[:, [objective]])

    def chance(self, first: Policy, second: Policy, name: str) -> Interval:
        return paired.below_zero(self.criteria.gap(first, second, name))

    def ties(self, first: Policy, second: Policy, name: str) -> bool:
        gap = self.criteria.gap(first, second, name)
        belief = max(paired.below_zero(gap)[0], paired.below_zero(-gap)[0])
        return belief < independent.needed_mass(self.threshold)

    def difference(self, first: Policy, second: Policy, name: str) -> Fitness:
        gap = self.criteria.gap(first, second, name)
        return self.criteria.definition.objectives[name].minimised(gap)

    def _dominance(self, values: Array) -> paired.Dominance:
        return paired.Dominance(values, self.criteria.pairing, self.threshold)


class Independent(Comparison):
    """Each design has its own true parameters (Compare and Zio 2015, section 3.2)."""

    name = "independent"
    by_ranks = True

    def judged_bounds(self, policy: Policy) -> dict[str, Fitness]:
        return policy.objectives

    def pareto_set(self, policies: Sequence[Policy]) -> list[Policy]:
        ranked = [policy for policy in policies if policy.ranks and not policy.failure]
        shape = (-1, len(self.criteria.objectives))
        ranks = np.reshape([list(policy.ranks.values()) for policy in ranked], shape)
        return list(compress(ranked, non_dominated(ranks)))

    def fronts(self, policies: Sequence[Policy]) -> Iterator[tuple[Array, bool]]:
        for depth, front in enumerate(peeled(self.criteria.ranks(policies))):
            yield front, depth == 0

    def would_join(self, front: Sequence[Policy], others: Sequence[Policy]) -> list[Policy]:
        return [policy for policy in others if policy.pareto]

    def unbeaten(self, policies: Sequence[Policy], objective: int) -> Array:
        column = self.criteria.minimised(policies, reported=True)[objective]
        return rank(column, threshold=self.threshold) == 1

    def chance(self, first: Policy, second: Policy, name: str) -> Interval:
        # Confirmed and unconfirmed bounds come from different random numbers, so are never mixed.
        fresh = first.confirmed and second.confirmed
        a, b = ((p.confirmed if fresh else p.objectives)[name] for p in (first, second))
        minimised = self.criteria.definition.objectives[name].minimised
        return independent.compare(minimised(a), minimised(b))

    def ties(self, first: Policy, second: Policy, name: str) -> bool:
        a, b = first.objectives[name], second.objectives[name]
        if a.low.min() > b.high.max() or b.low.min() > a.high.max():
            return False
        return not any(independent.beats(*pair, self.threshold) for pair in ((a, b), (b, a)))


class Unpaired(Independent):
    """For designs with no values in common. Those with margins are judged by the best known."""

    def judged_bounds(self, policy: Policy) -> dict[str, Fitness]:
        return policy.reported if policy.replications else policy.objectives

    def candidates(self, policies: Sequence[Policy]) -> Sequence[Policy]:
        return [policy for policy in policies if is_shown_feasible(policy)] or policies


COMPARISONS: dict[str, type[Comparison]] = {"paired": Paired, "independent": Independent}
