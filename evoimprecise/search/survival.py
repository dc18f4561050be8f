"""Survival by either comparison, for pymoo's genetic algorithms."""

from functools import partial
from typing import Any

import numpy as np
from pymoo.core.population import Population
from pymoo.core.survival import Survival as PymooSurvival

from evoimprecise.errors import InputError
from evoimprecise.ranking.distance import thin
from evoimprecise.search.problem import SearchProblem
from evoimprecise.study.settings import ComparisonName, Settings, Ties


class Survival(PymooSurvival):
    """Survival by imprecise fitnesses, for pymoo's `NSGA2` and `GA` on a `Problem`.

    It keeps the best fronts, and thins the last by the distance between fitnesses. It also makes
    the algorithm's optimum, and so `result.X`, the first front instead of the best midpoints, and
    makes NSGA-II's tournament use the fronts.

    Args:
        threshold: The doubt allowed when one design beats another. By default, the study's.
        ties: "layers" or "chain". By default, the study's.
        comparison: "independent" for the ranks of Compare and Zio (2015), or "paired".

    Examples:
        >>> from pymoo.algorithms.moo.nsga2 import NSGA2
        >>> from pymoo.optimize import minimize
        >>> import evoimprecise as evo
        >>> problem = evo.Problem(evo.load_study("age_replacement"), cache=False)
        >>> algorithm = NSGA2(pop_size=6, survival=evo.Survival())
        >>> result = minimize(problem, algorithm, ("n_gen", 2), seed=1)
        >>> list(result.opt.get("policy")[0].design)
        ['age']
    """

    def __init__(
        self,
        *,
        threshold: float | None = None,
        ties: Ties | None = None,
        comparison: ComparisonName = "independent",
    ) -> None:
        super().__init__(filter_infeasible=True)
        Settings().changed(threshold=threshold, ties=ties, comparison=comparison)
        self.threshold = threshold
        self.ties = ties
        self.comparison = comparison

    def do(self, problem: SearchProblem, pop: Population, *args: Any, **kwargs: Any) -> Any:
        """Pick the survivors of a population. pymoo calls this."""
        if not isinstance(problem, SearchProblem):
            raise InputError("Survival ranks fitnesses, so it needs an evoimprecise.Problem.")
        if (algorithm := kwargs.get("algorithm")) is not None:
            algorithm.tournament_type = "comp_by_rank_and_crowding"
            # pymoo has no public hook for the optimum, which it would take from F.
            algorithm._set_optimum = partial(_set_optimum, algorithm)  # noqa: SLF001
        return super().do(problem, pop, *args, **kwargs)

    def _do(self, problem: SearchProblem, pop: Population, *args: Any, **kwargs: Any) -> Population:
        criteria = problem.evaluated.criteria.with_settings(
            threshold=self.threshold, ties=self.ties, comparison=self.comparison
        )
        policies, room = pop.get("policy"), kwargs["n_survive"]
        distinct = np.unique([policy.number for policy in policies], return_index=True)[1]
        fronts = criteria.comparison.fronts(policies[distinct])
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


def _set_optimum(algorithm: Any) -> None:
    pop = algorithm.pop
    first = pop[[bool(individual.get("optimal")) for individual in pop]]
    algorithm.opt = first if len(first) else pop[[np.argmin(pop.get("CV"))]]
