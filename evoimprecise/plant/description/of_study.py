"""The plant of a study, whose inputs and objectives have units."""

from collections.abc import Iterator
from contextlib import suppress
from typing import Any

from evoimprecise.errors import InputError
from evoimprecise.study.definition import StudyDefinition

from .arithmetic import parse
from .formulas import Measured
from .labels import as_units, input_labels, lasts, output_labels, split_period
from .loose_labels import with_months, without_percent
from .outputs import TOTALS
from .plant import DECLARED, Plant, read_plant
from .plant_units import differ
from .ranges import Ranges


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
    system = {key: value for key, value in definition.system.items() if key != DECLARED}
    declared = _declared(definition)
    fractions = without_percent(definition, declared["inputs"])
    declared["inputs"] |= fractions
    plant = read_plant(system and {DECLARED: declared} | system, input_names(definition))
    _check_periods(definition, plant)
    names = [name for each in plant.inputs if not each.states for name in each.names]
    quantities = any(isinstance(definition.constants.get(name), str) for name in names)
    if fractions or quantities or not plant.is_plain:
        system = {DECLARED: declared} | system
    return definition if system == definition.system else definition.changed(system=system)


def _declared(definition: StudyDefinition) -> dict[str, Any]:
    inputs, objectives = input_labels(definition), list(output_labels(definition))
    units = as_units([*inputs.values(), *(label for _, _, label in objectives)])
    outputs: dict[str, str] = {}
    for name, output, label in objectives:
        own = split_period(units[label])[0] if output in TOTALS else units[label]
        first = outputs.get(output, "")
        if first and own and differ(first, own):
            raise InputError(
                f"objectives.{name}.unit is {label!r}, but another objective has "
                f"{output} in {first!r}; give both the same unit."
            )
        outputs[output] = first or own
    inputs = {name: units[label] for name, label in inputs.items()}
    inputs, outputs = with_months(definition.system, inputs, outputs)
    declared = {"inputs": inputs, "outputs": outputs}
    constants = dict(_constant_units(definition))
    return declared | {"constants": constants} if constants else declared


def _constant_units(definition: StudyDefinition) -> Iterator[tuple[str, str]]:
    """Each constant that is a quantity, such as "10 years", with its unit."""
    for name, text in definition.constants.items():
        with suppress(InputError):
            if isinstance(text, str) and isinstance(formula := parse(text, ()), Measured):
                yield name, formula.unit


def _check_periods(definition: StudyDefinition, plant: Plant) -> None:
    """A total may be labelled "EUR/y" if the horizon is a year."""
    for name, output, label in output_labels(definition):
        amount, period = split_period(as_units([label])[label])
        if output not in TOTALS or not period:
            continue
        horizons = Ranges(plant, definition).of(plant.system.horizon)
        if not all(lasts(period, horizon, plant.units.time) for horizon in horizons):
            rate = ', or take output = "cost_rate"' if output == "cost" else ""
            raise InputError(
                f"objectives.{name}.unit is {label!r}, but {output} is the total over a horizon "
                f"that is not that period; give unit = {amount!r}{rate}."
            )
