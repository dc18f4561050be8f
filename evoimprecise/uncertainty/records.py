"""Failure records, and what a law fitted to them says of its parameters."""

from collections.abc import Collection
from dataclasses import dataclass, replace

import numpy as np

from evoimprecise.uncertainty.fitness import Array, Interval
from evoimprecise.uncertainty.sources import Source

CONFIDENCES = tuple(round(0.05 + 0.1 * i, 2) for i in range(10))
_MOST_STEPS = 500
_VAGUE = 100  # a ratio between bounds that is worth a note


@dataclass(frozen=True, eq=False)
class Lives:
    """`count` items were watched from the age `entry` to `time`, when they `failed` or not."""

    time: Array
    failed: Array
    entry: Array
    count: Array

    @property
    def failures(self) -> float:
        return float(self.count[self.failed].sum())

    @property
    def exposure(self) -> float:
        return float(self.count @ (self.time - self.entry))

    def kaplan_meier(self) -> tuple[list[float], list[float]]:
        """Ages, and the survival from each on. A long curve is thinned to a few hundred steps."""
        ages, same = np.unique(self.time[self.failed], return_inverse=True)
        deaths = np.bincount(same, self.count[self.failed], len(ages))
        at_risk = self._before(self.entry, ages) - self._before(self.time, ages)
        survival = np.cumprod(1 - deaths / np.maximum(at_risk, deaths))
        steps = np.unique(np.linspace(0, len(ages) - 1, min(len(ages), _MOST_STEPS)).astype(int))
        shown = [1.0, *survival[steps].tolist()]
        return [0.0, *ages[steps].tolist(), float(self.time.max())], [*shown, shown[-1]]

    def _before(self, moments: Array, ages: Array) -> Array:
        order = np.argsort(moments)
        totals = np.concatenate([[0], np.cumsum(self.count[order])])
        return totals[np.searchsorted(moments[order], ages)]


@dataclass(frozen=True)
class Survival:
    """The Kaplan-Meier steps; and at `ages`, the fitted law and its extremes in the widest box."""

    steps: list[float]
    observed: list[float]
    ages: list[float]
    fitted: list[float]
    least: list[float]
    greatest: list[float]


@dataclass(frozen=True)
class Fit:
    """All that is kept of a set of records. `bounds` has an interval at each of CONFIDENCES."""

    source: str
    law: str
    bounds: dict[str, list[Interval]]
    estimates: dict[str, float]  # none where the likelihood has no peak
    failures: float
    items: float | None  # none for counts over an exposure
    exposure: float
    time_unit: str
    survival: Survival | None
    unbounded: list[str]
    weight: float = 1.0
    reliability: float = 1.0

    def as_source(self) -> Source:
        names = tuple(sorted(self.bounds))
        boxes = zip(*(self.bounds[name] for name in names), strict=True)
        share = self.weight / len(CONFIDENCES)
        return Source(self.source, names, [(box, share) for box in boxes], self.reliability)

    def without(self, names: Collection[str]) -> "Fit":
        return replace(
            self,
            bounds={k: v for k, v in self.bounds.items() if k not in names},
            estimates={k: v for k, v in self.estimates.items() if k not in names},
            unbounded=[name for name in self.unbounded if name not in names],
        )

    def notes(self) -> list[str]:
        notes = []
        if self.unbounded:
            notes.append(
                f"The records in {self.source} ({self}) cannot bound {' and '.join(self.unbounded)}"
                ": only a range, or an expert with Dempster's rule, can. A constant rate needs "
                "fewer failures."
            )
        for name, intervals in self.bounds.items():
            low, high = intervals[-1]
            if name not in self.unbounded and 0 < _VAGUE * low < high and self.law != "exponential":
                notes.append(
                    f"The records in {self.source} ({self}) hardly bound {name}: it lies in "
                    f"[{low:.4g}, {high:.4g}] at 95%."
                )
        return notes

    def __str__(self) -> str:
        seen = f"{self.failures:,.0f} failure{'' if self.failures == 1 else 's'}"
        among = "" if self.items is None else f" among {self.items:,.0f} items"
        time = f"{self.exposure:,.0f}" if self.exposure > 1e5 else f"{self.exposure:,.6g}"
        return f"{seen}{among} in {time} {self.time_unit or 'units of time'}"
