"""Which of a study's modules are solved, which are simulated, and why.

Each row of a module is solved if it can be. Here the ends of the study's ranges are tried, to say
beforehand what will happen.
"""

import math
from collections.abc import Collection
from contextlib import suppress
from dataclasses import dataclass, field
from functools import lru_cache
from typing import Any

import numpy as np

from evoimprecise.errors import InputError
from evoimprecise.plant.description.of_study import plant_as_run
from evoimprecise.plant.description.outputs import OUTPUTS
from evoimprecise.plant.description.plant import Plant
from evoimprecise.plant.description.quantities import Input
from evoimprecise.plant.description.values import column
from evoimprecise.study.definition import StudyDefinition
from evoimprecise.study.statistics import Statistic
from evoimprecise.uncertainty.fitness import Array

from .batch import Batch
from .decision_diagram import TooLarge
from .methods import solutions
from .modules import Module
from .outcomes import Outcomes, Rows
from .simulation import MOST_OUTCOMES
from .solver import Solver, solver_of

_TRIALS = 32

Ends = tuple[tuple[str, tuple[Any, ...]], ...]  # the values of each input that are tried


@dataclass(frozen=True)
class Plan:
    """If the `whole` plant is simulated, that is the reason. Else `simulated` has the components
    that are, at least for some inputs, by reason."""

    whole: str = ""
    solved: tuple[str, ...] = ()
    simulated: dict[str, tuple[str, ...]] = field(default_factory=dict)


def solves_whole(plant: Plant, definition: StudyDefinition, outputs: frozenset[str]) -> bool:
    """Whether some other plant with the study's inputs needs no simulation at all."""
    plan = _plan(plant, outputs, _ends(definition))
    return not (plan.whole or plan.simulated)


def plan_of(definition: StudyDefinition, statistics: Collection[Statistic]) -> Plan:
    if definition.settings.solver == "simulate":
        return Plan('the study sets solver = "simulate"')
    for each in statistics:
        if each != Statistic(each.output) or each.output not in OUTPUTS:
            return Plan(f"the solver gives only means, and more is asked of {each.output}")
    outputs = frozenset(each.output for each in statistics)
    return _plan(plant_as_run(definition), outputs, _ends(definition))


@lru_cache(maxsize=32)
def _plan(plant: Plant, outputs: frozenset[str], ends: Ends) -> Plan:
    batch, system = _trials(plant, ends), plant.system
    if np.isfinite(batch.of(system.crews)).any():
        return Plan("its components share crews")
    if not batch.of(system.ages_while_down).all():
        return Plan("a stop halts the ageing of all its components")
    if any(
        np.isfinite(batch.of(c.preventive.opportunity_age)).any()
        for c in system.components.values()
    ):
        return Plan("a stop is an opportunity to replace other components")
    solver = solver_of(plant, outputs)
    solved: list[str] = []
    simulated: dict[str, tuple[str, ...]] = {}
    ever_solved = False
    for module, results in zip(solver.modules, solver.results, strict=True):
        numbers = results.numbers(batch.distinct(module.inputs).values)
        found = list(solutions(module, numbers, results.request, dry=True))
        refused = sum(len(rows) for rows, _ in found)
        ever_solved |= refused < numbers.size
        if not found:
            solved += module.names
            continue
        reason = str(found[0][1])
        if why := _needs_whole_plant(solver, module, batch):
            return Plan(f"{why}, and for {module.names[0]}: {reason}")
        reason = f"for some inputs {reason}" if refused < numbers.size else reason
        simulated[reason] = (*simulated.get(reason, ()), *module.names)
    if not ever_solved:
        reason, names = next(iter(simulated.items()))
        return Plan(f"no part of it can be solved ({names[0]}: {reason})")
    try:
        _build_diagrams(solver, batch)
    except TooLarge as error:
        return Plan(str(error))
    return Plan("", tuple(solved), simulated)


def _needs_whole_plant(solver: Solver, module: Module, batch: Batch) -> str:
    """Why the module cannot be simulated by itself, if so."""
    if outputs := sorted({"stop_rate", "unreliability"} & solver.outputs):
        return f"{outputs[0]} depends on the order of events"
    counts = [batch.of(solver.plant.system.components[name].count).max() for name in module.names]
    too_many = solver.request.curves and math.prod(int(each) + 1 for each in counts) > MOST_OUTCOMES
    return "too many of its units depend on each other" if too_many else ""


def _build_diagrams(solver: Solver, batch: Batch) -> None:
    """For the greatest counts, and as if each module worked wholly or not at all."""
    components, structure = solver.plant.system.components, solver.whole.structure
    if not (solver.request.curves and structure) or all(part.plain for part in structure.order):
        return

    def count(name: str) -> int:
        return int(batch.of(components[name].count).max())

    def outcomes(number: int) -> Outcomes:
        working = {name: (0, count(name)) for name in solver.modules[number].names}
        return Outcomes(working, [np.full((1, 1, 1), 0.5)] * 2, np.zeros(1, np.int64))

    structure.failed(Rows(1, outcomes, count, lambda needed: batch.of(needed).min()))


def _ends(definition: StudyDefinition) -> Ends:
    ends: dict[str, tuple[Any, ...]] = {k: (v,) for k, v in definition.nominal().items()}
    for group in definition.evidence.groups:
        for name, *own in zip(
            group.names, group.low.min(axis=0), group.high.max(axis=0), strict=True
        ):
            ends[name] = tuple(float(each) for each in own if np.isfinite(each)) or ends.get(
                name, (1.0,)
            )
    for name, variable in definition.variables.items():
        ends[name] = variable.values or variable.bounds
    for name, value in definition.constants.items():
        ends[name] = (() if isinstance(value, list | dict) else value,)
    return tuple(ends.items())


def _trials(plant: Plant, ends: Ends) -> Batch:
    """Designs that have each input at its first value, at its last, and at any."""
    generator = np.random.default_rng(0)
    inputs: dict[str, Any] = {}
    for name, values in ends:
        picks = np.append([0, -1], generator.integers(len(values), size=_TRIALS - 2))
        inputs[name] = np.array(values)[picks, None, None] if values[1:] else values[0]
    return Batch({each: _tried(plant, each, inputs) for each in plant.inputs}, (_TRIALS, 1))


def _tried(plant: Plant, named: Input, inputs: dict[str, Any]) -> Array:
    """An end may be one that the plant refuses, such as a mean of 0. The run will say so."""
    with suppress(InputError):
        return column(plant, named, inputs)
    valid = []
    for trial in range(_TRIALS):
        own = {k: inputs[k][trial] if np.ndim(inputs[k]) == 3 else inputs[k] for k in named.names}
        with suppress(InputError):
            valid.append(column(plant, named, own).item())
    return np.resize(valid or [1.0], (_TRIALS, 1))
