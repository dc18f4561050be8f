"""A small unavailability as time in a year."""

from dataclasses import dataclass

from evoimprecise.study.objectives import Objective
from evoimprecise.study.statistics import Statistic
from evoimprecise.text.rounding import roughly
from evoimprecise.uncertainty.fitness import Interval

_SMALL = 0.1
_IN_A_YEAR = {"h": 8760, "min": 8760 * 60, "s": 8760 * 3600}


@dataclass(frozen=True)
class Downtime:
    """The objective times `scale` is so many of `unit`, such as "h a year"."""

    scale: float
    unit: str

    def of(self, interval: Interval) -> Interval:
        return interval[0] * self.scale, interval[1] * self.scale


def downtime(name: str, objective: Objective, size: float) -> Downtime | None:
    """In the unit that suits `size`. None unless that is a small mean unavailability."""
    whole = {"": 1, "%": 100}.get(objective.unit)
    is_mean = objective.statistic(name) == Statistic("unavailability")
    if not (whole and is_mean and 0 < size < _SMALL * whole):
        return None
    unit = next((unit for unit, count in _IN_A_YEAR.items() if size * count >= whole), "s")
    return Downtime(_IN_A_YEAR[unit] / whole, f"{unit} a year")


def in_a_year(name: str, objective: Objective, interval: Interval, error: float = 0.0) -> str:
    """As " (between 17 and 18 h a year)", to follow the fraction; or else empty."""
    time = downtime(name, objective, max(map(abs, interval)))
    return f" ({roughly(time.of(interval), time.unit, error * time.scale)})" if time else ""
