"""The rows of a table of records that count, and the account of those that do not."""

import datetime
import difflib
import re
from collections.abc import Callable, Sequence
from itertools import compress
from typing import Any

import numpy as np

from evoimprecise.errors import InputError, at
from evoimprecise.reading.cells import Cells, folded, words
from evoimprecise.reading.headings import Column
from evoimprecise.reading.numbers import AmbiguousNumberError
from evoimprecise.reading.records.columns import position_of
from evoimprecise.reading.records.lines import ADD, some
from evoimprecise.reading.tables import Table
from evoimprecise.study.record_keys import Records
from evoimprecise.uncertainty.fitness import Array


class Rows:
    """Reads whole columns, and each distinct cell once. The table loses the rows left out."""

    def __init__(self, table: Table, keys: Records, columns: dict[str, Column]) -> None:
        self.table, self.keys, self.columns = table, keys, columns
        self.read: set[int] = set()  # the positions of the columns that were used
        self.left_out: list[str] = []
        self.doubts: list[str] = []

    def __len__(self) -> int:
        return len(self.table.lines)

    def heading(self, role: str) -> str:
        return words(self.table.header[self.columns[role].position])

    def place(self, row: int) -> str:
        return self.table.place(self.table.lines[row][0])

    def cells(self, role: str) -> Cells:
        self.read.add(self.columns[role].position)
        return self.table.column(self.columns[role].position)

    def parsed(self, role: str, parse: Callable[[Any], Any], cells: Cells | None = None) -> Array:
        """What `parse` makes of each cell of a column, or of each of `cells` in their stead."""
        cells = self.cells(role) if cells is None else cells
        known: dict[Any, Any] = {}
        for row, cell in enumerate(cells):
            if cell not in known:
                try:
                    known[cell] = parse(cell)
                except InputError as error:
                    if isinstance(error, AmbiguousNumberError):
                        error = InputError(f"{error.doubt}. {decimal_lines(error.mark)}")
                    raise InputError(f"{self.place(row)}, {role}: {error}") from None
        return np.array([known[cell] for cell in cells])

    def refuse(self, wrong: Array, role: str, reason: str) -> None:
        if wrong.any():
            row = int(wrong.argmax())
            found = shown(self.cells(role)[row]) or "nothing"
            raise InputError(f"{self.place(row)}, {role}: found {found}, but {reason}")

    def account(self, rows: Sequence[int] | Array, why: str) -> None:
        """Say why these rows, by their places in the table, do not count."""
        numbers = sorted(self.table.lines[row][0] for row in rows)
        if len(numbers) == 1:
            self.left_out.append(f"{self.table.place(numbers[0])}, {why}")
        elif numbers:
            self.left_out.append(f"{len(numbers):,} rows ({some(numbers, 8)}), {why}")

    def leave_out(self, chosen: Array, why: str) -> None:
        self.account(np.flatnonzero(chosen), why)
        self.table.lines = list(compress(self.table.lines, ~chosen))

    def select(self) -> None:
        """Apply skip_rows and where."""
        numbers = [number for number, _ in self.table.lines]
        if absent := set(self.keys.skip_rows or ()).difference(numbers):
            raise InputError(
                f"skip_rows has {min(absent)}, which is no row of the records; number the rows "
                "as a spreadsheet does."
            )
        self.leave_out(np.isin(numbers, self.keys.skip_rows or ()), "under skip_rows")
        for heading, values in self.keys.where.items():
            with at("where"):
                position = position_of(self.table, heading)
                self.read.add(position)
                self._keep(self.table.column(position), heading, values)
        if not len(self):
            raise InputError("there are no rows below the header; add some.")

    def _keep(self, cells: Cells, heading: str, values: Sequence[str]) -> None:
        spelt = {cell: status_word(cell) for cell in dict.fromkeys(cells)}
        wanted = set(map(status_word, values))
        if absent := [value for value in values if status_word(value) not in spelt.values()]:
            found = some(dict.fromkeys(repr(shown(cell)) for cell in spelt))
            raise InputError(f"no row has {heading} = {absent[0]!r}; found {found}. Correct it.")
        unwanted = [word for word in dict.fromkeys(spelt.values()) if word not in wanted]
        for value in values:
            if alike := nearly(status_word(value), unwanted):
                self.doubts.append(
                    f"{heading} = {some(map(repr, alike), 3)} does not count as {value!r}; if it "
                    "should, add it to where."
                )
        others = np.array([spelt[cell] not in wanted for cell in cells])
        self.leave_out(others, f"where {heading} is not {' or '.join(map(repr, values))}")


def status_word(cell: Any) -> str:
    """A cell as it is compared with the study's words."""
    return re.sub(r"^(\d+)[.,]0+$", r"\1", folded(shown(cell)))


def nearly(word: str, others: Sequence[str]) -> list[str]:
    """The others that hold the word, or misspell it. Those that differ in a number do neither."""
    digits = re.findall(r"\d+", word)
    others = [own for own in others[:2000] if re.findall(r"\d+", own) == digits]
    alike = difflib.get_close_matches(word, others, cutoff=0.85) if len(word) > 4 else []
    return list(dict.fromkeys(alike + [own for own in others if len(word) > 3 and word in own]))


def shown(cell: Any) -> str:
    text = words(cell)
    return text.removesuffix(" 00:00:00") if isinstance(cell, datetime.date) else text[:200]


def decimal_lines(mark: str) -> str:
    other = "," if mark == "." else "."
    return (
        f'If "{mark}" marks thousands, {ADD}: decimal = "{other}" or if it marks a fraction: '
        f'decimal = "{mark}"'
    )
