"""The lines of a CSV or TSV file."""

import csv
import io
import re
from collections.abc import Iterator

from evoimprecise.errors import InputError
from evoimprecise.reading.cells import Cells, Line, filled
from evoimprecise.study import limits

DELIMITERS = ",;\t|"
_END = "\x01"  # a last line, which only an open quote can swallow


def split(text: str, delimiter: str) -> Iterator[Line]:
    """The rows that hold something. An open quote never hides one."""
    reader = csv.reader(io.StringIO(f"{text}\n{_END}"), delimiter=delimiter, skipinitialspace=True)
    start, count = 1, 0
    try:
        for cells in reader:
            count += len(cells)
            limits.check_limit("cells", count, limits.TABLE_CELLS, "split the table")
            if reader.line_num > start:
                _check_quotes(start, cells, delimiter)
            if cells:
                cells[-1] = cells[-1].removesuffix(_END)
            if cells := filled(cells):
                yield start, cells
            start = reader.line_num + 1
    except csv.Error as error:
        raise InputError(f"row {start}: {error}; close its quotes.") from None


def _check_quotes(row: int, cells: Cells, delimiter: str) -> None:
    for position, cell in enumerate(cells):
        first, *later = cell.split("\n")
        for number, line in enumerate(later, row + 1):
            pieces = line.split(delimiter)
            numeric = any(re.match(r'[ "]*[-+\[]?[\d.]', piece) for piece in pieces)
            like_a_row = numeric and len(pieces) >= max(position, 2)
            if like_a_row or (cell.endswith(_END) and line.strip(f" {delimiter}{_END}")):
                raise InputError(
                    f"row {row}: the quote before {first[:40]!r} is not closed, and hides row "
                    f"{number}; close it, or keep the cell on one line."
                )
