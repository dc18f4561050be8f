"""Tables of failure records: a row for each life, or counts of failures over exposures."""

import math
import re
from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cache
from typing import Any

import numpy as np

from evoimprecise.errors import InputError, log
from evoimprecise.reading.cell_values import Measure, stated_unit
from evoimprecise.reading.cells import Cells, Unreadable, folded, says_nothing, words
from evoimprecise.reading.finding import read_book
from evoimprecise.reading.headings import (
    ASIDES,
    Column,
    find_columns,
    pieces,
    require,
    role_and_unit,
    spellings,
)
from evoimprecise.reading.numbers import Numbers
from evoimprecise.reading.tables import Table
from evoimprecise.reading.units import is_unit, unit
from evoimprecise.study import limits
from evoimprecise.study.record_keys import Records
from evoimprecise.uncertainty.fitness import Array
from evoimprecise.uncertainty.records import Lives

_UNIT_HEADINGS = "hours, days, weeks, months, years, cycles, demands, operating hours"
_COLUMNS = ASIDES | spellings(
    time=f"times, age, duration, life, lifetime, time to failure, operating time, {_UNIT_HEADINGS}",
    event="failed, failure, status, state",
    censored="suspended, right censored",
    entry="entry time, entry age, age at entry, start age",
    count="counts, quantity, qty, number of items",
    failures="events, number of failures",
    exposure="exposure time, time in service",
)
_YES, _NO = {"1", "true", "yes", "y"}, {"0", "false", "no", "n"}
_FAILED = {"f", "failed", "failure", "fail"}
_SURVIVED = {"s", "c", "censored", "suspended", "suspension", "running", "survived", "working"}


@dataclass(frozen=True)
class Log:
    """`lives` is missing where the table has only counts."""

    failures: float
    exposure: float
    time_unit: str
    lives: Lives | None


def read_records(records: Records, wanted: str) -> Log:
    """The records, with times in `wanted`, or without it in the first unit that they have."""
    expected = "time, event; or failures, exposure"
    book = read_book(records.file, records.encoding, records.sheet, expected, _score)
    table = book.only("the key sheet under [[records]]")
    limits.check_limit("records", len(table.lines), limits.RECORDS, "give equal ones a count")
    if not table.lines:
        raise InputError("there are no rows below the header; add some.")
    reader = _Reader(table, records.unit, wanted)
    counts = "exposure" in reader.columns or "failures" in reader.columns
    found = reader.counts() if counts else reader.lives(records.law)
    if not 0 < found.exposure < math.inf:
        raise InputError(f"the records cover a time of {found.exposure:g}; give their times.")
    table.unused += [f"column {words(table.header[c.position])!r}" for c in reader.unread()]
    book.account()
    for doubt in dict.fromkeys(reader.measure.doubts):
        log.warning("%s: %s.", records.file, doubt)
    return found


def _score(cells: Cells) -> int:
    roles = {role_and_unit(cell, _COLUMNS)[0] for cell in cells if isinstance(cell, str)}
    roles -= {None, "note"}
    return len(roles) if len(roles) > 1 else int("time" in roles)


