"""The default search: NSGA-II from pymoo's parts and our Survival, proposing only new designs.

If paired, each front is split further by the mean bounds, and half the children lie on the line
through their parents.
"""

from collections.abc import Sequence
from typing import Any

import numpy as np
from pymoo.algorithms.base.genetic import GeneticAlgorithm
from pymoo.core.duplicate import DuplicateElimination
from pymoo.core.population import Population
from pymoo.operators.crossover.sbx import SBX
from pymoo.operators.mutation.pm import PM
from pymoo.operators.selection.tournament import TournamentSelection, compare

from evoimprecise.results.policy import Policy
from evoimprecise.search.evaluated import EvaluatedDesigns
from evoimprecise.search.genes import encoded
from evoimprecise.search.genetic import GeneticSearch
from evoimprecise.search.problem import SearchProblem
from evoimprecise.search.survival import Survival
from evoimprecise.study import limits
from evoimprecise.study.variables import Design, design_key
from evoimprecise.uncertainty.fitness import Array

# Wide spreads: on a coarse grid, a narrow one rounds back to the parent.
_CROSSOVER_ETA, _MUTATION_ETA = 5, 5
_ON_THE_LINE = 0.5


class _Crossover(SBX):
    """Half the children lie on the line through their parents, up to half its length beyond them.

    Good maintenance designs tend to lie along a curve on which all variables move together, and
    SBX moves each variable on its own.
    """

    def _do(self, problem: SearchProblem, X: Array, *args: Any, **kwargs: Any) -> Array:
        children, random = super()._do(problem, X, *args, **kwargs), kwargs["random_state"]
        first, second = X
        along = first + random.uniform(-0.5, 1.5, (2, len(first), 1)) * (second - first)
        ordered = [not each.categorical for each in problem.evaluated.definition.variables.values()]
        chosen = (random.random((len(first), 1)) < _ON_THE_LINE) & ordered
        return np.where(chosen, along.clip(problem.xl, problem.xu), children)


class _Mutation(PM):
    """Polynomial, but a category has no neighbours and is drawn anew."""

    def _do(self, problem: SearchProblem, X: Array, *args: Any, **kwargs: Any) -> Array:
        mutated = super()._do(problem, X, *args, **kwargs)
        for j, variable in enumerate(problem.evaluated.definition.variables.values()):
            if variable.categorical or variable.switch:
                changed = mutated[:, j] != X[:, j]
                mutated[changed, j] = kwargs["random_state"].integers(
                    0, variable.count, changed.sum()
                )
        return mutated


class _Tried(DuplicateElimination):
    def __init__(self, problem: SearchProblem) -> None:
        super().__init__()
        self.problem = problem

    def do(self, pop: Population, *others: Population, **kwargs: Any) -> Population:
        problem = self.problem
        # pymoo passes the parents, which were evaluated, and last the offspring so far.
        taken = {design_key(problem.design(each.X)) for each in (others[-1] if others else ())}
        new = []
        for i, individual in enumerate(pop):
            design = problem.design(individual.X)
            if (key := design_key(design)) not in taken and design not in problem.evaluated:
                taken.add(key)
                new.append(i)
        return pop[new]


def _tournament(pop: Population, pairs: Array, algorithm: GeneticAlgorithm, **kwargs: Any) -> Array:
    """The lesser violation wins; of two feasible parents the better front, and then more room."""
    violation, random = pop.get("CV")[:, 0].tolist(), algorithm.random_state

    def winner(first: int, second: int) -> int:
        if violation[first] > 0 or violation[second] > 0:
            own, other = violation[first], violation[second]
        else:
            own, other = ((pop[i].get("rank"), -pop[i].get("crowding")) for i in (first, second))
        return compare(first, own, second, other, "smaller_is_better", True, random_state=random)

    return np.array([[winner(*pair)] for pair in pairs.tolist()])


