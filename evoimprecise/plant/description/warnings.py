"""Warnings about a plant that can be simulated, but may not be what its author meant."""

import re
from collections.abc import Iterator
from math import inf
from typing import Any

from evoimprecise.study.definition import StudyDefinition

from .plant import Plant
from .quantities import Input, Quantity
from .system import Component, System
from .words import preventive_occasions
from .works import Gate


def warnings(definition: StudyDefinition, plant: Plant) -> list[str]:
    system, mentioned = plant.system, plant.structure.mentioned()
    found = []
    if not _can_start(system, plant.structure):
        found.append(
            "The plant is down even when all is new, since system.works needs a standby that is "
            "idle then. Join a standby to its duty with 'or'."
        )
    for name, component in system.components.items():
        found += _about_component(name, component, system, definition)
        if name not in mentioned:
            found.append(f"{name} is not in system.works, so it costs but never stops the plant.")
    components = system.components.values()
    used = {job.spare for each in components for job in (each.repair, each.preventive)}
    found += [f"No job needs the spare {name}." for name in system.spares if name not in used]
    return [*found, *_about_inputs(definition, plant)]


def _can_start(system: System, member: Gate | str) -> bool:
    """False if it is sure not to work while the standbys are idle."""
    if isinstance(member, str):
        return not system.components[member].standby_for
    able = [each for each in member.members if _can_start(system, each)]
    if member.kind == "and":
        return len(able) == len(member.members)
    counts = [system.components[each].count if isinstance(each, str) else 1 for each in able]
    most = sum(inf if isinstance(count, Input) else count for count in counts)
    return most >= (1 if isinstance(member.needed, Input) else member.needed)


def _about_component(
    name: str, component: Component, system: System, definition: StudyDefinition
) -> Iterator[str]:
    def fixed(quantity: Quantity, otherwise: float) -> Any:
        """Its value if all designs and points share one."""
        if not isinstance(quantity, Input):
            return quantity
        value = definition.constants.get(quantity.name)
        return value if isinstance(value, int | float) else otherwise

    test, preventive = component.test, component.preventive
    first_test = fixed(test.offset, 0) or fixed(test.interval, 0)
    tested = test.interval != inf and first_test < fixed(system.horizon, inf)
    if fixed(component.hidden, 1) and not (tested and fixed(test.coverage, 1)):
        renewed = (preventive.age, preventive.interval, preventive.opportunity_age) != (inf,) * 3
        yield (
            f"A failure of {name} is hidden and never tested for, so it lasts until "
            f"{'the next preventive replacement' if renewed else 'the horizon'}. Give it a test "
            "with an interval shorter than the horizon."
        )
    if tested and not fixed(component.hidden, 1) and test.threshold == inf:
        yield f"Tests of {name} can find nothing. Give it hidden = true, or a test.threshold."
    if "preventive" in component.model_fields_set and not preventive_occasions(component):
        yield (
            f"The preventive job of {name} is never done. Give it an age, an interval or an "
            "opportunity_age, or give the test a threshold."
        )


def _about_inputs(definition: StudyDefinition, plant: Plant) -> Iterator[str]:
    named = {each.name for each in plant.inputs}
    in_rules = set(re.findall(r"\w+", " ".join(c.rule or "" for c in definition.constraints)))
    for name in (*definition.variables, *definition.parameters, *definition.constants):
        if name not in named and name not in in_rules:
            yield f"[system] never uses {name}, so it changes nothing."
    whole = {each.name: key for each, key in plant.inputs.items() if each.rule.whole}
    for name, key in whole.items():
        variable = definition.variables.get(name)
        if name in definition.parameters or (variable and variable.count is None):
            yield f"{name} is rounded to the nearest whole number in {key}."
