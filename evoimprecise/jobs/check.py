"""How large a study is, and about how long it will take."""

import math
import time
from typing import Any

from evoimprecise.assessment.context import RunContext
from evoimprecise.assessment.estimator import Estimator
from evoimprecise.jobs.over_time import binned_estimator
from evoimprecise.jobs.scaling import scale_samples
from evoimprecise.jobs.slow_models import LONG_SECONDS, calls_advice
from evoimprecise.lists import first_few
from evoimprecise.propagation.histories import Histories
from evoimprecise.propagation.runners import idle_cores_note
from evoimprecise.propagation.shared import points_run
from evoimprecise.results.wording import are_many
from evoimprecise.search.sizing import planned_designs, trial_designs
from evoimprecise.search.surrogate.reach import check_reach
from evoimprecise.study import limits
from evoimprecise.study.resolved import ResolvedStudy
from evoimprecise.study.variables import Design
from evoimprecise.text.edges import decades, log_hint

_TRIAL_SECONDS, _LONG_SECONDS = 0.3, 20
_SEARCH_SECONDS = 0.002  # the search's own work for each design
_SURROGATE_SECONDS = 0.06  # and the surrogate's for each call
_NEW_DESIGNS = 20
_FIXED_SECONDS = 2  # starting, and the report


def check(resolved: ResolvedStudy) -> dict[str, Any]:
    """Try the model on a few designs, and size the search from how long that takes."""
    context = scale_samples(RunContext.of(resolved))
    warnings = context.model_warnings()
    estimator, definition = Estimator(context), context.definition
    plan, settings = estimator.plan, definition.settings
    warnings += check_reach(definition, plan)
    designs, space = planned_designs(definition, plan), definition.space.size
    together = 256 if settings.search.lists_all else 32
    trial = trial_designs(definition, min(designs, together), settings.seed)
    points = plan.common
    is_solved = estimator.exact and settings.histories > 1
    histories = 0 if is_solved else designs * plan.size * settings.histories
    limits.check_histories(plan.size, settings.histories)
    notes, seconds = [*context.notes, *plan.notes()], 0.0
    if (
        trial
        and not settings.calls
        and context.extras.evaluators(definition, estimator.model.statistics)
    ):
        seconds = _seconds_to_solve(estimator, trial, points, designs)
    elif trial:
        history = _seconds_per_history(estimator, trial, points)
        runs = designs * points_run(plan) + _points_after_search(estimator, designs)
        seconds = runs * settings.histories * history + designs * _SEARCH_SECONDS + _FIXED_SECONDS
        if settings.calls:
            histories = settings.calls * settings.histories
            seconds = histories * history + settings.calls * _SURROGATE_SECONDS + _FIXED_SECONDS
        elif resolved.over_time:
            binned = binned_estimator(context)[0].model
            binned.run(trial[:1], points[:1], estimator.histories.keys(0, 2))
    else:
        notes.append("No design that was tried meets the rules, so the model has not been run.")
    wide = [name for name, each in definition.variables.items() if decades(each) >= 4]
    notes += map(log_hint, [f"Each of {first_few(wide)}"] if are_many(wide) else wide)
    if seconds > _LONG_SECONDS and (note := idle_cores_note(estimator.model)):
        notes.append(note)
    if seconds > LONG_SECONDS and (note := calls_advice(estimator)):
        notes.append(note)
    if settings.bounds == "search":
        notes.append("The search inside boxes adds points and time that are not counted here.")
    return {
        "name": definition.name,
        "space": None if space == math.inf else space,
        "designs": designs,
        "calls": settings.calls,
        "boxes": definition.evidence.box_count,
        "boxes_used": len(plan.boxes),
        "points": plan.size,
        "histories": settings.histories,
        "total_histories": histories,
        "seconds": seconds,
        "plant": [
            *filter(None, [context.extras.method(definition)]),
            *context.extras.describe(definition),
        ],
        "notes": [*warnings, *notes],
    }


def _seconds_to_solve(
    estimator: Estimator, trial: list[Design], points: Any, designs: int
) -> float:
    """Each module's results are kept, so only the first few designs cost as much as a new one."""
    estimator.evaluator.statistics(trial[:1], points[:1])  # compiles, if any part is simulated
    started = time.perf_counter()
    estimator.evaluator.statistics(trial[-1:], points)
    return (time.perf_counter() - started) * min(designs, _NEW_DESIGNS) + _FIXED_SECONDS


def _points_after_search(estimator: Estimator, designs: int) -> float:
    """About how many points, each with the search's histories, confirmation and analysis add."""
    definition, plan = estimator.context.definition, estimator.plan
    settings, parameters = definition.settings, len(plan.boxes.names)
    finalists = min(designs, 8 + min(0.15 * designs, settings.archive_size or designs))
    confirming = settings.confirmation * finalists * points_run(plan)
    noisy = not estimator.evaluator.exact and settings.confirmation
    if noisy:  # a round or two for the leader's rivals, and the points near a limit
        confirming += 6 * settings.confirmation * min(finalists, 4) * plan.size / 2
        confirming += (
            4 * settings.confirmation_cap * sum(1 for c in definition.constraints if not c.rule)
        )
    corners = plan.size - len(plan.samples)
    worth = min(finalists, 24) * min(corners, 4096)
    pinching = parameters * (corners / 2 + min(len(plan.samples), 200))
    local = 2 * parameters * max(min(50, plan.size, 100_000 / settings.histories), 1)
    return confirming + worth + pinching + local


def _seconds_per_history(estimator: Estimator, designs: list[Design], points: Any) -> float:
    """Time ever larger trials: first more histories, then more designs, then more points."""
    whole = [estimator.histories.count, len(designs), len(points)]
    size = [min(2, whole[0]), 1, 1]
    while True:
        evaluator = type(estimator.evaluator)(estimator.model, Histories(size[0], 0))
        evaluator.statistics(designs[:1], points[:1])  # compiles, and checks that it repeats
        started = time.perf_counter()
        evaluator.statistics(designs[: size[1]], points[: size[2]])
        seconds = time.perf_counter() - started
        if seconds > _TRIAL_SECONDS or size == whole:
            return seconds / math.prod(size)
        short = next(i for i in range(3) if size[i] < whole[i])
        size[short] = min(4 * size[short], whole[short])
