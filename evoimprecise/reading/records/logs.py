"""Tables of dates: a removal log with a row for each life, or events such as work orders."""

import datetime
from typing import Any

import numpy as np

from evoimprecise.errors import InputError
from evoimprecise.reading.cells import says_nothing
from evoimprecise.reading.dates import Dates
from evoimprecise.reading.records import queries
from evoimprecise.reading.records.counting import (
    from_histories,
    from_lives,
    read_items,
    require_renewed,
)
from evoimprecise.reading.records.histories import Event, Histories
from evoimprecise.reading.records.lines import ADD
from evoimprecise.reading.records.rows import Rows, shown
from evoimprecise.reading.records.statuses import Statuses, read_statuses
from evoimprecise.reading.records.times import Times, days_in
from evoimprecise.reading.records.totals import leave_out_totals
from evoimprecise.study.record_sets import RecordSet
from evoimprecise.uncertainty.fitness import Array
from evoimprecise.uncertainty.lives import Lives

_EPOCH, _DAY = datetime.datetime(2000, 1, 1), datetime.timedelta(days=1)
# What databases write for a date that has not come.
_NO_DATE = {"null", "nat", "0000-00-00", "00.00.0000", "00/00/0000", "running", "in service"}


class Calendar:
    """A table's dates as days since one moment. All its rows count in settling their order."""

    def __init__(self, rows: Rows) -> None:
        self.rows, until = rows, rows.keys.until
        roles = [role for role in ("start", "end", "date", "found") if role in rows.columns]
        cells = (cell for role in roles for cell in rows.table.column(rows.columns[role].position))
        self.dates = Dates(cells, rows.keys.dates, until)
        self.until = None if until is None else (until - _EPOCH) / _DAY

    def read(self, role: str, needed: Array | bool) -> Array:
        """NaN stands for no date, in the rows that need none."""

        def parse(cell: Any) -> float:
            if says_nothing(cell) or shown(cell).lower() in _NO_DATE:
                return np.nan
            return (self.dates.read(cell) - _EPOCH) / _DAY

        days = self.rows.parsed(role, parse)
        self.rows.refuse(np.isnan(days) & needed, role, "this row needs a date; fill it in.")
        if self.until is not None:
            late = days > self.until if self.until % 1 else days >= self.until + 1
            reason = f"that is after until = {shown(self.rows.keys.until)}; correct one of them."
            self.rows.refuse(late, role, reason)
        return days

    def end(self, *days: Array) -> float:
        """When the records end, which the study must say."""
        if self.until is None:
            last = _EPOCH + _DAY * float(np.nanmax(np.concatenate(days)))
            raise InputError(
                "items are still running when the records end, and the study does not say when "
                f"that is. The last date is {last:%Y-%m-%d}; with the date of the export, {ADD}: "
                f"until = {last:%Y-%m-%d}"
            )
        return self.until


def read_removals(rows: Rows, calendar: Calendar, wanted: str) -> RecordSet:
    leave_out_totals(rows, [], "start")
    keys, (unit, factor) = rows.keys, days_in(rows, wanted)
    start, end = calendar.read("start", True), calendar.read("end", False)
    inspected = "found" in rows.columns
    found = calendar.read("found", False) if inspected else start + np.nan
    rows.refuse(end < start, "end", "that is before the start; correct one of them.")
    if inspected:
        early = found < np.fmax(start, end)
        rows.refuse(early, "found", "it was still sound after that; correct one of the dates.")
    removed = ~np.isnan(end) if keys.columns.get("event") == "" else None
    statuses = read_statuses(rows, ~np.isnan(found) if inspected else removed, np.isnan(end))
    failed, running = statuses.failed, np.isnan(end) & np.isnan(found)
    rows.refuse(failed & running, "end", "the item has failed; give the date.")
    if running.any():
        end = np.where(running, np.maximum(calendar.end(start, end), start), end)
    sound = np.nan_to_num(end - start)
    time = np.where(failed & ~np.isnan(found), found - start, sound)
    count = Times(rows, "").counts("count") if "count" in rows.columns else np.ones(len(rows))
    queries.query_counts(rows)
    as_old = keys.after_repair == "as-old"
    items = read_items(rows, needed=as_old) if as_old or "item" in keys.columns else None
    if items is not None:
        _query_overlaps(rows, items, start, start + time)
    if as_old and items is not None:
        if inspected or (count != 1).any():
            raise InputError(
                'a count or found does not go with after_repair = "as-old"; remove that line, or '
                "give each repair a row with its exact date."
            )
        histories = _repairs(items, start, time, statuses)
        return from_histories(rows, histories, statuses, unit, factor)
    time = np.where(failed & (time == 0), 1, time)  # it failed within its first day
    lives = Lives(time * factor, failed, 0 * time, count, sound * factor)
    distinct = float(items.max() + 1) if items is not None and (count == 1).all() else None
    return from_lives(rows, lives, statuses, unit, distinct)