class _Reader:
    """Reads whole columns, and each distinct cell once."""

    def __init__(self, table: Table, default: str, wanted: str) -> None:
        self.table = table
        self.columns = find_columns(table, _COLUMNS)
        self.read = {"note"}
        if time := self.columns.get("time"):
            name = folded(pieces(table.header[time.position])[0]).removeprefix("operating ")
            self.columns["time"] = replace(time, unit=time.unit or (name if is_unit(name) else ""))
        self.row_units = self._row_units()
        times = [self.columns[k] for k in ("time", "exposure", "entry") if k in self.columns]
        counts = [self.columns[k] for k in ("count", "failures") if k in self.columns]
        self.numbers: Numbers = table.numbers(column.position for column in (*times, *counts))
        self.default = default or next((column.unit for column in times if column.unit), "")
        labels = dict.fromkeys(self.row_units)
        first = next((words(cell) for cell in labels if not says_nothing(cell)), "")
        self.measure = Measure(wanted or self.default or first or self._first_cells_unit(times))

    def unread(self) -> list[Column]:
        return [column for role, column in self.columns.items() if role not in self.read]

    def lives(self, law: str) -> Log:
        require(self.table, self.columns, "time")
        time = self._times("time")
        entry = self._times("entry", blank=0.0) if "entry" in self.columns else 0 * time
        count = self._counts("count") if "count" in self.columns else np.ones(len(time))
        failed = self._events()
        self._refuse(entry > time, "entry", "the entry is after the time; give both as ages")
        kept = count > 0
        if law != "exponential":
            reason = f"no {law} life ends at 0; give the age at failure, or remove the row"
            self._refuse(failed & kept & (time == 0), "time", reason)
        lives = Lives(time[kept], failed[kept], entry[kept], count[kept])
        return Log(lives.failures, lives.exposure, self.measure.wanted, lives)

    def counts(self) -> Log:
        failures = next(
            (k for k in ("failures", "count", "event") if k in self.columns), "failures"
        )
        exposure = "exposure" if "exposure" in self.columns else "time"
        require(self.table, self.columns, failures, exposure)
        if rest := {"entry", "count", "censored"}.intersection(self.columns) - {failures}:
            raise InputError(
                f"the column {min(rest)!r} does not go with failures and exposure; give each "
                "row's total exposure."
            )
        counts, times = self._counts(failures), self._times(exposure)
        self._refuse((counts > 0) & (times == 0), exposure, "failures need some exposure")
        return Log(float(counts.sum()), float(times.sum()), self.measure.wanted, None)

    def _row_units(self) -> Cells:
        """In a failure log, "unit" is as often the machine's name."""
        cells = self.table.column(self.columns["unit"].position) if "unit" in self.columns else []
        labels = {words(cell) for cell in cells if not says_nothing(cell)}
        measures = {label for label in labels if is_unit(label) and unit(label).kinds}
        if any(len(label) > 1 for label in measures) or labels == measures:
            self.read.add("unit")
            return cells or [""] * len(self.table.lines)
        return [""] * len(self.table.lines)

    def _first_cells_unit(self, times: list[Column]) -> str:
        cell = self.table.column(times[0].position)[0] if times else ""
        match = re.search(r"[^\W\d]+$", words(cell))
        return match[0] if match and is_unit(match[0]) else ""

    def _parsed(self, role: str, cells: list[Any], parse: Callable[[Any], Any]) -> Array:
        self.read.add(role)
        known: dict[Any, Any] = {}
        for (number, _), cell in zip(self.table.lines, cells, strict=True):
            if cell not in known:
                try:
                    known[cell] = parse(cell)
                except InputError as error:
                    raise InputError(f"{self.table.place(number)}, {role}: {error}") from None
        return np.array([known[cell] for cell in cells])

    def _times(self, role: str, blank: float | None = None) -> Array:
        column = self.columns[role]

        @cache
        def scale(row_unit: Any) -> tuple[str, float]:
            stated = stated_unit(column.unit, row_unit) or self.default
            return stated, self.measure.value(1.0, self.numbers, stated)

        def parse(pair: tuple[Any, Any]) -> float:
            cell, row_unit = pair
            if blank is not None and cell in {"", "-"}:
                return blank
            (value, own), (stated, ratio) = self.numbers.quantity(cell), scale(row_unit)
            value = self.measure.value(cell, self.numbers, stated) if own else value * ratio
            if not 0 <= value < 1e100:
                raise InputError(f"found {words(cell)}; give a finite time of 0 or more.")
            return value

        cells = self.table.column(column.position)
        return self._parsed(role, list(zip(cells, self.row_units, strict=True)), parse)

    def _counts(self, role: str) -> Array:
        def parse(cell: Any) -> float:
            value = self.numbers.read(cell)
            if not 0 <= value < 1e12 or value % 1:
                raise InputError(f"found {words(cell)}; give a whole number, 0 or more.")
            return value

        return self._parsed(role, self.table.column(self.columns[role].position), parse)

    def _events(self) -> Array:
        role = "censored" if "censored" in self.columns and "event" not in self.columns else "event"
        if role not in self.columns:
            raise InputError(
                "there is no 'event' column; add one, with 1 for a failure and 0 for an item that "
                "had not failed."
            )

        def parse(cell: Any) -> bool:
            if isinstance(cell, Unreadable):
                raise InputError(cell.reason)
            text = re.sub(r"[.,]0+$", "", folded(cell))
            if text in _YES | _NO:
                return (text in _YES) == (role == "event")
            if text in _FAILED | _SURVIVED and (role == "event" or text != "f"):
                return text in _FAILED
            meaning = "failed" if role == "event" else "had not failed"
            raise InputError(
                f"found {words(cell)[:40]!r}; give 1 if the item {meaning}, or else 0."
            )

        return self._parsed(role, self.table.column(self.columns[role].position), parse)

    def _refuse(self, wrong: Array, role: str, reason: str) -> None:
        if wrong.any():
            first = int(wrong.argmax())
            cell = words(self.table.column(self.columns[role].position)[first])
            place = self.table.place(self.table.lines[first][0])
            raise InputError(f"{place}, {role}: found {cell}, but {reason}.")
