"""Predicts every statistic of a model, and where it fails, from the calls so far."""

from collections.abc import Sequence

import numpy as np

from evoimprecise.propagation.evaluator import Evaluator
from evoimprecise.results.calls import Call
from evoimprecise.search.surrogate.process import Process
from evoimprecise.search.surrogate.scales import Scales
from evoimprecise.study.variables import Design, design_key
from evoimprecise.uncertainty.fitness import Array

_GROWTH = 1.3  # the kernels are tuned again once the calls have grown by this factor
_LIKELY_TO_FAIL = 0.3


class Predictor:
    """`processes` has one for each statistic. `before` lends its kernels while they serve."""

    def __init__(
        self, scales: Scales, calls: Sequence[Call], before: "Predictor | None" = None
    ) -> None:
        self.scales = scales
        self.calls = len(calls)
        self.failed = {design_key(call.request.design) for call in calls if call.failure}
        due = before is None or len(calls) >= _GROWTH * before.tuned_on
        self.tuned_on: int = before.tuned_on if before and not due else len(calls)
        good = [call for call in calls if not call.failure]
        inputs = self._inputs(good)
        values, errors = np.transpose([(call.values, call.errors) for call in good], (1, 2, 0))
        self.processes: list[Process] = []
        for q in range(len(values)):
            tuning = before.processes[q].tuning if before else None
            if tuning is None or due or (tuning.log and values[q].min() < 0):
                self.processes.append(Process.tuned(*inputs, values[q], errors[q], before=tuning))
            else:
                self.processes.append(Process(*inputs, values[q], errors[q], tuning))
        self._failure = None
        if self.failed:
            fails = np.array([1.0 if call.failure else -1.0 for call in calls])
            self._failure = Process.tuned(*self._inputs(calls), fails, np.full(len(calls), 0.1))

    def grid(self, designs: Sequence[Design], points: Array) -> Array:
        """The statistics as (designs, columns, points)."""
        inputs = self.scales.of_designs(designs), self.scales.of_points(points)
        return np.stack([own.value(own.grid(*inputs)) for own in self.processes], axis=1)

    def along(self, design: Design, column: int, points: Array) -> Array:
        """One statistic of one design at the points."""
        process = self.processes[column]
        inputs = self.scales.of_designs([design]), self.scales.of_points(points)
        return process.value(process.grid(*inputs)[0])

    def pairs(self, designs: Sequence[Design], column: int, points: Array) -> tuple[Array, Array]:
        """The level of each design at its own point, and its standard deviation."""
        inputs = self.scales.of_designs(designs), self.scales.of_points(points)
        return self.processes[column].pairs(*inputs)

    def failing(self, designs: Sequence[Design], points: Array) -> Array:
        """0 for a design that is expected to run at all the points, and otherwise up to 1."""
        if self._failure is None:
            return np.zeros(len(designs))
        inputs = self.scales.of_designs(designs), self.scales.of_points(points)
        chance = (1 + self._failure.value(self._failure.grid(*inputs)).max(axis=1)) / 2
        known = np.array([design_key(design) in self.failed for design in designs])
        return np.where(known, 1, (chance - _LIKELY_TO_FAIL).clip(0, 1))

    def _inputs(self, calls: Sequence[Call]) -> tuple[Array, Array]:
        designs = self.scales.of_designs([call.request.design for call in calls])
        return designs, self.scales.of_points(np.array([call.request.point for call in calls]))


def evaluator_of(predictor: Predictor) -> type[Evaluator]:
    """To stand in the model's place. The job that uses it must have no cache or journal."""

    class Predictions(Evaluator):
        version = "predicted"

        def statistics(self, designs: Sequence[Design], points: Array) -> tuple[Array, Array]:
            values = predictor.grid(designs, points)
            return values, np.zeros_like(values)

    return Predictions
