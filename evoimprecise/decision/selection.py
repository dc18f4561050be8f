"""What Monte Carlo noise leaves open: who meets the limits, and who has the least regret."""

import math
from dataclasses import dataclass

import numpy as np

from evoimprecise.decision.choice import recommendation
from evoimprecise.ranking.regret import finite
from evoimprecise.results.criteria import batch_error
from evoimprecise.results.outcomes import representatives
from evoimprecise.results.policy import Policy, is_shown_feasible, verdict
from evoimprecise.results.ranks import barred
from evoimprecise.results.regret_table import RegretTable, binding, regret_table
from evoimprecise.results.run import Run, once
from evoimprecise.study import limits
from evoimprecise.uncertainty.fitness import Array

# A rival matters if, within two errors, it could lower the regret by a tenth and the objective
# by a thousandth.
_ERRORS, _SHARE_OF_REGRET, _SHARE_OF_VALUE = 2, 0.1, 0.001
_EXAMINED, _MOST_RIVALS = 32, 8
HOPELESS = 0.02


@dataclass(frozen=True)
class Prospect:
    """A design that would be in the Pareto set if it were shown to meet the limits."""

    policy: Policy
    chance: float  # that the most histories allowed would show it
    gain: float  # by how much its regret is below the recommended design's


def first_histories(run: Run) -> int:
    """With how many a finalist is confirmed."""
    return min(run.settings.histories * run.settings.confirmation, limits.HISTORIES)


def most_histories(run: Run) -> int:
    settings = run.settings
    multiple = max(settings.confirmation_cap, settings.confirmation)
    return min(multiple * settings.histories, limits.HISTORIES)


@once
def prospects(run: Run) -> list[Prospect]:
    """The most promising first."""
    criteria = run.criteria
    unsettled = [p for p in run.policies if verdict(p) == "unsettled" and not barred(criteria, p)]
    if not unsettled or not criteria.shared:
        return []
    front = [policy for policy in run.pareto if is_shown_feasible(policy)]
    unsettled = [p for p in representatives(front + unsettled) if not is_shown_feasible(p)]
    unsettled = criteria.comparison.would_join(front, unsettled)
    if not unsettled:
        return []
    regrets = regret_table(criteria, front + unsettled, False).by_number()
    choice = recommendation(run)
    to_beat = regrets[choice.policy.number] if choice else 2 * max(regrets.values()) or 1.0
    cap, found = most_histories(run), []
    for policy in unsettled:
        margins = policy.latest.margins
        chance = math.prod(margin.chance(cap) for margin in margins)
        if chance > HOPELESS or all(margin.room >= 0 for margin in margins):
            found.append(Prospect(policy, chance, to_beat - regrets[policy.number]))
    return sorted(found, key=lambda each: (-each.chance * max(each.gain, 0), -each.chance))


def rivals(run: Run, table: RegretTable, leader: int) -> list[int]:
    """The outcomes of a table that noise could put clearly ahead of its leader."""
    criteria = run.criteria
    batches = criteria.batches(table.policies, reported=table.fresh)
    if (batches == batches[..., :1]).all():
        return []

    def regret_by_batch(outcome: int) -> Array:
        objectives, best = binding(criteria, table, outcome)
        weights = criteria.pairing.boxes.mass * table.factor[objectives]
        with np.errstate(invalid="ignore"):
            excess = batches[outcome, objectives] - batches[best, objectives]
            return np.tensordot(weights, excess, 1)

    values = finite(criteria.values([table.policies[leader]], reported=table.fresh))[0]
    size = (abs(values).mean(axis=1) * table.factor).min()
    to_beat = (1 - _SHARE_OF_REGRET) * table.regret[leader] - _SHARE_OF_VALUE * size
    own, found = regret_by_batch(leader), []
    for outcome in np.argsort(table.regret, kind="stable")[:_EXAMINED].tolist():
        if outcome != leader and (
            table.policies[outcome].pareto or not criteria.comparison.by_ranks
        ):
            with np.errstate(invalid="ignore"):
                error = batch_error(regret_by_batch(outcome) - own)
            if error and table.regret[outcome] - _ERRORS * error < to_beat:
                found.append(outcome)
    return found[:_MOST_RIVALS]


def leader_of(run: Run, table: RegretTable) -> int | None:
    """The recommended design's outcome in a table."""
    if choice := recommendation(run):
        for outcome, group in enumerate(table.groups):
            if any(policy.number == choice.policy.number for policy in group):
                return outcome
    return None


def regret_references(run: Run, table: RegretTable, outcomes: list[int]) -> list[int]:
    """The outcomes from which the regret of these is chiefly measured."""
    mass = np.zeros(len(table.groups))
    for outcome in outcomes:
        _, best = binding(run.criteria, table, outcome)
        np.add.at(mass, best, run.criteria.pairing.boxes.mass)
    return np.argsort(-mass, kind="stable")[: min(np.count_nonzero(mass), _MOST_RIVALS)].tolist()
