"""Real calls at the design that the surrogate recommends: first its limits, then its bounds."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace

import numpy as np

from evoimprecise.results.calls import Call
from evoimprecise.results.margins import Margin
from evoimprecise.search.surrogate.calls import Calls
from evoimprecise.search.surrogate.extremes import drawn, opposites
from evoimprecise.search.surrogate.limits import Binding, PredictedLimit
from evoimprecise.search.surrogate.predictor import Predictor
from evoimprecise.search.surrogate.reach import FEARED, REPEATS, shares
from evoimprecise.search.surrogate.real_bounds import BoxEnds, pooled
from evoimprecise.study.variables import Design
from evoimprecise.uncertainty.boxes import Boxes
from evoimprecise.uncertainty.fitness import Array, Fitness
from evoimprecise.uncertainty.sampling_error import ERRORS

_CLIMBS, _DRAWN = 3, 400
# A limit is unsettled if a prediction was off by more than its room over this,
_ROOM_IN_MISSES = 3
# unless that is under this share of the statistic's range at the design.
_TOLERATED_MISS = 0.1


@dataclass
class Verdict:
    """Without `fitnesses`, the design failed or is not shown to keep a limit."""

    design: Design
    calls: list[Call] = field(default_factory=list)
    margins: dict[int, Margin] = field(default_factory=dict)  # by the limit's place
    fitnesses: list[Fitness] = field(default_factory=list)
    own_ends: float = 0.0
    failure: str = ""


class _FailedError(Exception):
    pass


class Verification:
    def __init__(
        self, calls: Calls, predictor: Predictor, limits: Sequence[PredictedLimit], boxes: Boxes
    ) -> None:
        self.calls, self.predictor, self.limits, self.boxes = calls, predictor, limits, boxes
        self.noisy = calls.noisy
        self.shares = shares(calls.context.definition, len(boxes), calls.most, self.noisy)
        self.fewest = 2 * len(predictor.processes) + self.shares.limits

    def of(self, design: Design) -> Verdict:
        """It needs at least `fewest` calls."""
        self._verdict = verdict = Verdict(design)
        self._spare = self.calls.left - self.fewest
        try:
            for place, limit in enumerate(self.limits):
                verdict.margins[place] = self._margin(limit)
                if verdict.margins[place].verdict != "met":
                    return verdict
            ends = BoxEnds(self.predictor, design, self.boxes)
            called = pooled(verdict.calls)[0] if verdict.calls else ends.points[0, :0]
            self._run(ends.to_call(called, min(self.shares.bounds, self.calls.left)))
        except _FailedError as error:
            return replace(verdict, failure=str(error))
        fitnesses, verdict.own_ends = ends.fitnesses(verdict.calls)
        for place, limit in enumerate(self.limits):
            verdict.margins[place] = self._in_view_of(fitnesses, limit, verdict.margins[place])
        if all(margin.verdict == "met" for margin in verdict.margins.values()):
            verdict.fitnesses = fitnesses
        return verdict

    def _margin(self, limit: PredictedLimit) -> Margin:
        """From the worst real call: at the predicted worst point, its opposites, and a few more."""
        binding = limit.binding(self.predictor, self._verdict.design, self.boxes)
        (worst,) = self._run(binding.point[None])
        settled = True
        if self.boxes.names and self._margin_at(limit, [worst]).verdict != "missed":
            worst, settled = self._climb(limit, binding, worst)
        point = np.array(worst.request.point)
        limit.remember(point)
        # The worst of several noisy calls was unlucky, so fresh ones give its value.
        calls = self._run(np.tile(point, (REPEATS, 1))) if self.noisy else [worst]
        margin = self._margin_at(limit, calls)
        return margin if settled else unsettled(margin)

    def _climb(self, limit: PredictedLimit, binding: Binding, worst: Call) -> tuple[Call, bool]:
        """The worst call found, and whether none of its opposites is worse."""
        trials = np.vstack([opposites(binding.point, binding.region), self._feared(limit, binding)])
        for _ in range(_CLIMBS):
            found = max([worst, *self._run(trials)], key=lambda call: _surely(limit, call))
            if _surely(limit, found) <= _surely(limit, worst, -1):
                return worst, True
            worst, trials = found, opposites(np.array(found.request.point), binding.region)
            self._spare -= len(trials)
            if self._spare < 0 or self._margin_at(limit, [worst]).verdict == "missed":
                break
        return worst, False

    def _feared(self, limit: PredictedLimit, binding: Binding) -> Array:
        """The points that could be worst if the surrogate is three standard deviations off."""
        points = np.unique(drawn(binding.region, _DRAWN, np.random.default_rng(0)), axis=0)
        points = points[(points != binding.point).sum(axis=1) > min(len(binding.point) - 1, 1)]
        if not len(points):
            return points
        level, sd = self.predictor.pairs([self._verdict.design] * len(points), limit.column, points)
        return points[np.argsort(-(limit.sign * level + ERRORS * sd))[:FEARED]]

    def _in_view_of(
        self, fitnesses: Sequence[Fitness], limit: PredictedLimit, margin: Margin
    ) -> Margin:
        """The margin, once all the design's calls are in."""
        calls, fitness = self._verdict.calls, fitnesses[limit.column]
        errors = np.full(len(fitness.mass), margin.std_error)
        overall = limit.limit.margin(fitness, errors, np.full(len(errors), margin.histories))
        margin = min(replace(margin, box=overall.box), overall, key=lambda each: each.least)
        if limit.belief == 1:
            own = self._margin_at(limit, [max(calls, key=lambda call: _surely(limit, call))])
            # A place past the last box stands for the worst point of all the evidence.
            margin = replace(own if own.most < margin.least else margin, box=len(self.boxes))
        points, values, errors = pooled(calls)
        predicted = self.predictor.along(self._verdict.design, limit.column, points)
        miss = (abs(values[:, limit.column] - predicted) - ERRORS * errors[:, limit.column]).max()
        tolerated = max(margin.room / _ROOM_IN_MISSES, _TOLERATED_MISS * np.ptp(fitness.support))
        blind = miss > tolerated and (self.boxes.low < self.boxes.high).any()
        return unsettled(margin) if blind else margin

    def _margin_at(self, limit: PredictedLimit, calls: Sequence[Call]) -> Margin:
        _, values, errors = pooled(calls)
        value, error = values[:, limit.column], errors[:, limit.column]
        histories = self.calls.context.settings.histories * len(calls)
        own = replace(limit.limit, event_size=self._event_size(limit))
        margin = own.margin(Fitness(value, value), error, np.array([histories]))
        unseen = max(call.unseen[limit.column] for call in calls) / len(calls)
        return replace(margin, least=margin.least - unseen)

    def _event_size(self, limit: PredictedLimit) -> float:
        """What a rare event adds to its history, as the calls that saw some tell."""
        if limit.limit.objective.is_probability:
            return 1.0
        q, histories = limit.column, self.calls.context.settings.histories
        seen = [c for c in self.calls.spent if not c.failure and c.values[q] > 0 and c.errors[q]]
        return max((histories * c.errors[q] ** 2 / c.values[q] for c in seen), default=np.inf)

    def _run(self, points: Array) -> list[Call]:
        found = self.calls.run([(self._verdict.design, point) for point in points])
        for call in found:
            if call.failure:
                raise _FailedError(call.failure)
        self._verdict.calls += [call for call in found if call not in self._verdict.calls]
        return found


def _surely(limit: PredictedLimit, call: Call, sign: int = 1) -> float:
    """How bad a call is at least, allowing for its noise; with `sign` -1, at most."""
    return limit.sign * call.values[limit.column] - sign * 2 * call.errors[limit.column]


def unsettled(margin: Margin) -> Margin:
    return replace(margin, least=-np.inf, needed=np.inf) if margin.verdict == "met" else margin
