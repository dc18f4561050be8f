"""The published genetic algorithm (Compare and Zio 2015, sections 3.1 and 3.3, table V)."""

import math
from collections.abc import Sequence
from typing import Any

import numpy as np
from pymoo.algorithms.base.genetic import GeneticAlgorithm
from pymoo.core.population import Population
from pymoo.core.selection import Selection
from pymoo.operators.crossover.pntx import SinglePointCrossover
from pymoo.operators.mutation.bitflip import BitflipMutation
from pymoo.operators.sampling.rnd import BinaryRandomSampling

from evoimprecise.ranking.pareto import dominators
from evoimprecise.results.policy import Policy
from evoimprecise.results.ranks import with_front, with_ranks
from evoimprecise.search.evaluated import EvaluatedDesigns
from evoimprecise.search.genes import gene
from evoimprecise.search.genetic import GeneticSearch
from evoimprecise.search.problem import SearchProblem
from evoimprecise.search.survival import Survival
from evoimprecise.study.variables import Design
from evoimprecise.uncertainty.fitness import Array


class BinaryProblem(SearchProblem):
    """Chromosomes of bits. A gene's value k of 2**b picks the same share of the variable."""

    def design(self, x: Array) -> Design:
        design: Design = {}
        genes = np.split(np.asarray(x, dtype=int), np.cumsum(self._bits))
        for (name, each), bits in zip(
            self.evaluated.definition.variables.items(), genes, strict=False
        ):
            k, codes = int(bits @ 2 ** np.arange(len(bits))[::-1]), 2 ** len(bits)
            low, high = each.bounds
            real = low * (high / low) ** (k / codes) if each.log else low + k * (high - low) / codes
            design[name] = each.level(k * each.count // codes) if each.count else real
        return self.evaluated.definition.space.settled(design)

    def chromosome(self, design: Design) -> list[int]:
        """The bits of the design that is nearest to this one."""
        genes = []
        variables = self.evaluated.definition.variables.items()
        for (name, each), bits in zip(variables, self._bits, strict=True):
            value, (low, high) = each.coordinate(design[name]), each.bounds
            if design[name] is None:
                k = 0
            elif each.count:
                k = math.ceil(each.position(value) * 2**bits / each.count)
            else:
                low, value, high = (gene(each, x) for x in (low, value, high))
                k = min(max(round((value - low) / (high - low) * 2**bits), 0), 2**bits - 1)
            genes += [k >> bit & 1 for bit in reversed(range(bits))]
        return genes

    @property
    def _bits(self) -> list[int]:
        definition = self.evaluated.definition
        counts = (variable.count for variable in definition.variables.values())
        return [(count - 1).bit_length() if count else definition.settings.bits for count in counts]

    def _bounds(self) -> Array:
        return np.outer([0, 1], np.ones(max(sum(self._bits), 2)))  # a cut needs two bits

    def _snapped(self, designs: Sequence[Design], X: Array) -> None:
        return None


class _Neighbours(Selection):
    """Sorts by the number of dominators, equals at random, and pairs off the list."""

    def _do(
        self, problem: SearchProblem, pop: Population, pairs: int, *args: Any, **kwargs: Any
    ) -> Array:
        policies, random = pop.get("policy"), kwargs["random_state"].random(len(pop))
        violation = np.array([policy.violation for policy in policies])
        worse = np.zeros(len(pop))
        worse[violation == 0] = dominators(
            problem.evaluated.criteria.ranks(policies[violation == 0])
        )
        rule = problem.evaluated.definition.settings.selection
        order = np.argsort(random) if rule == "random" else np.lexsort([random, worse, violation])
        if rule == "fit-weak":
            return np.column_stack([order, order[::-1]])[:pairs]
        return np.resize(order, (pairs, 2))


class _PaperGA(GeneticAlgorithm):
    def __init__(self, evaluated: EvaluatedDesigns) -> None:
        settings = evaluated.definition.settings
        super().__init__(
            pop_size=settings.population,
            sampling=BinaryRandomSampling(),
            selection=_Neighbours(),
            crossover=SinglePointCrossover(prob=settings.crossover),
            mutation=BitflipMutation(prob=1.0, prob_var=settings.mutation),
            survival=Survival(),
            eliminate_duplicates=False,
        )
        self.evaluated = evaluated
        self.ranked: list[Policy] = []
        self._archive = list(evaluated.policies.values())  # today's policy, if there is one

    def _initialize_infill(self) -> Population:
        population = super()._initialize_infill()
        if baseline := self.evaluated.definition.baseline:
            genes = self.problem.chromosome(baseline)
            population[0].X[: len(genes)] = genes
        return population

    def _initialize_advance(self, infills: Population, **kwargs: Any) -> None:
        self._update_archive(infills)

    def _advance(self, infills: Population, **kwargs: Any) -> None:
        self._update_archive(infills)
        if self.evaluated.definition.settings.replacement == "children":
            self.pop = infills
        else:
            super()._advance(infills, **kwargs)

    def _set_optimum(self) -> None:
        self.opt = self.pop

    def _update_archive(self, newcomers: Population) -> None:
        together = {
            p.number: p for p in (*self._archive, *newcomers.get("policy")) if not p.violation
        }
        self.ranked = [together[number] for number in sorted(together)]
        published = self.evaluated.criteria.with_settings(comparison="independent")
        judged = with_front(published, with_ranks(published, self.ranked))
        self._archive = [policy for policy in judged if policy.pareto]


class PaperSearch(GeneticSearch):
    def __init__(self, evaluated: EvaluatedDesigns) -> None:
        super().__init__(_PaperGA(evaluated), BinaryProblem(evaluated))

    def candidates(self) -> list[Policy]:
        """By ranks, the archive and the last newcomers, whose Pareto set is the final archive."""
        by_ranks = self.evaluated.criteria.comparison.by_ranks
        return self.algorithm.ranked if by_ranks else super().candidates()
