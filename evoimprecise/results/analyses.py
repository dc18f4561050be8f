"""What is worked out for a single design, beside its objectives."""

from dataclasses import dataclass

from evoimprecise.study.variables import Design
from evoimprecise.uncertainty.fitness import Fitness, Interval


@dataclass(frozen=True)
class Sensitivity:
    """By parameter, then by objective: `local` has the values at the two `ends` of the
    parameter's range, and `pinching` the share of the Pl-Bel area that fixing it removes."""

    design: Design
    ends: dict[str, Interval]
    local: dict[str, dict[str, Interval]]
    pinching: dict[str, dict[str, float]]


@dataclass(frozen=True)
class Timeline:
    """For each output, the fitness of its mean in each bin between successive `edges`."""

    design: Design
    edges: list[float]
    outputs: dict[str, list[Fitness]]
    unit: str = ""