def _query_overlaps(rows: Rows, items: Array, start: Array, end: Array) -> None:
    order = np.lexsort((end, start, items))
    overlaps = (np.diff(items[order]) == 0) & (start[order][1:] < end[order][:-1])
    if overlaps.any():
        first, second = order[overlaps.argmax() :][:2]
        rows.doubts.append(
            f"{rows.place(first)} and {rows.place(second)} have the same item in service twice at "
            "once, and both count. If one repeats the other, list it under skip_rows."
        )


def _repairs(items: Array, start: Array, time: Array, statuses: Statuses) -> Histories:
    """An item ages only while it is in service."""
    events: list[Event] = []
    for row in np.lexsort((time, start, items)).tolist():
        item = int(items[row])
        age = time[row] + (events[-1].moment if events and events[-1].item == item else 0)
        events.append(Event(item, age, not statuses.failed[row], statuses.renewed[row], row))
    return Histories.of(events, 0.0, None)


def read_events(rows: Rows, calendar: Calendar, wanted: str) -> RecordSet:
    leave_out_totals(rows, [], "date")
    keys, (unit, factor) = rows.keys, days_in(rows, wanted)
    statuses = read_statuses(rows)
    require_renewed(rows, statuses, ~statuses.failed)
    counted = statuses.failed | statuses.renewed
    days, items = calendar.read("date", counted), read_items(rows, True, counted)
    assert items is not None
    renews = statuses.renewed | (statuses.failed & (keys.after_repair != "as-old"))
    columns = (items, days, ~statuses.failed, renews, np.arange(len(rows)))
    events = list(map(Event, *(each[counted].tolist() for each in columns)))
    if keys.columns.get("start"):  # when each item was new
        start = calendar.read("start", False)
        rows.refuse(days < start, "date", "that is before the start; correct one of them.")
        known = ~np.isnan(start)
        installed = set(zip(items[known].tolist(), start[known].tolist(), strict=True))
        events += [Event(item, day, True, True, -1) for item, day in installed]
    if not any(event.renews for event in events):
        raise InputError(
            f"no row renews an item, so no age is known. The rows have {statuses.listed()}. "
            "List the words for an installation or an overhaul under renewed, or name the date "
            "on which each item was new as the column start."
        )
    idle = f"as {statuses.listed(~counted)} is neither a failure nor a renewal"
    rows.account(np.flatnonzero(~counted), idle)
    histories = Histories.of(events, None, calendar.end(days))
    if unknown := len(np.unique(items)) - histories.items:
        rows.left_out.append(f"{unknown:,} of the items, with no life after a renewal")
    if histories.of_unknown_age and len(histories.of_unknown_age) > statuses.failed.sum() / 4:
        rows.doubts.append(
            f"{len(histories.of_unknown_age):,} of the {statuses.failed.sum():,} failures are left "
            "out, as the age is unknown up to an item's first renewal. If the items' dates of "
            "installation are known, add them as renewals."
        )
    return from_histories(rows, histories, statuses, unit, factor)
