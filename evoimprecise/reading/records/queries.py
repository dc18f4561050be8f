"""Columns that are not read, but would change the answer if they meant what they may mean."""

import re
from collections.abc import Iterator

import numpy as np

from evoimprecise.errors import InputError
from evoimprecise.reading.cells import Cells, folded, says_nothing, words
from evoimprecise.reading.headings import pieces
from evoimprecise.reading.numbers import AmbiguousNumberError, Numbers
from evoimprecise.reading.records.histories import codes_of, look_cumulative, rise_in_order
from evoimprecise.reading.records.lines import ADD, columns_line
from evoimprecise.reading.records.rows import Rows
from evoimprecise.reading.units import is_unit, unit
from evoimprecise.uncertainty.fitness import Array

_COUNT = re.compile(
    r"(n|no|nr|num|number|units|items|weights?|wt|amount|multiplicity|anzahl|nombre|cantidad)\.?"
    r"|(n|no\.?|nr\.?|num|number) (of|in) .*|n ?(units|items)"
    r"|.*\b(count|qty|quantity|freq|frequency)"
)
_NOT_ITEMS = re.compile(r"repair|start|cycle|inspect|visit|demand|stop|trip|day|hour|crew|spare")
# A heading is queried only if it has no other words than these.
_TIME = r"time|hours?|hrs?|h|days|months|years|cycles|km|miles"
_AGE = r"age|life|runtime|meter|ttf|tsn|tso"
_USE = r"run|running|operating|operation|service|since|total|cumulative"
_ENTRY = r"start|entry|entered|truncat\w+|from|begin|initial"
_FOUND = r"found|detected|upper|right|discovered"
_OTHER = r"at|in|of|to|new|left|last|overhaul|installation|failure|failed|bound|limit|cracked"
_ITEM = re.compile(
    r"\b(id|item|tag|unit|machine|equipment|asset|serial|system|engine|pump|vehicle|device)\b"
)


def query_counts(rows: Rows) -> None:
    if "count" in rows.columns or "count" in rows.keys.columns:
        return
    for heading, name, cells in _unread(rows):
        if not _COUNT.fullmatch(name or "n") or _NOT_ITEMS.search(name):
            continue
        texts = [words(cell) for cell in cells]
        whole = all(re.fullmatch(r"\d{1,9}", text) for text in texts) and set(texts) != {"1"}
        measured = any(is_unit(label) and unit(label).kinds for label in pieces(heading)[1])
        if whole and not measured and not _is_serial(texts):
            _ask(rows, heading, "how many items a row stands for", "count")


def _is_serial(texts: list[str]) -> bool:
    """Whether whole numbers only number the rows, or the items."""
    steps = np.diff(np.array(texts, dtype=int))
    names = len(set(texts)) == len(texts) and min(map(len, texts)) > 3
    return len(steps) > 0 and (names or (steps == 1).all() or (len(steps) > 4 and min(steps) > 0))


def query_ages(rows: Rows, time: Array) -> None:
    """A second column of times may be the true age, or when the watch began, or an inspection."""
    own, named = rows.heading("time"), {*rows.columns, *rows.keys.columns}
    known = "|".join((_TIME, _AGE, _USE, _ENTRY, _FOUND, _OTHER))
    for heading, name, cells in _unread(rows):
        if not re.fullmatch(rf"(({known})\b\W*)+", name) or (values := _numbers(cells)) is None:
            continue
        if _has(_ENTRY, name):
            if "entry" not in named and not (values > time).any():
                _ask(rows, heading, "the age at which the records of an item begin", "entry")
        elif _has(_FOUND, name):
            if "found" not in named and not (values < time).any():
                _ask(rows, heading, "the age at which an inspection found the failure", "found")
        elif "time" not in rows.keys.columns:
            vague = folded(pieces(own)[0]) == "duration"
            timed = _has(_TIME, folded(heading)) and (vague or _has(_USE, name))
            if timed or _has(_AGE, name):
                _ask(rows, heading, f"the item's age, and not {own!r}", "time", own)


def query_items(rows: Rows, time: Array, failed: Array) -> None:
    """An item that comes again at ever greater ages may have been repaired."""
    if "item" in rows.keys.columns:
        return
    for heading, name, cells in _unread(rows):
        items = codes_of(cells)
        if items.max() + 1 == len(items) or any(map(says_nothing, set(cells))):
            continue
        named = _ITEM.search(name)
        if (look_cumulative(items, time, failed) and (named or items.max() > 1)) or (
            named and rise_in_order(items, time) and _recur_after_failure(items, failed)
        ):
            raise InputError(
                f"the same {heading!r} comes in several rows, so the times may be its ages at one "
                f"repair after another. If so, {ADD}: {columns_line(rows.keys, item=heading)} and "
                'after_repair = "as-old" or "as-new". If each row is a life of its own: '
                f"{columns_line(rows.keys, item='')}"
            )


def _recur_after_failure(items: Array, failed: Array) -> bool:
    """Whether items come again only after a failure."""
    order = np.argsort(items, kind="stable")
    return bool(failed[order][:-1][np.diff(items[order]) == 0].all())


def _unread(rows: Rows) -> Iterator[tuple[str, str, Cells]]:
    """Each such column's heading, its plain name, and its cells."""
    named = {own.position for role, own in rows.columns.items() if role in rows.keys.columns}
    roles = {own.position for role, own in rows.columns.items() if role not in ("unit", "note")}
    used = rows.read | named | roles
    for position, cell in enumerate(rows.table.header):
        if position not in used and cell != "":
            yield words(cell), folded(pieces(cell)[0]), rows.table.column(position)


def _has(pattern: str, text: str) -> bool:
    return bool(re.search(rf"\b({pattern})\b", text))


def _numbers(cells: Cells) -> Array | None:
    """With NaN for a blank. None if the column has anything else, or only 0 and 1."""
    known = dict.fromkeys(cells, np.nan)
    numbers = Numbers(known, ".")
    for cell in (cell for cell in known if not says_nothing(cell)):
        try:
            known[cell] = numbers.quantity(cell)[0]
        except AmbiguousNumberError as error:
            known[cell] = error.as_thousands
        except InputError:
            return None
    values = np.array([known[cell] for cell in cells])
    return values if (values > 1).any() else None


def _ask(rows: Rows, heading: str, meaning: str, role: str, otherwise: str = "") -> None:
    raise InputError(
        f"the column {heading!r} may hold {meaning}. If so, {ADD}: "
        f"{columns_line(rows.keys, **{role: heading})} or if not: "
        f"{columns_line(rows.keys, **{role: otherwise})}"
    )
