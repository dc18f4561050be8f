"""What a table's cells hold: text, numbers, marks for no opinion, or nothing usable."""

import re
import unicodedata
from bisect import bisect_left, bisect_right
from collections.abc import Hashable, Iterable
from dataclasses import dataclass
from decimal import Decimal
from functools import lru_cache
from typing import Any, NamedTuple

from evoimprecise.errors import InputError
from evoimprecise.study import limits

Cells = list[Any]
Line = tuple[int, Cells]  # a row's number and its cells

_NO_OPINION = {
    *("", "?", "n/a", "n.a.", "n.a", "na", "n/k", "none", "unknown", "tbd", "no opinion"),
    *("don't know", "do not know", "not known", "not applicable", "not available", "no data"),
}


@dataclass(frozen=True)
class Sheet:
    name: str
    lines: list[Line]
    hidden: bool = False
    hidden_rows: frozenset[int] = frozenset()


class Formatted(float):
    """A workbook's number whose format shows a unit, as 2 in a cell that reads "2 days"."""

    unit: str

    def __new__(cls, value: float, unit: str = "") -> "Formatted":
        number = super().__new__(cls, value)
        number.unit = unit
        return number

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Formatted) and (float(self), self.unit) == (
            float(other),
            other.unit,
        )

    def __ne__(self, other: object) -> bool:
        return not self == other

    def __hash__(self) -> int:
        return hash((float(self), self.unit))


class Merge(NamedTuple):
    """A cell that spans several rows. All count from 1."""

    column: int
    first_row: int
    last_row: int


@dataclass(frozen=True)
class Unreadable:
    """A cell that is an error wherever its content is needed."""

    reason: str

    @classmethod
    def formula(cls, row: int, column: int) -> "Unreadable":
        return cls(
            f"cell {letters(column)}{row} is a formula without a saved value; open the workbook "
            "in a spreadsheet and save it, or type the value."
        )

    @classmethod
    def error(cls, row: int, column: int, shown: object) -> "Unreadable":
        return cls(f"cell {letters(column)}{row} shows the error {shown}; mend its formula.")


def letters(column: int) -> str:
    """A column's name in a spreadsheet, counting from 1."""
    rest, last = divmod(column - 1, 26)
    return (letters(rest) if rest else "") + chr(ord("A") + last)


def percentage(fraction: float) -> str:
    """A cell that is formatted as a percentage, as its author sees it."""
    digits = f"{Decimal(repr(fraction)).scaleb(2):f}"
    return f"{digits}e0%" if "." in digits else f"{digits}%"  # e0: the point is a decimal one


def raised(text: str) -> str:
    """Text that is formatted as a superscript. Without the ^, 10 to the 3rd would be 103."""
    return f"^{text}" if re.match(r"[-+\u2212\u2013\d]", text) else text


def filled(cells: Cells) -> Cells:
    """The cells up to the last that holds something."""
    cells = [c.strip() if isinstance(c, str) else "" if c is None else c for c in cells]
    while cells and cells[-1] == "":
        cells.pop()
    return cells


def unmerged(lines: list[Line], merges: Iterable[Merge]) -> list[Line]:
    """The lines with each merged cell's content in all the rows that it spans."""
    numbers = [number for number, _ in lines]
    for column, first, last in merges:
        spanned = lines[bisect_left(numbers, first) : bisect_right(numbers, last)]
        if spanned and spanned[0][0] == first and len(top := spanned[0][1]) >= column:
            limits.check_limit("cells", len(spanned) * column, limits.TABLE_CELLS, "unmerge some")
            for _, cells in spanned[1:] if top[column - 1] != "" else ():
                cells += [""] * (column - len(cells))
                cells[column - 1] = top[column - 1]
    return lines


@lru_cache(maxsize=1024, typed=True)
def words(cell: Hashable) -> str:
    """A cell as text, without stray spaces or invisible marks."""
    if isinstance(cell, Unreadable):
        return "(no value)"
    if isinstance(cell, float) and cell.is_integer():
        cell = int(cell)
    text = unicodedata.normalize("NFC", "" if cell is None else str(cell))
    return " ".join(re.sub("[\x00-\x1f\u200b\u200e\u200f\u2060\ufeff]", " ", text).split())


def name_in(cell: Hashable) -> str:
    """The text of a cell that the result depends on."""
    if isinstance(cell, Unreadable):
        raise InputError(cell.reason)
    return words(cell)


@lru_cache(maxsize=1024, typed=True)
def folded(cell: Hashable) -> str:
    """A name without its letter case or letter width."""
    return unicodedata.normalize("NFKC", words(cell)).casefold()


def says_nothing(cell: Hashable) -> bool:
    return folded(cell).strip("-\u2013\u2014\u2212").replace("\u2019", "'") in _NO_OPINION
