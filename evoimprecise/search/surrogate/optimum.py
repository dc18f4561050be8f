"""pymoo's search on the surrogate: for the least regret, each point's best, and the front."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from pymoo.algorithms.base.genetic import GeneticAlgorithm
from pymoo.core.mutation import Mutation
from pymoo.core.population import Population
from pymoo.core.problem import Problem
from pymoo.core.survival import Survival
from pymoo.operators.crossover.sbx import SBX
from pymoo.operators.selection.rnd import RandomSelection
from pymoo.operators.survival.rank_and_crowding.metrics import calc_crowding_distance
from pymoo.optimize import minimize

from evoimprecise.propagation.shared import SharedPoints
from evoimprecise.ranking import regret
from evoimprecise.ranking.pareto import non_dominated, peeled
from evoimprecise.results.criteria import Criteria
from evoimprecise.search.surrogate.limits import PredictedLimit
from evoimprecise.search.surrogate.predictor import Predictor
from evoimprecise.study.variables import Design, design_key
from evoimprecise.uncertainty.fitness import Array

FEW_VARIABLES = 4
_STEPS, _MOST_MOVED = (0.02, 0.1), 128
_POPULATION = 60  # for each objective, up to two
_WORST_POINTS, _OTHER_POINTS = 12, 6  # at which a generation seeks the best design


@dataclass(frozen=True)
class Optimum:
    """The last population: those that keep the limits first, from the least regret."""

    designs: list[Design]
    values: Array  # (designs, searched objectives, shared points), lower being better
    violation: Array
    regret: Array
    factor: Array  # (searched objectives,): from each one's unit to that of the regret
    least: Array  # (searched objectives, shared points): the best value of any feasible design
    best: Array  # and that design
    worst: Array  # (boxes,): the shared point that sets the leader's regret in each
    front: list[int]  # the designs that are undominated on average over the points

    @property
    def leader(self) -> Design:
        return self.designs[0]


class PredictedProblem(Problem):
    """X holds a number from 0 to 1 for each variable. `caution` is that of the limits."""

    def __init__(
        self,
        predictor: Predictor,
        criteria: Criteria,
        shared: SharedPoints,
        limits: Sequence[PredictedLimit],
        caution: float = 0,
    ) -> None:
        super().__init__(n_var=len(predictor.scales.variables), n_obj=1, xl=0.0, xu=1.0)
        self.predictor, self.criteria, self.shared = predictor, criteria, shared
        self.limits, self.caution = limits, caution
        self._weights = np.array(criteria.weights) / sum(criteria.weights)
        shape = (len(criteria.objectives), len(shared.points))
        self._least, self._best = np.full(shape, np.inf), np.empty(shape, dtype=object)

    def search(self, start: Sequence[Design], generations: int, seed: Sequence[int]) -> Optimum:
        generator = np.random.default_rng(seed)
        size = _POPULATION * min(len(self.criteria.objectives), 2)
        known = [self.predictor.scales.genes(design) for design in start]
        genes = np.vstack([*known, generator.random((4 * size, self.n_var))])
        if self.n_var > FEW_VARIABLES:
            self._evaluate(genes, {})
            self._move_each_variable(generator)
        algorithm = GeneticAlgorithm(
            pop_size=size,
            sampling=genes,
            selection=RandomSelection(),
            crossover=SBX(eta=5, prob_var=1.0),
            mutation=_Mutation(),
            survival=_Survival(),
            eliminate_duplicates=False,
            advance_after_initial_infill=True,
        )
        own_seed = int(generator.integers(2**31))
        result = minimize(self, algorithm, ("n_gen", generations), seed=own_seed)
        return self.ranked(result.pop)[0]

    def _move_each_variable(self, generator: np.random.Generator) -> None:
        """Improve the points' best designs, which with many variables a population cannot hold."""
        step = generator.uniform(*_STEPS)
        for j in range(self.n_var):
            best = {design_key(own): own for own in self._best.ravel() if own is not None}
            genes = np.array([self.predictor.scales.genes(own) for own in best.values()])
            if len(genes):
                genes = generator.permutation(genes)[:_MOST_MOVED]
                move = step * (np.arange(self.n_var) == j)
                self._evaluate(np.vstack([genes + move, genes - move]).clip(0, 1), {})

    def predict(self, designs: Sequence[Design]) -> tuple[Array, Array]:
        """The searched objectives at the shared points, and each design's violation."""
        predictor, definition = self.predictor, self.criteria.definition
        values = predictor.grid(designs, self.shared.points)
        violation = predictor.failing(designs, self.shared.points)
        # Whatever else, a design that breaks a rule comes last: it must never be called.
        rules = np.array([definition.rule_violation(design) for design in designs])
        for limit in self.limits:
            violation += limit.violation(predictor, designs, values, self.shared, self.caution)
        violation = np.where(rules > 0, 1 + rules, violation / (1 + violation))
        return self.criteria.searched(values), violation

    def ranked(self, population: Population) -> tuple[Optimum, Array]:
        """Its distinct designs in order, and their places in it."""
        rows = np.unique(population.get("key"), return_index=True)[1]
        values, violation = (population[rows].get(name) for name in ("values", "violation"))
        feasible = violation == 0
        least = self._least if feasible.any() else values.min(axis=0)
        excess = values - least
        among = np.flatnonzero(feasible) if feasible.any() else np.arange(len(rows))
        front = among[non_dominated(values[among].mean(axis=2))]
        factor = regret.factors(excess[front], self.shared, self._weights)
        regrets = regret.regret(excess, self.shared, factor)
        order = np.lexsort((regrets, violation))
        leaders = (excess[order[0]] * factor[:, None]).max(axis=0)
        worst = np.array([own[leaders[own].argmax()] for own in self.shared.members])
        designs = [each.get("design") for each in population[rows[order]]]
        best = self._best if feasible.any() else np.full(least.shape, designs[0])
        on_front = np.flatnonzero(np.isin(order, front)).tolist()
        ordered = values[order], violation[order], regrets[order]
        return Optimum(designs, *ordered, factor, least, best, worst, on_front), rows[order]

    def _evaluate(self, X: Array, out: dict[str, Any], *args: Any, **kwargs: Any) -> None:
        designs = [self.predictor.scales.design(x) for x in X]
        values, violation = self.predict(designs)
        allowed = np.where(violation[:, None, None] == 0, values, np.inf)
        better = allowed.min(axis=0) < self._least
        self._least[better] = allowed.min(axis=0)[better]
        self._best[better] = np.array(designs, dtype=object)[allowed.argmin(axis=0)[better]]
        out["F"] = violation  # for pymoo's own bookkeeping; _Survival ranks
        out["design"], out["key"] = designs, [design_key(design) for design in designs]
        out["values"], out["violation"] = values, violation


