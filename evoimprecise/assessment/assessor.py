"""Assesses designs through the cache, committing results as they come."""

import json
import time
from collections.abc import Callable, Mapping, Sequence
from dataclasses import asdict
from functools import cached_property
from typing import Any

import numpy as np

from evoimprecise.assessment.workbench import Workbench
from evoimprecise.models.forms import BoundModel
from evoimprecise.propagation.dste import at_points, propagate
from evoimprecise.propagation.estimate import Estimate
from evoimprecise.propagation.points import Plan
from evoimprecise.propagation.shared import SharedPoints, lacks_corners, shared_points
from evoimprecise.propagation.simulator import Histories, Simulator
from evoimprecise.storage.cache import Shards
from evoimprecise.storage.files import digest
from evoimprecise.storage.upkeep import KEY_LENGTH, cache_folder
from evoimprecise.study.objectives import Statistic
from evoimprecise.study.variables import Design, design_key
from evoimprecise.uncertainty.evidence import Evidence
from evoimprecise.uncertainty.fitness import Array, Fitness

# Raise this when a change to the library alters any fitness: it is part of every cache key.
METHOD_VERSION = 1

_COMMIT_SECONDS = 1.0
_GROUP_VALUES = 4_000_000

# Told how many more designs are ready.
Advance = Callable[[int], object]


class Assessor:
    """Finds the study's objectives under its evidence, unless others are given.

    If `paired`, each estimate has its values at the shared points. With `points`, it has only
    its values at those.
    """

    def __init__(
        self,
        bench: Workbench,
        *,
        evidence: Evidence | None = None,
        fixed: Mapping[str, float] | None = None,
        statistics: Sequence[Statistic] | None = None,
        replicate: int = 0,
        paired: bool = False,
        points: Array | None = None,
    ) -> None:
        definition = bench.definition
        self.bench = bench
        self.evidence = evidence or definition.evidence
        nominal = definition.nominal() | dict(fixed or {})
        exact = {k: np.float64(v) for k, v in nominal.items() if k not in self.evidence.names}
        system = {"system": definition.system} if definition.system else {}
        objectives = [each.statistic(name) for name, each in definition.objectives.items()]
        self.model = BoundModel(
            bench.code,
            bench.case.model.form,
            {**exact, **definition.constants, **system},
            self.evidence.names,
            tuple(statistics or objectives),
            bench.case.title,
        )
        self.histories = Histories(bench.settings.histories, bench.settings.seed, replicate)
        self.paired = paired
        self.points = points
        self.simulated = 0
        self.estimates: dict[str, Estimate] = {}
        self._group = 256 if self.model.form == "batch" else 1

    @cached_property
    def plan(self) -> Plan:
        return Plan(self.evidence, self.bench.settings)

    @cached_property
    def shared(self) -> SharedPoints | None:
        """Their values are also kept when they cost nothing, so that a search can use them."""
        binned = any(statistic.bins for statistic in self.model.statistics)
        free = not binned and not lacks_corners(self.plan)
        return shared_points(self.plan) if self.paired or free else None

    @cached_property
    def simulator(self) -> Simulator:
        return Simulator(self.model, self.histories, self.bench.client, self.bench.progress)

    @cached_property
    def key(self) -> str:
        """A digest of everything but the design that decides a fitness."""
        content: dict[str, Any] = {
            "method": METHOD_VERSION,
            "model": (self.model.code.digest, self.model.form),
            "exact": self.model.exact,
            "evidence": self.evidence.plain(),
            "statistics": [asdict(statistic) for statistic in self.model.statistics],
            "settings": self.bench.settings.for_fitness(),
            "replicate": self.histories.replicate,
        }
        if self.points is not None:
            content["points"] = self.points.tolist()
        return digest(content)[:KEY_LENGTH]

    def fitness(
        self, designs: Sequence[Design], advance: Advance | None = None
    ) -> list[dict[str, Fitness]]:
        names, mass = self.bench.definition.objectives, self.plan.boxes.mass
        return [
            dict(zip(names, estimate.fitnesses(mass), strict=True))
            for estimate in self.estimates_of(designs, advance)
        ]

    def estimates_of(
        self, designs: Sequence[Design], advance: Advance | None = None
    ) -> list[Estimate]:
        keys = [design_key(design) for design in designs]
        missing = {k: d for k, d in zip(keys, designs, strict=True) if k not in self.estimates}
        for i, store in enumerate(self._stores):
            found = store.get(missing) if missing else {}
            if self.paired:
                found = {key: each for key, each in found.items() if each.values is not None}
            self._commit(found, self._stores[:i])
            missing = {key: design for key, design in missing.items() if key not in found}
        if advance:
            advance(len(designs) - len(missing))
        waiting = list(missing)
        while waiting:
            # Groups grow while they are quick: kernels share work, and a kill loses little.
            room = _GROUP_VALUES // (self.plan.size * self.simulator.columns)
            size = max(min(max(self._group, self._least_group), room), 1)
            group, waiting = waiting[:size], waiting[size:]
            started = time.monotonic()
            results = self._simulate([missing[key] for key in group])
            pace = len(group) * _COMMIT_SECONDS / max(time.monotonic() - started, 1e-6)
            self._group = min(int(pace), 8 * size)
            self._commit(dict(zip(group, results, strict=True)), self._stores)
            self.simulated += len(group)
            if advance:
                advance(len(group))
        return [self.estimates[key] for key in keys]

    def notes(self) -> list[str]:
        """What a reader of the estimates so far should know."""
        notes = self.plan.notes()
        for column, statistic in enumerate(self.model.statistics):
            beyond = [e for e in self.estimates.values() if e.excess[column] > e.std_error[column]]
            if beyond:
                more = " Its bounds may be too narrow; --bounds search looks further."
                share = f" for {len(beyond):,} of the designs" if len(self.estimates) > 1 else ""
                notes.append(
                    f"An interior point beat a box's corners in {statistic.output}{share}, by more "
                    "than the Monte Carlo error: the model is not monotone."
                    + (more if self.bench.settings.bounds == "corners" else "")
                )
        return list(dict.fromkeys(notes))

    def _simulate(self, designs: Sequence[Design]) -> list[Estimate]:
        if self.points is not None:
            return at_points(self.simulator, self.plan, designs, self.points)
        return propagate(self.simulator, self.plan, designs, self.shared)

    @cached_property
    def _stores(self) -> list[Shards]:
        about = {"study": self.bench.definition.name, **self.bench.settings.for_fitness()}
        folders = (self.bench.journal, cache_folder(self.bench.cache))
        return [Shards(folder / self.key, json.dumps(about)) for folder in folders if folder]

    @property
    def _least_group(self) -> int:
        """Workers idle at the end of each group, so they get several designs each."""
        on_workers = 4 * self.simulator.runner.width if self.bench.client else 1
        return max(on_workers, 32 if self.model.form == "batch" else 1)

    def _commit(self, estimates: Mapping[str, Estimate], stores: Sequence[Shards]) -> None:
        self.estimates |= estimates
        for store in reversed(stores):
            store.put(estimates)

    def __deepcopy__(self, memo: Any) -> "Assessor":
        return self  # pymoo copies the problem when it saves a history
