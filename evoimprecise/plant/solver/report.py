"""The solver's part of a design's breakdown, as the report takes it."""

from collections.abc import Mapping
from fractions import Fraction
from typing import Any

import numpy as np

from evoimprecise.plant.description.of_study import plant_as_run, plant_of
from evoimprecise.plant.description.values import Values
from evoimprecise.propagation.points import one_at_a_time
from evoimprecise.results.breakdown import CAUSES, Account, Course
from evoimprecise.study.definition import StudyDefinition
from evoimprecise.uncertainty.fitness import Array

from .analysis import Amounts, Analysis
from .batch import Batch
from .course import course
from .simulation import Simulation
from .solver import solver_of

_MOST_PARAMETERS = 64  # for the course at their unfavourable ends


def solved_breakdown(
    definition: StudyDefinition,
    inputs: Mapping[str, Any],
    simulation: Simulation,
    periods: int,
) -> dict[str, Any]:
    """`inputs` are the design's, at the nominal parameters."""
    plant = plant_as_run(definition)
    solver, names = solver_of(plant, frozenset(["unavailability"])), definition.evidence.names

    def at(points: Array | None = None) -> Batch:
        varied = {} if points is None else dict(zip(names, points.T[:, None, :, None], strict=True))
        shape = (1, 1 if points is None else len(points))
        return Batch(Values(plant, {**inputs, **varied}).columns, shape, simulation)

    def means(batch: Batch) -> Array:
        return solver.run(batch)["unavailability"][0].mean(axis=-1)

    def course_at(batch: Batch) -> Course:
        times, values = course(solver, batch)
        return Course(times.tolist(), values.tolist(), means(batch).item())

    found = Analysis(plant, at(), periods).accounts()
    parts: dict[str, Any] = {
        "unavailability": _account(found.downtime, 1),
        "cost": _account(found.cost, float(plant.output_factors.get("cost", Fraction(1)))),
        "lost_production": _account(found.lost, 1) if plant.levels else None,
        "importance": found.importance,
        "time_unit": plant_of(definition).units.time,
    }
    if any(mode.hidden != 0 for own in plant.modes.values() for mode in own.values()):
        parts["pfd"] = course_at(at())
        if 0 < len(names) <= _MOST_PARAMETERS and not definition.evidence.unbounded:
            hulls = [group.finite_hull() for group in definition.evidence.groups]
            low, high = (np.concatenate([hull[end] for hull in hulls]) for end in (0, 1))
            probes = means(at(one_at_a_time((low + high) / 2, low, high)))
            parts["worst_pfd"] = course_at(
                at(np.where(probes[1::2] > probes[::2], high, low)[None])
            )
    return parts


def _account(amounts: Amounts, factor: float) -> Account:
    """Leaving out what is 0."""
    by_component: dict[str, dict[str, float]] = {}
    over_time: dict[str, Array] = {}
    for (owner, cause), own in sorted(amounts.items(), key=lambda item: CAUSES.index(item[0][1])):
        if own.sum() > 0:
            by_component.setdefault(owner, {})[cause] = factor * float(own.sum())
            over_time[cause] = over_time.get(cause, 0) + factor * own
    return Account(by_component, {cause: own.tolist() for cause, own in over_time.items()})
