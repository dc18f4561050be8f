"""What policies are judged by, and their values laid out for the comparisons."""

from collections.abc import Collection, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import compress

import numpy as np

from evoimprecise.errors import InputError
from evoimprecise.propagation.estimate import Estimate
from evoimprecise.propagation.points import distinct, joined
from evoimprecise.propagation.shared import SharedPoints
from evoimprecise.ranking.paired import difference
from evoimprecise.ranking.pareto import Columns, rank_each
from evoimprecise.results.comparisons import COMPARISONS, Comparison, Unpaired
from evoimprecise.results.margins import Limit
from evoimprecise.results.policy import Policy, Replications
from evoimprecise.study.definition import StudyDefinition
from evoimprecise.uncertainty.fitness import Array, Fitness


@dataclass(frozen=True)
class Criteria:
    """The study, the `objectives` that are searched, and the points at which designs are paired.

    `shared` is None if designs have no values in common: in the oldest archives, and some merges.
    """

    definition: StudyDefinition
    objectives: list[str]
    shared: SharedPoints | None
    exact: bool  # the values have no Monte Carlo error
    weights: tuple[float, ...]  # of the searched objectives, in the default choice

    @cached_property
    def comparison(self) -> Comparison:
        if self.shared is None and self.definition.settings.comparison_name != "paired":
            return Unpaired(self)
        return COMPARISONS[self.definition.settings.comparison_name](self)

    @property
    def pairing(self) -> SharedPoints:
        if self.shared is None:
            raise InputError(
                "the paired comparison needs each design's values at shared points, which a format "
                "1 archive lacks, as do merged runs with different seeds. Run optimize with a new "
                "--out, or use --comparison independent."
            )
        return self.shared

    @cached_property
    def limits(self) -> list[Limit]:
        return limits_of(self.definition, self.exact)

    @property
    def weighed(self) -> list[str]:
        """The objectives that count in the default choice."""
        return list(compress(self.objectives, self.weights))

    @property
    def all_corners(self) -> bool:
        """Whether every design was run at every corner of the evidence."""
        settings = self.definition.settings
        listed = self.definition.evidence.box_count <= settings.listed_boxes
        return (
            listed
            and settings.bounds != "sample"
            and not (self.shared is None or self.shared.drawn)
        )

    def with_points(self, points: Array) -> "Criteria":
        """With those of the points that are new among the shared ones."""
        shared = self.pairing
        both = joined(shared.points, distinct(points))[0] if len(points) else shared.points
        if not (new := len(both) - len(shared.points)):
            return self
        return replace(self, shared=replace(shared, points=both, added=shared.added + new))

    def with_bounds(self, policy: Policy, stage: int, fitness: dict[str, Fitness]) -> Policy:
        """With wider bounds. The search's own stay as they are where the published ranks decide."""
        if stage:
            return replace(policy, confirmed=fitness)
        return policy if self.comparison.by_ranks else replace(policy, objectives=fitness)

    def with_settings(self, **changes: object) -> "Criteria":
        settings = self.definition.settings.changed(**changes)
        return replace(self, definition=self.definition.changed(settings=settings))

    def read(
        self, estimate: Estimate, mass: Array, histories: int
    ) -> tuple[dict[str, Fitness], tuple[Replications, ...]]:
        """An estimate's fitnesses, and its replications if designs are paired."""
        declared = self.definition.objectives
        fitness = dict(zip(declared, estimate.fitnesses(mass), strict=True))
        if self.shared is None or estimate.values is None:
            return fitness, ()
        assert estimate.batches is not None and estimate.end_errors is not None
        margins = []
        for limit in self.limits:
            errors = estimate.end_errors[1 if limit.upper else 0, list(declared).index(limit.name)]
            margins.append(limit.margin(fitness[limit.name], errors, np.full(len(mass), histories)))
        return fitness, (
            Replications(histories, estimate.values, estimate.batches, tuple(margins)),
        )

    def minimised(self, policies: Sequence[Policy], *, reported: bool = False) -> Columns:
        """The search's fitnesses, or the reported ones, negated where they are maximised."""
        results = [policy.reported if reported else policy.objectives for policy in policies]
        declared = self.definition.objectives
        return [[declared[k].minimised(own[k]) for own in results] for k in self.objectives]

    def ranks(self, policies: Sequence[Policy]) -> Array:
        """The published ranks, as (policies, objectives)."""
        settings = self.definition.settings
        return rank_each(self.minimised(policies), settings.threshold, settings.tie_rule)

    def values(self, policies: Sequence[Policy], *, reported: bool = False) -> Array:
        """The same at the shared points, as (policies, objectives, points)."""
        shape = (len(policies), len(self.definition.objectives), len(self.pairing.points))
        stage = -1 if reported else 0
        return self.searched(np.reshape([p.replications[stage].values for p in policies], shape))

    def batches(self, policies: Sequence[Policy], *, reported: bool = False) -> Array:
        """The same by batch of histories, as (policies, objectives, a few points, batches)."""
        return self.searched(
            np.array([p.replications[-1 if reported else 0].batches for p in policies])
        )

    def gap(self, first: Policy, second: Policy, name: str) -> Fitness:
        """How much worse `first` is than `second` in an objective, with the paired error."""
        # Confirmed and unconfirmed values come from different random numbers, so are never mixed.
        stage = -1 if first.confirmed and second.confirmed else 0
        a, b = first.replications[stage], second.replications[stage]
        if self.definition.objectives[name].maximize:
            a, b = b, a
        q = list(self.definition.objectives).index(name)
        error = batch_error(difference(a.batches[q], b.batches[q]))
        return self.pairing.fitness(difference(a.values[q], b.values[q]), float(error))

    def searched(self, values: Array) -> Array:
        """From all objectives on the second axis to the searched ones, negated if maximised."""
        declared = self.definition.objectives
        chosen = values[:, [list(declared).index(name) for name in self.objectives]]
        chosen[:, [declared[name].maximize for name in self.objectives]] *= -1
        return chosen


def limits_of(definition: StudyDefinition, exact: bool) -> list[Limit]:
    """The constraints on objectives, in the order of a policy's margins."""
    settings, declared = definition.settings, definition.objectives
    sampled = settings.sampled_boxes if definition.evidence.box_count > settings.listed_boxes else 0
    constraints = definition.constraints
    return [
        Limit(own, declared[own.objective], exact, sampled) for own in constraints if own.objective
    ]


def default_weights(
    definition: StudyDefinition, searched: Sequence[str], priced: Collection[str]
) -> tuple[float, ...]:
    """An objective with a limit, or one that is `priced` in another, has 0 if another remains."""
    given = [definition.objectives[name].weight for name in searched]
    limited = {constraint.objective for constraint in definition.constraints}
    for left_out in (limited | set(priced), limited, set(priced), set()):
        weights = [
            float(k not in left_out) if own is None else own
            for k, own in zip(searched, given, strict=True)
        ]
        if any(weights):
            return tuple(weights)
    return (1.0,) * len(searched)


def batch_error(batches: Array) -> Array:
    """The standard error from (..., points, batches), as its mean over the points.

    From 25 batches it is itself good to about 14%.
    """
    with np.errstate(all="ignore"):
        errors = (batches - batches[..., :1]).std(axis=-1, ddof=1) / np.sqrt(batches.shape[-1])
    return np.where(np.isfinite(errors), errors, 0).mean(axis=-1)
