"""Which parameter matters: the local table (Zio and Pedroni 2014, table 3.4), and pinching."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from evoimprecise.assessment.context import Cache, RunContext
from evoimprecise.assessment.estimator import Estimator
from evoimprecise.errors import InputError
from evoimprecise.progress import progress_bar
from evoimprecise.propagation.points import one_at_a_time
from evoimprecise.reading.study import Study
from evoimprecise.results.analyses import Sensitivity
from evoimprecise.study import limits
from evoimprecise.study.definition import StudyDefinition
from evoimprecise.study.variables import Design
from evoimprecise.uncertainty.boxes import Boxes
from evoimprecise.uncertainty.evidence import Evidence
from evoimprecise.uncertainty.fitness import Fitness, Interval, bounded

_LOCAL_EFFORT, _LOCAL_HISTORIES = 50, 100_000


def sensitivity(
    study: Study,
    design: Mapping[str, Any] | None = None,
    *,
    cache: Cache = True,
    client: Any = None,
    progress: bool = False,
    **settings: Any,
) -> Sensitivity:
    """Each parameter's effect on one design, and how much imprecision fixing it would remove.

    The local table has few points, so it runs up to 50 times the study's histories, and up to
    100,000, unless `histories` is given here.
    """
    accepted = study.resolved.definition.space.accept(design or {})
    effort = 1 if settings.get("histories") else _LOCAL_EFFORT
    context = RunContext.of(study.resolved.with_settings(**settings), cache, client, progress)
    result = context.retry_if_stale(lambda: analyse(context, accepted, effort))
    if not result.local:
        raise InputError("every parameter is exact; give one some evidence or a range.")
    return result


def analyse(context: RunContext, design: Design, effort: int = _LOCAL_EFFORT) -> Sensitivity:
    definition = context.definition
    ends = {name: pair for name in definition.parameters if (pair := _ends(definition, name))}
    if not ends:
        return Sensitivity(design, {}, {}, {})
    estimator = Estimator(context)
    (whole,) = estimator.fitness([design])
    pinching = {}
    with progress_bar(
        context.progress, 1, total=len(ends), desc="pinching", unit="parameter"
    ) as bar:
        for name in ends:
            pinched = _pinched(context, name, design) or whole
            pinching[name] = {k: _share_removed(whole[k], pinched[k]) for k in whole}
            bar.update()
    own = context.settings.histories
    histories = max(own, min(own * min(effort, estimator.plan.size), _LOCAL_HISTORIES))
    local = _local(context.with_settings(histories=histories), ends, design)
    return Sensitivity(design, ends, local, pinching)


def _ends(definition: StudyDefinition, name: str) -> Interval | None:
    """The finite ends of the parameter's range, widened to its evidence."""
    parameter = definition.parameters[name]
    values = [end for end in parameter.range or () if np.isfinite(end)]
    if name in definition.evidence.names:
        # Leftover doubt alone reaches the model's limits, which are no part of the range.
        values += definition.stated_ends(name)
    values = [float(value) for value in values if np.isfinite(value)]
    return (min(values), max(values)) if values else None


def _pinched(context: RunContext, name: str, design: Design) -> dict[str, Fitness] | None:
    evidence = context.definition.evidence
    if name not in evidence.names:
        return None
    boxes = evidence.marginal(name)
    if boxes.low.min() == boxes.high.max():
        return None
    value = np.clip(context.definition.nominal()[name], boxes.low.min(), boxes.high.max())
    estimator = Estimator(context, evidence=evidence.without(name), fixed={name: value})
    return estimator.fitness([design])[0]


def _share_removed(whole: Fitness, pinched: Fitness) -> float:
    before, after = (fitness.width for fitness in bounded([whole, pinched]))
    return 1 - after / before if before else 0.0


def _local(
    context: RunContext, ends: Mapping[str, Interval], design: Design
) -> dict[str, dict[str, Interval]]:
    """The points are evaluated as boxes without width, which lets them use the cache."""
    nominal = context.definition.nominal()
    points = one_at_a_time(np.array([nominal[k] for k in ends]), *np.transpose(list(ends.values())))
    boxes = Boxes(tuple(ends), points, points, np.full(len(points), 1 / len(points)))
    context = context.with_settings(bounds="corners", listed_boxes=limits.BOXES)
    (fitness,) = Estimator(context, evidence=Evidence((boxes,))).fitness([design])
    return {
        name: {k: (float(own.low[2 * i]), float(own.low[2 * i + 1])) for k, own in fitness.items()}
        for i, name in enumerate(ends)
    }
