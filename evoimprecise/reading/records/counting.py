"""Counts the items and lives of any kind of records, and says how their rows were read."""

import numpy as np

from evoimprecise.errors import InputError
from evoimprecise.reading.cells import name_in, words
from evoimprecise.reading.records.histories import Histories, codes_of
from evoimprecise.reading.records.lines import ADD, columns_line, list_line, some
from evoimprecise.reading.records.rows import Rows
from evoimprecise.reading.records.statuses import Statuses
from evoimprecise.study.record_sets import RecordSet
from evoimprecise.uncertainty.fitness import Array
from evoimprecise.uncertainty.lives import Lives


def read_items(rows: Rows, needed: bool, counted: Array | bool = True) -> Array | None:
    """A number for each row's item. Where they are `needed`, no column means a single item."""
    if "item" in rows.columns:
        named = rows.parsed("item", lambda cell: bool(name_in(cell)))
        rows.refuse(~named & counted, "item", "each row needs its item; fill it in.")
        return codes_of(rows.cells("item"))
    if needed and "item" not in rows.keys.columns:
        raise InputError(
            f"there is no 'item' column among {some(map(repr, map(words, rows.table.header)))}. To "
            f"name it, {ADD}: {columns_line(rows.keys, item='HEADING')} or if all rows are of one "
            f"item: {columns_line(rows.keys, item='')}"
        )
    return np.zeros(len(rows), dtype=int) if needed else None


def require_renewed(rows: Rows, statuses: Statuses, others: Array) -> None:
    """An event that is no failure may leave the item as new, or as it was."""
    if rows.keys.renewed is None and others.any():
        found = list(dict.fromkeys(statuses.words[others].tolist()))
        raise InputError(
            f"{rows.place(int(others.argmax()))} is no failure, and may or may not renew the item. "
            f"Such rows have {statuses.listed(others)}. Keep the words that make it as new in this "
            f"line, or none, and {ADD}: {list_line('renewed', found[:12])}"
        )


def from_lives(
    rows: Rows, lives: Lives, statuses: Statuses, unit: str, items: float | None = None
) -> RecordSet:
    """Where each row is a life."""
    rows.account(np.flatnonzero(lives.count == 0), "with a count of 0")
    lives = lives.only(lives.count > 0)
    count = float(lives.count.sum())
    said = _said(rows, statuses, Failures=statuses.failed, Suspensions=~statuses.failed)
    counts = (lives.failures, lives.exposure, unit, lives, items or count, count)
    return RecordSet(rows.keys, *counts, statuses=said)


def from_histories(
    rows: Rows, histories: Histories, statuses: Statuses, unit: str, factor: float = 1.0
) -> RecordSet:
    """`factor` turns the histories' moments into the `unit`."""
    rows.account(histories.of_unknown_age, "as the age is unknown up to an item's first renewal")
    rows.account(histories.repeated, "as the item had failed or been renewed at that very time")
    lives = histories.lives(factor)
    said = _said(rows, statuses, Failures=statuses.failed, Renewals=statuses.renewed)
    counts = (lives.failures, lives.exposure, unit, lives, histories.items, histories.life_count)
    return RecordSet(rows.keys, *counts, statuses=said)


def _said(rows: Rows, statuses: Statuses, **kinds: Array) -> str:
    """Only the study's own words need saying."""
    if rows.keys.failed is None and not rows.keys.renewed:
        return ""
    return " ".join(f"{k}: {statuses.listed(own) or 'none'}." for k, own in kinds.items())
