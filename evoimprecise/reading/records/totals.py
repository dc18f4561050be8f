"""Rows that sum up the others, which must not be counted again."""

import re
from collections.abc import Sequence
from contextlib import suppress

import numpy as np

from evoimprecise.errors import InputError
from evoimprecise.reading.cells import words
from evoimprecise.reading.records.lines import ADD
from evoimprecise.reading.records.rows import Rows
from evoimprecise.uncertainty.fitness import Array

_WORDS = "(grand |sub-? ?)?total[se]?|totaal|sum|summe|summa|somme|suma|gesamt|overall|average|mean"
_IS_TOTAL = re.compile(rf"({_WORDS}|\u03a3) ?:?", re.IGNORECASE)
_HAS_TOTAL = re.compile(rf"\b({_WORDS}|all)\b", re.IGNORECASE)


def leave_out_totals(rows: Rows, summed: Sequence[str], needed: str) -> None:
    """A total says so, and either adds up in the `summed` columns or lacks the `needed` one.

    Where only one of these holds, ask. `skip_rows` answers, even if it is empty.
    """
    labels = _labels(rows)
    counts = needed == "exposure" or len(summed) > 1
    if not counts and not any(labels):
        return
    values = np.array([_numbers(rows, role) for role in summed]).reshape(len(summed), len(rows)).T
    blank = [not re.search(r"\d", words(cell)) for cell in rows.cells(needed)]
    totals, since = np.zeros(len(rows), dtype=bool), 0
    for row in [row for row, label in enumerate(labels) if label][-1000:]:
        above = (values[:row][~totals[:row]], values[since:row], values[row + 1 :])
        adds_up = any(_adds_up(values[row], each, labels[row]) for each in above[: 2 + (not row)])
        plain = bool(_IS_TOTAL.fullmatch(labels[row]))
        if adds_up or (plain and blank[row]):
            totals[row], since = True, row + 1
        elif plain and len(rows) > 1 and (counts or row == len(rows) - 1):
            _ask(rows, row, f"is called {labels[row]!r}, but is not the sum of the rows above")
    if counts and not totals[-1] and len(rows) > 2 and _adds_up(values[-1], values[:-1], ""):
        before, last = (cells for _, cells in rows.table.lines[-2:])
        if (len(rows) > 3 and values[-1].all()) or (last[0] == "" != before[0]):
            _ask(rows, len(rows) - 1, "is the sum of the rows above")
        if rows.keys.skip_rows is None:
            number = rows.table.lines[-1][0]
            rows.doubts.append(
                f"{rows.place(len(rows) - 1)} is counted, though it is the sum of the rows above. "
                f"If it is their total, {ADD}: skip_rows = [{number}]"
            )
    if totals.any():
        first = rows.place(int(totals.argmax()))
        rows.doubts.append(f"{first} sums up others, and is left out so that none counts twice.")
        rows.leave_out(totals, "as a total of others")


def _labels(rows: Rows) -> list[str]:
    """For each row, the cell that may call it a total."""
    status = {rows.columns[role].position for role in ("event", "censored") if role in rows.columns}
    labels = [""] * len(rows)
    for position in reversed(range(len(rows.table.header))):
        cells = rows.table.column(position)
        found = {c for c in set(cells) if isinstance(c, str) and _HAS_TOTAL.search(c[:60])}
        found |= {"\u03a3"}
        for row, cell in enumerate(cells):
            if cell in found and (position not in status or not position):
                labels[row] = words(cell)
    return labels


def _numbers(rows: Rows, role: str) -> list[float]:
    cells = rows.cells(role)
    numbers = rows.table.numbers([rows.columns[role].position], mark=rows.keys.decimal)
    known = dict.fromkeys(cells, np.nan)
    for cell in known:
        with suppress(InputError):
            known[cell] = numbers.quantity(cell)[0]
    return [known[cell] for cell in cells]


def _adds_up(own: Array, others: Array, label: str) -> bool:
    """Within rounding. One row has a total only if that plainly says so."""
    given = ~np.isnan(own)
    if not given.any() or len(others) < (1 if "total" in label.lower() and len(own) > 1 else 2):
        return False
    total = np.nansum(others, axis=0)
    if re.search("average|mean", label, re.IGNORECASE):
        return bool(_IS_TOTAL.fullmatch(label)) and np.allclose(
            own[given], (total / len(others))[given], rtol=0.01
        )
    return bool(np.allclose(own[given], total[given], rtol=1e-3, atol=0))


def _ask(rows: Rows, row: int, doubt: str) -> None:
    if rows.keys.skip_rows is None:
        raise InputError(
            f"{rows.place(row)} {doubt}. If it is a total, {ADD}: skip_rows = "
            f"[{rows.table.lines[row][0]}] or if it is a record: skip_rows = []"
        )
