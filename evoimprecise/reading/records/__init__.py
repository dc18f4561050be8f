"""Tables of failure records. What may mean two things is refused, with the line to settle it."""

import math
import re
from dataclasses import replace

from evoimprecise.errors import InputError, log
from evoimprecise.reading.cells import words
from evoimprecise.reading.records.ages import read_ages, read_counts
from evoimprecise.reading.records.columns import find_roles, find_table, which_columns
from evoimprecise.reading.records.lines import ADD
from evoimprecise.reading.records.logs import Calendar, read_events, read_removals
from evoimprecise.reading.records.rows import Rows
from evoimprecise.reading.units import factor, unit
from evoimprecise.study import limits
from evoimprecise.study.record_keys import Records
from evoimprecise.study.record_sets import RecordSet


def read_records(keys: Records, label: str) -> RecordSet:
    """The records, for a scale or a rate whose unit has this label.

    Their times are in the unit that the label implies, or else in the first that they have.
    """
    book, dated = find_table(keys)
    table = book.only("the key sheet under [[records]]")
    limits.check_limit("records", len(table.lines), limits.RECORDS, "give equal ones a count")
    rows = Rows(table, keys, find_roles(table, keys, dated))
    records = _read(rows, dated, _time_unit(keys, label, dated))
    if not 0 < records.exposure < math.inf:
        raise InputError(f"the records cover a time of {records.exposure:g}; give their times.")
    asides = {rows.columns["note"].position} if "note" in rows.columns else set()
    unread = [cell for i, cell in enumerate(table.header) if i not in rows.read | asides]
    table.unused += [f"column {words(cell)!r}" for cell in unread if cell != ""]
    doubts = [f"{keys.file.name}: {doubt}" for doubt in rows.doubts]
    for doubt in doubts:
        log.warning("%s", doubt)
    return replace(
        records,
        left_out=tuple(rows.left_out),
        doubts=(*doubts, *book.account()),
        rate_factor=_rate_factor(keys, records.time_unit, label),
    )


def _read(rows: Rows, dated: bool, wanted: str) -> RecordSet:
    roles, keys = set(rows.columns), rows.keys
    if dated and ({"start", "end"} <= roles or "date" in roles):
        calendar = Calendar(rows)
        rows.select()
        return (read_removals if "end" in roles and "start" in roles else read_events)(
            rows, calendar, wanted
        )
    if dated or not roles & {"time", "exposure"}:
        raise which_columns(keys, rows.table.header)
    if idle := [k for k in ("start", "end", "date") if k in roles] + ["until"] * bool(keys.until):
        raise InputError(f"{idle[0]} is for records with dates, and these have ages; remove it.")
    rows.select()
    return (read_counts if roles & {"exposure", "failures"} else read_ages)(rows, wanted)


def _time_unit(keys: Records, label: str, dated: bool) -> str:
    """The unit of time that a parameter's own unit implies, if any."""
    if not keys.rate:
        return "" if keys.mu else label
    match = re.fullmatch(r"(?:1|failures?)? ?(?:/|per )(\D+)|(\D+?)(?:\^?-1|\u207b\u00b9)", label)
    if match:
        return (match[1] or match[2]).strip()
    return "h" if dated and unit(label).kinds == {"time": -1} else ""


def _rate_factor(keys: Records, time_unit: str, label: str) -> float:
    if not keys.rate:
        return 1.0
    ratio = factor(f"per {time_unit}", label) if time_unit else None
    if ratio is None and unit(label).known and unit(label).kinds:
        raise InputError(
            f"{keys.rate} is in {label!r}, and the times have no unit that converts to it; "
            f'{ADD} one such as: unit = "h"'
        )
    return float(ratio or 1)
