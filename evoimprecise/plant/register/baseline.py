"""Today's policy, from the columns `KEY today`."""

from collections.abc import Sequence
from fractions import Fraction
from math import inf
from typing import Any

from evoimprecise.errors import InputError
from evoimprecise.plant.description.plant import Plant
from evoimprecise.plant.description.ranges import Ranges
from evoimprecise.reading.cells import folded, words
from evoimprecise.reading.numbers import scaled
from evoimprecise.study.definition import StudyDefinition

from .rows import Asset

_NEVER = {"never", "inf", "infinity", "run to failure"}


def plain_units(plant: Plant) -> dict[str, str]:
    """The unit in which the plant reads each input that stands alone under a key."""
    return {each.name: plant.units.label(each.rule.kind) for each in plant.inputs}


def baseline(assets: Sequence[Asset], definition: StudyDefinition, plant: Plant) -> Any:
    """The study's own baseline comes first. None if there is neither."""
    found: dict[str, Any] = {}
    units = plain_units(plant)
    for asset in assets:
        for key, cells in asset.cells.items():
            name = asset.keys.get(key)
            if "today" not in cells:
                continue
            column, cell = cells["today"]
            if not isinstance(name, str) or name not in definition.variables:
                if name != asset.cell_value(column, cell):
                    with asset.at(column):
                        raise InputError(
                            f"{key} is fixed, so today's value cannot differ; give it a range in "
                            f"the columns '{key} from' and '{key} to', or empty this cell."
                        )
                continue
            variable = definition.variables[name]
            value: Any = words(cell)
            if folded(cell) in _NEVER:
                value = _never(definition, plant, name)
            elif not (variable.categorical or variable.switch):
                value = asset.number(column, cell, variable.unit or units.get(name, ""))
            with asset.at(column):
                value = variable.accept(value)
                if found.setdefault(name, value) != value:
                    raise InputError(
                        f"{name} is {value} today, but {found[name]} in another row; give one "
                        "value."
                    )
    if not found:
        return definition.baseline
    found |= definition.baseline or {}
    for asset in assets:
        for name, variable in asset.variables.items():
            if name not in found and variable.count != 1:
                raise InputError(
                    f"{asset.place}: {name} has no value for today; add one, or 'never'."
                )
    return found


def never(assets: Sequence[Asset], definition: StudyDefinition, plant: Plant) -> dict[str, float]:
    """The variables whose cell for today says "never", and the number that stands for it."""
    names = (
        asset.keys.get(key)
        for asset in assets
        for key, cells in asset.cells.items()
        if "today" in cells and folded(cells["today"][1]) in _NEVER
    )
    found = {k: _never(definition, plant, k) for k in map(str, names) if k in definition.variables}
    return {name: value for name, value in found.items() if value < inf}


def _never(definition: StudyDefinition, plant: Plant, name: str) -> float:
    """What is due at the horizon is never done."""
    if inf in (definition.variables[name].values or ()):
        return inf
    size = plant.units.measure(definition.variables[name].unit)[1]
    return scaled(Ranges(plant, definition).most(plant.system.horizon), Fraction(1) / size)
