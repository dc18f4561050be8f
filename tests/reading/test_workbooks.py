import datetime
import subprocess
import sys
import zipfile

import openpyxl
import pytest
import xlwt
from openpyxl.cell.rich_text import CellRichText, TextBlock
from openpyxl.cell.text import InlineFont

import evoimprecise as evo
from evoimprecise import InputError
from evoimprecise.report.questionnaire import write_questionnaire

KINDS = pytest.mark.parametrize("kind", ["xlsx", "xls", "ods"])
LONG = ["parameter", "expert", "low", "high"]
OWN = ["parameter", "low", "high"]


def said(rows):
    return [(row.expert, row.low, row.high) for row in rows]


def edited(path, change):
    book = openpyxl.load_workbook(path)
    change(book.worksheets[0])
    book.save(path)
    return path


def rewritten(path, *replacements):
    with zipfile.ZipFile(path) as archive:
        parts = {name: archive.read(name) for name in archive.namelist()}
    with zipfile.ZipFile(path, "w") as archive:
        for name, part in parts.items():
            for old, new in replacements:
                part = part.replace(old, new)
            archive.writestr(name, part)
    return path


@KINDS
def test_each_sheet_is_an_expert(kind, workbook, opinions, caplog):
    sheets = {
        "Cover": [["Minutes"]],
        "Operations": [[*OWN, "unit"], ["scale", 7500, 8500]],
        "Workshop": [OWN, ["scale", 2000, 3000]],
    }
    rows = opinions(workbook(kind, sheets))
    assert said(rows) == [("Operations", 7500, 8500), ("Workshop", 2000, 3000)]
    assert rows[1].place == "sheet 'Workshop', row 2"
    assert "not used: sheet 'Cover'" in caplog.text


@pytest.mark.parametrize("header", [LONG, OWN])
def test_an_example_sheet_is_never_taken_for_data(header, workbook, opinions):
    who = ["A"] * (header == LONG)
    sheets = {
        "Data": [header, ["scale", *who, 2000, 3000]],
        "Example": [[*header, "weight", "unit"], ["scale", *who, 1, 2, 1, "h"]],
    }
    path = workbook("xlsx", sheets)
    with pytest.raises(InputError, match=r"'Data' and 'Example' each hold .* --sheet"):
        opinions(path)
    assert [row.low for row in opinions(path, "data")] == [2000]
    with pytest.raises(InputError, match=r"unknown sheet 'Dta'\. Did you mean 'Data'"):
        opinions(path, "Dta")


def test_the_sheet_flag_and_key(part, edit, workbook, cli):
    sheets = {
        name: [LONG, ["scale", name * 2, low, 20]]
        for name, low in zip("ABC", (5, 6, 7), strict=True)
    }
    workbook("xlsx", sheets).rename(part / "book.xlsx")

    def lows(flags):
        return [row["low"] for row in cli(f"check part --json {flags}").json["evidence"]]

    assert lows("--evidence part/book.xlsx --sheet A,C") == [5, 7]
    cli("check part --sheet A").refused("a text file has no sheet")
    edit("study.toml", '"experts.csv"', '"book.xlsx"\nsheet = "B"')
    assert (lows(""), lows("--sheet C")) == ([6], [7])


def test_a_hidden_sheet_is_named(workbook, opinions, caplog):
    path = workbook("xlsx", {name: [LONG, ["p", name, 1, 2]] for name in ("Earlier", "Now")})
    book = openpyxl.load_workbook(path)
    book.active, book["Earlier"].sheet_state = 1, "hidden"
    book.save(path)
    assert said(opinions(path)) == [("Now", 1, 2)]
    assert "hidden sheet 'Earlier'" in caplog.text


@KINDS
def test_a_date_is_called_one(kind, workbook, opinions):
    path = workbook(kind, {"S": [LONG, ["repair", "A", datetime.date(2026, 5, 1), 9]]})
    with pytest.raises(InputError, match=r"row 2, low of repair: .* made a date"):
        opinions(path)


def test_formulas_count_by_their_saved_values(workbook, opinions):
    def saved(value, *more):
        sheets = {"S": [[*LONG, "weight", "note"], ["p", "A", 1, 2, "=9/10", "=NOW()"]]}
        change = (b"9/10</f><v />", b"9/10</f><v>%s</v>" % value)
        return rewritten(workbook("xlsx", sheets), (b"<v></v>", b"<v />"), change, *more)

    assert opinions(saved(b"0.9"))[0].weight == 0.9
    assert opinions(saved(b"0", (b'fullCalcOnLoad="1"', b"")))[0].weight == 0
    for placeholder in (b"", b"0"):
        with pytest.raises(InputError, match="cell E2 is a formula without a saved value"):
            opinions(saved(placeholder))