class _Nsga2(GeneticAlgorithm):
    """pymoo's NSGA2 class would add only its tournament, and much of SciPy to each start."""

    def __init__(self, problem: SearchProblem) -> None:
        settings = problem.evaluated.definition.settings
        # The published ranking keeps its search.
        crossover = SBX if problem.evaluated.criteria.comparison.by_ranks else _Crossover
        super().__init__(
            pop_size=settings.population,
            selection=TournamentSelection(func_comp=_tournament),
            crossover=crossover(prob=settings.crossover, eta=_CROSSOVER_ETA),
            mutation=_Mutation(prob=1.0, prob_var=settings.mutation, eta=_MUTATION_ETA),
            survival=Survival(comparison=settings.comparison_name),
            eliminate_duplicates=_Tried(problem),
            advance_after_initial_infill=True,
        )
        self.mating.n_max_iterations = 10
        self.evaluated = problem.evaluated

    def _initialize_infill(self) -> Population | None:
        definition, first = self.evaluated.definition, Population()
        if definition.baseline is not None:
            nearest = self.problem.design(encoded(definition.space, [definition.baseline])[0])
            first = Population.new(X=encoded(definition.space, [nearest]))
        return self._topped_up(first)

    def _infill(self) -> Population | None:
        bred = self.mating.do(
            self.problem,
            self.pop,
            self.n_offsprings,
            algorithm=self,
            random_state=self.random_state,
        )
        return self._topped_up(bred)

    def _topped_up(self, bred: Population) -> Population | None:
        """Untried random designs fill what mating could not; None when there are no more."""
        space, wanted = self.evaluated.definition.space, self.n_offsprings - len(bred)
        if wanted:
            tried = self.evaluated.tried + len(self.evaluated.refused)
            if space.size <= min(2 * (tried + self.n_offsprings), limits.DESIGNS):
                designs = [each for each in space.designs() if each not in self.evaluated]
                self.random_state.shuffle(designs)
            else:
                designs = [space.random(self.random_state) for _ in range(4 * wanted)]
            if designs:
                drawn = Population.new(X=encoded(space, designs[: 4 * self.n_offsprings]))
                bred = Population.merge(bred, self.eliminate_duplicates.do(drawn, bred)[:wanted])
        return bred if len(bred) else None


class Nsga2Search(GeneticSearch):
    def __init__(self, evaluated: EvaluatedDesigns) -> None:
        problem = SearchProblem(evaluated)
        super().__init__(_Nsga2(problem), problem)

    def ask(self, count: int = 0) -> list[Design]:
        """So many children, or as many as the population if that is more."""
        if self.algorithm.pop is not None:
            self._bring_up_to_date()
            self.algorithm.n_offsprings = max(count, self.algorithm.pop_size)
        return super().ask()

    @property
    def population(self) -> list[Policy]:
        """With their values at any points that have been shared since they were bred."""
        policies = list(self.evaluated.policies.values())
        return [policies[p.number - 1] if p.number else p for p in self.algorithm.pop.get("policy")]

    def adopt(self, policies: Sequence[Policy]) -> None:
        """Let policies that were found otherwise compete for a place in the population."""
        algorithm, space = self.algorithm, self.evaluated.definition.space
        present = {policy.number for policy in self.population}
        designs = [policy.design for policy in policies if policy.number not in present]
        if not designs:
            return
        self._bring_up_to_date()
        newcomers = Population.new(X=encoded(space, designs))
        newcomers.set(**self.problem.results(newcomers.get("X"), designs))
        algorithm.pop = algorithm.survival.do(
            self.problem,
            Population.merge(algorithm.pop, newcomers),
            n_survive=algorithm.pop_size,
            algorithm=algorithm,
            random_state=algorithm.random_state,
        )

    def _bring_up_to_date(self) -> None:
        for individual, policy in zip(self.algorithm.pop, self.population, strict=True):
            if policy.violation != individual.get("policy").violation:
                individual.G, individual.CV = np.array([policy.violation]), None
            individual.set("policy", policy)
