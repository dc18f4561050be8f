"""Records that could mean two things are refused, and each line that the error offers works."""

import re

import pytest

from evoimprecise import InputError

LINE = re.compile(r'\b(?:columns = \{.*?\}|\w+ = (?:\[.*?\]|"[^"]*"|[\d-]{10}))')
RATE = {"law": "exponential"}


@pytest.mark.parametrize(
    ("table", "answers"),
    [
        ("time,event,n / 10,1,2 / 30,0,5", [(2, 170), (1, 40)]),
        ("time,event,No. of units / 10,1,2 / 30,0,5", [(2, 170), (1, 40)]),
        ("time,event,censored / 10,1,0 / 30,1,1", [(2, 40), (1, 40)]),
        ("time,status,failed / 10,F,0 / 30,F,1", [(2, 40)]),
        ("failed,duration (h),running hours / 1,4,900 / 1,6,700", [(2, 1600), (2, 10)]),
        ("time,event,age at start / 10,1,4 / 30,0,6", [(1, 30), (1, 40)]),
        ("time,event,entyr / 10,1,4", [(1, 6), (1, 10)]),
        ("hours,failures / 10,2 / 20,3 / 30,1", [(6, 110), (6, 60)]),
        ("age,failures / 20,2 / 10,3", [(5, 70), (5, 30)]),
        ("time;failed / 10;S / 20;N / 30;S", [(2, 60)]),
        ("time\tevent / 800\t1 / 1.250\t0", [(1, 2050), (1, 801.25)]),
        ("time;event / 1.200;1 / 1.250;0", [(1, 2450), (1, 2.45)]),
        ('time,event / "1,200",1 / "1,250",0', [(1, 2450), (1, 2.45)]),
        ("failures,exposure,comment / 2,17,520", [(2, 17)]),
        ("unit,time,event / Y,2,1 / Y,1,0", [(1, 26280), (1, 3)]),
        ("time,event / 2 weeks,1 / 3,0", [(1, 840), (1, 339)]),
        ("How many,State F or S,End time (d) / 1,F,10 / 1,S,20", [(1, 720)]),
        ("time / 10 / 20", [None, (2, 30)]),
        ("site,failures,exposure / A,1,10 / B,2,20 / Total,4,90", [(3, 30), (7, 120)]),
        ("site,failures,exposure / A,1,10 / B,2,20 / C,0,5 / Yht,3,35", [(3, 35), (6, 70)]),
        ("pump,time,event / A,10,1 / A,25,0 / B,7,0", [(1, 32), None, (1, 42)]),
    ],
)
def test_each_line_offered_gives_its_answer(table, answers, records):
    with pytest.raises(InputError) as refusal:
        records(table, **RATE)
    lines = LINE.findall(str(refusal.value))
    assert len(lines) == len(answers), refusal.value
    for line, expected in zip(lines, answers, strict=True):
        if expected:
            found = records(table, line, **RATE)
            assert (found.failures, found.exposure) == pytest.approx(expected), line


@pytest.mark.parametrize(
    ("table", "expected"),
    [
        ('"",time,event / "1",10,1 / "2",30,0', (1, 40)),
        ("time,event,weight (kg),operating temperature / 10,1,60,80 / 30,0,75,85", (1, 40)),
        ("number,time,event,start year,run / 7412,10,1,2019,1 / 3318,30,0,2020,2", (1, 40)),
        ("no,time,event / 1,10,1 / 2,30,0", (1, 40)),
        ("time,event,repair hours,cost / 10,1,4,250 / 30,0,,", (1, 40)),
        ("time,event,censored / 10,1,0 / 30,0,1", (1, 40)),
        ("pump,time,event / A,30,1 / A,10,1 / B,5,0", (2, 45)),
        ("type,time,event / x,5,1 / y,6,1 / x,7,1 / y,8,1", (4, 26)),
        ("time,event,description / 10,1,Total loss / 30,1,total / 7,0,", (2, 47)),
        ("time,event / 1.250,1 / 2.500,0", (1, 3.75)),
        ("time,event / 1400,1 / 2 months,0", (1, 2860)),
        ("unit,time,event / H,1,1 / H,2,0", (1, 3)),
        ("unit,time,event / A,1,1 / D,2,0", (1, 3)),
        ("site,failures,hours / A,2,100 / B,3,250 / C,1,300", (6, 650)),
        ("site,failures,exposure / Total,2,100", (2, 100)),
    ],
)
def test_what_is_plain_is_not_asked(table, expected, records):
    found = records(table, **RATE)
    assert (found.failures, found.exposure) == expected


@pytest.mark.parametrize(
    ("table", "rows"),
    [
        ("site,failures,exposure / A,1,10 / B,2,20 / Grand total,3,30", "row 4"),
        ("site,failures,exposure / All sites,3,30 / A,1,10 / B,2,20", "row 2"),
        (
            "site,failures,exposure / A,1,10 / A total,1,10 / B,2,20 / B total,2,20 / Total,3,30",
            "3 rows (3, 5 and 6)",
        ),
        ("tag,time,event / A,5,1 / B,10,1 / C,15,1 / Sum,30,3", "row 5"),
        ("time,event / 5,1 / 10,1 / 15,1 / Total,3", "row 5"),
    ],
)
def test_a_total_is_left_out(table, rows, records):
    found = records(table, **RATE)
    assert (found.failures, found.exposure) == (3, 30)
    assert found.left_out == (f"{rows}, as a total of others",)
    assert "sums up others" in found.doubts[0]


@pytest.mark.parametrize(
    ("table", "lines", "words"),
    [
        ("a,b / 1,0", "", "found the headings 'a' and 'b'"),
        ("time,event / 5,1", 'columns.time = "Age"', "columns.time: unknown heading 'Age'"),
        ("time,event / 5,1", 'columns.tme = "time"', "Did you mean 'time'?"),
        ("time,event / 5,seals", 'failed = ["seal"]', "Did you mean 'seals'?"),
        (
            "time,event,kind / 5,1,fan",
            'where.kind = "pump"',
            "no row has kind = 'pump'; found 'fan'",
        ),
        ("time,Censoring / 5,1", 'columns.event = "Censoring"', "may or may not be a failure"),
        ("time,event / 5,1", "skip_rows = [7]", "7, which is no row"),
        ("time,event / 5,1", 'until = "31/12/2025"', "give a date, as 2025-12-31"),
        ("time,event / 5,1", 'after_repair = "as-old"', "there is no 'item' column"),
        ("time,upper / 5,4", 'columns.found = "upper"', "row 2, found: found 4"),
        ("id,time,event / A,5,0 / A,9,1", 'columns.item = "id"', 'renewed = ["0"]'),
        ("id,time,event / A,5,1 / A,9,1 / A,2,1", 'columns.item = "id"', "do not rise"),
    ],
)
def test_refusals(table, lines, words, records):
    with pytest.raises(InputError, match=re.escape(words)):
        records(table, lines)


def test_a_word_that_is_nearly_listed_is_queried(records):
    found = records("time,event / 5,Seal / 6,seal leak / 7,bearing", 'failed = "seal"')
    assert found.failures == 1 and "'seal leak' does not count as 'seal'" in found.doubts[0]
    found = records("time,event,kind / 5,1,Pump / 6,1,pump. / 7,1,fan", 'where.kind = "pump"')
    assert found.failures == 1 and "'pump.' does not count as 'pump'" in found.doubts[0]
