"""A run: all that an optimisation evaluated and concluded."""

import math
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from pathlib import Path
from typing import Any

from evoimprecise.errors import InputError
from evoimprecise.model.definition import Definition
from evoimprecise.model.settings import Settings, Ties
from evoimprecise.model.variables import Design
from evoimprecise.propagation.dste import Estimate
from evoimprecise.ranking.distance import thin
from evoimprecise.ranking.pareto import non_dominated, rank_each
from evoimprecise.uncertainty.evidence import Evidence
from evoimprecise.uncertainty.fitness import Array, Fitness, Interval
from evoimprecise.uncertainty.opinions import Opinion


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


@dataclass(frozen=True)
class Record:
    """Where a run came from. This is the JSON document `/record` of the archive."""

    searched: list[str]  # the objectives that were optimised; constraints may add others
    model: str  # digest of the model's code
    key: str  # the fitness cache's key
    origin: dict[str, Any]  # how the study was loaded and changed
    versions: dict[str, str]
    complete: bool = False
    simulated: int = 0
    notes: list[str] = field(default_factory=list)
    refused: list[tuple[Design, float]] = field(default_factory=list)  # nearest to the rules
    merged_seeds: list[int] = field(default_factory=list)


@dataclass(frozen=True, repr=False)
class Run:
    """The result of `optimize` or `load_run`."""

    policies: list[Policy]
    _definition: Definition
    _opinions: Sequence[Opinion]
    _record: Record
    generations: list[list[int]] = field(default_factory=list)
    sensitivity: Sensitivity | None = None
    timeline: Timeline | None = None
    folder: Path | None = None

    @cached_property
    def pareto(self) -> list[Policy]:
        """The Pareto set, from the best in the first objective."""
        front = [policy for policy in self.policies if policy.pareto]
        return sorted(front, key=lambda p: self._minimised([p], reported=True)[0][0].mean[::-1])

    @property
    def objectives(self) -> list[str]:
        return list(self._record.searched)

    @property
    def settings(self) -> Settings:
        return self._definition.settings

    @property
    def evaluated(self) -> int:
        return len(self.policies)

    @property
    def simulated(self) -> int:
        """How many of the evaluated designs were not taken from a cache."""
        return self._record.simulated

    @property
    def complete(self) -> bool:
        return self._record.complete

    def policy(self, number: int) -> Policy:
        if not 1 <= number <= self.evaluated:
            raise InputError(f"there is no policy {number}; give one from 1 to {self.evaluated}.")
        return self.policies[number - 1]

    def rerank(self, *, threshold: float | None = None, ties: Ties | None = None) -> "Run":
        """The run with all its feasible designs ranked anew. Nothing is simulated."""
        settings = self.settings.changed(threshold=threshold, ties=ties)
        definition = self._definition.model_copy(update={"settings": settings})
        return replace(self, _definition=definition)._ranked(self.policies)

    def stability(
        self, thresholds: Iterable[float] = (0, 0.1, 0.2, 0.3, 0.4)
    ) -> dict[int, list[float]]:
        """By policy number, the thresholds under which it is in the Pareto set, if any."""
        found: dict[int, list[float]] = {}
        for threshold in thresholds:
            for policy in self.rerank(threshold=threshold).pareto:
                found.setdefault(policy.number, []).append(threshold)
        return found

    def __repr__(self) -> str:
        sizes = f"{len(self.pareto)} Pareto designs of {self.evaluated}"
        return f"<Run of {self._definition.name}: {sizes}>"

    @cached_property
    def _evidence(self) -> Evidence:
        return self._definition.pooled(self._opinions)

    def _minimised(self, policies: Sequence[Policy], reported: bool = False) -> list[list[Fitness]]:
        results = [policy.reported if reported else policy.objectives for policy in policies]
        return self._definition.minimised(self.objectives, results)

    def _ranked(self, candidates: Iterable[Policy]) -> "Run":
        """The run with ranks and a Pareto set among the feasible candidates."""
        feasible = [policy for policy in candidates if not policy.violation]
        settings = self.settings
        ranks = rank_each(self._minimised(feasible), settings.threshold, settings.tie_rule)
        front = [p for p, best in zip(feasible, non_dominated(ranks), strict=True) if best]
        if len(front) > (size := settings.archive_size or math.inf):
            front = [front[i] for i in thin(self._minimised(front), int(size))[0]]
        best = {policy.number for policy in front}
        own = {
            policy.number: dict(zip(self.objectives, row, strict=True))
            for policy, row in zip(feasible, ranks.tolist(), strict=True)
        }
        policies = [
            replace(p, ranks=own.get(p.number, {}), pareto=p.number in best) for p in self.policies
        ]
        return replace(self, policies=policies)


def fitnesses(estimate: Estimate, mass: Array) -> list[Fitness]:
    """An estimate's columns."""
    columns = zip(estimate.low, estimate.high, estimate.std_error, strict=True)
    return [Fitness(low, high, mass, std_error=error) for low, high, error in columns]


def by_objective(
    objectives: Mapping[str, Any], estimate: Estimate, mass: Array
) -> dict[str, Fitness]:
    return dict(zip(objectives, fitnesses(estimate, mass), strict=True))
