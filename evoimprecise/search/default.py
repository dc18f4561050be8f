"""The default search: NSGA-II explores, and refinement takes its best designs to the optimum.

No step depends on the clock, and only the last on the budget. So a search that is resumed or
extended takes the same steps again, and finds their results stored.
"""

from collections.abc import Iterator, Sequence

import numpy as np

from evoimprecise.results.policy import Policy
from evoimprecise.search.driver import Search
from evoimprecise.search.evaluated import EvaluatedDesigns
from evoimprecise.search.nsga2 import Nsga2Search
from evoimprecise.search.refinement.own_regrets import OwnRegrets
from evoimprecise.search.refinement.refiner import Refiner
from evoimprecise.search.refinement.surveys import OneObjective
from evoimprecise.search.refinement.trials import BudgetSpentError
from evoimprecise.search.sizing import usual_designs
from evoimprecise.study.limits import USUAL_DESIGNS
from evoimprecise.study.variables import Design

# So many of refinement's policies count among the usual number.
_COUNTED = 300
# For this share of them the GA explores alone, unless it needs refined designs for a front.
_ALONE = 2 / 3
# Under a larger budget, the leader is looked at whenever the policies have grown by this factor.
_GROWTH = 1.25
# On a grid of so few designs, many generations gain next to nothing over a few large ones, in
# which a batch model shares far more work. So each doubles the designs.
_SMALL_GRID = 10 * USUAL_DESIGNS
_KEPT = 40  # designs, for the best ones at a last leader's worst points


class DefaultSearch(Search):
    def __init__(self, evaluated: EvaluatedDesigns) -> None:
        super().__init__(evaluated)
        self.genetic = Nsga2Search(evaluated)
        self.refiner = Refiner(evaluated)
        self._by_ranks = evaluated.criteria.comparison.by_ranks
        definition = evaluated.definition
        started = bool(evaluated.generations) and not evaluated.criteria.exact
        self._usual = usual_designs(definition, started)
        self._doubles = definition.space.size <= _SMALL_GRID and not definition.settings.generations
        self._bred = 0
        self._steps = self._schedule()

    def ask(self) -> list[Design]:
        try:
            return next(self._steps, [])
        except BudgetSpentError:
            return []

    def tell(self, policies: Sequence[Policy]) -> Sequence[Policy]:
        self._bred += sum(bool(policy.number or policy.failure) for policy in policies)
        return self.genetic.tell(policies)

    def has_converged(self) -> bool:
        if self._by_ranks or self.evaluated.has_tried_all:
            return True
        return self.refiner.has_converged()

    def has_settled_regret(self) -> bool:
        return self.refiner.has_settled_regret()

    def own_regrets(self) -> OwnRegrets | None:
        survey = self.refiner.regret.survey
        return survey.own if isinstance(survey, OneObjective) else None

    def _schedule(self) -> Iterator[list[Design]]:
        evaluated, refiner = self.evaluated, self.refiner
        settings = evaluated.definition.settings
        # The published ranking keeps its search, and in a small space the GA tries every design.
        if self._by_ranks or evaluated.definition.space.size <= USUAL_DESIGNS:
            yield from iter(self.genetic.ask, [])
            return
        several = len(evaluated.criteria.objectives) > 1
        yield self.genetic.ask()
        refiner.start()
        if several and refiner.trials.small:  # the GA traces such a front well
            yield from self._explore(int(_ALONE * self._usual))
        while not refiner.refine() and (designs := self.genetic.ask()):
            yield designs
        if not several:
            yield from self._explore(int(_ALONE * self._usual))
            refiner.refine(self.genetic.population)
        self.genetic.adopt(refiner.best())
        yield from self._explore(self._usual)
        goes_on = bool(settings.budget or settings.generations)
        while True:
            if refiner.refine_new_leader():
                self.genetic.adopt(refiner.best())
            count = len(evaluated.generations)
            if goes_on:
                yield from self._explore(int(np.ceil(_GROWTH * self._explored())))
            if len(evaluated.generations) == count:
                return

    def _explore(self, until: int) -> Iterator[list[Design]]:
        """A new design may lead only because its worst points are unknown, so budget is kept."""
        kept = _KEPT if self.refiner.regret.survey and not self.refiner.trials.small else 0
        while (left := until - self._explored()) > 0:
            room = self.evaluated.budget_left - kept
            children = min(self._explored(), left) if self._doubles else 0
            if room <= 0 or not (designs := self.genetic.ask(children)):
                return
            designs = designs[:left] if until == self._usual else designs
            yield designs[:room] if kept else designs

    def _explored(self) -> int:
        return min(len(self.evaluated.policies) + len(self.evaluated.failed), self._bred + _COUNTED)
