"""Finds the header and the rows in a CSV, TSV or xlsx file."""

import csv
import io
import re
import unicodedata
import warnings
import zipfile
from collections.abc import Callable, Hashable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import lru_cache
from itertools import islice
from pathlib import Path
from typing import Any

from evoimprecise.errors import InputError, at, log, unknown
from evoimprecise.reading.numbers import Numbers
from evoimprecise.reading.text import decode, read_bytes
from evoimprecise.study import limits

Cells = list[Any]
Lines = Iterable[tuple[int, Cells]]

ENDS = {
    **dict.fromkeys(("low", "lo", "min", "minimum", "lower", "lower bound"), "low"),
    **dict.fromkeys(("high", "hi", "max", "maximum", "upper", "upper bound"), "high"),
}
REMARKS = {
    word + s
    for word in ("note", "comment", "remark", "description", "source", "date")
    for s in ("", "s")
}
_HEADER_WITHIN = 100


@lru_cache(maxsize=1024, typed=True)
def words(cell: Hashable) -> str:
    """A cell as text, without stray spaces or invisible marks."""
    if isinstance(cell, float) and cell.is_integer():
        cell = int(cell)
    text = unicodedata.normalize("NFC", "" if cell is None else str(cell))
    return " ".join(re.sub("[\x00-\x1f\u200b\u200e\u200f\u2060\ufeff]", " ", text).split())


@lru_cache(maxsize=1024, typed=True)
def folded(cell: Hashable) -> str:
    """A name without its letter case or letter width."""
    return unicodedata.normalize("NFKC", words(cell)).casefold()


def heading(cell: Hashable) -> str:
    return words(folded(cell).replace("_", " ").strip("#:*"))


@dataclass
class Table:
    path: Path
    above: Cells  # the line before the header
    header: Cells
    header_row: int
    lines: list[tuple[int, Cells]]
    decimal_mark: str | None

    def columns(self, names: Sequence[str], known: Mapping[str, str]) -> dict[str, int]:
        """The position of each column, given the header's `names` and all accepted spellings."""
        found: dict[str, int] = {}
        with at(f"row {self.header_row}"):
            for i, name in enumerate(names):
                if name and name not in known and name not in REMARKS:
                    error = unknown("column", words(self.header[i]), known)
                    raise InputError(f"{error} Remarks go in a column called 'note'.")
                if name in known and found.setdefault(known[name], i) != i:
                    raise InputError(f"there are two {known[name]!r} columns; remove one.")
        for number, cells in self.lines:
            for i, cell in enumerate(cells):
                if cell != "" and (i >= len(names) or not names[i]):
                    raise InputError(
                        f"row {number}: {words(cell)[:40]!r} in column {i + 1} has no header. Name "
                        "the column; with decimal commas, separate columns by semicolons."
                    )
        return found

    def rows(
        self, columns: Mapping[str, int], required: Iterable[str], repeated: Iterable[str]
    ) -> Iterator[tuple[str, dict[str, Any]]]:
        """Each row's place and cells. A blank under `repeated` is as above, like a merged cell."""
        for name in required:
            if name not in columns:
                raise InputError(f"row {self.header_row}: there is no {name!r} column; add it.")
        if not self.lines:
            raise InputError("there are no rows below the header; add some.")
        previous: dict[str, Any] = {}
        warned = False
        for number, cells in self.lines:
            row = {name: cells[i] if i < len(cells) else "" for name, i in columns.items()}
            for name in repeated:
                if row.get(name) == "":
                    if not previous:
                        raise InputError(f"row {number}: the {name} is empty; fill it in.")
                    row[name] = previous[name]
                    if not warned:
                        warned = True
                        log.warning(
                            "%s, row %d: an empty %s cell is read as the one above it.",
                            self.path,
                            number,
                            name,
                        )
            previous = row
            yield f"row {number}", row

    def numbers(self, positions: Iterable[int]) -> Numbers:
        wanted = set(positions)
        cells = (cells[i] for _, cells in self.lines for i in wanted if i < len(cells))
        return Numbers(cells, self.decimal_mark)


