"""The plant of a study, whose inputs and objectives have units."""

from typing import Any

from evoimprecise.errors import InputError
from evoimprecise.study.definition import StudyDefinition

from .outputs import OUTPUTS
from .plant import DECLARED, Plant, read_plant
from .plant_units import distinct


def plant_of(definition: StudyDefinition) -> Plant:
    table = definition.system
    if table and DECLARED not in table:
        table = {DECLARED: _declared(definition)} | table
    return read_plant(table, input_names(definition))


def plant_as_run(definition: StudyDefinition) -> Plant:
    """The very object that the model gets, under which solved results are kept."""
    return read_plant(definition.system, input_names(definition))


def input_names(definition: StudyDefinition) -> list[str]:
    return [*definition.variables, *definition.parameters, *definition.constants]


def with_units(definition: StudyDefinition) -> StudyDefinition:
    """With the declared units in its [system], where they change a result.

    That table is all that a model gets, and part of the key of its results. So a study whose
    units change nothing keeps its key, and no result is served that ignored them.
    """
    plant = plant_of(definition)
    names = [name for each in plant.inputs if not each.states for name in each.names]
    quantities = any(isinstance(definition.constants.get(name), str) for name in names)
    if plant.is_plain and not quantities:
        return definition
    return definition.changed(system={DECLARED: _declared(definition)} | definition.system)


def _declared(definition: StudyDefinition) -> dict[str, Any]:
    inputs = definition.variables | definition.parameters
    outputs: dict[str, str] = {}
    for name, each in definition.objectives.items():
        output = each.output or name
        if output in OUTPUTS and each.unit and not each.is_probability:
            first = outputs.setdefault(output, each.unit)
            if len(distinct([first, each.unit])) > 1:
                raise InputError(
                    f"objectives.{name}.unit is {each.unit!r}, but another objective has "
                    f"{output} in {first!r}; give both the same unit."
                )
    return {"inputs": {k: each.unit for k, each in inputs.items() if each.unit}, "outputs": outputs}
