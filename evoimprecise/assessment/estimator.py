"""Estimates designs through the cache, committing results as they come."""

import copy
import time
from collections import deque
from collections.abc import Callable, Mapping, Sequence
from dataclasses import asdict
from functools import cached_property, partial
from typing import Any

import numpy as np

from evoimprecise.assessment.context import RunContext
from evoimprecise.assessment.groups import Groups
from evoimprecise.assessment.stores import Stores
from evoimprecise.copies import replaced
from evoimprecise.errors import ModelError
from evoimprecise.models.forms import BoundModel
from evoimprecise.propagation.dste import at_points, propagate
from evoimprecise.propagation.estimate import Estimate
from evoimprecise.propagation.evaluator import Evaluator
from evoimprecise.propagation.histories import Histories
from evoimprecise.propagation.monte_carlo import MonteCarlo
from evoimprecise.propagation.points import SamplingPlan
from evoimprecise.propagation.shared import SharedPoints, lacks_corners, shared_points
from evoimprecise.storage.earlier_formats import earlier_digests, reproduces_box
from evoimprecise.storage.files import digest, digest_of_array
from evoimprecise.storage.upkeep import KEY_LENGTH
from evoimprecise.study.statistics import Statistic
from evoimprecise.study.variables import Design, design_key, label
from evoimprecise.uncertainty.evidence import Evidence
from evoimprecise.uncertainty.fitness import Array, Fitness
from evoimprecise.uncertainty.sampling_error import APART

# Raise this when a change to the library alters any fitness: it is part of every cache key.
METHOD_VERSION = 1

# Up to this many values, a key spells out its points, as stored keys do.
_SPELLED_VALUES = 30_000
# A search for worst points may cost this many times a design's bounds, up to this many histories.
_EFFORT_TIMES, _EFFORT_HISTORIES = 100, 200_000

_WORTH_STORING = 0.05  # seconds: quicker values at points are quicker to run again than to store

# The first that serves a model is used.
EVALUATORS: list[type[Evaluator]] = [MonteCarlo]

# Told how many more designs are ready.
Advance = Callable[[int], object]


