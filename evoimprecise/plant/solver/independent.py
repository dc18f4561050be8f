"""A plant as parts that share no variable, and whose costs and logarithms of availability add."""

import copy
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, replace
from math import inf
from typing import Any

import numpy as np

from evoimprecise.models.parts import ModelPart, ModelParts
from evoimprecise.plant.description.components import Job
from evoimprecise.plant.description.plant import Plant
from evoimprecise.plant.description.quantities import Input
from evoimprecise.plant.description.values import column
from evoimprecise.plant.description.works import Gate
from evoimprecise.study.definition import StudyDefinition
from evoimprecise.uncertainty.fitness import Array

from .batch import Batch
from .modules import inputs_in, joined
from .simulation import Simulation
from .solver import Section, Solver, solver_of
from .structure import Structure

_CHANCES = ("unavailability", "lost_production", "unreliability")


def independent_parts(
    plant: Plant, definition: StudyDefinition, outputs: frozenset[str], simulation: Simulation
) -> ModelParts:
    solver, system = solver_of(plant, outputs), plant.system
    members = _in_series(plant.structure) if solver.request.curves else []
    shared = [system.horizon, system.discount_rate, system.downtime_cost if solver.priced else 0.0]
    links: list[list[Any]] = [[k, *_names(m.inputs)] for k, m in enumerate(solver.modules)]
    for place, member in enumerate(members):
        gates = [Gate("and", (member,))] if isinstance(member, str) else member.gates()
        modules = [solver.module_of[name] for g in gates for name in (*g.components, *g.stand_ins)]
        links.append([(place,), *modules, *_names(inputs_in([gate.needed for gate in gates]))])
    variables = definition.variables.keys()
    links = [
        [each for each in link if not isinstance(each, str) or each in variables] for link in links
    ]
    levels = bool(plant.levels) and (solver.priced or "lost_production" in outputs)
    in_use = {spare for module in solver.modules for spare in module.spares}
    spares = [each for name, each in system.spares.items() if name not in in_use]
    whole = levels or not variables.isdisjoint(_names(inputs_in([shared, spares])))

    exact_inputs = {
        k: np.float64(v) for k, v in definition.nominal().items()
    } | definition.constants
    sections = []
    for group in [] if whole else joined(links):
        own = tuple(members[each[0]] for each in group if isinstance(each, tuple))
        structure = Structure(Gate("and", own), solver.module_of) if own else None
        if structure:
            structure.top.filled_by = ()  # in the whole, a component with no copies is not needed
        modules = sorted(each for each in group if isinstance(each, int))
        needed = [gate.needed for gate in Gate("and", own).gates()]
        used = [shared, needed, *(solver.modules[number].inputs for number in modules)]
        sections.append((Section(modules, structure), tuple(dict.fromkeys(inputs_in(used)))))
    parts = []
    for section, inputs in sections or [(solver.whole, tuple(plant.inputs))]:
        inputs = tuple(each for each in inputs if each in plant.inputs)
        names, terms = _names(inputs), _Terms(solver, section, inputs, exact_inputs, simulation)
        own_variables = tuple(name for name in names if name in variables)
        parts.append(
            ModelPart(own_variables, tuple(k for k in names if k in definition.parameters), terms)
        )

    def as_sum(output: str, value: float) -> float:
        value /= float(plant.output_factors.get(output, 1))
        return float(_logarithm(np.array(value))) if output in _CHANCES else value

    # Stops overlap, and at the same times if they are planned; only fixed chances multiply.
    stopping = sum(bool(_stops(plant, solver, section)) for section, _ in sections)
    timeless = all(m.probability is not None for own in plant.modes.values() for m in own.values())
    multiplies = (
        not solver.priced
        and "stop_rate" not in outputs
        and (timeless or outputs.isdisjoint(_CHANCES[:2]))
    )
    used_variables = {name for part in parts for name in part.variables}
    unused = tuple(name for name in variables if name not in used_variables)
    return ModelParts(tuple(parts), as_sum, stopping < 2 or multiplies, unused=unused)


def relaxed(plant: Plant) -> Plant:
    """With crews and spares for every job at once, and no effect of a stop on other components."""

    def freed(job: Job) -> Any:
        return job.model_copy(update={"spare": None})

    easier, system = copy.copy(plant), plant.system
    components = {
        name: each.model_copy(
            update={
                "repair": freed(each.repair),
                "preventive": freed(each.preventive).model_copy(update={"opportunity_age": inf}),
            }
        )
        for name, each in system.components.items()
    }
    easier.system = system.model_copy(
        update={
            "components": components,
            "spares": {},
            "crews": inf,
            "crew_cost": 0.0,
            "ages_while_down": 1.0,
        }
    )
    easier.modes = {
        name: {key: replace(mode, repair=freed(mode.repair)) for key, mode in own.items()}
        for name, own in plant.modes.items()
    }
    kept = [vars(easier.system), easier.modes, plant.causes, [gate.needed for gate in plant.gates]]
    used = set(inputs_in(kept))
    easier.inputs = {each: key for each, key in plant.inputs.items() if each in used}
    return easier


@dataclass(frozen=True)
class _Terms:
    solver: Solver
    section: Section
    inputs: tuple[Input, ...]
    exact: Mapping[str, Any]
    simulation: Simulation

    def __call__(self, given: Mapping[str, Any], shape: tuple[int, int]) -> dict[str, Array]:
        values = {name: given.get(name, self.exact.get(name)) for name in _names(self.inputs)}
        columns = {each: column(self.solver.plant, each, values) for each in self.inputs}
        outputs = self.solver.run(Batch(columns, shape, self.simulation), self.section)
        means = {name: each.mean(axis=-1) for name, each in outputs.items()}
        return {
            name: _logarithm(each) if name in _CHANCES else each for name, each in means.items()
        }


def _logarithm(chance: Array) -> Array:
    return -np.log1p(-np.minimum(chance, 1 - 1e-15))


def _names(inputs: Iterable[Input]) -> list[str]:
    return list(dict.fromkeys(name for each in inputs for name in each.names))


def _in_series(top: Gate) -> list[Gate | str]:
    """All that must work for the gate to."""
    members: dict[Gate | str, None] = {top: None}
    for gate in top.gates():  # each comes before its members
        if gate in members and gate.kind == "and" and not gate.stand_ins:
            del members[gate]
            members |= dict.fromkeys(gate.members)
    return list(members)


def _stops(plant: Plant, solver: Solver, section: Section) -> bool:
    """Whether it can be down for any length of time."""
    for name in (name for number in section.modules for name in solver.modules[number].names):
        modes = plant.modes[name].values()
        tasks: list[Any] = [plant.system.components[name].preventive, *plant.tests[name].values()]
        lasting = any(
            each.duration.size != 0 for each in (*tasks, *(mode.repair for mode in modes))
        )
        if section.structure and (
            lasting or any(m.hidden != 0 or m.probability is not None for m in modes)
        ):
            return True
    return False
