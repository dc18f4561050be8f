"""What a fit may take from the rest of the study."""

from dataclasses import dataclass

from evoimprecise.study.parameters import Parameter
from evoimprecise.uncertainty.fitness import Interval


@dataclass(frozen=True)
class Known:
    """What a study says of one of a law's parameters, apart from the records."""

    name: str
    parameter: Parameter
    value: float | None = None  # if it is a constant, or was set
    stated: tuple[Interval, ...] = ()  # by experts
    group: str = ""
