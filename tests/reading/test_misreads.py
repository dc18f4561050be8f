"""Experts' tables that invite a wrong reading."""

import datetime
import re
from pathlib import Path

import openpyxl
import pytest
import xlwt
from scipy import stats

import evoimprecise as evo
from evoimprecise import InputError

LONG = "parameter,expert,low,high"
ONE = "parameter,expert,interval"


def said(rows):
    return [(row.expert, row.low, row.high) for row in rows]


@pytest.mark.parametrize(
    ("table", "expected", "doubt"),
    [
        (f"{LONG} / p,A,1,2 / p,B,3,6 / p,Mean,2,4", [("A", 1, 2), ("B", 3, 6)], "is left out"),
        ("parameter,A,B,Total / p,1-2,3-6,4-8", [("A", 1, 2), ("B", 3, 6)], "is left out"),
        (f"{LONG} / p,A,1,2 / p,Total,5,6", [("A", 1, 2), ("Total", 5, 6)], "counts as an expert"),
        (f"{LONG} / p,Average,5,6", [("Average", 5, 6)], ""),
        (
            "parameter,low (WK),high (WK),low (HR),high (HR) / scale,1,2,3,4",
            [("WK", 1, 2), ("HR", 3, 4)],
            "",
        ),
        ("parameter,low (MO),high (MO) / scale,1,2", [("MO", 1, 2)], "is read as an expert"),
        ("parameter,MW low,MW high / scale,1,2", [("MW", 1, 2)], "is read as an expert"),
        ("parameter,low (mo),high (mo) / scale,1,2", [("expert", 730, 1460)], "from mo to h"),
        ("parameter,Max (min),Max (max) / scale,1,2", [("Max", 1, 2)], ""),
        *(
            (
                f"parameter,{name} (low),{name} (high),Ann (low),Ann (high) / scale,1,2,3,4",
                [(name, 1, 2), ("Ann", 3, 4)],
                "",
            )
            for name in ("Miles", "Source", "Best")
        ),
        ("parameter,P1 (low),P1 (high) / scale,1,2", [("P1", 1, 2)], ""),
        ("parameter,low estimate,high estimate / scale,1,2", [("expert", 1, 2)], ""),
        ("parameter,A min value,A max value / scale,1,2", [("A", 1, 2)], ""),
        ("parameter,expert,low estimate,best,high estimate / p,A,1,2,3", [("A", 1, 3)], ""),
        ("parameter,low (SEK),high (SEK) / scale,1,2", [("SEK", 1, 2)], "is read as an expert"),
        ("parameter,low_d,high_d / price,1,2", [("d", 1, 2)], "is read as an expert"),
        (
            "parameter,low_s,high_s,low_t,high_t / scale,1,2,3,4",
            [("s", 1, 2), ("t", 3, 4)],
            "is read as an expert",
        ),
        ("parameter,low (YR),high (YR) / scale,1,2", [("expert", 8760, 17520)], "from YR to h"),
        ("parameter,expert d low,expert d high / scale,1,2", [("expert d", 1, 2)], ""),
        (f"{LONG} / scale,A,10 min,4", [("A", 1 / 6, 4)], ""),
        (f"{LONG},unit / price,A,1,2,EUR/h", [("A", 1, 2)], "'EUR/h' is not converted"),
        (f"{LONG} / scale,A,500,2 years", [("A", 500, 17520)], ""),
        (f"{ONE} / rate,A,<2e-5 /h / rate,B,at most 30 FIT", [("A", 0, 2e-5), ("B", 0, 3e-8)], ""),
        (f"{ONE} / scale,A,\u2265 900", [("A", 900, float("inf"))], ""),
        (f"{ONE} / scale,A,500-2 000", [("A", 500, 2000)], ""),
    ],
)
def test_read_rightly(table, expected, doubt, opinions):
    rows = opinions(table)
    assert said(rows) == expected
    doubts = " ".join(rows[0].doubts)
    assert doubt in doubts if doubt else not doubts


@pytest.mark.parametrize(
    ("table", "words"),
    [
        (f"{LONG} / scale,A,4,6 months", "4 has no unit, and may be in 'months'"),
        (f"{LONG} / scale,A,30 min,45", "45 has no unit"),
        (f"{LONG} / scale,A,4 y,6 y / scale,B,3,5", "row 3, scale: 3 has no unit"),
        (f"{ONE} / scale,A,40-60 000", "may start at 40 or at 40000"),
        (f'{ONE} / scale,A,"40-60,000 h" / scale,B,1.5-2', "may start at 40 or at 40000"),
        ("parameter,expert,low (MTTF),high (MTTF) / rate,A,1e4,2e4", "rate is its inverse"),
        ("parameter,MTBF low,MTBF high / rate,1e4,2e4", "rate is its inverse"),
        (f"{LONG},unit / scale,A,1e-4,2e-4,failure rate", "scale is its inverse"),
        (f"{LONG},unit / price,A,1,2,kEUR/h", "different kinds"),
        ("parameter,low (SEK),high (SEK) / price,1,2", "different kinds"),
        ("parameter,low (d),high (d) / scale,1,2 / price,1,2", "write 'expert d low'"),
        (f"{ONE} / p,A,<5", "give the parameter a min"),
        ("parameter,expert,mean,std dev / p,A,5,1", "Give low and high"),
        ("parameter,expert,median,error factor / rate,A,1e-4,0.5", "give 1 or more"),
        ("parameter,expert,best estimate,EF / rate,A,1e-4,3", "a median or a mean"),
    ],
)
def test_refused(table, words, opinions):
    with pytest.raises(InputError, match=re.escape(words)):
        opinions(table)


