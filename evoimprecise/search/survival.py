"""Survival by ranks, for pymoo's genetic algorithms."""

from functools import partial
from typing import Any

import numpy as np
from pymoo.core.population import Population
from pymoo.core.survival import Survival as PymooSurvival

from evoimprecise.errors import InputError
from evoimprecise.ranking.distance import thin
from evoimprecise.ranking.pareto import non_dominated
from evoimprecise.search.problem import LedgerProblem
from evoimprecise.study.settings import Settings, Ties


class Survival(PymooSurvival):
    """Keeps the best fronts by rank-based dominance, and thins the last by fitness distance.

    It also makes the algorithm's optimum, and so `result.X`, the first of these fronts instead
    of the best midpoints, and makes NSGA-II's tournament use them. The threshold and the tie
    rule are the study's unless given.
    """

    def __init__(self, *, threshold: float | None = None, ties: Ties | None = None) -> None:
        super().__init__(filter_infeasible=True)
        Settings().changed(threshold=threshold, ties=ties)
        self.threshold = threshold
        self.ties = ties

    def do(self, problem: LedgerProblem, pop: Population, *args: Any, **kwargs: Any) -> Any:
        if not isinstance(problem, LedgerProblem):
            raise InputError("Survival ranks fitnesses, so it needs an evoimprecise.Problem.")
        if (algorithm := kwargs.get("algorithm")) is not None:
            algorithm.tournament_type = "comp_by_rank_and_crowding"
            # pymoo has no public hook for the optimum, which it would take from F.
            algorithm._set_optimum = partial(_set_optimum, algorithm)  # noqa: SLF001
        return super().do(problem, pop, *args, **kwargs)

    def _do(self, problem: LedgerProblem, pop: Population, *args: Any, **kwargs: Any) -> Population:
        criteria = problem.ledger.criteria.with_settings(threshold=self.threshold, ties=self.ties)
        policies, room = pop.get("policy"), kwargs["n_survive"]
        distinct = np.unique([policy.number for policy in policies], return_index=True)[1]
        ranks = criteria.ranks(policies[distinct])
        pop.set("rank", len(pop), "crowding", 0.0)
        survivors: list[int] = []
        left, depth = np.arange(len(distinct)), 0
        while len(left) and len(survivors) < room:
            best = non_dominated(ranks[left])
            front = distinct[left[best]]
            kept, crowding = thin(criteria.minimised(policies[front]), room - len(survivors))
            pop[front[kept]].set("rank", depth, "crowding", crowding)
            survivors += front[kept].tolist()
            left, depth = left[~best], depth + 1
        copies = np.setdiff1d(np.arange(len(pop)), distinct).tolist()
        return pop[(survivors + copies)[:room]]


def _set_optimum(algorithm: Any) -> None:
    pop = algorithm.pop
    first = pop[pop.get("rank") == 0]
    algorithm.opt = first if len(first) else pop[[np.argmin(pop.get("CV"))]]
