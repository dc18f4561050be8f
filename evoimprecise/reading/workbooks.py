"""The sheets of an xlsx, xls or ods workbook. Their libraries load only when needed."""

import datetime
import io
import re
import warnings
import zipfile
from collections.abc import Iterable
from typing import Any
from xml.etree import ElementTree

from evoimprecise.errors import InputError
from evoimprecise.reading.cells import (
    Cells,
    Line,
    Merge,
    Sheet,
    Unreadable,
    filled,
    raised,
    unmerged,
)
from evoimprecise.reading.number_formats import as_shown, is_duration
from evoimprecise.study import limits

_ZIP, _OLE = b"PK\x03\x04", b"\xd0\xcf\x11\xe0"
_MERGED = re.compile(rb'mergeCell ref="([A-Z]+)(\d+):[A-Z]+(\d+)"')
_HIDDEN_ROW = re.compile(rb'row (?=[^>]*\bhidden="(?:1|true)")[^>]*?\br="(\d+)"')


def is_workbook(content: bytes) -> bool:
    return content.startswith((_ZIP, _OLE))


def read_sheets(content: bytes) -> list[Sheet]:
    try:
        with warnings.catch_warnings(action="ignore"):
            return _xls(content) if content.startswith(_OLE) else _zipped(content)
    except InputError:
        raise
    except Exception as error:  # the libraries have no one error class for a malformed file
        raise InputError(
            f"this is no readable workbook ({error}); save it without a password, as .xlsx or CSV."
        ) from None


def _zipped(content: bytes) -> list[Sheet]:
    archive = zipfile.ZipFile(io.BytesIO(content))
    size = sum(part.file_size for part in archive.infolist())
    limits.check_limit("unpacked bytes", size, limits.TABLE_BYTES, "save the table on its own")
    if "content.xml" in archive.namelist():
        from evoimprecise.reading.ods import read_ods

        return read_ods(archive.read("content.xml"))
    return _xlsx({name: archive.read(name) for name in archive.namelist()})


def _lines(rows: Iterable[Cells]) -> list[Line]:
    lines, count = [], 0
    for number, row in enumerate(rows, 1):
        count += len(row) + 1
        limits.check_limit("cells", count, limits.TABLE_CELLS, "save the table on its own")
        if cells := filled(row):
            lines.append((number, cells))
    return lines


def _repacked(files: dict[str, bytes]) -> bytes:
    """The workbook with its superscripts spelt out, as openpyxl drops them."""
    buffer = io.BytesIO()
    with zipfile.ZipFile(buffer, "w") as archive:
        for name, part in files.items():
            if b"superscript" in part and re.search(r"(?i)(strings|sheet\w*)\.xml$", name):
                part = _with_raised_runs(part)
            archive.writestr(name, part)
    return buffer.getvalue()


def _with_raised_runs(part: bytes) -> bytes:
    root = ElementTree.fromstring(part)
    for run in root.iterfind(".//{*}r"):
        if run.find("{*}rPr/{*}vertAlign[@val='superscript']") is not None:
            for text in run.iterfind("{*}t"):
                text.text = raised(text.text or "")
    return ElementTree.tostring(root)


def _xlsx(files: dict[str, bytes]) -> list[Sheet]:
    from openpyxl.reader.excel import ExcelReader
    from openpyxl.utils import column_index_from_string

    def opened(data_only: bool) -> Any:
        reader = ExcelReader(io.BytesIO(content), read_only=True, data_only=data_only)
        reader.read()
        for sheet in reader.wb.worksheets:
            sheet.reset_dimensions()
        return reader

    content = _repacked(files)
    parts = [part for name, part in files.items() if name.endswith(".xml")]
    # A program that cannot calculate saves no value or 0, and asks the spreadsheet to do it.
    uncalculated = any(re.search(rb'fullCalcOnLoad="(1|true)"', part) for part in parts)
    has_formulas = any(re.search(rb"<(\w+:)?f[ >/]", part) for part in parts)

    def value(cell: Any, typed: Any) -> Any:
        if typed.data_type == "f":
            unsaved = cell.value is None and cell.data_type != "str"
            if unsaved or (uncalculated and cell.value == 0):
                return Unreadable.formula(cell.row, cell.column)
        if cell.data_type == "e":
            return Unreadable.error(cell.row, cell.column, cell.value)
        if cell.data_type == "n" and cell.value is not None:
            return as_shown(cell.value, cell.number_format if cell.has_style else "")
        if isinstance(cell.value, datetime.timedelta) and is_duration(cell.number_format):
            return as_shown(cell.value / datetime.timedelta(days=1), cell.number_format)
        return cell.value

    saved, found = opened(data_only=True), []
    typed = opened(data_only=False) if has_formulas else None
    paths = {sheet.name: link.target for sheet, link in saved.parser.find_sheets()}
    for sheet in saved.wb.worksheets:
        pairs = zip(sheet, typed.wb[sheet.title], strict=True) if typed else ((r, r) for r in sheet)
        lines = _lines(list(map(value, *pair)) for pair in pairs)
        merges = (
            Merge(column_index_from_string(column.decode()), int(first), int(last))
            for column, first, last in _MERGED.findall(files[paths[sheet.title]])
        )
        hidden = sheet.sheet_state != "visible"
        hidden_rows = frozenset(map(int, _HIDDEN_ROW.findall(files[paths[sheet.title]])))
        found.append(Sheet(sheet.title, unmerged(lines, merges), hidden, hidden_rows))
    return found


def _xls(content: bytes) -> list[Sheet]:
    import xlrd

    book = xlrd.open_workbook(
        file_contents=content, formatting_info=True, ragged_rows=True, logfile=io.StringIO()
    )

    def value(cell: Any, row: int, column: int) -> Any:
        if cell.ctype == xlrd.XL_CELL_ERROR:
            return Unreadable.error(row, column, xlrd.error_text_from_code.get(cell.value))
        if cell.ctype in (xlrd.XL_CELL_DATE, xlrd.XL_CELL_NUMBER):
            style = book.format_map.get(book.xf_list[cell.xf_index].format_key)
            number_format = (style and style.format_str) or ""
            if cell.ctype == xlrd.XL_CELL_NUMBER or is_duration(number_format):
                return as_shown(cell.value, number_format)
            moment = xlrd.xldate_as_datetime(cell.value, book.datemode)
            return moment.time() if cell.value < 1 else moment
        return bool(cell.value) if cell.ctype == xlrd.XL_CELL_BOOLEAN else cell.value

    def spelt_out(text: str, runs: list[tuple[int, int]]) -> str:
        for start, font in reversed(runs):
            if book.font_list[font].escapement == 1:
                text = text[:start] + raised(text[start:])
        return text

    def rows(sheet: Any) -> Iterable[Cells]:
        for r, row in enumerate(sheet.get_rows()):
            for c, cell in enumerate(row):
                if runs := sheet.rich_text_runlist_map.get((r, c)):
                    cell.value = spelt_out(cell.value, runs)
            yield [value(cell, r + 1, c) for c, cell in enumerate(row, 1)]

    found = []
    for sheet in book.sheets():
        merges = (Merge(left + 1, top + 1, end) for top, end, left, _ in sheet.merged_cells)
        lines = unmerged(_lines(rows(sheet)), merges)
        hidden_rows = frozenset(r + 1 for r, row in sheet.rowinfo_map.items() if row.hidden)
        found.append(Sheet(sheet.name, lines, bool(sheet.visibility), hidden_rows))
    return found
