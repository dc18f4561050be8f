"""What is worked out for a single design, beside its objectives."""

from dataclasses import dataclass

from evoimprecise.study.variables import Design
from evoimprecise.uncertainty.fitness import Fitness, Interval


@dataclass(frozen=True)
class Sensitivity:
    """How much each parameter matters to one design.

    Attributes:
        design: The design.
        ends: By parameter, the ends of its range.
        local: By parameter and then by objective, the values at those two ends.
        pinching: By parameter and then by objective, the share of the bounds' width that fixing
            the parameter removes.

    Examples:
        >>> import evoimprecise as evo
        >>> found = evo.sensitivity(evo.load_study("age_replacement"), {"age": 500}, cache=False)
        >>> found.ends["scale"], [round(end, 4) for end in found.local["scale"]["cost_rate"]]
        ((800.0, 1200.0), [0.0045, 0.0029])
    """

    design: Design
    ends: dict[str, Interval]
    local: dict[str, dict[str, Interval]]
    pinching: dict[str, dict[str, float]]


@dataclass(frozen=True)
class Timeline:
    """What `over_time` found for one design.

    Attributes:
        design: The design.
        edges: The edges of the bins of time.
        outputs: By output, the fitness of its mean in each bin.
        unit: The unit of time.

    Examples:
        >>> down = [Fitness(0.1, 0.2), Fitness(0.2, 0.4)]
        >>> timeline = Timeline({}, edges=[0, 1, 2], outputs={"down": down}, unit="y")
        >>> [fitness.mean for fitness in timeline.outputs["down"]]
        [(0.1, 0.2), (0.2, 0.4)]
    """

    design: Design
    edges: list[float]
    outputs: dict[str, list[Fitness]]
    unit: str = ""
