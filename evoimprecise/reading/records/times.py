"""A table's times and counts as numbers, with the times in one unit."""

import re
from functools import cache
from typing import Any

from evoimprecise.errors import InputError
from evoimprecise.reading.cell_values import Measure, shares_unit, stated_unit
from evoimprecise.reading.cells import Cells, Formatted, folded, says_nothing, words
from evoimprecise.reading.headings import ASIDES, role_and_unit
from evoimprecise.reading.records.lines import ADD, columns_line, quoted
from evoimprecise.reading.records.rows import Rows, decimal_lines
from evoimprecise.reading.units import factor, is_unit, unit
from evoimprecise.uncertainty.fitness import Array

_TIMES = ("time", "exposure", "entry", "found")
_THREE_DECIMALS = re.compile(r"[1-9]\d{0,2}\.\d{3}")


class Times:
    """Times come out in `wanted`, or without it in the first unit that the table has."""

    def __init__(self, rows: Rows, wanted: str) -> None:
        self.rows = rows
        times = [rows.columns[role] for role in _TIMES if role in rows.columns]
        counts = [rows.columns[role] for role in ("count", "failures") if role in rows.columns]
        positions = [column.position for column in (*times, *counts)]
        self.numbers = rows.table.numbers(positions, mark=rows.keys.decimal)
        self.default = rows.keys.unit or next((each.unit for each in times if each.unit), "")
        self.row_units = self._row_units(self.default or wanted)
        labels = dict.fromkeys(self.row_units)
        first = next((words(cell) for cell in labels if not says_nothing(cell)), "")
        cell = rows.table.column(times[0].position)[0] if times else ""
        self.measure = Measure(wanted or self.default or first or _own_unit(cell))

    def read(self, role: str, blank: float | None = None) -> Array:
        column, numbers, measure = self.rows.columns[role], self.numbers, self.measure
        cells = self.rows.cells(role)
        self._check_thousands(role, cells)
        self._check_spill(role, cells)
        bare: list[float] = []
        typed: list[tuple[float, float, str]] = []

        @cache
        def scale(row_unit: Any) -> tuple[str, float]:
            stated = stated_unit(column.unit, row_unit) or self.default
            return stated, measure.value(1.0, numbers, stated)

        def parse(pair: tuple[Any, Any]) -> float:
            cell, row_unit = pair
            if blank is not None and (cell in {"", "-"} or (blank and says_nothing(cell))):
                return blank
            (number, own), (stated, ratio) = numbers.quantity(cell), scale(row_unit)
            own = own or (cell.unit if isinstance(cell, Formatted) else "")
            value = measure.value(cell, numbers, stated) if own else number * ratio
            if not (0 <= value < 1e100 or value == blank):
                raise InputError(f"found {words(cell)}; give a finite time of 0 or more.")
            if value != number:
                typed.append((number, value, own or stated))
            elif not own and not stated:
                bare.append(number)
            return value

        values = self.rows.parsed(role, parse, list(zip(cells, self.row_units, strict=True)))
        if any(bare) and typed:
            self._query_bare(role, bare, typed)
        return values

    def counts(self, role: str) -> Array:
        def parse(cell: Any) -> float:
            value = self.numbers.read(cell)
            if not 0 <= value < 1e12 or value % 1:
                raise InputError(f"found {words(cell)}; give a whole number, 0 or more.")
            return value

        return self.rows.parsed(role, parse)

    def _row_units(self, otherwise: str) -> Cells:
        """In a failure log, "unit" is as often the machine's name."""
        rows, none = self.rows, [""] * len(self.rows)
        if "unit" not in rows.columns:
            return none
        cells = rows.table.column(rows.columns["unit"].position)
        labels = {words(cell) for cell in cells if not says_nothing(cell)}
        measures = {label for label in labels if is_unit(label) and unit(label).kinds}
        if "unit" not in rows.keys.columns:
            if not any(len(label) > 1 for label in measures) and labels != measures:
                return none
            heading = rows.heading("unit")
            names = all(len(label) == 1 and label.isupper() for label in labels)
            differ = [k for k in sorted(labels) if not otherwise or unit(k) != unit(otherwise)]
            if names and differ and folded(heading) in ("unit", "units"):
                raise InputError(
                    f"{differ[0]!r} in the column {heading!r} may be a unit of time or a machine. "
                    f"For a unit, {ADD}: {columns_line(rows.keys, unit=heading)} or for a machine: "
                    f"{columns_line(rows.keys, unit='')}"
                )
        return rows.cells("unit")

    def _query_bare(
        self, role: str, bare: list[float], typed: list[tuple[float, float, str]]
    ) -> None:
        """Some times have a unit that is not the study's, and others have none."""
        numbers, values, labels = zip(*typed, strict=True)
        wanted, label = self.measure.wanted, labels[0]
        doubt = f"some of {self.rows.heading(role)!r} is in {label!r}, and some has no unit"
        if shares_unit(bare, numbers, values):
            raise InputError(
                f"{doubt}. For the rest, {ADD}: unit = {quoted(label)} or: unit = {quoted(wanted)}"
            )
        self.rows.doubts.append(
            f"{doubt}; the rest is read in {wanted!r}. If that is wrong, {ADD}: unit = "
            f"{quoted(label)}"
        )

    def _check_thousands(self, role: str, cells: Cells) -> None:
        """2.200 is a fraction in a file with commas, unless its neighbours are hundreds."""
        texts = {cell for cell in cells if isinstance(cell, str) and cell}
        dotted = sorted(cell for cell in texts if _THREE_DECIMALS.fullmatch(cell))
        if not dotted or self.numbers.shown or self.rows.table.decimal_mark is None:
            return
        whole = [int(cell) for cell in texts if cell.isdecimal() and len(cell) < 20]
        if max(whole, default=0) > 999:
            return
        commas = self.rows.table.delimiter == ","
        hundreds = max(whole, default=0) > 10 * max(map(float, dotted))
        doubt = f"{dotted[0]!r} could be {dotted[0].replace('.', '')} or {float(dotted[0]):g}"
        if hundreds or (not commas and all(cell.endswith("0") for cell in dotted)):
            place = self.rows.place(cells.index(dotted[0]))
            raise InputError(f"{place}, {role}: {doubt}. {decimal_lines('.')}")
        if not commas:
            self.rows.doubts.append(f"{doubt}, and is read as the latter. {decimal_lines('.')}")

    def _check_spill(self, role: str, cells: Cells) -> None:
        """87,600 without quotes falls into two columns."""
        rows, table = self.rows, self.rows.table
        position = rows.columns[role].position + 1
        used = {
            own.position for k, own in rows.columns.items() if k != "note" or k in rows.keys.columns
        }
        if table.delimiter != "," or position >= len(table.header) or position in used:
            return
        heading = words(table.header[position])
        is_note = role_and_unit(heading, ASIDES)[0] == "note"
        rest = re.compile(r"\d{3}(\.\d+)?" if is_note else r"000(\.\d+)?")
        for row, (cell, after) in enumerate(zip(cells, table.column(position), strict=True)):
            if rest.fullmatch(after) and re.fullmatch(r"[1-9]\d{0,2}", cell):
                raise InputError(
                    f"{rows.place(row)}, {role}: found {cell}, and {after} under {heading!r}, "
                    f"which may be one number. Write {cell}{after}, or if they are two, {ADD}: "
                    f"{columns_line(rows.keys, note=heading)}"
                )


def days_in(rows: Rows, wanted: str) -> tuple[str, float]:
    """The unit for the times between dates, and how many of it a day has."""
    label = wanted or rows.keys.unit
    ratio = factor("d", label) if label else None
    if ratio is None:
        raise InputError(
            "the study gives no unit of time that dates convert to. Give the law's scale one, or "
            f'{ADD} the unit that the model counts in: unit = "d"'
        )
    return label, float(ratio)


def _own_unit(cell: Any) -> str:
    if isinstance(cell, Formatted):
        return cell.unit
    match = re.search(r"[^\W\d]+$", words(cell))
    return match[0] if match and is_unit(match[0]) else ""
