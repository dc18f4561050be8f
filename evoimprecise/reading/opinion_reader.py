"""The entries of experts' tables as opinions in the study's units."""

import re
from collections import defaultdict
from collections.abc import Iterable, Mapping
from fractions import Fraction
from itertools import filterfalse, islice
from typing import Any

import numpy as np

from evoimprecise.errors import InputError, at, log, unknown
from evoimprecise.reading.cell_values import Measure, stated_unit
from evoimprecise.reading.cells import folded, name_in, says_nothing, words
from evoimprecise.reading.expert_headings import SHARES, Part, is_value
from evoimprecise.reading.expert_layout import (
    Block,
    Layout,
)
from evoimprecise.reading.numbers import Numbers, not_a_number, scaled
from evoimprecise.reading.tables import Book, Table
from evoimprecise.study import limits
from evoimprecise.study.parameters import Parameter
from evoimprecise.uncertainty.fitness import check_masses
from evoimprecise.uncertainty.opinions import Opinion

Entry = tuple[str, dict[Any, Any], Block]  # a place, the cells by role, and their columns


class OpinionReader:
    def __init__(self, book: Book, parameters: Mapping[str, Parameter]) -> None:
        self.book = book
        self.parameters = parameters
        self.measures = {name: Measure(each.unit) for name, each in parameters.items()}
        self.opinions: list[Opinion] = []
        self.masses: dict[str, dict[str, list[float]]] = defaultdict(lambda: defaultdict(list))
        self.silent: dict[str, None] = {}  # the parameters on which somebody has no opinion
        self.answered = False
        self.doubts: dict[tuple[str, str], str] = {}
        self.row_units: dict[tuple[str, str], str] = {}

    def read(self, table: Table, layout: Layout, entries: Iterable[Entry]) -> None:
        columns = layout.columns
        for position in (i for part, i in columns if is_value(part)):  # refuses at once
            filled = filterfalse(says_nothing, table.column(position))
            _check_count(len(list(islice(filled, limits.OPINIONS + 1))))
        numbers = table.numbers(
            (i for part, i in columns if part != "interval" and (is_value(part) or part in SHARES)),
            (i for part, i in columns if part == "interval"),
        )
        for place, row, block in entries:
            said = {part: row[part] for part in block if is_value(part)}
            self.answered |= any(cell != "" for cell in said.values())
            if all(map(says_nothing, said.values())):
                name = words(row["parameter"])
                # A whole row in one cell, as with the wrong separator, is no silence.
                if "" in layout.blocks and re.search(r"[\W\d]\d", name):
                    with at(place):
                        self._parameter(name)
                self.silent[name] = None
                continue
            _check_count(len(self.opinions) + 1)
            self.opinions.append(self._opinion(table, place, row, block, numbers))

    def finish(self) -> None:
        for name, experts in self.masses.items():
            totals = np.array([sum(masses) for masses in experts.values()])
            if not np.allclose(totals, 1, rtol=0, atol=1e-5):  # each expert's own, or all together
                with at(name):
                    check_masses(np.concatenate(list(experts.values())))
        blank_form = self.book.tables[0].sheet and not self.answered
        if not self.opinions and not blank_form:
            raise InputError("no expert gave an interval; fill in some.")
        self.book.account()
        for (name, doubt), place in self.doubts.items():
            log.warning("%s, %s, %s: %s.", self.book.path, place, name, doubt)
        heard = {folded(row.parameter) for row in self.opinions}
        if silent := [name for name in self.silent if name and folded(name) not in heard]:
            log.warning("%s: nobody gave an opinion on %s.", self.book.path, ", ".join(silent))

    def _matches(self, name: str) -> list[str]:
        if name in self.parameters:
            return [name]
        plain = folded(name).replace("_", " ")
        return [known for known in self.parameters if folded(known).replace("_", " ") == plain]

    def _parameter(self, cell: Any) -> tuple[str, str]:
        """A parameter's name, and the unit in a cell such as "scale (h)"."""
        name, unit = name_in(cell), ""
        if not name:
            raise InputError("the parameter is empty; fill it in.")
        if not self._matches(name) and (match := re.fullmatch(r"(.+?) ?[(\[](.+)[)\]]", name)):
            name, unit = match.groups()
        if len(alike := self._matches(name)) != 1:
            raise unknown("parameter", name, self.parameters)
        return alike[0], unit

    def _opinion(
        self, table: Table, place: str, row: dict[Any, Any], block: Block, numbers: Numbers
    ) -> Opinion:
        with at(place):
            name, unit = self._parameter(row["parameter"])
            unit = stated_unit(unit, row.get("unit", ""))
            if row["expert"] == "":
                raise InputError("the expert is empty; fill it in.")
            expert, group = name_in(row["expert"]), name_in(row.get("group"))
        measure = self.measures[name]
        values: dict[Any, Any] = {}
        for part, column in block.items():
            if (is_value(part) or part in SHARES) and not says_nothing(row[part]):
                with at(f"{place}, {_called(part)} of {name}"):
                    if part in SHARES:
                        values[part] = _share(row[part], numbers, column.unit)
                        continue
                    read = measure.interval if part == "interval" else measure.value
                    values[part] = read(row[part], numbers, stated_unit(column.unit, unit))
                    self.parameters[name].check(*np.atleast_1d(values[part]))
        shares = {part: values.pop(part) for part in set(SHARES.values()) & set(values)}
        expert = expert or ("expert" if {"confidence", "mass"} & set(shares) else place)
        if "mass" in shares:
            mass = shares.pop("mass")
            if shares.setdefault("weight", mass) != mass:
                raise InputError(f"{place} has both a weight and a mass; keep one.")
            self.masses[name][expert.casefold()].append(mass)
        about = {"group": group, "place": place, "file": self.book.path.name, "note": row["note"]}
        given = self._units_used(table, name, place, unit)
        return Opinion(
            name, expert, **_statement(place, name, values, row), **shares, **about, given_in=given
        )

    def _units_used(self, table: Table, name: str, place: str, row_unit: str) -> str:
        """The units that the row was converted from. Doubts about them are kept for the end."""
        measure = self.measures[name]
        given = ", ".join(dict.fromkeys(measure.converted))
        earlier = self.row_units.get((table.sheet, name))
        if row_unit and given:
            self.row_units[table.sheet, name] = row_unit
        elif earlier and not row_unit and not given:
            measure.doubts.append(
                f"no unit, so read in {measure.wanted!r}, not {earlier!r} as above"
            )
        for doubt in measure.doubts:
            self.doubts.setdefault((name, doubt), place)
        measure.converted.clear()
        measure.doubts.clear()
        return given