def shaken(genes: Array, generator: np.random.Generator, least: float, most: float) -> Array:
    """Each row moved in about half its genes, by a step between `least` and `most`."""
    steps = least * (most / least) ** generator.random((len(genes), 1))
    moves = steps * generator.standard_normal(genes.shape)
    return (genes + moves * (generator.random(genes.shape) < max(0.5, 1 / genes.shape[1]))).clip(
        0, 1
    )


class _Mutation(Mutation):
    def _do(self, problem: PredictedProblem, X: Array, *args: Any, **kwargs: Any) -> Array:
        return shaken(X, kwargs["random_state"], 0.002, 0.5)


class _Survival(Survival):
    """Each aim lines the feasible designs up, and takes its share from the head of its line."""

    def __init__(self) -> None:
        super().__init__(filter_infeasible=False)

    def _do(self, problem: Any, pop: Population, *args: Any, **kwargs: Any) -> Population:
        generator, (optimum, rows) = kwargs["random_state"], problem.ranked(pop)
        values = optimum.values[optimum.violation == 0]
        places = np.arange(len(values), dtype=float)
        if len(values):
            points = generator.permutation(np.unique(optimum.worst))[:_WORST_POINTS]
            points = np.append(points, generator.integers(values.shape[2], size=_OTHER_POINTS))
            at_points = values[:, :, points].reshape(len(values), -1)
            lines = at_points.argsort(axis=0).argsort(axis=0)
            places = np.minimum(places, lines.min(axis=1) * lines.shape[1] / 2)
            if values.shape[1] > 1:
                places = np.minimum(places, _places_along_fronts(values.mean(axis=2)) / 3)
        order = np.append(places.argsort(kind="stable"), np.arange(len(values), len(rows)))
        return pop[rows[order[: kwargs["n_survive"]]]]


def _places_along_fronts(scores: Array) -> Array:
    """NSGA-II's order: by front, and then the least crowded first."""
    fronts = [own[np.argsort(-calc_crowding_distance(scores[own]))] for own in peeled(scores)]
    return np.concatenate(fronts).argsort()
