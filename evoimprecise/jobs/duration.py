"""About how long a search will take here, from timed trials of the model and of Python itself.

Each trial is run twice and the quicker counts, so compiling and a busy moment are left out.
"""

import math
import time
from collections.abc import Callable
from functools import partial

from evoimprecise.assessment.estimator import Estimator
from evoimprecise.jobs.sensitivity import EXPLAINING_SAMPLES, LOCAL_EFFORT, LOCAL_HISTORIES
from evoimprecise.jobs.worth import MOST_DESIGNS, MOST_POINTS
from evoimprecise.propagation.histories import Histories
from evoimprecise.propagation.shared import points_run
from evoimprecise.search.confirmation import FIRST_SAMPLES
from evoimprecise.search.sizing import is_default_search, swept_designs, usual_designs
from evoimprecise.study import limits
from evoimprecise.study.variables import Design

_TRIAL_SECONDS, _REPEATED_SECONDS = 0.2, 5
# The program's own work, in steps of a plain Python loop.
_START, _POLICY, _SWEPT, _CALL = 18e6, 32e3, 11e3, 1.2e6
_SWEPT_POINTS = 16  # at which a design of a sweep is run
_FINALISTS = 0.25  # as a share of the designs
_SOLVED_DESIGNS = 20


def search_seconds(estimator: Estimator, trial: list[Design], designs: int) -> float:
    """For a search of up to so many designs, with its confirmation and its report."""
    context, step = estimator.context, _seconds_per_step()
    definition, settings = context.definition, context.settings
    if settings.calls:
        call = settings.histories * _seconds_per_history(estimator, trial)
        return settings.calls * (call + _CALL * step) + _START * step
    if context.extras.evaluators(definition, estimator.model.statistics):
        return _seconds_to_solve(estimator, trial, designs) + _START * step
    swept = 0
    if _refines(estimator):
        swept = min(swept_designs(definition), settings.budget or limits.DESIGNS)
        if not settings.budget:
            parts = context.extras.independent_parts(definition, context.code)
            designs = usual_designs(definition, started=parts is not None)
    points = points_run(estimator.plan)
    searching = designs * points + swept * min(points, _SWEPT_POINTS)
    runs = searching + _points_after_search(estimator, designs)
    simulating = runs * settings.histories * _seconds_per_history(estimator, trial)
    return simulating + (_START + _POLICY * designs + _SWEPT * swept) * step


def _refines(estimator: Estimator) -> bool:
    settings, size = estimator.context.settings, estimator.context.definition.space.size
    is_paired = settings.comparison_name == "paired"
    return is_default_search(settings) and is_paired and size > limits.USUAL_DESIGNS


def _seconds_to_solve(estimator: Estimator, trial: list[Design], designs: int) -> float:
    """Each module's results are kept, so only the first few designs cost as much as a new one."""
    evaluator, points = estimator.evaluator, estimator.plan.common
    evaluator.statistics(trial[:1], points[:1])  # compiles, if any part is simulated
    seconds = _timed(partial(evaluator.statistics, trial[-1:], points))
    return seconds * min(designs, _SOLVED_DESIGNS)


def _points_after_search(estimator: Estimator, designs: int) -> float:
    """About how many points, each with the search's histories, confirmation and analysis add."""
    definition, plan = estimator.context.definition, estimator.plan
    settings, parameters = definition.settings, len(plan.boxes.names)
    finalists = min(_FINALISTS * designs + 1, 2 * (settings.archive_size or designs))
    corners = plan.size - len(plan.samples)
    points = points_run(plan) - max(len(plan.samples) - FIRST_SAMPLES, 0)
    confirming = 0.0
    if not estimator.exact:  # with a round or two for the leader's rivals, and points near a limit
        confirming = settings.confirmation * (finalists + 3 * min(finalists, 4)) * points
        limited = sum(1 for each in definition.constraints if not each.rule)
        confirming += 4 * settings.confirmation_cap * limited * bool(settings.confirmation)
    worth = min(finalists, MOST_DESIGNS) * min(corners, MOST_POINTS)
    pinching = parameters * (corners / 2 + min(len(plan.samples), EXPLAINING_SAMPLES))
    effort = min(LOCAL_EFFORT, plan.size, LOCAL_HISTORIES / settings.histories)
    local = 2 * parameters * max(effort, 1)
    return confirming + worth + pinching + local


def _seconds_per_history(estimator: Estimator, designs: list[Design]) -> float:
    """Time ever larger trials: first more histories, then more designs, then more points."""
    points = estimator.plan.common
    whole = [estimator.histories.count, len(designs), len(points)]
    size = [min(2, whole[0]), 1, 1]
    while True:
        evaluator = type(estimator.evaluator)(estimator.model, Histories(size[0], 0))
        evaluator.statistics(designs[:1], points[:1])  # compiles, and checks that it repeats
        run = partial(evaluator.statistics, designs[: size[1]], points[: size[2]])
        seconds = _timed(run)
        is_last = seconds > _TRIAL_SECONDS or size == whole
        if is_last and (estimator.model.batched or seconds < _REPEATED_SECONDS):
            seconds = min(seconds, _timed(run))
        if seconds > _TRIAL_SECONDS or size == whole:
            return seconds / math.prod(size)
        short = next(i for i in range(3) if size[i] < whole[i])
        size[short] = min(4 * size[short], whole[short])


def _seconds_per_step() -> float:
    steps = 100_000
    return min(_timed(lambda: sum(k * k for k in range(steps))) for _ in range(5)) / steps


def _timed(call: Callable[[], object]) -> float:
    started = time.perf_counter()
    call()
    return time.perf_counter() - started
