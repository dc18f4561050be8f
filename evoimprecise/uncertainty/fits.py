"""What a law fitted to failure records says of its parameters."""

from dataclasses import dataclass, field, replace

import numpy as np

from evoimprecise.uncertainty.fitness import Interval
from evoimprecise.uncertainty.ridge import Ridge
from evoimprecise.uncertainty.sources import Source

CONFIDENCES = tuple(round(0.05 + 0.1 * i, 2) for i in range(10))
_VAGUE = 100  # a ratio between bounds that is worth a note

Bounds = dict[str, list[Interval]]  # by parameter, an interval at each of CONFIDENCES


@dataclass(frozen=True)
class Survival:
    """The observed steps; and at `ages`, the fitted law and its extremes in the widest box."""

    steps: list[float]
    observed: list[float]
    ages: list[float]
    fitted: list[float]
    least: list[float]
    greatest: list[float]
    method: str = "Kaplan-Meier"


@dataclass(frozen=True)
class BestScales:
    """The scale that fits best at each of some rising shapes."""

    scale: str
    shape: str
    shapes: list[float]
    scales: list[float]

    def at(self, shape: float) -> float:
        if min(self.scales) <= 0:
            return float(np.interp(shape, self.shapes, self.scales))
        return float(np.exp(np.interp(shape, self.shapes, np.log(self.scales))))


@dataclass(frozen=True)
class Fit:
    """All that is kept of a set of records.

    `bounds` are each parameter's own. They are also the sides of the focal boxes, unless there
    is a `ridge`, in whose coordinates the boxes have the `sides`.
    """

    source: str
    law: str
    bounds: Bounds
    estimates: dict[str, float]  # none where the likelihood has no peak
    failures: float
    items: float | None  # none for counts over an exposure
    exposure: float
    time_unit: str
    survival: Survival | None
    unbounded: list[str]
    weight: float = 1.0
    reliability: float = 1.0
    lives: float | None = None
    left_out: list[str] = field(default_factory=list)  # which rows, and why
    doubts: list[str] = field(default_factory=list)  # sentences for the reader of any result
    statuses: str = ""  # which words were taken for failures, and which not
    given: str = ""  # what the fit took as known, such as "beta = 3"
    ridge: Ridge | None = None
    sides: Bounds = field(default_factory=dict)
    best_scales: BestScales | None = None

    def as_source(self) -> Source:
        own = self._source(self.bounds)
        return replace(self._source(self.sides), as_stated=own) if self.ridge else own

    def _source(self, sides: Bounds) -> Source:
        names = tuple(sorted(sides))
        boxes = zip(*(sides[name] for name in names), strict=True)
        share = self.weight / len(CONFIDENCES)
        return Source(self.source, names, [(box, share) for box in boxes], self.reliability)

    def account(self) -> list[str]:
        """How the rows were read, and which were left out."""
        return [*filter(None, [self.statuses]), *(f"Left out: {each}." for each in self.left_out)]

    def notes(self) -> list[str]:
        notes = list(self.doubts)
        records = f"The records in {self.source} ({self})"
        if self.unbounded:
            hint = " A known shape needs fewer failures, or none." if len(self.bounds) > 1 else ""
            intervals = self.bounds[self.unbounded[0]]
            side = " from above" if intervals[-1][0] < intervals[0][0] else ""
            notes.append(
                f"{records} cannot bound {' and '.join(self.unbounded)}{side}, so the answer rests "
                "on the range that the study gives, and without one may be infinite. Check the "
                f'range, or add an expert\'s interval and combine = "dempster".{hint}'
            )
        for name, intervals in self.bounds.items():
            low, high = intervals[-1]
            if name not in self.unbounded and 0 < _VAGUE * low < high and self.law != "exponential":
                notes.append(
                    f"{records} hardly bound {name}: it lies in [{low:.4g}, {high:.4g}] at 95%. "
                    "The answer allows for all of that; more records would narrow it."
                )
        return notes

    def __str__(self) -> str:
        among = ""
        if self.items is not None:
            among = f" among {_counted(self.items, 'item', 'items')}"
            if self.lives not in (None, self.items):
                lives = _counted(self.lives or 0, "life", "lives")
                among = f" among {lives} of {_counted(self.items, 'item', 'items')}"
        time = f"{self.exposure:,.0f}" if self.exposure > 1e5 else f"{self.exposure:,.6g}"
        failures = _counted(self.failures, "failure", "failures")
        return f"{failures}{among} in {time} {self.time_unit or 'units of time'}"


def _counted(count: float, one: str, many: str) -> str:
    return f"{count:,.0f} {one if count == 1 else many}"
