"""Experts' tables: which sheets to read, and who says what in them."""

import re
from collections.abc import Collection, Iterator, Mapping
from functools import partial
from pathlib import Path
from typing import Any

from evoimprecise.errors import at
from evoimprecise.reading.cells import folded, words
from evoimprecise.reading.expert_layout import Layout, find_layout, has_values, header_score
from evoimprecise.reading.finding import read_book
from evoimprecise.reading.opinion_reader import OpinionReader
from evoimprecise.reading.opinion_values import Entry
from evoimprecise.reading.tables import Book, Table
from evoimprecise.study.parameters import Parameter
from evoimprecise.uncertainty.opinions import Opinion

_EXPECTED = (
    "parameter, expert, low, high. Failure records go under [[records]] in the study file, with "
    "their law"
)
_NO_EXPERT = re.compile(
    r"\b(example|sample|template|demo|old|draft|copy|backup|summary|average|total)s?\b"
    r"|\(\d+\)$|^(data|sheet ?\d*)$"
)


def read_opinions(
    path: Path, parameters: Mapping[str, Parameter], encoding: str | None, sheet: str | None = None
) -> list[Opinion]:
    """The opinions in a table, about `parameters` only, whose names match in any letter case."""
    names = {folded(name): each.unit for name, each in parameters.items()}
    with at(path):
        book = read_book(path, encoding, sheet, _EXPECTED, partial(header_score, parameters=names))
        book.keep([table for table in book.tables if has_values(table)] or book.tables[:1])
        book.keep([table for table in book.tables if table.lines] or book.tables[:1])
        layouts = []
        for table in book.tables:
            with at(book.where(table).rstrip(", ")):
                layouts.append(find_layout(table, names))
        if len(layouts) > 1 and not sheet:
            _check_one_sheet_each(book, layouts, names)
        reader = OpinionReader(book, parameters)
        for table, layout in zip(book.tables, layouts, strict=True):
            reader.read(table, layout, _entries(book, table, layout))
        reader.finish()
    return reader.opinions


def _check_one_sheet_each(book: Book, layouts: list[Layout], parameters: Collection[str]) -> None:
    """Several sheets are read together only if each is one expert's or one parameter's."""
    for table, layout in zip(book.tables, layouts, strict=True):
        if folded(table.sheet) in parameters and "parameter" not in layout.shared:
            continue
        column = layout.shared.get("expert")
        experts = {folded(cell) for cell in table.column(column.position)} if column else set()
        wide = layout.owners_are == "expert" and any(layout.blocks)
        if wide or experts - {"", folded(table.sheet)} or _NO_EXPERT.search(folded(table.sheet)):
            raise book.which("--sheet or the study's sheet key; list several with commas")


def _entries(book: Book, table: Table, layout: Layout) -> Iterator[Entry]:
    """Each block of each row: its place, its cells by role, and its columns."""
    positions: dict[Any, int] = {i: i for i in range(len(table.header))}
    positions |= {part: column.position for part, column in layout.shared.items()}
    rows = list(table.rows(positions, ("parameter", "expert")))
    named = any(row.get("expert", "") != "" for _, row in rows)
    once = len({folded(row.get("parameter")) for _, row in rows}) == len(rows)
    several = len(book.tables) > 1
    author = None  # then each row is another expert's
    if "parameter" in layout.shared and (once or several):
        author = table.sheet if several else "expert"
    for place, row in rows:
        notes = (words(row[i]) for i in layout.notes)
        row["note"] = "; ".join(filter(None, notes))
        if not named:
            row["expert"] = author
        row.setdefault("parameter", table.sheet)
        shared = {key: cell for key, cell in row.items() if isinstance(key, str)}
        for owner, block in layout.blocks.items():
            own = shared | {part: row[column.position] for part, column in block.items()}
            if owner:
                own[layout.owners_are] = owner
            where = book.where(table) + place
            yield f"{where} ({owner})" if owner else where, own, layout.shared | block
