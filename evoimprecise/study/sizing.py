"""How large a study is, and about how long it will take."""

import math
import time
from itertools import islice
from typing import Any

import numpy as np

from evoimprecise.errors import InputError
from evoimprecise.model import limits
from evoimprecise.model.variables import Design, all_designs, random_design, space_size
from evoimprecise.propagation.points import Plan
from evoimprecise.propagation.simulator import Histories, Simulator
from evoimprecise.study.evaluator import Evaluator, Resources
from evoimprecise.study.study import Study
from evoimprecise.study.timeline import binned_evaluator

_TRIAL_SECONDS = 0.3
_SEARCH_SECONDS = 0.002  # the search's own work for each design


def planned_designs(study: Study, plan: Plan) -> int:
    """The most designs that the search will evaluate. Refuses a job past the limits."""
    settings, space = study.settings.completed(), space_size(study.variables)
    most = settings.budget or limits.DESIGNS
    if settings.algorithm == "exhaustive":
        if real := [name for name, each in study.variables.items() if each.count is None]:
            raise InputError(f"exhaustive search cannot list the real {real[0]}; give it a step.")
        limits.check_limit("designs", space, limits.DESIGNS, "use nsga2 or a coarser grid")
        if space > most:
            raise InputError(f"the budget is {most:,}, and exhaustive search needs {space:,}.")
    elif settings.generations:
        most = min(most, settings.generations * (settings.population or 1))
    designs = int(min(most, space))
    focal = designs * len(study.objectives) * len(plan.boxes)
    limits.check_limit(
        "focal intervals (designs x objectives x boxes)",
        focal,
        limits.FOCAL_INTERVALS,
        "lower the budget or listed_boxes",
    )
    return designs


def check(study: Study) -> dict[str, Any]:
    """Try the model on a few designs, and size the search from how long that takes."""
    study = study._pinned()
    evaluator = Evaluator(study, Resources(cache=False))
    plan, settings = evaluator.plan, study.settings
    designs, space = planned_designs(study, plan), space_size(study.variables)
    trial = _trial_designs(study, min(designs, 256 if settings.algorithm == "exhaustive" else 32))
    points = np.concatenate([plan.vertices, plan.probes, plan.samples])
    histories = designs * plan.size * settings.histories
    limits.check_histories(plan.size, settings.histories)
    notes, seconds = plan.notes(), 0.0
    if trial:
        # Confirmation and sensitivity add about this many designs' worth.
        extra = settings.confirmation * math.ceil(designs / 20) + 2 * len(plan.boxes.names)
        each = _seconds_per_history(evaluator, trial, points) * plan.size * settings.histories
        seconds = (designs + extra) * each + designs * _SEARCH_SECONDS + 3
        if study._parts.over_time:
            binned = binned_evaluator(study, Resources(cache=False))[0].simulation
            binned.run(trial[:1], points[:1], evaluator.histories.keys(0, 2))
    else:
        notes.append("No design that was tried meets the rules, so the model has not been run.")
    if settings.bounds == "search":
        notes.append("The search inside boxes adds points and time that are not counted here.")
    return {
        "name": study.name,
        "space": None if math.isinf(space) else space,
        "designs": designs,
        "boxes": study._evidence.box_count,
        "boxes_used": len(plan.boxes),
        "points": plan.size,
        "histories": settings.histories,
        "total_histories": histories,
        "seconds": seconds,
        "notes": notes,
    }


def _trial_designs(study: Study, count: int) -> list[Design]:
    """Designs that meet the rules: the first of the grid, where faults are common, and others."""
    generator = np.random.default_rng(study.settings.seed)
    drawn = [random_design(study.variables, generator) for _ in range(1000)]
    first = islice(all_designs(study.variables), space_size(study.variables) <= limits.DESIGNS)
    allowed = (each for each in (*first, *drawn) if not study._definition.rule_violation(each))
    return list(islice(allowed, count))


def _seconds_per_history(evaluator: Evaluator, designs: list[Design], points: Any) -> float:
    """Time ever larger trials: first more histories, then more designs, then more points."""
    whole = [evaluator.histories.count, len(designs), len(points)]
    size = [min(2, whole[0]), 1, 1]
    while True:
        simulator = Simulator(evaluator.simulation, Histories(size[0], 0), None, False)
        simulator.statistics(designs[:1], points[:1])  # compiles, and checks that it repeats
        started = time.perf_counter()
        simulator.statistics(designs[: size[1]], points[: size[2]])
        seconds = time.perf_counter() - started
        if seconds > _TRIAL_SECONDS or size == whole:
            return seconds / math.prod(size)
        short = next(i for i in range(3) if size[i] < whole[i])
        size[short] = min(4 * size[short], whole[short])
