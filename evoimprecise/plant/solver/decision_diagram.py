"""A binary decision diagram: built by OxiDD, and then evaluated on arrays.

Its chance is a sum of products with no difference in it, so it is as accurate at 1e-12 as at 0.1.
"""

import tempfile
from collections.abc import Callable, Iterable, Sequence
from pathlib import Path
from typing import Any

import numpy as np

from evoimprecise.errors import InputError
from evoimprecise.uncertainty.fitness import Array

MOST_NODES = 1_000_000  # in use at one time, while it is built
_FIRST_TRY = 1 << 14  # most need no more, and a larger table takes time to set up
_HELD_VALUES = 1 << 22

Function = Any  # OxiDD's BDDFunction
Build = Callable[[list[Function], Function], Function]


class TooLarge(InputError):
    """The diagram passed `MOST_NODES`."""


class _Full(Exception):
    pass


class DecisionDiagram:
    """`build` gets the variables and the constant false, and returns the function. Its size depends
    on the order of the variables, so the `orders` are tried in turn."""

    def __init__(self, orders: Iterable[Sequence[int]], build: Build) -> None:
        table, root, variables = _built(orders, build)
        # Nodes 0 and 1 are false and true. The others go from the last variable to the first.
        order = np.argsort(-table[:, 1], kind="stable")
        number = np.zeros(len(table) + 1, np.int64)
        number[table[order, 0]] = np.arange(len(table)) + 2
        number[table[table[:, 1] < 0, 0]] = -1 - table[table[:, 1] < 0, 1]
        variable, high, low = table[order[table[order, 1] >= 0], 1:].T
        self.size, self.root = len(variable) + 2, int(number[root])
        self._high, self._low = number[high], number[low]
        starts = np.flatnonzero(np.diff(variable, prepend=-1, append=-1))
        self._levels = [
            (variables[variable[start]], slice(start, stop))
            for start, stop in zip(starts[:-1].tolist(), starts[1:].tolist(), strict=True)
        ]

    def chance(self, chances: Sequence[Array]) -> Array:
        """That the function is true, from each variable's chance. They broadcast together."""
        shape = np.broadcast_shapes(*{each.shape for each in chances})
        flat = [np.broadcast_to(each, shape).ravel() for each in chances]
        result = np.empty(len(flat[0]), np.result_type(*{each.dtype for each in flat}))
        step = max(_HELD_VALUES // self.size, 1)
        for start in range(0, len(result), step):
            columns = slice(start, start + step)
            result[columns] = self._upward([each[columns] for each in flat], result.dtype)[
                self.root
            ]
        return result.reshape(shape)

    def slopes(self, chances: Array) -> Array:
        """The derivative of `chance` by each variable's. Both are (variables, columns)."""
        result, step = np.zeros(chances.shape), max(_HELD_VALUES // self.size, 1)
        for start in range(0, chances.shape[1], step):
            own = chances[:, start : start + step]
            values = self._upward(own, own.dtype)
            reached, width = np.zeros_like(values), np.arange(own.shape[1])
            reached[self.root] = 1
            for variable, nodes in reversed(self._levels):
                high, low, here = self._high[nodes], self._low[nodes], reached[2:][nodes]
                result[variable, start : start + step] = (here * (values[high] - values[low])).sum(
                    0
                )
                for below, chance in ((high, own[variable]), (low, 1 - own[variable])):
                    places = below[:, None] * len(width) + width
                    np.add.at(reached.ravel(), places.ravel(), (here * chance).ravel())
        return result

    def _upward(self, chances: Any, dtype: np.dtype) -> Array:
        values = np.empty((self.size, len(chances[0])), dtype)
        values[0], values[1] = 0, 1
        for variable, nodes in self._levels:
            high, low = values[self._high[nodes]], values[self._low[nodes]]
            values[2:][nodes] = high * chances[variable] + low * (1 - chances[variable])
        return values


def kept(function: Function) -> Function:
    """Call it after each step of a build. OxiDD would clear unused nodes at a moment of its own
    choosing, and so give up in one run and not in the next."""
    manager = function.manager
    if (
        manager.approx_num_inner_nodes() > MOST_NODES
        and manager.num_inner_nodes() > 1.5 * MOST_NODES
    ):
        manager.gc()
        if manager.num_inner_nodes() > MOST_NODES:
            raise _Full
    return function


def at_least(needed: int, functions: Sequence[Function], false: Function) -> Function:
    """True if at least so many of the functions are."""
    reached = [~false] + [false] * min(max(needed, 0), len(functions) + 1)
    for left, function in reversed(list(enumerate(functions))):
        # A count so low that the functions left cannot make it up is of no further use.
        top = min(len(reached) - 1, len(functions) - left)
        for count in range(top, max(needed - left, 1) - 1, -1):
            reached[count] = kept(function.ite(reached[count - 1], reached[count]))
    return reached[-1]


def _built(orders: Iterable[Sequence[int]], build: Build) -> tuple[Array, int, Sequence[int]]:
    from oxidd.bdd import BDDManager
    from oxidd.util import DDMemoryError

    for tried, order in enumerate(orders):
        for capacity in (3 * MOST_NODES,) if tried else (_FIRST_TRY, 3 * MOST_NODES):
            manager = BDDManager(capacity, capacity // 8, 1)
            manager.add_vars(len(order))
            try:
                variables = [manager.var(level) for level in np.argsort(order).tolist()]
                return *_exported(build(variables, manager.false())), order
            except (DDMemoryError, _Full):
                continue
    raise TooLarge(f"its decision diagram grows past the limit of {MOST_NODES:,} nodes")


def _exported(function: Function) -> tuple[Array, int]:
    """Each node's number, variable, high and low; false has the variable -1, and true -2.

    A file is some twenty times as quick as asking for the nodes one by one.
    """
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder) / "diagram"
        function.manager.export_dddmp(path, [function], ascii=True)
        head, body = path.read_text().split(".nodes")
    fields = {key: rest for key, *rest in map(str.split, head.strip().splitlines())}
    body = body.replace(".end", "").replace("F", "-1").replace("T", "-2")
    table = np.fromstring(body, np.int64, sep=" ").reshape(-1, 4)
    inner = table[:, 1] >= 0
    table[inner, 1] = np.array(fields.get(".ids", []), np.int64)[table[inner, 1]]
    return table, int(fields[".rootids"][0])
