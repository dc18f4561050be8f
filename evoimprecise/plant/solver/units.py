"""A component with its numbers worked out: each is an array, with a value for each row."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any, TypeVar

import numpy as np

from evoimprecise.uncertainty.fitness import Array

from .laws import Law

Whole = TypeVar("Whole")


@dataclass(frozen=True)
class Job:
    duration: Law
    cost: Array


@dataclass(frozen=True)
class Stage:
    stay: Law
    failure_rate: Array
    running_cost: Array


@dataclass(frozen=True)
class Mode:
    """A life is a single stage. A fixed probability `starts_failed`, and is so `for_good`."""

    owner: str  # in the breakdown
    stages: tuple[Stage, ...]
    for_good: bool
    starts_failed: Array
    hidden: Array
    repair: Job
    age_kept: Array
    renews_unit: bool

    @property
    def life(self) -> Law:
        return self.stages[0].stay

    @property
    def is_life(self) -> bool:
        first = self.stages[0]
        return not (self.stages[1:] or first.failure_rate.any() or first.running_cost.any())


@dataclass(frozen=True)
class Test:
    """It looks at the `modes` with these numbers, and has a threshold for each."""

    interval: Array
    offset: Array
    staggered: Array
    duration: Law
    cost: Array
    coverage: Array
    detection: Array
    modes: tuple[int, ...]
    thresholds: tuple[Array, ...]

    def times(self, horizon: float, copy: int = 0, count: int = 1) -> Array:
        """When a copy is due, for rows that share the calendar."""
        interval, offset = float(self.interval[0]), float(self.offset[0])
        if interval == np.inf:
            return np.zeros(0)
        offset += interval * copy / count if self.staggered[0] else 0.0
        first = offset or interval
        times = first + interval * np.arange(max(np.ceil((horizon - first) / interval) + 1, 0))
        return times[times < horizon * (1 - 1e-13)]

    @property
    def calendar(self) -> list[Array]:
        return [self.interval, self.offset, self.duration.scale]


@dataclass(frozen=True)
class Unit:
    name: str
    count: Array
    price: Array
    modes: tuple[Mode, ...]
    tests: tuple[Test, ...]
    preventive: Job
    age: Array
    interval: Array
    downtime_cost: Array
    duties: tuple[str, ...]
    idle_ageing: Array
    fails_to_start: Array


@dataclass(frozen=True)
class Cause:
    """A common cause. A member is a unit's name and the number of one of its modes."""

    members: tuple[tuple[str, int], ...]
    beta: Array


def take(whole: Whole, rows: Array) -> Whole:
    """The same for some of its rows, which are in order."""
    return whole if len(next(numbers_in(whole))) == len(rows) else _taken(whole, rows)


def _taken(whole: Any, rows: Array) -> Any:
    if isinstance(whole, np.ndarray):
        return whole[rows]
    if isinstance(whole, tuple):
        return tuple(_taken(part, rows) for part in whole)
    if hasattr(whole, "__dataclass_fields__"):
        return type(whole)(*(_taken(part, rows) for part in vars(whole).values()))
    return whole


def numbers_in(whole: Any) -> Iterator[Array]:
    if isinstance(whole, np.ndarray):
        yield whole
    elif isinstance(whole, tuple) or hasattr(whole, "__dataclass_fields__"):
        for part in whole if isinstance(whole, tuple) else vars(whole).values():
            yield from numbers_in(part)
