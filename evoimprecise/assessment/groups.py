"""Simulates designs in groups, or one by one where a failure or a time limit calls for that."""

from collections.abc import Callable, Sequence
from functools import partial
from typing import Any

from evoimprecise.assessment.context import RunContext
from evoimprecise.errors import ModelError, log
from evoimprecise.models.forms import BoundModel
from evoimprecise.propagation.estimate import Estimate
from evoimprecise.propagation.evaluator import Evaluator
from evoimprecise.propagation.histories import Histories
from evoimprecise.propagation.runners import Task, idle_cores_note
from evoimprecise.propagation.time_limit import within_limit
from evoimprecise.study.variables import Design

_COMMIT_SECONDS, _LONG_SECONDS = 1.0, 10.0
_GROUP_VALUES = 4_000_000

Method = Callable[[Evaluator, Sequence[Design]], list[Estimate]]
Work = Callable[[Evaluator, Design], Any]

_advised: set[str] = set()


class Groups:
    """`method` runs `points` for each design, where the study's own bounds run `usual`."""

    def __init__(
        self, context: RunContext, evaluator: Evaluator, method: Method, points: int, usual: int
    ) -> None:
        self.context = context
        self.evaluator = evaluator
        self.method = method
        self.room = max(_GROUP_VALUES // (points * evaluator.columns), 1)
        self.time_limit = context.time_limit and context.time_limit * max(points / usual, 1)
        self._size = 256 if evaluator.model.batched else 1
        self._seconds = 0.0

    def size(self, left: int) -> int:
        """Groups grow while they are quick: kernels share work, and a kill loses little."""
        # Workers idle at the end of each group, so they get several designs each.
        least = 4 * self.evaluator.runner.width if self.context.client else 1
        if self.time_limit:
            return least
        size = max(self._size, least)
        if self.evaluator.model.batched:
            size = max(size, 32)
            if left <= 2 * size:  # a small last group would share little
                size = left
        return min(size, self.room)

    def took(self, seconds: float, designs: int, left: int) -> None:
        in_time = int(designs * _COMMIT_SECONDS / max(seconds, 1e-6))
        self._size = min(in_time, 8 * max(self._size, designs))
        self._seconds += seconds
        note = "" if self.context.client else idle_cores_note(self.evaluator.model)
        long = self._seconds + seconds / designs * left > _LONG_SECONDS and self._seconds > 2
        if note and long and self.context.progress and self.context.name not in _advised:
            _advised.add(self.context.name)
            log.info(note)

    def run(self, designs: Sequence[Design], skipping: bool) -> list[Estimate | ModelError]:
        if self.time_limit:
            return self.alone(designs, partial(_one_design, self.method), skipping)
        try:
            return list(self.method(self.evaluator, designs))
        except ModelError as error:
            if not skipping:
                raise
            if len(designs) == 1:
                return [error]
        half = len(designs) // 2
        return self.run(designs[:half], skipping) + self.run(designs[half:], skipping)

    def alone(self, designs: Sequence[Design], work: Work, skipping: bool) -> list[Any]:
        """The results of work on one design at a time, within the time limit."""
        limited: list[Task] = []
        for design in designs:
            task = partial(_work_on, work, design, type(self.evaluator), self.evaluator.histories)
            if self.time_limit:
                task = partial(within_limit, self.time_limit, design, task, self.context.name)
            limited.append(task)
        results = self.evaluator.runner.map([partial(_or_failure, task) for task in limited])
        found = [own if error is None else ModelError(error) for own, error in results]
        for result in found:
            if isinstance(result, ModelError) and not skipping:
                raise result
        return found


def _one_design(method: Method, evaluator: Evaluator, design: Design) -> Estimate:
    return method(evaluator, [design])[0]


def _work_on(
    work: Work, design: Design, kind: type[Evaluator], histories: Histories, model: BoundModel
) -> Any:
    return work(kind(model, histories), design)


def _or_failure(task: Task, model: BoundModel) -> tuple[Any, str | None]:
    try:
        return task(model), None
    except ModelError as error:
        return None, str(error)
