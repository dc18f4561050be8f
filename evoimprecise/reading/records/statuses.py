"""What each row's status word means: a failure, a renewal, or neither."""

import re
from collections import Counter
from typing import NamedTuple

import numpy as np

from evoimprecise.errors import InputError
from evoimprecise.reading.cells import folded, name_in
from evoimprecise.reading.records.lines import ADD, columns_line, list_line, some
from evoimprecise.reading.records.rows import Rows, nearly, status_word
from evoimprecise.uncertainty.fitness import Array

_YES, _NO = {"1", "true", "yes", "y"}, {"0", "false", "no", "n"}
_FAILED = {"f", "failed", "failure", "fail"}
_SURVIVED = {"s", "c", "censored", "suspended", "suspension", "running", "survived", "working"}
_OF_SURVIVAL = re.compile("censor|suspen|surviv|running|working")
_OF_FAILURE = re.compile("fail|break|broke|corrective|leak|trip|fault")


class Statuses(NamedTuple):
    failed: Array
    renewed: Array
    words: Array

    def listed(self, chosen: Array | slice = slice(None)) -> str:
        return _listed(self.words[chosen])


def _listed(found: Array) -> str:
    """The words, with how often each comes."""
    counts = Counter(found.tolist()).most_common()
    return some(f"{repr(word) if word else 'blank'} ({count:,})" for word, count in counts)


def read_statuses(
    rows: Rows, otherwise: Array | None = None, running: Array | bool = False
) -> Statuses:
    """`otherwise` says which rows are failures if the table has no status column.

    The rows of items that are known to be `running` need no status.
    """
    keys = rows.keys
    if "event" not in rows.columns and "censored" not in rows.columns:
        if keys.failed or keys.renewed or (otherwise is None and keys.columns.get("event") != ""):
            raise _no_column(rows)
        failed = np.ones(len(rows), dtype=bool) if otherwise is None else otherwise
        return Statuses(failed, np.zeros_like(failed), np.full(len(rows), ""))
    role = "event" if "event" in rows.columns else "censored"
    found = rows.parsed(role, lambda cell: name_in(cell) and status_word(cell))
    renewed = _among(rows, role, found, "renewed", keys.renewed or ())
    if keys.failed is not None:
        return Statuses(_among(rows, role, found, "failed", keys.failed), renewed, found)
    failed = _by_usual_words(rows, role, found, renewed | (running & (found == "")))
    if role == "event" and "censored" in rows.columns:
        _check_agreement(rows, failed)
    return Statuses(failed, renewed & ~failed, found)


def _no_column(rows: Rows) -> InputError:
    keys, headings = rows.keys, some(repr(name_in(cell)) for cell in rows.table.header)
    return InputError(
        f"there is no 'event' column among {headings}. To name it, {ADD}: "
        f"{columns_line(keys, event='HEADING')} or if every row is a failure: "
        f"{columns_line(keys, event='')}"
    )


def _among(rows: Rows, role: str, found: Array, key: str, listed: tuple[str, ...]) -> Array:
    """The rows with one of the words listed. A word that is nearly one of them is queried."""
    present = np.unique(found).tolist()
    every = {status_word(word) for word in (*(rows.keys.failed or ()), *(rows.keys.renewed or ()))}
    others = [word for word in present if word and word not in every]
    for typed in listed:
        word = status_word(typed)
        alike = nearly(word, others)
        if word not in present and alike:
            raise InputError(
                f"no row has the {role} {typed!r} that is listed under {key}. Did you mean "
                f"{alike[0]!r}? Found: {some(map(repr, present))}."
            )
        if alike:
            rows.doubts.append(
                f"{some(map(repr, alike), 3)} does not count as {typed!r}; if it "
                f"should, add it to {key}."
            )
        elif word not in present:
            rows.doubts.append(
                f"no row has the word {typed!r} that is listed under {key}; found "
                f"{some(map(repr, present))}. If one of those is meant, list it instead."
            )
    return np.isin(found, [status_word(word) for word in listed])


def _by_usual_words(rows: Rows, role: str, found: Array, settled: Array) -> Array:
    present, heading = set(found[~settled].tolist()), folded(rows.heading(role))
    unknown = present - _YES - _NO - _SURVIVED - (_FAILED if role == "event" else _FAILED - {"f"})
    # S is also sí, sì and sim.
    if "s" in present and (present & {"n", "no"} or (heading == "failed" and len(present) == 1)):
        unknown.add("s")
    if role == "event" and _OF_SURVIVAL.search(heading) and not _OF_FAILURE.search(heading):
        unknown |= present & (_YES | _NO)
    if unknown:
        row = int((np.isin(found, list(unknown)) & ~settled).argmax())
        likely = [w for w in sorted(present) if _OF_FAILURE.search(w) or w in {*_FAILED, "s"}]
        raise InputError(
            f"{rows.place(row)}, {role}: found {name_in(rows.cells(role)[row])[:40]!r}, which may "
            f"or may not be a failure. The column has {_listed(found)}. "
            f"To say which words are failures, {ADD}: {list_line('failed', likely[:5] or ['WORD'])}"
        )
    return np.isin(found, [*_FAILED, *(_YES if role == "event" else _NO)])


def _check_agreement(rows: Rows, failed: Array) -> None:
    other = rows.parsed("censored", status_word)
    wrong = np.isin(other, [*_YES, *_SURVIVED]) & failed
    wrong |= np.isin(other, [*_NO, *_FAILED - {"f"}]) & ~failed
    event, censored = rows.heading("event"), rows.heading("censored")
    rows.refuse(
        wrong,
        "censored",
        f"the column {event!r} says the opposite. To say which is right, {ADD}: "
        f"{columns_line(rows.keys, event=event)} or: {columns_line(rows.keys, censored=censored)}",
    )
