"""Tables of ages: a row for each life or repair, or counts of failures over exposures."""

import re

import numpy as np

from evoimprecise.errors import InputError
from evoimprecise.reading.cells import folded
from evoimprecise.reading.headings import pieces
from evoimprecise.reading.records import queries
from evoimprecise.reading.records.counting import (
    from_histories,
    from_lives,
    read_items,
    require_renewed,
)
from evoimprecise.reading.records.histories import Event, Histories, look_cumulative, rise_in_order
from evoimprecise.reading.records.lines import ADD, columns_line
from evoimprecise.reading.records.rows import Rows
from evoimprecise.reading.records.statuses import Statuses, read_statuses
from evoimprecise.reading.records.times import Times
from evoimprecise.reading.records.totals import leave_out_totals
from evoimprecise.study.record_sets import RecordSet
from evoimprecise.uncertainty.fitness import Array
from evoimprecise.uncertainty.lives import Lives


def read_ages(rows: Rows, wanted: str) -> RecordSet:
    leave_out_totals(rows, ["time"], "time")
    columns, keys, times = rows.columns, rows.keys, Times(rows, wanted)
    time = times.read("time", blank=0.0 if "found" in columns else None)
    entry = times.read("entry", blank=0.0) if "entry" in columns else 0 * time
    found = times.read("found", blank=np.inf) if "found" in columns else time + np.inf
    count = times.counts("count") if "count" in columns else np.ones(len(time))
    rows.doubts += [f"{doubt}." for doubt in dict.fromkeys(times.measure.doubts)]
    statuses = read_statuses(rows, _failed_without_status(rows, found))
    failed = statuses.failed
    queries.query_counts(rows)
    queries.query_ages(rows, time)
    if "entry" in columns:
        rows.refuse(entry > time, "entry", "the entry is after the time; give both as ages.")
    if "found" in columns:
        rows.refuse(found < time, "found", "it was seen sound after that; give both as ages.")
    elif not entry.any() and (count == 1).all():
        queries.query_items(rows, time, failed)
    end = np.where(failed & np.isfinite(found), found, time)
    if keys.law != "exponential":
        reason = f"no {keys.law} life ends at 0; give the age at failure, or remove the row."
        rows.refuse(failed & (count > 0) & (end == 0), "time", reason)
    lives = Lives(end, failed, entry, count, time)
    items = read_items(rows, needed=keys.after_repair == "as-old" and "entry" not in columns)
    if items is None or items.max() + 1 == len(items):
        return from_lives(rows, lives, statuses, times.measure.wanted)
    histories = _repairs(rows, items, lives, statuses)
    return from_histories(rows, histories, statuses, times.measure.wanted)


def _failed_without_status(rows: Rows, found: Array) -> Array | None:
    if "found" in rows.columns:
        return np.isfinite(found)
    if "count" in rows.columns and re.search("fail|events", folded(rows.heading("count"))):
        return np.ones(len(rows), dtype=bool)
    return None


def _repairs(rows: Rows, items: Array, lives: Lives, statuses: Statuses) -> Histories:
    """An item's rows give its ages since it was new, at one event after another."""
    keys, time, failed = rows.keys, lives.time, statuses.failed
    apart = f"If each row is a life of its own, {ADD}: {columns_line(keys, item='')}"
    if "found" in rows.columns or (lives.count != 1).any():
        raise InputError(
            f"an item comes in several rows, which a count or found rules out. {apart}"
        )
    ordered = rise_in_order(items, time) or rise_in_order(items, -time)
    if not (ordered or keys.after_repair or look_cumulative(items, time, failed)):
        raise InputError(
            f"the times of an item do not rise from row to row, as ages since it was new would. "
            f'{apart} or if they are such ages: after_repair = "as-new" or "as-old"'
        )
    oldest = np.zeros(items.max() + 1)
    np.maximum.at(oldest, items, time)
    if keys.after_repair != "as-old" or keys.failed:
        require_renewed(rows, statuses, ~failed & (time < oldest[items]))
    renews = statuses.renewed | (failed & (keys.after_repair != "as-old"))
    columns = (items, time, ~failed, renews, np.arange(len(time)), lives.entry)
    return Histories.of(list(map(Event, *(each.tolist() for each in columns))), 0.0, None)


def read_counts(rows: Rows, wanted: str) -> RecordSet:
    columns, keys = rows.columns, rows.keys
    failures = next((k for k in ("failures", "count", "event") if k in columns), None)
    exposure = "exposure" if "exposure" in columns else "time"
    if failures is None:
        raise InputError(
            f"there is no 'failures' column; {ADD}: {columns_line(keys, failures='HEADING')}"
        )
    if rest := {"entry", "count", "censored", "found"}.intersection(columns) - {failures}:
        raise InputError(
            f"the column {rows.heading(min(rest))!r} does not go with failures and exposure; give "
            f"each row's total exposure, and {ADD}: {columns_line(keys, **{min(rest): ''})}"
        )
    if keys.failed or keys.renewed:
        raise InputError("failed and renewed do not go with failures and exposure; use where.")
    leave_out_totals(rows, [failures, exposure], exposure)
    times = Times(rows, wanted)
    counts, spans = times.counts(failures), times.read(exposure)
    rows.doubts += [f"{doubt}." for doubt in dict.fromkeys(times.measure.doubts)]
    reason = "failures need some exposure; give the time in service in which they came."
    rows.refuse((counts > 0) & (spans == 0), exposure, reason)
    as_ages = columns_line(keys, time=rows.heading(exposure), count=rows.heading(failures))
    if keys.law != "exponential":
        raise InputError(
            f"counts over an exposure cannot give a {keys.law} life; give each item's time and "
            f'event, or use law = "exponential". If they are failures at each age, {ADD}: {as_ages}'
        )
    if exposure == "time" and counts.max() > 1 and len(rows) > 1:
        _query_exposure(rows, spans, as_ages)
    return RecordSet(keys, float(counts.sum()), float(spans.sum()), times.measure.wanted)


def _query_exposure(rows: Rows, spans: Array, as_ages: str) -> None:
    """Beside counts of failures, "hours" may be their exposure or their age."""
    heading = rows.heading("time")
    others = {role: own for role, own in rows.keys.columns.items() if role != "time"}
    keys = rows.keys.model_copy(update={"columns": others})
    choice = (
        f"If it is the age at which they failed, {ADD}: {as_ages} or if it is the time in which "
        f"they did: {columns_line(keys, exposure=heading)}"
    )
    unnamed = len(rows.table.header) <= len(rows.read)
    steps = np.diff(spans)
    rising = len(rows) > 2 and (steps > 0).all() and (unnamed or np.ptp(steps) == 0)
    aged = re.search(r"\b(age|life|lifetime|to failure)\b", folded(pieces(heading)[0]))
    if rising or aged or "time" in rows.keys.columns:
        raise InputError(f"{heading!r} may be an age or an exposure. {choice}")
    if unnamed:
        rows.doubts.append(f"{heading!r} is read as the exposure of each row's failures. {choice}")
