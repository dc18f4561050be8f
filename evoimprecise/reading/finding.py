"""Finds the tables in a file: its delimiter or sheets, the header, and the rows below."""

import re
from collections.abc import Callable, Sequence
from contextlib import suppress
from itertools import islice, zip_longest
from pathlib import Path

from evoimprecise.errors import InputError, at, unknown
from evoimprecise.reading import delimited, workbooks
from evoimprecise.reading.cells import Cells, Line, Sheet, filled, folded, words
from evoimprecise.reading.tables import Book, Table
from evoimprecise.reading.text import decode, read_bytes
from evoimprecise.reading.units import is_unit
from evoimprecise.study import limits

# How much a line looks like the header. Under 1, not at all; from 2, surely.
Score = Callable[[Cells], int]

_HEADER_WITHIN = 100


class NoHeaderError(InputError):
    """`headings` are the cells of the line that looks most like a header."""

    def __init__(self, expected: str, headings: Cells) -> None:
        self.headings = headings
        listed = ", ".join(repr(words(cell)[:40]) for cell in headings[:30] if cell != "")
        among = f" among {listed}" if listed else ""
        super().__init__(f"found no header{among}; start the table with the columns {expected}.")


def read_book(
    path: Path, encoding: str | None, sheet: str | None, expected: str, score: Score
) -> Book:
    content = read_bytes(path, limits.TABLE_BYTES)
    text = delimiter = ""
    if workbooks.is_workbook(content):
        sheets = [each for each in workbooks.read_sheets(content) if each.lines]
    elif sheet:
        raise InputError(f"a text file has no sheet {sheet!r}; leave the sheet out.")
    else:
        text = decode(content, path, encoding)
        text = re.sub(r'\A"?sep=."?(?=\n)', "", text)  # Excel's hint at the delimiter
        delimiter = max(
            delimited.DELIMITERS, key=lambda each: max(_scores(_head(text, each), score))
        )
        sheets = [Sheet("", list(delimited.split(text, delimiter)))]
    chosen = _chosen(sheets, sheet) if sheet else [each for each in sheets if not each.hidden]
    scores = [max(_scores(each.lines, score)) for each in chosen]
    least = min(max([*scores, 1]), 2)
    tables = []
    for each, own in zip(chosen, scores, strict=True):
        with at(each.name and f"sheet {each.name!r}"):
            if own >= least:
                tables.append(_table(each, score, delimiter))
            elif sheet:
                raise NoHeaderError(expected, _likely_header([each], text))
    if not tables:
        raise NoHeaderError(expected, _likely_header(chosen, text))
    read = {table.sheet for table in tables}
    others = [each for each in sheets if each.name not in read and not sheet]
    return Book(path, tables, [f"{'hidden ' if s.hidden else ''}sheet {s.name!r}" for s in others])


def _likely_header(sheets: Sequence[Sheet], text: str) -> Cells:
    """The first line with most words in it, whatever the delimiter of a text."""
    lines = [line for sheet in sheets for line in sheet.lines[:_HEADER_WITHIN]]
    if text:
        lines = [line for each in delimited.DELIMITERS for line in _head(text, each)]

    def worded(cells: Cells) -> int:
        return sum(isinstance(c, str) and bool(re.match(r"\W*[^\W\d]", c)) for c in cells)

    best = max((cells for _, cells in lines), key=worded, default=[])
    return best if worded(best) else []


def _chosen(sheets: Sequence[Sheet], wanted: str) -> list[Sheet]:
    """The sheet of that name, or else those in a list with commas."""
    by_name = {folded(sheet.name): sheet for sheet in sheets}
    names = [wanted] if folded(wanted) in by_name else wanted.split(",")
    for name in names:
        if folded(name) not in by_name:
            raise unknown("sheet", name.strip(), [sheet.name for sheet in sheets])
    return [sheet for key, sheet in by_name.items() if key in map(folded, names)]


def _head(text: str, delimiter: str) -> list[Line]:
    head: list[Line] = []
    with suppress(InputError):  # it comes again if this is the delimiter
        head.extend(islice(delimited.split(text, delimiter), _HEADER_WITHIN))
    return head


