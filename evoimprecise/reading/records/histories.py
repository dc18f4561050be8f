"""From what happened to each item, one event after another, to its lives."""

from dataclasses import dataclass, field
from itertools import groupby
from typing import NamedTuple

import numpy as np

from evoimprecise.reading.cells import Cells, folded
from evoimprecise.uncertainty.fitness import Array
from evoimprecise.uncertainty.lives import Lives


class Event(NamedTuple):
    """At one moment an item's failures come first, as `spared` is false for them."""

    item: int
    moment: float
    spared: bool
    renews: bool
    row: int
    entry: float = -np.inf  # when the watch that it ends began, if later than the event before


@dataclass
class Histories:
    """The stretches of all the items' lives, and the rows of failures that do not count."""

    stretches: list[tuple[float, float, bool]] = field(default_factory=list)  # entry, time, failed
    items: int = 0
    life_count: int = 0
    of_unknown_age: list[int] = field(default_factory=list)
    repeated: list[int] = field(default_factory=list)

    @classmethod
    def of(cls, events: list[Event], born: float | None, until: float | None) -> "Histories":
        """All items were new at the moment `born`, if that is known, and watched `until`."""
        histories = cls()
        for _, own in groupby(sorted(events), key=lambda event: event.item):
            before = histories.life_count
            histories.follow(list(own), born, until)
            histories.items += histories.life_count > before
        return histories

    def follow(self, events: list[Event], born: float | None, until: float | None) -> None:
        """Add one item's events, in order."""
        if until is not None:
            events.append(Event(events[0].item, max(until, events[-1].moment), True, False, -1))
        watched, counted = born or 0.0, False
        for _, moment, spared, renews, row, entry in events:
            if born is None:
                self.of_unknown_age += [] if spared else [row]
            elif not spared and moment == born:
                self.repeated.append(row)
            elif moment > watched or not spared:
                self.stretches.append((max(watched, entry) - born, moment - born, not spared))
                self.life_count += not counted
                counted = True
            watched = moment
            if renews:
                born, counted = moment, False

    def lives(self, factor: float = 1.0) -> Lives:
        entry, time, failed = np.array(self.stretches).reshape(-1, 3).T
        return Lives.exact(time * factor, failed > 0, entry * factor)


def codes_of(cells: Cells) -> Array:
    """A number for each item, whose name may be in any letter case."""
    names: dict[str, int] = {}
    codes = {cell: names.setdefault(folded(cell), len(names)) for cell in dict.fromkeys(cells)}
    return np.array([codes[cell] for cell in cells])


def rise_in_order(items: Array, time: Array) -> bool:
    """Whether each item's times never fall from one of its rows to the next."""
    order = np.argsort(items, kind="stable")
    return bool((np.diff(time[order])[np.diff(items[order]) == 0] >= 0).all())


def look_cumulative(items: Array, time: Array, failed: Array) -> bool:
    """Whether each item has just one row that is no failure, and that at its greatest age."""
    order = np.lexsort((~failed, time, items))
    last = np.append(np.diff(items[order]) != 0, True)
    return bool((failed[order] != last).all())