@KINDS
def test_an_error_is_no_blank(kind, workbook, opinions):
    error = {
        "xlsx": "#DIV/0!",
        "xls": lambda sheet, r, c: sheet.row(r).set_cell_error(c, "#DIV/0!"),
        "ods": b'<table:table-cell table:formula="1/0"><text:p>#DIV/0!</text:p></table:table-cell>',
    }
    path = workbook(kind, {"S": [[*LONG, "weight"], ["p", "A", 1, 2, error[kind]]]})
    with pytest.raises(InputError, match="cell E2 shows the error #DIV/0!"):
        opinions(path)


@KINDS
def test_a_digit_raised_by_its_font_is_a_power(kind, workbook, opinions):
    font = xlwt.easyfont("escapement superscript")
    thousand = {
        "xlsx": CellRichText("10", TextBlock(InlineFont(vertAlign="superscript", sz=9), "3")),
        "xls": lambda sheet, r, c: sheet.write_rich_text(r, c, ["10", ("3", font)]),
        "ods": b'<table:table-cell><text:p>10<text:span text:style-name="up">3</text:span>'
        b"</text:p></table:table-cell>",
    }
    assert said(opinions(workbook(kind, {"S": [LONG, ["p", "A", 1, thousand[kind]]]}))) == [
        ("A", 1, 1000)
    ]


def test_percent_formats_are_read_as_shown(workbook, opinions):
    def as_percentages(sheet):
        for cell in (*sheet[1][2:], *sheet[2][2:], *sheet[3][2:]):
            cell.number_format = "0.0%"

    rows = [
        ["parameter", "expert", 0.025, 0.95],
        ["share", "A", 0.01125, 0.07],
        ["p", "A", 0.01125, 0.07],
    ]
    share, p = opinions(edited(workbook("xlsx", {"S": rows}), as_percentages))
    assert share.quantiles == ((0.025, 1.125), (0.95, 7))
    assert p.quantiles == ((0.025, 0.01125), (0.95, 0.07))


@pytest.mark.parametrize("kind", ["xlsx", "ods"])
def test_a_merged_cell_holds_for_all_its_rows(kind, workbook, opinions):
    days = b'<table:table-cell table:number-rows-spanned="2"><text:p>d</text:p></table:table-cell>'
    rows = [
        [*LONG, "unit"],
        ["scale", "A", 1, 2, days if kind == "ods" else "d"],
        ["repair", "A", 1, 3],
    ]
    path = workbook(kind, {"S": rows})
    if kind == "xlsx":
        edited(path, lambda sheet: sheet.merge_cells("E2:E3"))
    assert said(opinions(path)) == [("A", 24, 48), ("A", 24, 72)]


def test_the_questionnaire_reads_back(cli, caplog):
    assert "mine/questionnaire.xlsx" in [
        f.replace("\\", "/") for f in cli("new mine --from nozzle --json").json["files"]
    ]
    study, path = evo.load_study("mine"), "mine/questionnaire.xlsx"
    assert study.with_evidence(path).resolved.definition.evidence.names == ()

    def answer(sheet):
        sheet["C2"], sheet["D2"], sheet["F2"] = "Ann", 10, 12
        sheet["B3"], sheet["G3"], sheet["H3"], sheet["I3"] = "months", 24, 36, 48

    first, second = study.with_evidence(edited(path, answer)).resolved.definition.opinions
    assert (first.parameter, first.expert, first.low, first.high) == ("T1", "Ann", 10, 12)
    assert (second.parameter, second.quantiles) == ("T2", ((0.05, 2), (0.5, 3), (0.95, 4)))


def test_the_questionnaire_holds_no_formula(tmp_path):
    write_questionnaire(tmp_path / "q.xlsx", {"=1+1": evo.Parameter(unit="=A1")})
    name, unit = openpyxl.load_workbook(tmp_path / "q.xlsx").active[2][:2]
    assert [(cell.value, cell.data_type) for cell in (name, unit)] == [("=1+1", "s"), ("=A1", "s")]


def test_a_csv_study_loads_no_workbook_or_fitting_library(part):
    code = (
        "import sys, evoimprecise; evoimprecise.load_study('part');"
        "print([m for m in ('openpyxl', 'xlrd', 'scipy') if m in sys.modules])"
    )
    assert subprocess.check_output([sys.executable, "-c", code], text=True).strip() == "[]"
