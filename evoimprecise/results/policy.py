"""A design together with what is known of it."""

import hashlib
from dataclasses import dataclass, field, replace
from functools import cached_property

import numpy as np

from evoimprecise.results.margins import Margin, verdict_of
from evoimprecise.results.worst_cases import WorstCases
from evoimprecise.study.variables import Design
from evoimprecise.uncertainty.fitness import Array, Fitness

# The violation of a design on which the model failed.
FAILED = 1e6


@dataclass(frozen=True, eq=False)
class Replications:
    """What one set of histories showed of a design, beside its bounds."""

    histories: int
    values: Array  # (objectives, shared points), in each objective's own sign
    batches: Array  # (objectives, a few points, batches of histories)
    margins: tuple[Margin, ...]  # one for each constraint on an objective
    worst_cases: WorstCases | None = None  # None unless its worst points were searched for

    @cached_property
    def outcome(self) -> bytes:
        """The same for designs that have the same value at every point."""
        return hashlib.blake2b((self.values + 0.0).tobytes(), digest_size=16).digest()

    @cached_property
    def verdict(self) -> str:
        return verdict_of(self.margins)

    def __eq__(self, other: object) -> bool:
        return (
            isinstance(other, Replications)
            and (self.histories, self.margins) == (other.histories, other.margins)
            and np.array_equal(self.values, other.values)
        )


@dataclass(frozen=True)
class Policy:
    """A design that a run evaluated, with its bounds and its standing.

    Attributes:
        number: Its number in the run, from 1.
        design: The value of each variable. One that is unused is None.
        objectives: Each objective's fitness in the search.
        generation: The generation of the search that first had it.
        violation: How far it misses the constraints; 0 if it meets them.
        ranks: Its published rank in each objective, from `objectives`. Empty if it is infeasible.
        pareto: Whether it is in the Pareto set.
        confirmed: Each objective's fitness on fresh random numbers, if it was simulated again.
        regret: How far it can fall behind the best design. None unless it is shown feasible.

    Examples:
        >>> import evoimprecise as evo
        >>> run = evo.optimize(evo.load_study("age_replacement"), budget=10, cache=False)
        >>> policy = run.pareto[0]
        >>> low, high = policy.reported["cost_rate"].mean
        >>> list(policy.design), low < high
        (['age'], True)
    """

    number: int
    design: Design
    objectives: dict[str, Fitness]
    generation: int = 0
    violation: float = 0.0
    ranks: dict[str, int] = field(default_factory=dict)
    pareto: bool = False
    confirmed: dict[str, Fitness] = field(default_factory=dict)
    regret: float | None = None
    # For the package: the search's, then the confirming ones. None without shared points.
    replications: tuple[Replications, ...] = field(default=(), repr=False)
    failure: str = field(default="", repr=False)  # the model's error, if it failed when confirmed

    @property
    def reported(self) -> dict[str, Fitness]:
        """The fitnesses to quote: the confirmed ones if there are any, or else the search's."""
        return self.confirmed or self.objectives

    @property
    def searched(self) -> Replications:
        """For the package: what the search's histories showed."""
        return self.replications[0]

    @property
    def latest(self) -> Replications:
        """For the package: what the confirming histories showed, or else the search's."""
        return self.replications[-1]


def verdict(policy: Policy) -> str:
    """Whether the constraints on objectives are "met", "missed" or still "unsettled"."""
    return policy.latest.verdict if policy.replications else "met"


def is_shown_feasible(policy: Policy) -> bool:
    """Whether it is shown to meet every constraint."""
    return not policy.violation and verdict(policy) == "met"


def worst_cases(policy: Policy) -> WorstCases | None:
    return policy.latest.worst_cases if policy.replications else None


def with_replications(policy: Policy, stage: int, own: Replications) -> Policy:
    """With those of the search, or at stage 1 the confirming ones, replaced."""
    before = policy.replications
    return replace(policy, replications=(*before[:stage], own, *before[stage + 1 :]))
