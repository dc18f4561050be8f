"""Outcomes measured against each other by their regret."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from evoimprecise.ranking import regret
from evoimprecise.results.criteria import Criteria
from evoimprecise.results.outcomes import outcomes
from evoimprecise.results.policy import Policy, is_shown_feasible
from evoimprecise.uncertainty.fitness import Array


@dataclass(frozen=True)
class RegretTable:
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


def regret_table(criteria: Criteria, policies: Sequence[Policy], fresh: bool) -> RegretTable:
    groups = outcomes(policies)
    excess = regret.excess(criteria.values([group[0] for group in groups], reported=fresh))
    factor = factors(criteria, groups, excess, np.array(criteria.weights) / sum(criteria.weights))
    return RegretTable(
        groups, fresh, excess, factor, regret.regret(excess, criteria.pairing, factor)
    )


def factors(criteria: Criteria, groups: list[list[Policy]], excess: Array, weights: Array) -> Array:
    """What weighs the objectives' excesses against each other."""
    on_front = [any(policy.pareto for policy in group) for group in groups]
    return regret.factors(excess[on_front] if any(on_front) else excess, criteria.pairing, weights)


def final_regret_table(criteria: Criteria, policies: Sequence[Policy]) -> RegretTable:
    """The safe policies from which one is chosen: the confirmed ones, if the Pareto set is."""
    safe = [policy for policy in policies if is_shown_feasible(policy)]
    front = [policy for policy in safe if policy.pareto]
    if front and all(policy.confirmed for policy in front):
        return regret_table(criteria, [policy for policy in safe if policy.confirmed], True)
    return regret_table(criteria, safe, False)


def binding(criteria: Criteria, table: RegretTable, outcome: int) -> tuple[Array, Array]:
    """For each box, the objective that sets an outcome's regret, and the best outcome there."""
    scaled = table.excess[outcome] * table.factor[:, None]
    worst = scaled.max(axis=0)
    points = [members[worst[members].argmax()] for members in criteria.pairing.members]
    objectives = scaled.argmax(axis=0)[points]
    return objectives, table.excess[:, objectives, points].argmin(axis=0)
