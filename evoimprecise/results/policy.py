"""A design together with what is known of it."""

from dataclasses import dataclass, field

from evoimprecise.study.variables import Design
from evoimprecise.uncertainty.fitness import Fitness


@dataclass(frozen=True)
class Policy:
    """An evaluated design.

    `ranks` come from `objectives`, the search's fitnesses; an infeasible policy has none.
    `confirmed` holds the fitnesses from fresh random numbers, if it was simulated again.
    """

    number: int
    design: Design
    objectives: dict[str, Fitness]
    generation: int = 0
    violation: float = 0.0
    ranks: dict[str, int] = field(default_factory=dict)
    pareto: bool = False
    confirmed: dict[str, Fitness] = field(default_factory=dict)

    @property
    def reported(self) -> dict[str, Fitness]:
        """The confirmed fitnesses where there are any."""
        return self.confirmed or self.objectives
