"""Which parameter matters: the local table (Zio and Pedroni 2014, table 3.4), and pinching."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from evoimprecise.assessment.assessor import Assessor
from evoimprecise.assessment.workbench import Cache, Workbench
from evoimprecise.errors import InputError
from evoimprecise.progress import progress_bar
from evoimprecise.propagation.points import one_at_a_time
from evoimprecise.reading.study import Study
from evoimprecise.results.analyses import Sensitivity
from evoimprecise.study import limits
from evoimprecise.study.definition import Definition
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
    accepted = study.case.definition.space.accept(design or {})
    effort = 1 if settings.get("histories") else _LOCAL_EFFORT
    bench = Workbench.of(study.case.with_settings(**settings), cache, client, progress)
    result = bench.soundly(lambda: analyse(bench, accepted, effort))
    if not result.local:
        raise InputError("every parameter is exact; give one some evidence or a range.")
    return result


def analyse(bench: Workbench, design: Design, effort: int = _LOCAL_EFFORT) -> Sensitivity:
    definition = bench.definition
    ends = {name: pair for name in definition.parameters if (pair := _ends(definition, name))}
    if not ends:
        return Sensitivity(design, {}, {}, {})
    assessor = Assessor(bench)
    (whole,) = assessor.fitness([design])
    pinching = {}
    with progress_bar(bench.progress, 1, total=len(ends), desc="pinching", unit="parameter") as bar:
        for name in ends:
            pinched = _pinched(bench, name, design) or whole
            pinching[name] = {k: _share_removed(whole[k], pinched[k]) for k in whole}
            bar.update()
    own = bench.settings.histories
    histories = max(own, min(own * min(effort, assessor.plan.size), _LOCAL_HISTORIES))
    local = _local(bench.with_settings(histories=histories), ends, design)
    return Sensitivity(design, ends, local, pinching)


def _ends(definition: Definition, name: str) -> Interval | None:
    """The finite ends of the parameter's range, widened to its evidence."""
    parameter = definition.parameters[name]
    values = [end for end in parameter.range or () if np.isfinite(end)]
    if name in definition.evidence.names:
        # Leftover doubt alone reaches the model's limits, which are no part of the range.
        values += definition.stated_ends(name)
    values = [float(value) for value in values if np.isfinite(value)]
    return (min(values), max(values)) if values else None


def _pinched(bench: Workbench, name: str, design: Design) -> dict[str, Fitness] | None:
    evidence = bench.definition.evidence
    if name not in evidence.names:
        return None
    boxes = evidence.marginal(name)
    if boxes.low.min() == boxes.high.max():
        return None
    value = np.clip(bench.definition.nominal()[name], boxes.low.min(), boxes.high.max())
    assessor = Assessor(bench, evidence=evidence.without(name), fixed={name: value})
    return assessor.fitness([design])[0]


def _share_removed(whole: Fitness, pinched: Fitness) -> float:
    before, after = (fitness.width for fitness in bounded([whole, pinched]))
    return 1 - after / before if before else 0.0


def _local(
    bench: Workbench, ends: Mapping[str, Interval], design: Design
) -> dict[str, dict[str, Interval]]:
    """The points are evaluated as boxes without width, which lets them use the cache."""
    nominal = bench.definition.nominal()
    points = one_at_a_time(np.array([nominal[k] for k in ends]), *np.transpose(list(ends.values())))
    boxes = Boxes(tuple(ends), points, points, np.full(len(points), 1 / len(points)))
    bench = bench.with_settings(bounds="corners", listed_boxes=limits.BOXES)
    (fitness,) = Assessor(bench, evidence=Evidence((boxes,))).fitness([design])
    return {
        name: {k: (float(own.low[2 * i]), float(own.low[2 * i + 1])) for k, own in fitness.items()}
        for i, name in enumerate(ends)
    }
