"""Items' lives as they were observed, and the survival curve that they show without any law."""

from dataclasses import dataclass

import numpy as np

from evoimprecise.uncertainty.fitness import Array

_MOST_STEPS = 500
_ROUNDS = 300


@dataclass(frozen=True, eq=False)
class Lives:
    """`count` items were watched from the age `entry` to `time`, when they had `failed` or not.

    They were last seen `sound` at that age too, unless an inspection found the failure.
    """

    time: Array
    failed: Array
    entry: Array
    count: Array
    sound: Array

    @classmethod
    def exact(cls, time: Array, failed: Array, entry: Array | None = None) -> "Lives":
        """Single lives, whose failures were seen at once."""
        return cls(time, failed, 0 * time if entry is None else entry, np.ones(len(time)), time)

    def only(self, chosen: Array) -> "Lives":
        parts = (self.time, self.failed, self.entry, self.count, self.sound)
        return Lives(*(part[chosen] for part in parts))

    @property
    def found(self) -> Array:
        """Which failures are known only to lie between two ages."""
        return self.failed & (self.sound < self.time)

    @property
    def failures(self) -> float:
        return float(self.count[self.failed].sum())

    @property
    def exposure(self) -> float:
        return float(self.count @ (self.time - self.entry))

    def survival(self) -> tuple[list[float], list[float]]:
        """Ages, and the survival from each on. A long curve is thinned to a few hundred steps.

        It is Kaplan and Meier's estimate, or Turnbull's if inspections found some failures.
        """
        ages, same = np.unique(self.time[self.failed], return_inverse=True)
        deaths = np.bincount(same, self.count[self.failed], len(ages))
        at_risk = self._before(self.entry, ages) - self._before(self.time, ages)
        if self.found.any():
            survival = self._turnbull(ages, deaths, at_risk)
        else:
            survival = np.cumprod(1 - deaths / np.maximum(at_risk, deaths))
        steps = np.unique(np.linspace(0, len(ages) - 1, min(len(ages), _MOST_STEPS)).astype(int))
        shown = [1.0, *survival[steps].tolist()]
        return [0.0, *ages[steps].tolist(), float(self.time.max())], [*shown, shown[-1]]

    def _turnbull(self, ages: Array, seen: Array, at_risk: Array) -> Array:
        """Share each failure among the ages that it may have had, by the curve, in rounds."""
        count, size = self.count[self.failed], len(ages)
        last = np.searchsorted(ages, self.time[self.failed])
        first = np.minimum(np.searchsorted(ages, self.sound[self.failed], side="right"), last)
        curve = np.linspace(1, 0.5, size + 1)
        for _ in range(_ROUNDS):
            share = count / np.maximum(curve[first] - curve[last + 1], 1e-12)
            change = np.bincount(first, share, size + 1) - np.bincount(last + 1, share, size + 1)
            deaths = np.maximum(np.cumsum(change)[:-1] * -np.diff(curve), 0)
            earlier = np.cumsum(deaths - seen) - (deaths - seen)
            hazard = deaths / np.maximum(at_risk - earlier, deaths + 1e-6)
            curve = np.concatenate([[1], np.cumprod(1 - hazard)])
        return curve[1:]

    def _before(self, moments: Array, ages: Array) -> Array:
        order = np.argsort(moments)
        totals = np.concatenate([[0], np.cumsum(self.count[order])])
        return totals[np.searchsorted(moments[order], ages)]
