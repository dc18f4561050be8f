"""Designs and their variables' values as people read them."""

import math
from collections import defaultdict
from collections.abc import Collection, Mapping, Sequence
from typing import Any

from evoimprecise.lists import first_few
from evoimprecise.results.wording import HANDFUL, are_many, called, counted, setting, titled
from evoimprecise.study.definition import StudyDefinition
from evoimprecise.study.variables import Design, Variable, spelling

_NEVER = "never"
_DIGITS, _EXAMPLES, _MOST_LISTED = 4, 3, 40


def cell(study: StudyDefinition, name: str, value: Any, exact: bool = False) -> str:
    """A variable's value. One that the search computed has four digits, or more in a narrow range.

    Under constraints all digits stay, since a rounded value could break one.
    """
    variable = study.variables[name]
    if study.assets and value is not None and study.assets.never.get(name) == value:
        return _NEVER
    typed = variable.values is not None or variable.step or variable.integer or variable.count == 1
    if exact or typed or study.constraints or not value:
        return setting(value)
    low, high = variable.bounds
    first, of_range = (math.floor(math.log10(abs(each))) for each in (value, high - low))
    return spelling(value, max(_DIGITS, first - of_range + _DIGITS - 1, min(first + 1, 7)))


def quantity(study: StudyDefinition, name: str, value: Any, exact: bool = False) -> str:
    """The same with its unit."""
    if value is None:
        return "unused"
    text = cell(study, name, value, exact)
    return text if text == _NEVER else f"{text} {study.variables[name].unit}".strip()


def described(study: StudyDefinition, design: Design, *, exact: bool = False) -> str:
    """As "age = 4 y", with the variables' labels. Of many, the first."""
    parts = [
        f"{called(name, study.variables[name])} = {quantity(study, name, value, exact)}"
        for name, value in design.items()
        if value is not None
    ]
    if are_many(parts):
        return f"{first_few(parts)} variables"
    return ", ".join(parts) or "the only design"


def choices(study: StudyDefinition, name: str, values: Collection[Any]) -> str:
    """Several values of a variable, as "any from 0.25 up". Only a full stretch is "any"."""
    if None in values:
        used = [value for value in values if value is not None]
        return f"{choices(study, name, used)}, or unused" if used else setting(None)
    variable = study.variables[name]
    ordered = sorted(set(values), key=variable.coordinate)
    first, last = (cell(study, name, ordered[i]) for i in (0, -1))
    if len(ordered) == 1:
        return first
    if len(ordered) == variable.count:
        return "any"
    if variable.count and not variable.categorical and len(ordered) > 2:
        low, high = (variable.position(variable.coordinate(ordered[i])) for i in (0, -1))
        if high - low + 1 == len(ordered):
            if high + 1 == variable.count:
                return f"any from {first} up"
            return f"any from {first} to {last}" if low else f"any up to {last}"
    if len(ordered) <= 2 or variable.categorical:
        return either([cell(study, name, value) for value in ordered])
    return f"{len(ordered)} values, {first} to {last}"


def either(values: Sequence[str]) -> str:
    more = f"one of {len(values) - _EXAMPLES:,} more"
    return " or ".join([*values[:_EXAMPLES], more] if are_many(values) else values)


def column_variables(variables: Collection[str], designs: Sequence[Design]) -> list[str]:
    """Those that get a column. Of many, only those that tell the designs apart, if they are few."""
    if not are_many(variables):
        return list(variables)
    varying = [name for name in variables if len({design[name] for design in designs}) > 1]
    return varying if len(varying) <= HANDFUL // 2 else []


def domains(variables: Mapping[str, Variable]) -> list[str]:
    """A line for each variable. Of many, those with the same values share one."""
    names = {name: titled(name, each.label or "") for name, each in variables.items()}
    if not are_many(variables):
        return [f"{names[name]}: {_domain(each)}" for name, each in variables.items()]
    alike = defaultdict(list)
    for name, each in variables.items():
        alike[_domain(each)].append(names[name])
    return [f"{', '.join(own)}: {text}" for text, own in alike.items()]


def _domain(variable: Variable) -> str:
    scale = ", on a log scale" if variable.log else ""
    return _values(variable) + scale + (f", when {variable.when}" if variable.when else "")


def _values(variable: Variable) -> str:
    if variable.values is not None:
        values = [setting(value) for value in variable.values]
        text = ", ".join(values) if len(values) <= _MOST_LISTED else first_few(values, _MOST_LISTED)
        return f"{text} {variable.unit}".strip()
    low, high = map(setting, variable.bounds)
    kind = counted(variable.count, "value") if variable.count else "any value"
    return f"{kind} from {low} to {high} {variable.unit}".strip()
