"""When a chain jumps: at visits, at dates, and at the ends of the tasks that those begin."""

from collections.abc import Sequence

import numpy as np

from evoimprecise.uncertainty.fitness import Array

from .. import curves
from ..solution import TEST
from ..units import Unit
from .chain import Chain, Event, Team
from .factors import duration_of
from .moves import ENDS, VISIT


class Calendar:
    """Of rows that share it."""

    def __init__(self, units: Sequence[Unit], horizon: float) -> None:
        self.horizon = horizon
        self._units: dict[Team, Unit] = {}
        self._visits: dict[Team, dict[tuple[int, ...], Array]] = {}
        place = 0
        for unit in units:
            count = int(unit.count[0])
            staggered = any(test.staggered[0] for test in unit.tests)
            for copies in (
                [(k,) for k in range(count)] if staggered else [tuple(range(count))][:count]
            ):
                team = tuple(place + copy for copy in copies)
                self._units[team] = unit
                self._visits[team] = self._together(
                    [t.times(horizon, copies[0], count) for t in unit.tests]
                )
            place += count

    @property
    def visits(self) -> tuple[tuple[Team, tuple[tuple[int, ...], ...]], ...]:
        return tuple((team, tuple(own)) for team, own in self._visits.items())

    def overlaps(self, chain: Chain) -> bool:
        """Whether what a visit or a date begins may last until the next one like it."""
        for team, kind, path in chain.by_calendar:
            if kind == ENDS:
                gap = np.diff(self._starts(team, path[0])).min(initial=np.inf)
                if self._length(team, path) >= gap * (1 - 1e-9):
                    return True
        return False

    def jumps(self, chain: Chain, marks: Array) -> tuple[Array, list[list[Event]]]:
        """A grid with the `marks`, and the events at the start of each cell, in order."""
        due = {event: self._times(event) for event in sorted(chain.by_calendar, key=_order)}
        edges = curves.grid(self.horizon, [marks, *due.values()])
        events: list[list[Event]] = [[] for _ in edges]
        for event, times in due.items():
            for cell in self._cells(edges, times[times < self.horizon]).tolist():
                events[cell].append(event)
        return edges, events[:-1]

    def _times(self, event: Event) -> Array:
        team, kind, what = event
        if kind == ENDS:
            return self._starts(team, what[0]) + self._length(team, what)
        return self._starts(team, (TEST, what) if kind == VISIT else ("date", ()))

    def _starts(self, team: Team, step: tuple) -> Array:
        if step[0] == TEST:
            return self._visits[team][step[1]]
        interval = self._units[team].interval[0]
        return interval * np.arange(1, self.horizon // interval + 1)

    def _length(self, team: Team, path: tuple) -> float:
        return sum(float(duration_of(self._units[team], step).mean[0]) for step in path)

    def _together(self, tests: Sequence[Array]) -> dict[tuple[int, ...], Array]:
        """The times of each set of tests that make a visit."""
        edges = curves.grid(self.horizon, tests)
        sets: list[tuple[int, ...]] = [()] * len(edges)
        for test, times in enumerate(tests):
            for cell in self._cells(edges, times).tolist():
                sets[cell] += (test,)
        return {own: edges[[each == own for each in sets]] for own in sorted(set(sets) - {()})}

    def _cells(self, edges: Array, times: Array) -> Array:
        return np.searchsorted(edges, times + 8 * curves.INSTANT * self.horizon, side="right") - 1


def _order(event: Event) -> tuple[Team, int, int]:
    return event[0], event[1], len(event[2])
