import re

import openpyxl
import pytest

import evoimprecise as evo
from evoimprecise.reading.expert_table import read_opinions
from evoimprecise.study import limits

PARAMETERS = {"eta": evo.Parameter(min=0), "beta": evo.Parameter()}
CLEAN = "parameter,expert,low,high\neta,Å,1843,1880.5\neta,B,1720,2001\nbeta,Å,7.92,8.08\n"
EXPECTED = [("eta", 1843, 1880.5), ("eta", 1720, 2001), ("beta", 7.92, 8.08)]
SEMICOLONS = CLEAN.replace(",", ";").replace(".", ",")


def read(tmp_path, content, encoding=None):
    path = tmp_path / "table.csv"
    path.write_bytes(content.encode() if isinstance(content, str) else content)
    return read_opinions(path, PARAMETERS, encoding)


def intervals(opinions):
    return sorted(((row.parameter, row.low, row.high) for row in opinions), reverse=True)


@pytest.mark.parametrize(
    "content",
    [
        *(CLEAN.encode(name) for name in ("utf-8-sig", "utf-16", "utf-16-be", "utf-32", "cp1252")),
        CLEAN.replace("\n", "\r\n"),
        CLEAN.replace("\n", "\r"),
        CLEAN.replace(",", "\t"),
        SEMICOLONS,
        "sep=;\n" + SEMICOLONS.replace("1843", "1.843").replace("2001", "2 001"),
        CLEAN.replace("1843", '"1,843"'),
        "Elicitation, March\n\n,,,\n" + CLEAN.replace("\n", "\n\n") + ",,,\nSource: the workshop\n",
        " Parameter , EXPERT,Min ,MAX\n"
        " ETA , Å,1843 , 1880.5\nEta,B,1.72E+03,2001\nbeta,Å,7.92,8.08",
        CLEAN.replace("eta,B", ",B"),
        CLEAN.replace("low,high", "low (h),high (h),Remarks"),
        "parameter,A low,A high,B low,B high\neta,1843,1880.5,1720,2001\nbeta,7.92,8.08,,\n",
        "parameter;min_1;max_1;min_2;max_2\neta;1843;1880,5;1720;2001\nbeta;7,92;8,08\n",
        "Parameter,Expert 1,,Expert 2,\n,min,max,min,max\n"
        "eta,1843,1880.5,1720,2001\nbeta,7.92,8.08\n",
    ],
)
def test_tables_as_people_save_them(content, tmp_path):
    assert intervals(read(tmp_path, content)) == EXPECTED


def test_a_code_page_can_be_named(tmp_path, caplog):
    content = CLEAN.replace("Å", "Цех").encode("cp1251")
    assert read(tmp_path, content, "cp1251")[0].expert == "Цех"
    assert not caplog.text
    assert intervals(read(tmp_path, content)) == EXPECTED
    assert "--encoding" in caplog.text


def test_a_workbook_with_a_cover_sheet(tmp_path):
    book = openpyxl.Workbook()
    book.active.append(["Minutes of the meeting"])
    sheet = book.create_sheet("data")
    for row in (["Title"], [], [None, "Parameter", "Expert", "Low", "High", "Confidence"]):
        sheet.append(row)
    sheet.append([None, "eta", 1, 1843, "1880,5", "95%"])
    book.save(tmp_path / "table.xlsx")
    (row,) = read_opinions(tmp_path / "table.xlsx", PARAMETERS, None)
    assert (row.expert, row.low, row.high, row.confidence, row.place) == (
        "1",
        1843,
        1880.5,
        0.95,
        "row 4",
    )


@pytest.mark.parametrize(
    ("content", "words"),
    [
        (
            CLEAN.replace("1720,2001", "2001,1720"),
            "row 3: eta has the reversed interval [2001, 1720]",
        ),
        (CLEAN.replace("eta,B", "etta,B"), "row 3: unknown parameter 'etta'. Did you mean 'eta'?"),
        (CLEAN.replace("high", "hihg"), "row 1: unknown column 'hihg'. Did you mean 'high'?"),
        (CLEAN.replace("high", "high,wieght"), "Did you mean 'weight'?"),
        (CLEAN.replace("1720", "1720 h"), "row 3, low of eta: found '1720 h'"),
        (CLEAN.replace("1720", "-5"), "row 3, low of eta: found -5"),
        (CLEAN.replace("1720", "nan"), "found 'nan'"),
        (CLEAN.replace("7.92", "7,92"), "row 4: '8.08' in column 5 has no header"),
        ("parameter;low;high\neta;1.843;1.880\n", "'1.843' could be 1843 or 1.843"),
        ("parameter\tlow\thigh\neta\t1,843\t1,880\n", "could be 1843 or 1.843"),
        ("parameter,low,high,mass\neta,1,2,0.5\neta,2,3,0.4\n", "eta: the masses sum to 0.9"),
        ("parameter,A low,A hihg\neta,1,2\n", "no column 'A high'"),
        (CLEAN.encode() + "eta,Å,1,2".encode() + b"\xff", "line 5: the byte 0xff"),
        (b"PK\x03\x04 not a workbook", "no readable workbook"),
        ("", "found no header"),
    ],
)
def test_mistakes_name_the_file_place_and_value(content, words, tmp_path):
    with pytest.raises(evo.InputError, match=r"table\.csv: .*" + re.escape(words)):
        read(tmp_path, content)


def test_an_oversized_table_is_refused_unread(tmp_path):
    with (tmp_path / "huge.csv").open("wb") as file:
        file.truncate(limits.TABLE_BYTES + 1)
    with pytest.raises(evo.InputError, match="past the limit"):
        read_opinions(tmp_path / "huge.csv", PARAMETERS, None)


def test_row_order_does_not_change_the_result(part, cli):
    line = "evaluate part --design age=5 --json --no-cache"
    (part / "other.csv").write_text("Parameter;Min;Max\nSCALE;9,5;11\nscale;9;10\n")
    assert cli(f"{line} --evidence part/other.csv").json == cli(line).json


def test_evidence_may_make_a_constant_imprecise(part, cli):
    (part / "other.csv").write_text("parameter,low,high\nscale,1e9,1e9\nprice,10,20\n")
    result = cli("evaluate part --design age=5 --json --evidence part/other.csv").json
    assert result["objectives"]["cost"]["mean"] == [2, 4]
