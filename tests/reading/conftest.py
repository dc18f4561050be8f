import datetime
import tomllib
import zipfile
from pathlib import Path
from xml.sax.saxutils import escape, quoteattr

import openpyxl
import pytest
import xlwt

import evoimprecise as evo
from evoimprecise.reading.expert_table import read_opinions
from evoimprecise.reading.records import read_records
from evoimprecise.study.record_keys import Records

PARAMETERS = {
    "scale": evo.Parameter(min=0, unit="h"),
    "rate": evo.Parameter(min=0, unit="1/h"),
    "repair": evo.Parameter(min=0, unit="h"),
    "price": evo.Parameter(unit="EUR"),
    "share": evo.Parameter(unit="%"),
    "p": evo.Parameter(),
    "H_max": evo.Parameter(),
}


def write_xlsx(path, sheets):
    book = openpyxl.Workbook()
    book.remove(book.active)
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append(row)
    book.save(path)


def write_xls(path, sheets):
    book, dated = xlwt.Workbook(), xlwt.easyxf(num_format_str="D-MMM")
    for name, rows in sheets.items():
        sheet = book.add_sheet(name)
        for r, row in enumerate(rows):
            for c, cell in enumerate(row):
                if callable(cell):
                    cell(sheet, r, c)
                elif isinstance(cell, datetime.date):
                    sheet.write(r, c, cell, dated)
                else:
                    sheet.write(r, c, cell)
    book.save(path)


def ods_cell(cell):
    if isinstance(cell, bytes):  # raw XML
        return cell.decode()
    if isinstance(cell, datetime.date):
        return f'<table:table-cell office:value-type="date" office:date-value="{cell}"/>'
    if isinstance(cell, int | float):
        return f'<table:table-cell office:value-type="float" office:value="{cell!r}"/>'
    return f"<table:table-cell><text:p>{escape(cell or '')}</text:p></table:table-cell>"


def write_ods(path, sheets):
    spaces = " ".join(
        f'xmlns:{name}="urn:oasis:names:tc:opendocument:xmlns:{name}:1.0"'
        for name in ("office", "table", "text", "style")
    )
    padding = (
        '<table:table-row table:number-rows-repeated="1048000">'
        '<table:table-cell table:number-columns-repeated="16384"/></table:table-row>'
    )
    body = "".join(
        f"<table:table table:name={quoteattr(name)}>"
        + "".join(f"<table:table-row>{''.join(map(ods_cell, r))}</table:table-row>" for r in rows)
        + f"{padding}</table:table>"
        for name, rows in sheets.items()
    )
    body += (
        '<style:style style:name="up"><style:text-properties style:text-position="super 58%"/>'
        "</style:style>"
    )
    with zipfile.ZipFile(path, "w") as archive:
        archive.writestr("content.xml", f"<office:document {spaces}>{body}</office:document>")


@pytest.fixture
def workbook():
    """Writes {sheet: rows} as xlsx, xls or ods."""

    def write(kind, sheets):
        path = Path(f"book.{kind}")
        {"xlsx": write_xlsx, "xls": write_xls, "ods": write_ods}[kind](path, sheets)
        return path

    return write


@pytest.fixture
def opinions():
    """Reads a file, or a CSV table whose lines are parted by " / "."""

    def read(table, sheet=None):
        if isinstance(table, str):
            text, table = table.replace(" / ", "\n"), Path("table.csv")
            table.write_text(text, encoding="utf-8")
        return read_opinions(table, PARAMETERS, None, sheet)

    return read


@pytest.fixture
def records():
    """Reads a file or a CSV table as records, with the keys given as lines of a study file."""

    def read(table, lines="", unit="h", law="weibull"):
        if isinstance(table, str):
            text, table = table.replace(" / ", "\n"), Path("log.csv")
            table.write_text(text, encoding="utf-8")
        names = {"mean": "a"} if law == "exponential" else {"scale": "a", "shape": "b"}
        keys = Records(file=table, law=law, **names, **tomllib.loads(lines))
        return read_records(keys, unit)

    return read
