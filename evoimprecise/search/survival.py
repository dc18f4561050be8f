"""Survival by either comparison, for pymoo's genetic algorithms."""

from collections.abc import Iterator, Sequence
from functools import partial
from typing import Any

import numpy as np
from pymoo.core.population import Population
from pymoo.core.survival import Survival as PymooSurvival

from evoimprecise.errors import InputError
from evoimprecise.ranking.distance import thin
from evoimprecise.ranking.paired import Dominance, outcomes
from evoimprecise.ranking.pareto import non_dominated
from evoimprecise.results.criteria import Criteria
from evoimprecise.results.policy import Policy
from evoimprecise.search.problem import SearchProblem
from evoimprecise.study.settings import Comparison, Settings, Ties
from evoimprecise.uncertainty.fitness import Array, bounded


class Survival(PymooSurvival):
    """Keeps the best fronts, and thins the last by fitness distance.

    The fronts are those of the published ranks, or with `comparison="paired"` those of the paired
    comparison. It also makes the algorithm's optimum, and so `result.X`, the first front instead
    of the best midpoints, and makes NSGA-II's tournament use them. The threshold and the tie
    rule are the study's unless given.
    """

    def __init__(
        self,
        *,
        threshold: float | None = None,
        ties: Ties | None = None,
        comparison: Comparison = "independent",
    ) -> None:
        super().__init__(filter_infeasible=True)
        Settings().changed(threshold=threshold, ties=ties, comparison=comparison)
        self.threshold = threshold
        self.ties = ties
        self.comparison = comparison

    def do(self, problem: SearchProblem, pop: Population, *args: Any, **kwargs: Any) -> Any:
        if not isinstance(problem, SearchProblem):
            raise InputError("Survival ranks fitnesses, so it needs an evoimprecise.Problem.")
        if (algorithm := kwargs.get("algorithm")) is not None:
            algorithm.tournament_type = "comp_by_rank_and_crowding"
            # pymoo has no public hook for the optimum, which it would take from F.
            algorithm._set_optimum = partial(_set_optimum, algorithm)  # noqa: SLF001
        return super().do(problem, pop, *args, **kwargs)

    def _do(self, problem: SearchProblem, pop: Population, *args: Any, **kwargs: Any) -> Population:
        criteria = problem.evaluated.criteria.with_settings(
            threshold=self.threshold, ties=self.ties
        )
        policies, room = pop.get("policy"), kwargs["n_survive"]
        distinct = np.unique([policy.number for policy in policies], return_index=True)[1]
        if self.comparison == "paired":
            fronts = _paired_fronts(criteria, policies[distinct])
        else:
            fronts = (
                (front, depth == 0)
                for depth, front in enumerate(_peeled(criteria.ranks(policies[distinct])))
            )
        pop.set("rank", len(pop), "crowding", 0.0, "optimal", False)
        survivors: list[int] = []
        for depth, (members, optimal) in enumerate(fronts):
            front = distinct[members]
            kept, crowding = thin(criteria.minimised(policies[front]), room - len(survivors))
            pop[front[kept]].set("rank", depth, "crowding", crowding, "optimal", optimal)
            survivors += front[kept].tolist()
            if len(survivors) == room:
                break
        copies = np.setdiff1d(np.arange(len(pop)), distinct).tolist()
        return pop[(survivors + copies)[:room]]


def _peeled(scores: Array) -> Iterator[Array]:
    """The rows that no other dominates, then the same among the rest."""
    left = np.arange(len(scores))
    while len(left):
        best = non_dominated(scores[left])
        yield left[best]
        left = left[~best]


def _paired_fronts(criteria: Criteria, policies: Sequence[Policy]) -> Iterator[tuple[Array, bool]]:
    """Each front, and whether it is of the Pareto set.

    Under wide evidence few designs dominate, so each layer is split further by the mean bounds.
    Designs that repeat another's outcome come last.
    """
    values = criteria.values(policies)
    firsts, back = np.unique(outcomes(values), return_inverse=True)
    dominance = Dominance(values[firsts], criteria.pairing, criteria.definition.settings.threshold)
    layers = dominance.layers(np.arange(len(firsts)))[back]
    means = np.array([[f.mean for f in bounded(own)] for own in criteria.minimised(policies)])
    scores = means[0] if len(means) == 1 else means.sum(axis=2).T
    repeats = firsts[back] != np.arange(len(policies))
    for among in (~repeats, repeats):
        for layer in np.unique(layers[among]).tolist():
            (members,) = np.nonzero(among & (layers == layer))
            for front in _peeled(scores[members]):
                yield members[front], layer == 0


def _set_optimum(algorithm: Any) -> None:
    pop = algorithm.pop
    first = pop[[bool(individual.get("optimal")) for individual in pop]]
    algorithm.opt = first if len(first) else pop[[np.argmin(pop.get("CV"))]]
