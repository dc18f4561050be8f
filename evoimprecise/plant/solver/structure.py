"""The chance that a structure fails, from the chances of its modules' outcomes."""

from collections.abc import Callable, Mapping, Sequence
from functools import reduce
from operator import add
from typing import Any

import numpy as np

from evoimprecise.plant.description.works import Gate
from evoimprecise.uncertainty.fitness import Array

from .outcomes import Outcomes, Rows
from .parts import Part, bottom_up, split
from .rows import Table, distinct
from .shared_part import SharedPart


class Structure:
    def __init__(self, root: Gate, module_of: Mapping[str, int]) -> None:
        self.top = split(root, module_of)
        self.module_of = module_of
        self._shared: dict[Part, SharedPart] = {}
        self.order = bottom_up(self.top, self.parts_below)

    def shared(self, part: Part) -> SharedPart:
        if part not in self._shared:
            self._shared[part] = SharedPart(part, self.module_of)
        return self._shared[part]

    def parts_below(self, part: Part) -> list[Part]:
        members = part.members if part.plain else self.shared(part).sources
        return [each for each in members if isinstance(each, Part)]

    def failed(self, rows: Rows) -> Table:
        found: dict[Part, Table] = {}
        for part in self.order:
            below = {each: found.pop(each) for each in self.parts_below(part)}
            found[part] = self.part_failed(part, below, rows)
        return found[self.top]

    def part_failed(self, part: Part, below: Mapping[Part, Table], rows: Rows) -> Table:
        """`below` has the chances of the independent parts next below it."""
        if not part.plain:
            return self.shared(part).failed(below, rows)

        def tally(member: Part | str) -> tuple[list[Array], Array]:
            if isinstance(member, Part):
                return [below[member].values, 1 - below[member].values], below[member].index
            outcomes = rows.outcomes(self.module_of[member])
            return _by_working(outcomes, member), outcomes.index

        def lacking(member: Part | str) -> Table:
            if isinstance(member, Part):
                return below[member]
            return _fewer_than(rows.count(member), *tally(member))

        if part.kind == "of":
            needed = rows.needed(part.needed)
            tallies = (tally(member) for member in part.members)
            total = reduce(lambda a, b: _together(a, b, int(np.max(needed))), tallies)
            return _fewer_than(needed, *total)
        result = _pairwise(_either if part.kind == "and" else _both, lacking, part.members)
        empty = sum(rows.count(name) for name in part.filled_by) == 0 if part.filled_by else False
        if np.any(empty):
            certain = np.arange(2.0).reshape(-1, *[1] * (result.values.ndim - 1))
            empties = Table(certain, np.broadcast_to(empty, rows.size).astype(np.int64))
            return _joined(_either, result, empties)
        return result


def _by_working(outcomes: Outcomes, name: str) -> list[Array]:
    """The chance that none of its copies work, that one does, and so on."""
    found: dict[int, Array] = {}
    for number, chance in zip(outcomes.working[name], outcomes.chances, strict=True):
        found[number] = found[number] + chance if number in found else chance
    never = np.zeros((len(outcomes.chances[0]), *[1] * (outcomes.chances[0].ndim - 1)))
    return [found.get(number, never) for number in range(max(found) + 1)]


def _fewer_than(needed: Any, tally: list[Array], index: Array) -> Table:
    if np.size(needed) == 1:
        return Table(reduce(add, tally[: int(np.max(needed))] or [0 * tally[0]]), index)
    first, joint = distinct([index, needed], len(index))
    wanted = needed[first].reshape(-1, *[1] * (tally[0].ndim - 1))
    terms = (chance[index[first]] * (number < wanted) for number, chance in enumerate(tally))
    return Table(reduce(add, terms), joint)


def _together(
    one: tuple[list[Array], Array], other: tuple[list[Array], Array], most: int
) -> tuple[list[Array], Array]:
    """The tally of two members, for the numbers below `most`."""
    first, index = distinct([one[1], other[1]], len(one[1]))
    a, b = ([each[own[first]] for each in tally[:most]] for tally, own in (one, other))
    total = [
        reduce(add, (a[k] * b[n - k] for k in range(len(a)) if 0 <= n - k < len(b)))
        for n in range(min(len(a) + len(b) - 1, most))
    ]
    return total, index


def _either(a: Array, b: Array) -> Array:
    return a + (1 - a) * b


def _both(a: Array, b: Array) -> Array:
    return a * b


def _pairwise(
    join: Callable[[Array, Array], Array], table: Callable[[Any], Table], members: Sequence[Any]
) -> Table:
    """Half with half, so that rows which differ in a few members share most of the work."""
    if len(members) == 1:
        return table(members[0])
    half = len(members) // 2
    return _joined(join, *(_pairwise(join, table, own) for own in (members[:half], members[half:])))


def _joined(join: Callable[[Array, Array], Array], a: Table, b: Table) -> Table:
    if len(a.values) == 1 or len(b.values) == 1:
        return Table(join(a.values, b.values), b.index if len(a.values) == 1 else a.index)
    first, index = distinct([a.index, b.index], len(a.index))
    return Table(join(a.at(first), b.at(first)), index)
