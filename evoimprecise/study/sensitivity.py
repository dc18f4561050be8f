"""Which parameter matters: the local table (Zio and Pedroni 2014, table 3.4), and pinching."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from evoimprecise.errors import InputError
from evoimprecise.model import limits
from evoimprecise.model.variables import Design, accept_design
from evoimprecise.propagation.points import one_at_a_time
from evoimprecise.storage.run import Sensitivity
from evoimprecise.study.evaluator import Cache, Evaluator, Resources
from evoimprecise.study.study import Study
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
    accepted = accept_design(study.variables, design or {})
    effort = 1 if settings.get("histories") else _LOCAL_EFFORT
    result = analyse(
        study._pinned(**settings), accepted, Resources(cache, client, progress), effort
    )
    if not result.local:
        raise InputError("every parameter is exact; give one some evidence or a range.")
    return result


def analyse(
    study: Study, design: Design, resources: Resources, effort: int = _LOCAL_EFFORT
) -> Sensitivity:
    ends = {name: pair for name in study.parameters if (pair := _ends(study, name))}
    if not ends:
        return Sensitivity(design, {}, {}, {})
    evaluator = Evaluator(study, resources)
    (whole,) = evaluator.fitness([design])
    pinching = {}
    for name in ends:
        pinched = _pinched(study, name, resources, design) or whole
        pinching[name] = {k: _share_removed(whole[k], pinched[k]) for k in whole}
    own = study.settings.histories
    histories = max(own, min(own * min(effort, evaluator.plan.size), _LOCAL_HISTORIES))
    local = _local(study.with_settings(histories=histories), ends, resources, design)
    return Sensitivity(design, ends, local, pinching)


def _ends(study: Study, name: str) -> Interval | None:
    """The finite ends of the parameter's range, widened to its evidence."""
    values = [end for end in study.parameters[name].range or () if np.isfinite(end)]
    if name in study._evidence.names:
        # Leftover doubt alone reaches the model's limits, which are no part of the range.
        rows = [*study._opinions, *study.parameters[name].opinions(name)]
        values += [end for r in rows if r.parameter == name for end in (r.low, r.high)]
        values += shape.cut(0) if (shape := study.parameters[name].shape()) else ()
    values = [float(value) for value in values if np.isfinite(value)]
    return (min(values), max(values)) if values else None


def _pinched(
    study: Study, name: str, resources: Resources, design: Design
) -> dict[str, Fitness] | None:
    evidence = study._evidence
    if name not in evidence.names:
        return None
    boxes = evidence.marginal(name)
    if boxes.low.min() == boxes.high.max():
        return None
    value = np.clip(study._nominal(evidence)[name], boxes.low.min(), boxes.high.max())
    evaluator = Evaluator(study, resources, evidence=evidence.without(name), fixed={name: value})
    return evaluator.fitness([design])[0]


def _share_removed(whole: Fitness, pinched: Fitness) -> float:
    before, after = (fitness.width for fitness in bounded([whole, pinched]))
    return 1 - after / before if before else 0.0


def _local(
    study: Study, ends: Mapping[str, Interval], resources: Resources, design: Design
) -> dict[str, dict[str, Interval]]:
    """The points are evaluated as boxes without width, which lets them use the cache."""
    nominal = study._nominal(study._evidence)
    points = one_at_a_time(np.array([nominal[k] for k in ends]), *np.transpose(list(ends.values())))
    boxes = Boxes(tuple(ends), points, points, np.full(len(points), 1 / len(points)))
    study = study.with_settings(bounds="corners", listed_boxes=limits.BOXES)
    (fitness,) = Evaluator(study, resources, evidence=Evidence((boxes,))).fitness([design])
    return {
        name: {k: (float(own.low[2 * i]), float(own.low[2 * i + 1])) for k, own in fitness.items()}
        for i, name in enumerate(ends)
    }
