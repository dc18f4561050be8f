"""Outcomes measured against each other by their regret."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from evoimprecise.ranking import regret
from evoimprecise.results.criteria import Criteria
from evoimprecise.results.outcomes import outcomes
from evoimprecise.results.policy import Policy, is_safe
from evoimprecise.uncertainty.fitness import Array


@dataclass(frozen=True)
class Field:
    """All on the search's histories, or all on `fresh` ones."""

    groups: list[list[Policy]]
    fresh: bool
    excess: Array  # (outcomes, objectives, points)
    factor: Array  # (objectives,)
    regret: Array  # (outcomes,)

    @property
    def policies(self) -> list[Policy]:
        return [group[0] for group in self.groups]

    def by_number(self) -> dict[int, float]:
        pairs = zip(self.groups, self.regret.tolist(), strict=True)
        return {policy.number: value for group, value in pairs for policy in group}


def field_of(
    criteria: Criteria, policies: Sequence[Policy], fresh: bool, weights: Array | None = None
) -> Field:
    groups = outcomes(policies)
    excess = regret.excess(criteria.values([group[0] for group in groups], reported=fresh))
    on_front = [any(policy.pareto for policy in group) for group in groups]
    if weights is None:
        weights = np.full(len(criteria.objectives), 1 / len(criteria.objectives))
    factor = regret.factors(
        excess[on_front] if any(on_front) else excess, criteria.pairing, weights
    )
    return Field(groups, fresh, excess, factor, regret.regret(excess, criteria.pairing, factor))


def final_field(
    criteria: Criteria, policies: Sequence[Policy], weights: Array | None = None
) -> Field:
    """The safe policies from which one is chosen: the confirmed ones, if the Pareto set is."""
    safe = [policy for policy in policies if is_safe(policy)]
    front = [policy for policy in safe if policy.pareto]
    if front and all(policy.confirmed for policy in front):
        return field_of(criteria, [policy for policy in safe if policy.confirmed], True, weights)
    return field_of(criteria, safe, False, weights)


def binding(criteria: Criteria, field: Field, outcome: int) -> tuple[Array, Array]:
    """For each box, the objective that sets an outcome's regret, and the best outcome there."""
    scaled = field.excess[outcome] * field.factor[:, None]
    worst = scaled.max(axis=0)
    points = [members[worst[members].argmax()] for members in criteria.pairing.members]
    objectives = scaled.argmax(axis=0)[points]
    return objectives, field.excess[:, objectives, points].argmin(axis=0)