def _scores(lines: Sequence[Line], score: Score) -> tuple[int, int]:
    """The scores of the best row and of the first column."""
    across = max((score(cells[:1000]) for _, cells in lines[:_HEADER_WITHIN]), default=0)
    column = _first_column(lines) if across < 2 else []
    return across, score(column) if column else 0


def _first_column(lines: Sequence[Line]) -> Cells:
    rows = [cells for _, cells in lines[:_HEADER_WITHIN] if not _is_lone(cells)]
    first = min((next(i for i, c in enumerate(cells) if c != "") for cells in rows), default=0)
    return [cells[first] for cells in rows]


def _table(sheet: Sheet, score: Score, delimiter: str) -> Table:
    across, down = _scores(sheet.lines, score)
    lines, remarks = sheet.lines, {}
    transposed = down > max(across, 1)
    if transposed:
        headings = _first_column(lines)
        lone = {number: cells[-1] for number, cells in lines if _is_lone(cells)}
        remarks = {k: cell for k, cell in lone.items() if score([*headings, cell]) == down}
        lines = _transposed([line for line in lines if line[0] not in remarks])
    start = max(range(len(lines[:_HEADER_WITHIN])), key=lambda i: score(lines[i][1][:1000]))
    number, header = lines[start]
    mark = None if delimiter == ";" else "."
    table = Table(sheet.name, lines[:start], header, number, [], mark, transposed)
    table.delimiter, table.hidden_rows = delimiter, sheet.hidden_rows
    table.unused += [f"row {row} ({words(cell)[:40]!r})" for row, cell in remarks.items()]
    for line in lines[start + 1 :]:
        if _is_remark(table, line):
            table.unused.append(table.named(line))
        elif line[1] != header:
            table.lines.append(line)
    limits.check_limit("columns", len(header), limits.COLUMNS, "give a row to each opinion")
    size = len(header) * len(table.lines)
    limits.check_limit("cells", size, limits.TABLE_CELLS, "split the table")
    _join_units(table)
    return table


def _is_lone(cells: Cells) -> bool:
    return cells.count("") == len(cells) - 1


def _transposed(lines: Sequence[Line]) -> list[Line]:
    size = len(lines) * max(len(cells) for _, cells in lines)
    limits.check_limit("cells", size, limits.TABLE_CELLS, "put the headings in a row")
    columns = (filled(list(each)) for each in zip_longest(*(cells for _, cells in lines)))
    return [(number, cells) for number, cells in enumerate(columns, 1) if cells]


def _join_units(table: Table) -> None:
    """A line of units alone, below the header, is part of it."""
    cells = table.lines[0][1] if table.lines else []
    labels = [re.sub(r"(?i)^(units?|-):?$", "", words(cell).strip("()[]")) for cell in cells]
    units = [label for label in labels if label]
    if not units or len(cells) > len(table.header):
        return
    if labels[0] and re.match("param|expert|design", folded(table.header[0])):
        return  # a parameter may be called d or t
    if all(is_unit(label) and not re.match(r"[\d.]+(?![\d.]*[/^])", label) for label in units):
        table.header = [
            f"{words(name)} [{label}]"
            if label and label not in re.split(r"[][()]", words(name))
            else name
            for name, label in zip_longest(table.header, labels, fillvalue="")
        ]
        del table.lines[0]


def _is_remark(table: Table, line: Line) -> bool:
    """A comment, or a sentence that stands alone in its row."""
    number, cells = line
    if isinstance(cells[0], str) and cells[0].startswith("# "):
        named = re.match("expert|design", folded(table.header[0]))
        if named and len(cells) > 2 and re.fullmatch(r"# +\d+", cells[0]):
            raise InputError(
                f"{table.place(number)}: {cells[0]!r} may be a name or start a comment; write "
                f"{cells[0].replace(' ', '')!r} for a name, or remove the row."
            )
        return True
    if not _is_lone(cells) or not isinstance(text := cells[-1], str):
        return False
    return (" " in text or text.startswith("#")) and not re.search(r"[,;|\t].*\d", text)
