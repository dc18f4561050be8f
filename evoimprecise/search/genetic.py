"""One of pymoo's genetic algorithms as a search."""

from collections.abc import Sequence

from pymoo.algorithms.base.genetic import GeneticAlgorithm
from pymoo.core.termination import NoTermination

from evoimprecise.results.policy import Policy
from evoimprecise.search.driver import Search
from evoimprecise.search.problem import SearchProblem
from evoimprecise.study.variables import Design

# Without a limit on generations, this many in a row with nothing to simulate end the search.
_BARREN_GENERATIONS = 50


class GeneticSearch(Search):
    def __init__(self, algorithm: GeneticAlgorithm, problem: SearchProblem) -> None:
        super().__init__(problem.evaluated)
        self.settings = problem.evaluated.definition.settings
        self.algorithm = algorithm
        self.problem = problem
        algorithm.setup(problem, termination=NoTermination(), seed=self.settings.seed_of_search)
        self._barren = 0

    def ask(self) -> list[Design]:
        last = self.settings.generations
        if len(self.evaluated.generations) == last or not self.evaluated.budget_left:
            return []
        self._offspring, self._tried = self.algorithm.ask(), self.evaluated.tried
        if self._offspring is None or (self._barren == _BARREN_GENERATIONS and not last):
            return []
        return [self.problem.design(x) for x in self._offspring.get("X")]

    def tell(self, policies: Sequence[Policy]) -> Sequence[Policy]:
        offspring = self._offspring[: len(policies)]
        self.algorithm.evaluator.eval(self.problem, offspring)
        self.algorithm.tell(infills=offspring)
        self._barren = self._barren + 1 if self.evaluated.tried == self._tried else 0
        return list(self.algorithm.pop.get("policy"))
