"""The rounds of a costly search: call the model, fit the surrogate, and search on it."""

from collections.abc import Sequence

import numpy as np
from scipy.stats.qmc import LatinHypercube

from evoimprecise.errors import InputError, ModelError, log
from evoimprecise.propagation.points import SamplingPlan
from evoimprecise.propagation.shared import SharedPoints, shared_points
from evoimprecise.results.calls import Call
from evoimprecise.results.criteria import Criteria
from evoimprecise.search.surrogate import reach
from evoimprecise.search.surrogate.calls import Calls
from evoimprecise.search.surrogate.extremes import drawn
from evoimprecise.search.surrogate.limits import PredictedLimit
from evoimprecise.search.surrogate.next_calls import Round
from evoimprecise.search.surrogate.optimum import FEW_VARIABLES, Optimum, PredictedProblem
from evoimprecise.search.surrogate.predictor import Predictor
from evoimprecise.search.surrogate.scales import Scales
from evoimprecise.search.surrogate.scan import Line, lines
from evoimprecise.search.surrogate.trust import Trials
from evoimprecise.study.variables import Design, design_key
from evoimprecise.uncertainty.fitness import Array

_GENERATIONS, _LAST_GENERATIONS = 8, 50
_FEWEST_TO_FIT, _MOST_REFERENCES = 4, 256
_DRAWS = 20_000  # of designs, to find some that meet the rules
_COARSE = {"corners": 256, "listed_boxes": 64, "sampled_boxes": 32, "samples": 16}


class Learning:
    """`problem` and `optimum` are those of the latest fit."""

    problem: PredictedProblem
    optimum: Optimum
    scan: tuple[list[Line], list[Call]]

    def __init__(self, calls: Calls, criteria: Criteria, plan: SamplingPlan) -> None:
        self.calls, self.criteria, self.plan = calls, criteria, plan
        self.definition = definition = criteria.definition
        self.settings = definition.settings
        self.scales = Scales(definition)
        names = list(definition.objectives)
        self.limits = [PredictedLimit(own, names.index(own.name), plan) for own in criteria.limits]
        self.trials = Trials(names)
        coarse = self.settings.changed(bounds="corners", **_COARSE)
        self._coarse = shared_points(SamplingPlan(definition.evidence, coarse))
        self._predictor: Predictor | None = None
        self._start: list[Design] = [definition.baseline] if definition.baseline else []

    @property
    def shares(self) -> reach.Shares:
        return reach.shares(
            self.definition, len(self.plan.boxes), self.calls.most, self.calls.noisy
        )

    def spend(self) -> None:
        """Make all the calls but those that are kept for the recommendation."""
        calls = self.calls
        calls.begin()
        calls.run(self._first_calls()[len(calls.spent) :])
        calls.find_noise()
        if self._round_size() < calls.width:
            log.info(
                "a round has %d calls, so workers will idle; --setting population=%d fills them.",
                *(self._round_size(), calls.width),
            )
        while (count := min(self._round_size(), self._unreserved())) > 0:
            self._search(self._coarse, _GENERATIONS, caution=0)
            wanted = Round(self.problem, self.optimum, self._seed(1)).proposals(count, calls.spent)
            if not wanted:
                break
            self.trials.add(self.problem.predictor, calls.run(wanted))
        self._scan()

    def _unreserved(self) -> int:
        return self.calls.left - self.shares.scan - self.shares.kept

    def _scan(self) -> None:
        """At the point that weighs most in the leader's regret."""
        self._search(self._coarse, _GENERATIONS, caution=0)
        optimum, shared = self.optimum, self._coarse
        point = shared.points[np.bincount(optimum.worst, shared.boxes.mass).argmax()]
        room = (self.calls.left - self.shares.kept - 1) // 4
        found = lines(self.definition, self.scales, optimum.leader)[: max(room, 0)]
        designs = _distinct([design for line in found for design in line.designs])
        before = len(self.calls.spent)
        self.scan = found, self.calls.run([(design, point) for design in designs])
        self.trials.add(self.problem.predictor, self.calls.spent[before:])

    def finalists(self, caution: float) -> list[Design]:
        """After a longer search on all calls, with `caution` standard deviations to each limit."""
        self._search(self._coarse, _LAST_GENERATIONS // 2, caution)
        self._search(self.criteria.pairing, _LAST_GENERATIONS // 2, caution)
        optimum = self.optimum
        feasible = optimum.violation == 0
        if not feasible.any():
            allowed = [d for d in optimum.designs if not self.definition.rule_violation(d)]
            return allowed[:5]
        designs = [design for design, own in zip(optimum.designs, feasible, strict=True) if own]
        return _distinct([*designs, *self._references()])

    def _references(self) -> list[Design]:
        """The best designs of the leader's worst points, and with many variables of all points."""
        best, many = self.optimum.best, len(self.scales.variables) > FEW_VARIABLES
        found = [*best[:, self.optimum.worst].ravel(), *(best.ravel() if many else ())]
        return _distinct(found)[: _MOST_REFERENCES if many else None]

    def _search(self, shared: SharedPoints, generations: int, caution: float) -> None:
        self._check_failures()
        calls = self.calls.spent
        if self._predictor is None or self._predictor.calls < len(calls):
            self._predictor = Predictor(self.scales, calls, self._predictor)
        self.problem = PredictedProblem(
            self._predictor, self.criteria, shared, self.limits, caution
        )
        self.optimum = optimum = self.problem.search(self._start, generations, self._seed(0))
        self._start = _distinct([*optimum.designs, *self._references()])
        for limit in self.limits:
            boxes = self.plan.boxes if caution else shared.boxes
            limit.remember(limit.binding(self._predictor, optimum.leader, boxes).point)

    def _first_calls(self) -> list[tuple[Design, Array]]:
        """A Latin hypercube of designs that meet the rules, each at a random point."""
        count, generator = self.shares.first, np.random.default_rng([self.settings.seed_of_search])
        designs = list(self._start)
        for _ in range(_DRAWS // count):
            genes = LatinHypercube(len(self.scales.variables), seed=generator).random(count)
            drawn_designs = map(self.scales.design, genes)
            designs += [each for each in drawn_designs if not self.definition.rule_violation(each)]
            if len(designs) >= count:
                break
        if not designs:
            raise InputError(
                f"none of {_DRAWS:,} random designs meets the rules, so the surrogate has nowhere "
                "to start; give one that does as --baseline, or narrow the ranges."
            )
        self._start = designs = [designs[i % len(designs)] for i in range(count)]
        points = drawn(self.definition.evidence.groups, count, generator)
        return list(zip(designs, points, strict=True))

    def _round_size(self) -> int:
        """It does not depend on the workers, nor does the answer. Fits cost more as calls grow."""
        size = self.settings.population or 8
        return size * max(len(self.calls.spent) // (12 * size), 1)

    def _check_failures(self) -> None:
        spent = self.calls.spent
        failed = [call for call in spent if call.failure]
        for call in failed:
            if call.request.design == self.definition.baseline:
                raise ModelError(call.failure)
        few = len(spent) - len(failed) < min(_FEWEST_TO_FIT, len(spent))
        if few or (2 * len(failed) > len(spent) > 2 * self.shares.first):
            raise ModelError(
                f"{len(failed):,} of the {len(spent):,} calls have failed, so the search stops; "
                f"mend the model or narrow the ranges. The first failure: {failed[0].failure}"
            )

    def _seed(self, purpose: int) -> list[int]:
        return [self.settings.seed_of_search, len(self.calls.spent), purpose]


def _distinct(designs: Sequence[Design]) -> list[Design]:
    return list({design_key(design): design for design in designs}.values())
