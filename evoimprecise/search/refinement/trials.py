"""Runs refinement's designs at the few points that it needs, within the budget."""

from collections.abc import Sequence
from operator import is_

import numpy as np

from evoimprecise.results.policy import Policy
from evoimprecise.results.regret_table import RegretTable
from evoimprecise.search.evaluated import EvaluatedDesigns
from evoimprecise.search.refinement.leader import current_table
from evoimprecise.search.refinement.limit_points import LimitPoints
from evoimprecise.search.refinement.moves import Moves
from evoimprecise.search.refinement.rule_gaps import RuleGaps
from evoimprecise.search.sizing import is_small
from evoimprecise.study.variables import Design
from evoimprecise.uncertainty.fitness import Array

_VALUES_AT_ONCE = 500_000  # designs x variables


class BudgetSpentError(Exception):
    """The budget does not cover the next designs, so the search ends."""


class Trials:
    """In a `small` study each design becomes a policy, as it would in the genetic algorithm."""

    def __init__(self, evaluated: EvaluatedDesigns) -> None:
        definition = evaluated.definition
        self.evaluated = evaluated
        self.exact = evaluated.criteria.exact
        self.small = is_small(definition)
        self.large_and_noisy = not (self.small or self.exact)
        self.random = np.random.default_rng([definition.settings.seed_of_search, 19])
        self.moves = Moves(definition.space, self.random)
        self.rules = RuleGaps(definition)
        self.limits = LimitPoints(evaluated)
        self.middle = self._middle()
        self._tabled: list[object] = []  # what the table was made from
        self._table: RegretTable | None = None

    def table(self) -> RegretTable | None:
        """The regrets as they are now. It is made again only if something has changed."""
        sources = [self.evaluated.criteria, *self.evaluated.policies.values()]
        sources += sorted(self.limits.broken)
        if len(sources) != len(self._tabled) or not all(map(is_, sources, self._tabled)):
            self._tabled, self._table = sources, current_table(self.evaluated, self.limits.broken)
        return self._table

    def allows(self, design: Design) -> bool:
        return not self.evaluated.definition.rule_violation(design)

    def keep(self, designs: Sequence[Design]) -> list[Policy]:
        """These designs as policies."""
        covered = self.evaluated.affordable(designs)
        policies = self.evaluated.assess(designs[:covered])
        if covered < len(designs):
            raise BudgetSpentError
        return policies

    def values(self, designs: Sequence[Design], points: Array) -> Array:
        """The searched objectives, to be minimised, as (designs, objectives, points).

        The designs must keep the rules. One that fails has NaN.
        """
        return self.evaluated.criteria.searched(self._run(designs, points))

    def measure(self, designs: Sequence[Design], points: Array) -> tuple[Array, Array]:
        """The same, and the gaps to the limits as (designs, gaps)."""
        found = self._run(designs, np.concatenate([points, self.limits.points]))
        values = self.evaluated.criteria.searched(found[:, :, : len(points)])
        return values, self.limits.gaps(found[:, :, len(points) :])

    def gaps(self, design: Design) -> Array:
        """To the rules and then to the limits, which are 0 for a design that cannot be run."""
        to_limits = np.zeros(len(self.limits.points))
        if len(to_limits) and self.allows(design):
            to_limits = np.nan_to_num(self.measure([design], self.middle)[1][0], posinf=0)
        return np.concatenate([self.rules.of(design), to_limits])

    def _run(self, designs: Sequence[Design], points: Array) -> Array:
        if self.small:
            self.keep(list(designs))
        elif not self.evaluated.covers(designs):
            raise BudgetSpentError
        size = _VALUES_AT_ONCE // len(self.evaluated.definition.variables)
        batches = (list(designs[start : start + size]) for start in range(0, len(designs), size))
        return np.concatenate([self.evaluated.probe(batch, points) for batch in batches])

    def _middle(self) -> Array:
        """One point in the middle of the evidence; in a small study, the nearest shared one."""
        shared = self.evaluated.criteria.pairing
        boxes = shared.boxes.bounded()
        low, high = boxes.finite_hull()
        middle = np.average((boxes.low + boxes.high) / 2, axis=0, weights=boxes.mass)
        if not self.small:
            return middle.clip(low, high)[None]
        distances = (((shared.points - middle) / np.where(high > low, high - low, 1)) ** 2).sum(1)
        return shared.points[[distances.argmin()]]
