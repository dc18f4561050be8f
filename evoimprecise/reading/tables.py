"""A file's tables, and the account of whatever else it holds."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from evoimprecise.errors import InputError, log
from evoimprecise.lists import first_few
from evoimprecise.reading.cells import Cells, Line, letters, words
from evoimprecise.reading.intervals import splits
from evoimprecise.reading.numbers import Numbers

_MOST_NAMED = 12


@dataclass
class Table:
    sheet: str  # empty in a text file
    before: list[Line]
    header: Cells
    header_row: int
    lines: list[Line]
    decimal_mark: str | None
    transposed: bool = False
    unused: list[str] = field(default_factory=list)
    merged: str = ""  # the first blank that was read as the cell above it
    delimiter: str = ""  # of a text file
    hidden_rows: frozenset[int] = frozenset()

    def place(self, number: int) -> str:
        return f"column {letters(number)}" if self.transposed else f"row {number}"

    def named(self, line: Line) -> str:
        text = ", ".join(words(cell) for cell in line[1] if cell != "")
        return f"{self.place(line[0])} ({text[:40]!r})"

    def column(self, position: int) -> Cells:
        return [cells[position] if position < len(cells) else "" for _, cells in self.lines]

    def check_headed(self, headed: Sequence[bool]) -> None:
        """Only a first column of row names, as R and pandas write them, may have no heading."""
        if headed and not headed[0] and self._has_row_names():
            headed = [True, *headed[1:]]
            self.unused.append("the first column, which has no heading")
        for number, cells in self.lines if not all(headed) else self._longer_than(len(headed)):
            for i, cell in enumerate(cells):
                if cell != "" and (i >= len(headed) or not headed[i]):
                    hint = "; with decimal commas, separate columns by semicolons"
                    raise InputError(
                        f"{self.place(number)}: {words(cell)[:40]!r} in column {i + 1} has no "
                        f"header, which has {', '.join(repr(words(h)) for h in self.header[:30])}. "
                        f"Give each column a heading{hint if self.delimiter == ',' else ''}."
                    )

    def _has_row_names(self) -> bool:
        names = [words(cell) for cell in self.column(0)]
        return all(names) and len(set(names)) == len(names)

    def _longer_than(self, size: int) -> list[Line]:
        return [line for line in self.lines if len(line[1]) > size]

    def rows(
        self, columns: Mapping[Any, int], repeated: Iterable[str] = ()
    ) -> Iterator[tuple[str, dict[Any, Any]]]:
        """Each row's place and cells. A blank under `repeated` is as above, like a merged cell."""
        if not self.lines:
            raise InputError("there are no rows below the header; add some.")
        previous: dict[Any, Any] = {}
        for number, cells in self.lines:
            row = {name: cells[i] if i < len(cells) else "" for name, i in columns.items()}
            for name in repeated:
                if row.get(name) == "" and previous.get(name, "") != "":
                    row[name] = previous[name]
                    self.merged = self.merged or f"{self.place(number)}: an empty {name} cell"
            previous = row
            yield self.place(number), row

    def numbers(
        self, positions: Iterable[int], intervals: Iterable[int] = (), mark: str | None = None
    ) -> Numbers:
        """For the cells of these columns. `mark` is the decimal mark, if the study gives it."""
        if mark:
            return Numbers([f"0{mark}5"], mark)
        cells = [cell for position in positions for cell in self.column(position)]
        for cell in {cell for position in intervals for cell in self.column(position)}:
            pairs = splits(cell)
            cells += pairs[0][:2] if len(pairs) == 1 else [cell]
        return Numbers(cells, self.decimal_mark)


@dataclass
class Book:
    """A file's tables, and the names of its other sheets."""

    path: Path
    tables: list[Table]
    unused: list[str]

    def keep(self, tables: Sequence[Table]) -> None:
        kept = {table.sheet for table in tables}
        self.unused += [f"sheet {t.sheet!r}" for t in self.tables if t.sheet not in kept]
        self.tables = list(tables)

    def only(self, remedy: str = "--sheet") -> Table:
        if len(self.tables) > 1:
            raise self.which(remedy)
        return self.tables[0]

    def which(self, remedy: str) -> InputError:
        names = first_few([repr(table.sheet) for table in self.tables], _MOST_NAMED)
        return InputError(f"the sheets {names} each hold such a table; say which, with {remedy}.")

    def where(self, table: Table) -> str:
        """What goes before a row's place: its sheet, if several are read."""
        return f"sheet {table.sheet!r}, " if len(self.tables) > 1 else ""

    def account(self) -> list[str]:
        """Say what was not used, once it is all read. Returns what a result should repeat."""
        unused, doubts = list(self.unused), []
        for table in self.tables:
            read = table.hidden_rows if table.transposed else [n for n, _ in table.lines]
            if hidden := sorted(table.hidden_rows.intersection(read)):
                rows = first_few(list(map(str, hidden)), _MOST_NAMED)
                doubts.append(
                    f"{self.path.name}: {self.where(table)}hidden rows count like the others "
                    f"({rows}). To leave them out, delete them."
                )
                log.warning("%s", doubts[-1])
            before = [table.named(line) for line in table.before]
            unused += [self.where(table) + each for each in (*before, *table.unused)]
            if table.merged:
                place = self.where(table) + table.merged
                log.warning(
                    "%s, %s is read as the one above it. If that is wrong, fill it in.",
                    *(self.path, place),
                )
        if unused:
            log.warning(
                "%s: not used: %s. The answer ignores that; if it should count, check its heading.",
                *(self.path, first_few(unused, _MOST_NAMED)),
            )
        return doubts
