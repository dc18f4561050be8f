"""How large a study is, and about how long it will take."""

import math
from typing import Any

from evoimprecise.assessment.context import RunContext
from evoimprecise.assessment.estimator import Estimator
from evoimprecise.jobs.duration import search_seconds
from evoimprecise.jobs.over_time import binned_estimator
from evoimprecise.jobs.scaling import scale_samples
from evoimprecise.jobs.slow_models import LONG_SECONDS, calls_advice
from evoimprecise.lists import first_few
from evoimprecise.propagation.runners import idle_cores_note
from evoimprecise.results.wording import are_many
from evoimprecise.search.evaluated import EvaluatedDesigns
from evoimprecise.search.sizing import planned_designs, trial_designs
from evoimprecise.search.surrogate.reach import check_reach
from evoimprecise.study import limits
from evoimprecise.study.resolved import ResolvedStudy
from evoimprecise.study.variables import Design
from evoimprecise.text.edges import decades, log_hint

_IDLE_SECONDS = 20  # in a longer search, idle cores are worth a note


def check(resolved: ResolvedStudy) -> dict[str, Any]:
    """Try the model on a few designs, and size the search from how long that takes."""
    context = scale_samples(RunContext.of(resolved))
    warnings = context.model_warnings()
    estimator, definition = Estimator(context), context.definition
    plan, settings = estimator.plan, definition.settings
    warnings += check_reach(definition, plan)
    designs, space = planned_designs(definition, plan), definition.space.size
    together = 256 if settings.search.lists_all else 32
    trial = trial_designs(definition, min(designs, together), settings.seed) or _repaired(context)
    is_solved = estimator.exact and settings.histories > 1
    histories = 0 if is_solved else designs * plan.size * settings.histories
    limits.check_histories(plan.size, settings.histories)
    notes, seconds = [*context.notes, *plan.notes()], 0.0
    if settings.calls:
        histories = settings.calls * settings.histories
    if trial:
        seconds = search_seconds(estimator, trial, designs)
        if resolved.over_time and not settings.calls:
            binned = binned_estimator(context)[0].model
            binned.run(trial[:1], plan.common[:1], estimator.histories.keys(0, 2))
    else:
        notes.append("No design that was tried meets the rules, so the model has not been run.")
    wide = [name for name, each in definition.variables.items() if decades(each) >= 4]
    notes += map(log_hint, [f"Each of {first_few(wide)}"] if are_many(wide) else wide)
    if seconds > _IDLE_SECONDS and (note := idle_cores_note(estimator.model)):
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


def _repaired(context: RunContext) -> list[Design]:
    """Where no random design keeps the rules, one that is made to, if that can be done."""
    from evoimprecise.search.refinement.starts import repaired
    from evoimprecise.search.refinement.trials import Trials

    trials = Trials(EvaluatedDesigns(context, None))
    design = repaired(trials, context.definition.space.random(trials.random))
    return [design] if trials.allows(design) else []