def test_an_error_factor_gives_a_lognormal_s_quantiles(opinions):
    (row,) = opinions("parameter,expert,median (FIT),error factor / rate,A,200,10")
    assert dict(row.quantiles) == pytest.approx({0.05: 2e-8, 0.5: 2e-7, 0.95: 2e-6})
    (row,) = opinions("parameter,expert,mean,EF / p,A,7,4")
    law = stats.lognorm(0.842807, scale=dict(row.quantiles)[0.5])
    assert (law.mean(), law.ppf(0.95)) == pytest.approx((7, row.high), rel=1e-5)


def formatted(kind, workbook, parameter, value, number_format, ods):
    """A workbook with one opinion, both of whose ends are this cell, in a hidden row."""
    style = xlwt.easyxf(num_format_str=number_format)

    def in_xls(sheet, r, c):
        sheet.write(r, c, value, style)
        sheet.row(r).hidden = True

    cell = {
        "xlsx": value,
        "xls": in_xls,
        "ods": f"<table:table-cell {ods}</table:table-cell>".encode(),
    }
    path = workbook(kind, {"S": [LONG.split(","), [parameter, "A", cell[kind], cell[kind]]]})
    if kind == "xlsx":
        book = openpyxl.load_workbook(path)
        book.active["C2"].number_format = book.active["D2"].number_format = number_format
        book.active.row_dimensions[2].hidden = True
        book.save(path)
    return path


def number(value, shown):
    return f'office:value-type="float" office:value="{value}"><text:p>{shown}</text:p>'


def duration(value, shown):
    return f'office:value-type="time" office:time-value="{value}"><text:p>{shown}</text:p>'


@pytest.mark.parametrize("kind", ["xlsx", "xls", "ods"])
@pytest.mark.parametrize(
    ("cell", "expected"),
    [
        (("repair", 3, '0 "weeks"', number(3, "3 weeks")), 504),
        (("repair", 1.25, "[h]:mm", duration("PT30H00M00S", "30:00")), 30),
        (("repair", 0.03125, "[mm]", duration("PT00H45M00S", "45")), 0.75),
        (("price", 5000, '#,##0, "kEUR"', number(5000, "5 kEUR")), 5000),
        (("price", 50, '0.00 "\u20ac"', number(50, "50.00 \u20ac")), 50),
        (("p", 4, '0 "pcs"', number(4, "4 pcs")), 4),
        (("price", 50, "[$\u00a3-809]0", number(50, "\u00a350")), None),
    ],
)
def test_a_cell_is_read_as_it_shows(kind, cell, expected, workbook, opinions):
    path = formatted(kind, workbook, *cell)
    if expected is None:
        with pytest.raises(InputError, match="different kinds"):
            opinions(path)
    else:
        (row,) = opinions(path)
        assert row.low == expected
        assert kind == "ods" or "hidden rows count like the others (2)" in row.doubts[0]


def test_a_time_of_day_is_no_duration(workbook, opinions):
    path = workbook("xlsx", {"S": [LONG.split(","), ["repair", "A", datetime.time(1, 30), 9]]})
    with pytest.raises(InputError, match="made a date or a time"):
        opinions(path)


def test_hidden_records_are_noted(workbook, records):
    path = workbook("xlsx", {"S": [["time", "event"], [5, 1], [6, 0]]})
    book = openpyxl.load_workbook(path)
    book.active.row_dimensions[3].hidden = True
    book.save(path)
    found = records(path)
    assert found.exposure == 11 and "hidden rows count like the others (3)" in found.doubts[0]


def test_doubts_about_units_reach_every_command_once_and_the_opening(part, edit, cli):
    edit("study.toml", "constants.price = 2", 'parameters.price.unit = "EUR"')
    (part / "experts.csv").write_text(f"{LONG},unit\nscale,A,108,120,months\nprice,A,2,3,EUR/y")
    notes = ("scale from months to y (x 0.0833333)", "'EUR/y' is not converted")
    for line in ("check", "sensitivity --design age=4", "optimize --set age=4 --out run"):
        error = cli(line, "part", "--histories", 10).err
        assert [error.count(note) for note in notes] == [1, 1], line
    assert all(note in cli("show run").err for note in notes)
    opening = Path("run/report.html").read_text(encoding="utf-8").partition("</section>")[0]
    assert notes[0] in opening and "is not converted" in opening
    fixed = evo.load_study("part").with_values({"price": 2}).resolved.definition
    assert notes[1] not in " ".join(fixed.evidence_notes())
