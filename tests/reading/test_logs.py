"""Records with dates: removal logs and work orders."""

import datetime
import random
import re
from pathlib import Path

import numpy as np
import pytest

import evoimprecise as evo
from evoimprecise import InputError
from evoimprecise.reading.dates import Dates

UNTIL = datetime.date(2025, 12, 31)
ORDERS = (
    'columns = { item = "Asset", date = "Done", event = "Work" }\nfailed = ["repair"]\n'
    'renewed = ["new"]\nuntil = 2025-12-31\n'
)
SPELLINGS = ["%Y-%m-%d", "%d.%m.%Y", "%m/%d/%Y", "%d-%b-%y", "%d %B %Y", "%Y%m%d", "%d/%m/%y 00:00"]


def stretches(found):
    lives = found.lives
    return sorted(
        zip(lives.entry.tolist(), lives.time.tolist(), lives.failed.tolist(), strict=True)
    )


@pytest.mark.parametrize(
    ("cell", "hour"),
    [
        *((cell, 0) for cell in ("2021-03-14", "2021/3/14", "14.03.2021", "3/14/2021", "20210314")),
        *((cell, 0) for cell in ("14-MAR-21", "March 14th, 2021", "Sun 14 Mar 2021", 20210314.0)),
        *((cell, 0) for cell in ("14. März 2021", "2021-Mar-14", datetime.date(2021, 3, 14))),
        *((cell, 18) for cell in ("2021-03-14T18:00:00Z", "3/14/2021 6:00 PM", "14.3.2021 18:00")),
        ("2021-03-14T20:00:00.000+02:00", 18),
        ("3/14/2021 12:00:00 AM", 0),
    ],
)
def test_dates_in_the_usual_spellings(cell, hour):
    assert Dates([cell], None, None).read(cell) == datetime.datetime(2021, 3, 14, hour)


@pytest.mark.parametrize(
    "cell", ["2021-02-30", "31/13/2021", "44269", "Mar 2021", "3 jui 2021", "x"]
)
def test_what_is_no_date_is_refused(cell):
    with pytest.raises(InputError, match="give a date"):
        Dates([cell], None, None).read(cell)


def test_day_and_month_are_never_guessed(records):
    log = "start,end,event,kind / 01.02.2020,01.03.2020,1,a"
    with pytest.raises(InputError, match=r'row 2, start: .* 01 February 2020 \(dates = "day-month'):
        records(log)
    assert records(log, 'dates = "day-month-year"', "d").exposure == 29
    assert records(log, 'dates = "month-day-year"', "d").exposure == 1
    assert records(f"{log} / 01.02.2020,13.03.2020,1,b", 'where.kind = "a"', "d").exposure == 29
    with pytest.raises(InputError, match=r"row 4, end: found '03\.14\.2020', but the other dates"):
        records(f"{log} / 13.02.2020,14.03.2020,1,a / 01.02.2020,03.14.2020,1,a")


def test_dates_that_a_spreadsheet_half_converted(records, workbook):
    rows = [["start", "end", "event"], [datetime.date(2020, 1, 2), "25/03/2020", 1]]
    with pytest.raises(InputError, match="may have swapped"):
        records(workbook("xlsx", {"S": rows}))


def random_history(chance):
    """For each item, the days of its installation and of its later events, each with its word."""
    items = {}
    for number in range(chance.randint(4, 9)):
        day = datetime.date(2018, 1, 13) + datetime.timedelta(chance.randrange(900) * (number > 0))
        events = items[f"K-{number}"] = [(day, "new")]
        while True:
            life, planned = 1 + int(chance.weibullvariate(500, 2)), chance.randint(300, 900)
            day += datetime.timedelta(min(life, planned))
            if day >= UNTIL:
                break
            events.append((day, "repair" if life <= planned else "new"))
    return items


def three_tables(items, as_old, spelt, chance):
    """The true stretches; and the history as ages, a removal log and work orders, with keys."""
    truth, ages, removals, orders = [], [], [], []
    for item, events in items.items():
        born = events[0][0]
        for (start, _), (end, word) in zip(events, [*events[1:], (UNTIL, "")], strict=True):
            truth.append(((start - born).days, (end - born).days, word == "repair"))
            ages.append([item, (end - events[0][0]).days, word or "running"])
            removals.append([item, spelt(start), spelt(end) if word else "", word])
            born = born if as_old and word == "repair" else end
        orders += [[item, spelt(day), word.upper()] for day, word in events]
        orders += [[item, spelt(chance.choice(events)[0]), "greasing"]]
    chance.shuffle(removals)
    chance.shuffle(orders)
    repair = f'after_repair = "{"as-old" if as_old else "as-new"}"\n'
    words = 'failed = ["repair"]\nrenewed = ["new"]\ncolumns.item = "Asset"\n'
    return sorted(truth), [
        ([["Asset", "age (d)", "event"], *ages], repair + words),
        (
            [["Asset", "installed", "removed", "event"], *removals],
            f"{repair}{words}until = {UNTIL}",
        ),
        ([["Asset", "Done", "Work"], *orders], repair + ORDERS),
    ]


def test_one_history_reads_the_same_as_ages_dates_and_work_orders(records, workbook):
    for seed in range(30):
        chance = random.Random(seed)
        form = chance.choice([*SPELLINGS * 2, "xlsx", "xls", "ods"])

        def spelt(day, form=form):
            return day.strftime(form) if "%" in form else day

        truth, tables = three_tables(random_history(chance), seed % 2, spelt, chance)
        for rows, lines in tables:
            text = "\n".join(";".join(map(str, row)) for row in rows)
            found = records(text if "%" in form else workbook(form, {"S": rows}), lines, "d")
            assert stretches(found) == truth, (seed, rows[0])