def read_table(
    path: Path, encoding: str | None, expected: str, recognised: Callable[[str], bool]
) -> Table:
    """The table whose header has the most `recognised` headings, among delimiters or sheets."""

    def score(line: tuple[int, Cells]) -> int:
        return sum(recognised(heading(cell)) for cell in line[1][:1000])

    readings = _readings(read_bytes(path, limits.TABLE_BYTES), path, encoding)
    heads = {name: list(islice(_filled(lines), _HEADER_WITHIN)) for name, lines in readings.items()}
    scores = {name: max(map(score, head), default=0) for name, head in heads.items()}
    best = [name for name in scores if scores[name] == max(scores.values())]
    if not best or scores[best[0]] < 2:
        raise InputError(f"found no header; start the table with the columns {expected}.")
    if len(best) > 1 and best[0].startswith("sheet"):
        raise InputError(f"{' and '.join(best)} both hold such a table; keep only one.")
    head = heads[best[0]]
    start = head.index(max(head, key=score))
    row, header = head[start]
    lines, cells = [], 0
    for number, line in (*head[start + 1 :], *_filled(readings[best[0]])):
        cells += len(line)
        limits.check_limit("cells", cells, limits.TABLE_CELLS, "split the table")
        if line == header or str(line[0]).startswith("# "):
            continue
        if _is_remark(line):
            log.warning("%s, row %d: skipped the remark %r.", path, number, words(line[-1])[:60])
        else:
            lines.append((number, line))
    above = head[start - 1][1] if start else []
    return Table(path, above, header, row, lines, None if best[0] == ";" else ".")


def _is_remark(line: Cells) -> bool:
    """A sentence or a comment that stands alone in its row."""
    if line.count("") < len(line) - 1 or not isinstance(text := line[-1], str):
        return False
    return (" " in text or text.startswith("#")) and not re.search(r"[,;|\t].*\d", text)


def _filled(lines: Lines) -> Iterator[tuple[int, Cells]]:
    for number, raw in lines:
        cells = [
            cell.strip() if isinstance(cell, str) else "" if cell is None else cell for cell in raw
        ]
        while cells and cells[-1] == "":
            cells.pop()
        if cells:
            yield number, cells


def _readings(
    content: bytes, path: Path, encoding: str | None
) -> dict[str, Iterator[tuple[int, Cells]]]:
    if content.startswith(b"PK\x03\x04"):
        return _sheets(content)
    if content.startswith(b"\xd0\xcf\x11\xe0"):
        raise InputError("this is an old .xls or a locked workbook; save it as plain .xlsx or CSV.")
    text = decode(content, path, encoding)
    return {delimiter: _split(text, delimiter) for delimiter in ",;\t|"}


def _split(text: str, delimiter: str) -> Iterator[tuple[int, Cells]]:
    reader = csv.reader(io.StringIO(text), delimiter=delimiter, skipinitialspace=True)
    count = 0
    try:
        for cells in reader:
            count += 1
            yield reader.line_num, cells
    except csv.Error as error:
        if count > 1:  # otherwise this is simply not the file's delimiter
            raise InputError(f"row {reader.line_num}: {error}; close its quotes.") from None


def _sheets(content: bytes) -> dict[str, Iterator[tuple[int, Cells]]]:
    import openpyxl

    try:
        size = sum(part.file_size for part in zipfile.ZipFile(io.BytesIO(content)).infolist())
        limits.check_limit("unpacked bytes", size, limits.TABLE_BYTES, "save the table on its own")
        with warnings.catch_warnings(action="ignore"):
            book = openpyxl.load_workbook(io.BytesIO(content), read_only=True, data_only=True)
            sheets = [sheet for sheet in book.worksheets if sheet.sheet_state == "visible"]
            return {f"sheet {sheet.title!r}": iter(_sheet_lines(sheet)) for sheet in sheets}
    except InputError:
        raise
    except Exception as error:  # openpyxl has no error class for a malformed workbook
        raise InputError(
            f"this is no readable workbook ({error}); save it as .xlsx or CSV."
        ) from None


def _sheet_lines(sheet: Any) -> list[tuple[int, Cells]]:
    sheet.reset_dimensions()
    lines, cells = [], 0
    for number, line in enumerate(sheet.iter_rows(values_only=True), 1):
        cells += len(line) + 1
        limits.check_limit("cells", cells, limits.TABLE_CELLS, "save the table on its own")
        if line:
            lines.append((number, list(line)))
    return lines
