"""One row of a register as a component, with the parameters and variables that it makes."""

import re
from collections.abc import Collection, Hashable
from contextlib import AbstractContextManager
from dataclasses import dataclass, field
from typing import Any

from evoimprecise.errors import InputError, at
from evoimprecise.plant.description.components import Component
from evoimprecise.reading.cell_values import Measure
from evoimprecise.reading.cells import folded, name_in, says_nothing
from evoimprecise.reading.intervals import halves
from evoimprecise.reading.numbers import Numbers, not_a_number, parts, tidy
from evoimprecise.reading.units import is_unit
from evoimprecise.study.parameters import Parameter
from evoimprecise.study.variables import Variable

from .columns import Column
from .defaults import Keys, fitting, is_parameter, is_variable, nested

_WORDS, _LISTS = {"law", "spare", "renews", "name"}, {"standby_for", "found_by"}
_TRUTH = {"true": True, "yes": True, "y": True, "false": False, "no": False, "n": False}

ByRole = dict[str, tuple[Column, Hashable]]  # the cells of one key


def holds_numbers(key: str) -> bool:
    return key.rpartition(".")[2] not in {"tag", *_WORDS, *_LISTS}


@dataclass
class Asset:
    """`names` are the study's own inputs, which a cell may name."""

    tag: str
    place: str
    numbers: Numbers
    names: Collection[str]
    cells: dict[str, ByRole] = field(default_factory=dict)
    keys: Keys = field(default_factory=dict)
    parameters: dict[str, Parameter] = field(default_factory=dict)
    variables: dict[str, Variable] = field(default_factory=dict)

    def add(self, column: Column, cell: Hashable) -> None:
        if not says_nothing(cell) or (folded(cell) == "none" and column.key.endswith("found_by")):
            self.cells.setdefault(column.key, {})[column.role] = column, cell

    def component(self, defaults: Keys) -> dict[str, Any]:
        for key, cells in self.cells.items():
            if cells.keys() - {"today"}:
                self.keys[key] = self._value(key, cells, defaults.get(key))
            elif key not in defaults:  # nothing is to be chosen, so it stays as it is
                self.keys[key] = self.cell_value(*cells["today"])
        for key, value in fitting(defaults, self.keys).items():
            with at(f"system.defaults.{key}"):
                self.keys.setdefault(key, value if key in self.keys else self._declared(key, value))
        with at(self.place):
            return nested(self.keys)

    def check(self) -> None:
        """Refuse a row that is no component, naming the cell at fault if one is."""
        try:
            Component(**nested(self.keys))
        except InputError as error:
            raise InputError(f"{self.place_of(str(error).replace(': ', '.'))}: {error}") from None

    def place_of(self, text: str) -> str:
        """The row, and the column of a key that an error's text starts with or finds unknown."""
        text = re.sub(r"^((?:[\w -]+\.)*)unknown key '(\w+)'", r"\1\2", text)
        text = re.sub(r"^((?:[\w -]+\.)*)unknown law", r"\1law", text)
        keys = [key for key in self.cells if re.match(rf"{re.escape(key)}\b", text)]
        if not keys:
            return self.place
        column, _ = next(iter(self.cells[max(keys, key=len)].values()))
        return f"{self.place}, {column.place}"

    def number(self, column: Column, cell: Hashable, unit: str) -> float:
        with self.at(column):
            return Measure(unit).value(cell, self.numbers, column.unit)

    def unit_of(self, column: Column, cell: Hashable) -> str:
        with self.at(column):
            if pair := halves(cell):
                own = self.numbers.quantity(pair.second)[1] or pair.unit
            else:
                own = self.numbers.quantity(cell)[1]
            return column.unit or (own if own != "%" else "")

    def at(self, column: Column) -> AbstractContextManager[None]:
        return at(f"{self.place}, {column.place}")

    def _value(self, key: str, cells: ByRole, default: Any) -> Any:
        interval, span = cells.keys() & {"low", "high"}, cells.keys() & {"from", "to", "step"}
        if not (interval or span):
            return self.cell_value(*cells[""])
        ends = ("low", "high") if interval else ("from", "to")
        column = cells[min(interval or span)][0]
        with self.at(column):
            if (interval and span) or (span and "" in cells):
                raise InputError(
                    f"{key} has both a value and a range to choose from (from, to); empty one."
                )
            if missing := [end for end in ends if end not in cells]:
                raise InputError(f"{key} {missing[0]} is missing; give both ends.")
        unit = self.unit_of(*cells[ends[0]]) or self.unit_of(*cells[ends[1]])
        given = {k: self.number(*cell, unit) for k, cell in cells.items() if k != "today"}
        low, high = (given[end] for end in ends)
        with self.at(column):
            if interval:
                table = {"intervals": [[low, high]], "nominal": given.get("")}
            else:
                step = given.get("step") or _step(default, unit)
                table = {"low": low, "high": high, "step": step}
            return self._declared(key, table | {"unit": unit})

    def _declared(self, key: str, value: Any) -> Any:
        """The name of a new input, if the value is the table of one."""
        name = f"{self.tag}.{key}"
        if is_variable(value):
            whole = {"integer": True} if key == "count" and "values" not in value else {}
            self.variables[name] = Variable(**whole | value)
        elif is_parameter(value):
            self.parameters[name] = Parameter(**{"min": 0} | value)
        else:
            return value
        if name in self.names:
            raise InputError(f"{name} is also declared in the study; remove it there, or here.")
        return name

    def cell_value(self, column: Column, cell: Hashable) -> Any:
        last = column.key.rpartition(".")[2]
        with self.at(column):
            text = name_in(cell)
            if last in _LISTS:
                return [] if folded(text) == "none" else [w.strip() for w in re.split("[,;]", text)]
            if last in _WORDS:
                return text.lower() if last in ("law", "renews") else text
            if isinstance(cell, str) and text in self.names:
                return text
            if last in ("hidden", "staggered") and folded(text) in _TRUTH:
                return _TRUTH[folded(text)]
            number = isinstance(cell, float) or text.isdigit() or parts(tidy(cell))
            if not number and not halves(cell):
                if not isinstance(cell, str):
                    raise not_a_number(cell)
                return text  # arithmetic, or a state's name
        if halves(cell):
            unit = self.unit_of(column, cell)
            with self.at(column):
                interval = Measure(unit).interval(cell, self.numbers, column.unit)
                return self._declared(column.key, {"intervals": [interval], "unit": unit})
        with self.at(column):
            value, own = self.numbers.quantity(cell)
        if own and not is_unit(own):
            return text
        if own == "%" and column.unit:
            value, own = self.number(column, cell, column.unit), ""
        unit = own or column.unit
        return f"{value!r} [{unit}]" if unit else value


def _step(default: Any, unit: str) -> float | None:
    """That of the default variable, in the row's unit."""
    if not is_variable(default) or "step" not in default:
        return None
    if bool(unit) != bool(default.get("unit")):
        raise InputError(
            f"this range is in {unit or 'no unit'} but the default's step in "
            f"{default.get('unit') or 'no unit'}; give both a unit."
        )
    return Measure(unit).value(float(default["step"]), Numbers([], "."), default.get("unit", ""))
