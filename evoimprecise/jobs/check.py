"""How large a study is, and about how long it will take."""

import math
import time
from itertools import islice
from typing import Any

import numpy as np

from evoimprecise.assessment.assessor import Assessor
from evoimprecise.assessment.workbench import Workbench
from evoimprecise.jobs.breakdown import review_plant
from evoimprecise.jobs.over_time import binned_assessor
from evoimprecise.propagation.simulator import Histories, Simulator
from evoimprecise.search.sizing import planned_designs
from evoimprecise.study import limits
from evoimprecise.study.case import Case
from evoimprecise.study.definition import Definition
from evoimprecise.study.variables import Design, all_designs, random_design, space_size

_TRIAL_SECONDS = 0.3
_SEARCH_SECONDS = 0.002  # the search's own work for each design


def check(case: Case) -> dict[str, Any]:
    """Try the model on a few designs, and size the search from how long that takes."""
    plant, doubts = review_plant(case)
    bench, definition = Workbench.of(case), case.definition
    assessor = Assessor(bench)
    plan, settings = assessor.plan, definition.settings
    designs, space = planned_designs(definition, plan), space_size(definition.variables)
    trial = _trial_designs(
        definition, min(designs, 256 if settings.algorithm == "exhaustive" else 32)
    )
    points = plan.common
    histories = designs * plan.size * settings.histories
    limits.check_histories(plan.size, settings.histories)
    notes, seconds = plan.notes(), 0.0
    if trial:
        # Confirmation and sensitivity add about this many designs' worth.
        extra = settings.confirmation * math.ceil(designs / 20) + 2 * len(plan.boxes.names)
        each = _seconds_per_history(assessor, trial, points) * plan.size * settings.histories
        seconds = (designs + extra) * each + designs * _SEARCH_SECONDS + 3
        if case.over_time:
            binned = binned_assessor(bench)[0].model
            binned.run(trial[:1], points[:1], assessor.histories.keys(0, 2))
    else:
        notes.append("No design that was tried meets the rules, so the model has not been run.")
    if settings.bounds == "search":
        notes.append("The search inside boxes adds points and time that are not counted here.")
    return {
        "name": definition.name,
        "space": None if math.isinf(space) else space,
        "designs": designs,
        "boxes": definition.evidence.box_count,
        "boxes_used": len(plan.boxes),
        "points": plan.size,
        "histories": settings.histories,
        "total_histories": histories,
        "seconds": seconds,
        "plant": plant,
        "notes": [*doubts, *notes],
    }


def _trial_designs(definition: Definition, count: int) -> list[Design]:
    """Designs that meet the rules: the first of the grid, where faults are common, and others."""
    generator = np.random.default_rng(definition.settings.seed)
    drawn = [random_design(definition.variables, generator) for _ in range(1000)]
    listable = space_size(definition.variables) <= limits.DESIGNS
    first = islice(all_designs(definition.variables), 1) if listable else ()
    allowed = (each for each in (*first, *drawn) if not definition.rule_violation(each))
    return list(islice(allowed, count))


def _seconds_per_history(assessor: Assessor, designs: list[Design], points: Any) -> float:
    """Time ever larger trials: first more histories, then more designs, then more points."""
    whole = [assessor.histories.count, len(designs), len(points)]
    size = [min(2, whole[0]), 1, 1]
    while True:
        simulator = Simulator(assessor.model, Histories(size[0], 0), None, False)
        simulator.statistics(designs[:1], points[:1])  # compiles, and checks that it repeats
        started = time.perf_counter()
        simulator.statistics(designs[: size[1]], points[: size[2]])
        seconds = time.perf_counter() - started
        if seconds > _TRIAL_SECONDS or size == whole:
            return seconds / math.prod(size)
        short = next(i for i in range(3) if size[i] < whole[i])
        size[short] = min(4 * size[short], whole[short])