def test_the_three_give_the_same_fit():
    chance = random.Random(1)
    _, tables = three_tables(random_history(chance), False, str, chance)
    evidence = []
    for rows, lines in tables:
        Path("log.csv").write_text("\n".join(",".join(map(str, row)) for row in rows))
        Path("study.toml").write_text(
            'model.bundled = "nozzle"\nobjectives.y = {}\nparameters = { a.unit = "h", b = {} }\n'
            f'[[records]]\nfile = "log.csv"\nlaw = "weibull"\nscale = "a"\nshape = "b"\n{lines}'
        )
        evidence.append(evo.load_study("study.toml").resolved.definition.evidence.plain())
    assert evidence[0] == evidence[1] == evidence[2]


def test_work_orders_are_accounted_for(records):
    found = records(
        "Asset,Done,Work / A,2025-01-01,repair / A,2025-01-11,repair / A,2025-01-11,new / "
        "A,2025-01-11,repair / A,,greasing / a,2025-12-21,new / B,2025-03-01,greasing",
        ORDERS,
        "d",
    )
    assert stretches(found) == [(0, 10, False), (0, 10, True), (0, 344, False)]
    assert (found.items, found.life_count) == (1, 3)
    assert found.left_out == (
        "2 rows (6 and 8), as 'greasing' (2) is neither a failure nor a renewal",
        "1 of the items, with no life after a renewal",
        "row 2, as the age is unknown up to an item's first renewal",
        "row 5, as the item had failed or been renewed at that very time",
    )


def test_a_column_may_say_when_each_item_was_new(records):
    lines = 'columns.start = "since"\nuntil = 2025-01-31\nafter_repair = "as-old"\nrenewed = []'
    log = "tag,since,date,event / A,2025-01-01,2025-01-11,1 / B,2025-01-21,,0"
    assert stretches(records(log, lines, "d")) == [(0, 10, False), (0, 10, True), (10, 30, False)]


def test_a_removal_log_with_modes_inspections_and_a_filter(records):
    found = records(
        "kind;start;end;found;event / fan;2025-01-01;2025-01-03;;belt / "
        "fan;2025-01-01;2025-01-05;2025-01-08;crack / fan;2025-12-30;;; / "
        "fan;2025-01-01;2025-01-01;;crack / pump;2025-01-01;2026-02-01;;crack",
        'columns.found = "found"\nfailed = ["crack"]\nwhere.kind = "FAN"\nuntil = 2025-12-31',
    )
    assert found.lives.time.tolist() == [48, 168, 24, 24]
    assert found.lives.sound.tolist() == [48, 96, 24, 0]
    assert found.lives.failed.tolist() == [False, True, False, True]


@pytest.mark.parametrize(
    ("table", "lines", "words"),
    [
        ("start,end,event / 2020-05-01,2020-04-30,1", "", "row 2, end: found 2020-04-30, but that"),
        ("start,end,event / 2020-05-01,2021-01-01,1", "until = 2020-12-31", "row 2, end: found"),
        ("start,end,event / 2021-05-01,,", "until = 2020-12-31", "after until = 2020-12-31"),
        ("start,end,event / 2020-05-01,,", "", "until = 2020-05-01"),
        ("start,end,event / 2020-05-01,,1", "until = 2020-12-31", "row 2, end: found nothing"),
        ("start,end,event / 100,200,1", "", "Ages go in the columns time and entry"),
        ("Asset,Done,Work / A,2025-01-01,new / A,2026-01-01,repair", ORDERS, "row 3, date: found"),
        ("Asset,Done,Work / A,2025-01-01,new / ,2025-02-01,repair", ORDERS, "row 3, item"),
        (
            "Asset,Done,Work / A,2025-01-01,new / A,2025-02-01,repair",
            ORDERS.replace('renewed = ["new"]', ""),
            'renewed = ["new"]',
        ),
        (
            "Order,Finished,Machine,Order type / 1,2025-01-01,A,PM",
            "",
            'columns = { item = "Machine", date = "Finished", event = "Order type" }',
        ),
    ],
)
def test_refusals(table, lines, words, records):
    with pytest.raises(InputError, match=re.escape(words)):
        records(table, lines)


def test_dates_need_a_unit(records):
    log = "start,end,event / 2020-05-01,2020-05-03 12:00,1"
    with pytest.raises(InputError, match='unit = "d"'):
        records(log, unit="")
    assert records(log, 'unit = "h"', "").lives.time == np.array([60])


def test_check_counts_and_names_what_it_left_out(part, edit, cli):
    (part / "log.csv").write_text(
        "Asset,Done,Work\nA,2023-01-01,new\nA,2024-01-01,repair\nA,2024-06-01,greasing"
    )
    keys = '[[records]]\nfile = "log.csv"\nlaw = "exponential"\nmean = "scale"\n'
    edit("study.toml", "samples = 4 }", f"samples = 4 }}\n{keys}{ORDERS}")
    (counts,) = cli("check part --json").json["records"]
    assert [counts[k] for k in ("items", "lives", "failures", "unit")] == [1, 2, 1, "y"]
    assert counts["time"] == pytest.approx(3)
    text = cli("check part").out
    assert "1 failure among 2 lives of 1 item in 3 y" in text and "Left out: row 4, as" in text