def _check_count(opinions: int) -> None:
    limits.check_limit("opinions", opinions, limits.OPINIONS, "give fewer")


def _called(part: Part) -> str:
    return f"{100 * part:g}% quantile" if isinstance(part, float) else part


def _share(cell: Any, numbers: Numbers, unit: str) -> float:
    value = numbers.read(cell)
    return scaled(value, Fraction(1, 100)) if unit == "%" and "%" not in words(cell) else value


def _statement(
    place: str, name: str, values: dict[Any, Any], row: dict[Any, Any]
) -> dict[str, Any]:
    """An opinion's numbers: an interval, a triangle or quantiles."""
    if "interval" in values:
        if {"low", "high"} & set(values):
            raise InputError(f"{place} has both an interval and a low or high; keep one.")
        values["low"], values["high"] = values.pop("interval")
    quantiles = [(part, value) for part, value in values.items() if isinstance(part, float)]
    if quantiles:  # a low or high beside them is the 0% or 100% quantile
        quantiles += [(p, values[end]) for p, end in ((0.0, "low"), (1.0, "high")) if end in values]
        quantiles.sort()
        best = values.get("best", values.get("mode"))
        ends = {"low": quantiles[0][1], "high": quantiles[-1][1]}
        return ends | {"quantiles": tuple(quantiles), "best": best}
    for end in ("low", "high"):
        if end not in values:
            raise InputError(f"{place}, {end} of {name}: {not_a_number(row.get(end, ''))}")
    return values