class Estimator:
    """Finds the study's objectives under its evidence, unless others are given.

    If `paired`, each estimate has its values at the shared points. With `points`, it has only
    its values at those.
    """

    def __init__(
        self,
        context: RunContext,
        *,
        evidence: Evidence | None = None,
        fixed: Mapping[str, float] | None = None,
        statistics: Sequence[Statistic] | None = None,
        replicate: int = 0,
        paired: bool = False,
        points: Array | None = None,
    ) -> None:
        definition = context.definition
        self.context = context
        self.evidence = evidence or definition.evidence
        nominal = definition.nominal() | dict(fixed or {})
        imprecise = set(self.evidence.names)
        exact = {k: np.float64(v) for k, v in nominal.items() if k not in imprecise}
        system = {"system": definition.system} if definition.system else {}
        objectives = [each.statistic(name) for name, each in definition.objectives.items()]
        self.model = BoundModel(
            context.code,
            context.resolved.model.form,
            {**exact, **definition.constants, **system},
            self.evidence.names,
            tuple(statistics or objectives),
            context.resolved.title,
            definition.space.stand_ins,
            self.evidence.ridges,
        )
        self.histories = Histories(context.settings.histories, context.settings.seed, replicate)
        own = context.extras.evaluators(definition, self.model.statistics)
        self._kind = context.evaluator or next(
            kind for kind in (*own, *EVALUATORS) if kind.serves(self.model, context.settings)
        )
        self.paired = paired
        self.points = points
        self.simulated = 0
        self.estimates: dict[str, Estimate] = {}
        self._failures: dict[str, ModelError] = {}

    @cached_property
    def plan(self) -> SamplingPlan:
        return SamplingPlan(self.evidence, self.context.settings)

    @cached_property
    def shared(self) -> SharedPoints | None:
        """Their values are also kept when they cost nothing, so that a search can use them."""
        binned = any(statistic.bins for statistic in self.model.statistics)
        free = not binned and not lacks_corners(self.plan)
        return shared_points(self.plan) if self.paired or free else None

    @cached_property
    def evaluator(self) -> Evaluator:
        return self._kind(self.model, self.histories, self.context.client, self.context.progress)

    @property
    def exact(self) -> bool:
        return self._kind(self.model, self.histories).exact

    @cached_property
    def simulator(self) -> MonteCarlo:
        """For the methods that need single histories."""
        return MonteCarlo(self.model, self.histories, self.context.client, self.context.progress)

    @cached_property
    def key(self) -> str:
        """A digest of everything but the design that decides a fitness."""
        return self._key(self.model.code.digest)

    @property
    def effort(self) -> float:
        """How many points a search for worst points may spend, box by box."""
        size = self.plan.size
        if self.context.settings.corners:
            return size
        return max(size, min(_EFFORT_TIMES * size, _EFFORT_HISTORIES / self.histories.count))

    def at(self, points: Array) -> "Estimator":
        """The same at just these points."""
        _ = self.plan, self.evaluator  # which the copy shares
        other = copy.copy(self)
        other.points, other.estimates, other._failures = points, {}, {}  # noqa: SLF001
        for name in ("key", "_stores", "_groups"):
            vars(other).pop(name, None)
        return other

    def with_histories(self, count: int) -> "Estimator":
        """The study's own objectives from this many histories, of which these are the first."""
        if count == self.histories.count:
            return self
        context = self.context.with_settings(histories=count)
        return Estimator(context, replicate=self.histories.replicate, paired=self.paired)

    def values_at(self, designs: Sequence[Design], points: Array) -> tuple[Array, Array]:
        """The statistics and their standard errors, each (designs, columns, points)."""
        estimates = self.at(points).estimates_of(designs)
        errors = [each.end_errors[0] for each in estimates if each.end_errors is not None]
        return np.array([each.low for each in estimates]), np.array(errors)

    def fitness(
        self, designs: Sequence[Design], advance: Advance | None = None
    ) -> list[dict[str, Fitness]]:
        names, mass = self.context.definition.objectives, self.plan.boxes.mass
        return [
            dict(zip(names, estimate.fitnesses(mass), strict=True))
            for estimate in self.estimates_of(designs, advance)
        ]

    def estimates_of(
        self, designs: Sequence[Design], advance: Advance | None = None
    ) -> list[Estimate]:
        """A design that fails is an error."""
        return [self.estimates[key] for key in self._assess(designs, advance, skipping=False)]

    def attempts(
        self, designs: Sequence[Design], advance: Advance | None = None
    ) -> list[Estimate | ModelError]:
        """If the study says to skip a design that fails, its error stands in its place."""
        keys = self._assess(designs, advance, skipping=self.context.settings.on_error == "skip")
        return [self.estimates.get(key) or self._failures[key] for key in keys]

    def beaten_corners(self) -> dict[str, int]:
        """By output, the designs in which an inner point beat all corners by more than noise."""
        counts = {
            statistic.output: sum(
                each.excess[column] > APART * each.std_error[column]
                for each in self.estimates.values()
            )
            for column, statistic in enumerate(self.model.statistics)
        }
        return {} if len(self.plan.probes) else {k: int(n) for k, n in counts.items() if n}

    def _assess(
        self, designs: Sequence[Design], advance: Advance | None, skipping: bool
    ) -> list[str]:
        """Results enter the journal in the order asked for, which numbers a run's policies.

        Returns the designs' keys.
        """
        keys = [design_key(design) for design in designs]
        waiting = {k: d for k, d in zip(keys, designs, strict=True) if k not in self.estimates}
        ready = self._stores.find(waiting, self.paired, lambda k, e: self._agrees(waiting[k], e))
        missing = [key for key in waiting if key not in ready]
        if advance:
            advance(len(designs) - len(missing))
        queue = deque(waiting)
        while queue:
            if missing and queue[0] == missing[0]:
                size = self._groups.size(len(missing))
                group, missing = {key: waiting[key] for key in missing[:size]}, missing[size:]
                ready |= self._simulated(group, skipping, left=len(missing))
                if advance:
                    advance(len(group))
            due = {}
            while queue and not (missing and queue[0] == missing[0]):
                if (key := queue.popleft()) in ready:
                    due[key] = replaced(ready[key], number=len(self.estimates))
                    self.estimates[key] = due[key]
            self._stores.record(due)
        return keys

    def _simulated(
        self, group: dict[str, Design], skipping: bool, left: int
    ) -> dict[str, Estimate]:
        started = time.perf_counter()
        try:
            results = dict(
                zip(group, self._groups.run(list(group.values()), skipping), strict=True)
            )
        except KeyboardInterrupt as interrupt:
            if not hasattr(interrupt, "__notes__"):
                others = f", or one of {len(group) - 1:,} more" if len(group) > 1 else ""
                first = label(next(iter(group.values())))
                interrupt.add_note(f"The model was running the design {first}{others}.")
            raise
        seconds = time.perf_counter() - started
        self._groups.took(seconds, len(group), left)
        self._failures |= {k: own for k, own in results.items() if isinstance(own, ModelError)}
        estimates = {
            key: replaced(own, seconds=seconds / len(group))
            for key, own in results.items()
            if isinstance(own, Estimate)
        }
        if self.points is not None and seconds < _WORTH_STORING:
            self._stores.pass_over(estimates)
        else:
            self._stores.keep(estimates)
        self.simulated += len(estimates)
        return estimates

    def _agrees(self, design: Design, estimate: Estimate) -> bool:
        work = partial(_reproduces, estimate, self.plan if estimate.witness is None else None)
        return self._groups.alone([design], work, skipping=True)[0] is True

    def _key(self, code: str) -> str:
        content: dict[str, Any] = {
            "method": METHOD_VERSION,
            "model": (code, self.model.form),
            "exact": self.model.exact,
            "evidence": self.evidence.plain(),
            "statistics": [asdict(statistic) for statistic in self.model.statistics],
            "settings": self.context.settings.for_fitness(),
            "replicate": self.histories.replicate,
        }
        if self._kind.version:
            content["evaluator"] = self._kind.version
        if self.points is not None:
            many = self.points.size > _SPELLED_VALUES
            content["points"] = digest_of_array(self.points) if many else self.points.tolist()
        elif self.context.first_samples:
            content["first_samples"] = self.context.first_samples
        return digest(content)[:KEY_LENGTH]

    @cached_property
    def _stores(self) -> Stores:
        earlier = [self._key(digest) for digest in earlier_digests(self.model.code)]
        return Stores(self.context, self.key, earlier)

    @cached_property
    def _groups(self) -> Groups:
        if self.points is not None:
            method = partial(at_points, plan=self.plan, points=self.points)
            return Groups(self.context, self.evaluator, method, len(self.points), self.plan.size)
        plan, first = self.plan, self.context.first_samples
        plan = plan.with_first_samples(first) if first else plan
        bounds = partial(propagate, plan=plan, shared=self.shared)
        return Groups(self.context, self.evaluator, bounds, plan.size, self.plan.size)

    def __deepcopy__(self, memo: Any) -> "Estimator":
        return self  # pymoo copies the problem when it saves a history


def _reproduces(
    estimate: Estimate, plan: SamplingPlan | None, evaluator: Evaluator, design: Design
) -> bool:
    if plan:
        return reproduces_box(design, estimate, plan, evaluator)
    assert estimate.witness is not None and estimate.witness_point is not None
    return evaluator.reproduces(design, estimate.witness, estimate.witness_point)
