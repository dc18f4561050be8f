"""A batch's rows are its (design, point) pairs. Most repeat in most inputs, so work is done on
the distinct ones."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from evoimprecise.uncertainty.fitness import Array


@dataclass(frozen=True)
class Table:
    """`values[index]` would have one entry for each row."""

    values: Array
    index: Array

    def at(self, rows: Array) -> Array:
        """The values of some rows. One that all share is left to broadcast."""
        return self.values if len(self.values) == 1 else self.values[self.index[rows]]


def distinct(columns: Iterable[Array], size: int) -> tuple[Array, Array]:
    """A row for each distinct combination of the columns, and each row's place among those."""
    code, count = np.zeros(size, np.int64), 1
    for column in columns:
        if np.size(column) > 1:
            ranks, kinds = (
                (column, int(column.max()) + 1) if column.dtype.kind == "i" else _ranked(column)
            )
            if count * kinds > 2**62:
                code, count = _ranked(code)
            code, count = code * kinds + ranks, count * kinds
    if count > 16 * size:
        code, count = _ranked(code)
    if count == 1:
        return np.zeros(1, np.int64), code
    row = np.full(count, -1)
    row[code] = np.arange(size)
    return row[row >= 0], (np.cumsum(row >= 0) - 1)[code]


def _ranked(column: Array) -> tuple[Array, int]:
    """Each value's place among the distinct ones, and their number. It is quicker than `unique`."""
    ordered = np.sort(column)
    values = ordered[np.append(True, ordered[1:] != ordered[:-1])]
    return values.searchsorted(column), len(values)


def groups(columns: Sequence[Array], size: int) -> Iterator[Array]:
    """The rows that agree in all the columns, group by group."""
    first, index = distinct(columns, size)
    if len(first) == 1:
        yield np.arange(size)
    else:
        order = np.argsort(index, kind="stable")
        yield from np.split(order, np.cumsum(np.bincount(index))[:-1])
