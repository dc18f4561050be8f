"""Searches for the worst points of what sets designs apart: a saving, and a regret."""

from collections.abc import Sequence

import numpy as np

from evoimprecise.assessment.estimator import Estimator
from evoimprecise.decision import selection
from evoimprecise.decision.pairs import saving_of
from evoimprecise.propagation.points import draw_boxes
from evoimprecise.propagation.widening import Membership
from evoimprecise.propagation.worst_points import worst_points
from evoimprecise.ranking.paired import difference
from evoimprecise.results.criteria import batch_error
from evoimprecise.results.policy import Policy
from evoimprecise.results.regret_table import RegretTable
from evoimprecise.results.run import Run, final_regrets
from evoimprecise.results.worst_cases import Saving
from evoimprecise.study.variables import Design
from evoimprecise.uncertainty.fitness import Array, Fitness

# Where boxes are sampled and a value is exact, a belief is counted in this many times as many.
_MORE_BOXES = 8
_MOST_RIVALS = 8  # half as many under noise
_NEGLIGIBLE = 0.005  # of a regret


def search_savings(
    estimator: Estimator, run: Run, today: Policy, policy: Policy
) -> tuple[dict[str, Saving], Array]:
    """By objective, what the policy saves; and the points of each least and greatest saving."""
    criteria, plan, pair = run.criteria, estimator.plan, [today.design, policy.design]
    declared = criteria.definition.objectives
    signs = np.array([[-1 if each.maximize else 1] for each in declared.values()])

    def both_ends(values: Array) -> Array:
        saved = signs * difference(values[0], values[1])
        return np.concatenate([-saved, saved])

    boxes = plan.boxes
    if not plan.listed and criteria.exact:
        boxes = draw_boxes(plan.evidence.groups, plan.settings, 0, _MORE_BOXES * len(boxes))
    noise = [criteria.gap(today, policy, name).std_error for name in declared]
    known = known_values(run, [today, policy], estimator)
    found = worst_points(
        lambda points: both_ends(estimator.values_at(pair, points)[0]),
        np.tile(noise, 2),
        plan.evidence,
        boxes,
        known=known and (known[0], both_ends(known[1])),
        effort=estimator.effort,
    )
    members = Membership(boxes, not plan.listed, found.points)
    negated, greatest = np.split(members.greatest(found.values), 2)
    savings = {}
    for q, name in enumerate(declared):
        least = found.points[found.worst[q]]
        error = noise[q] and max(noise[q], _paired_error(estimator, pair, least, q))
        amount = Fitness(0.0 - negated[q], greatest[q], members.mass, std_error=error)
        savings[name] = saving_of(amount, 0 if plan.listed else len(boxes), run.record.noise, True)
    return savings, found.worst_points


def search_regret(estimator: Estimator, run: Run, policy: Policy) -> Array:
    """The points at which the policy's regret is greater than at their box's shared points."""
    criteria, shared = run.criteria, run.criteria.pairing
    table = final_regrets(run)
    leader = selection.leader_of(run, table)
    assert leader is not None
    # An objective in which no Pareto design has regret yet has no scale, but may gain some.
    factor = np.where(table.factor > 0, table.factor, criteria.weights)
    weighed = factor > 0
    if not (rivals := _rivals(run, table, leader, weighed)):
        return shared.points[:0]
    designs = [each.design for each in (policy, *rivals)]

    def regrets(values: Array) -> Array:
        """Against each rival: every corner can be a local worst against the best rival there."""
        values = criteria.searched(values)[:, weighed]
        return (difference(values[0], values[1:]) * factor[weighed, None]).max(axis=1)

    errors = [[criteria.gap(policy, p, k).std_error for k in criteria.objectives] for p in rivals]
    noise = (np.array(errors) * factor).max(axis=1)
    known = known_values(run, [policy, *rivals], estimator)
    found = worst_points(
        lambda points: regrets(estimator.values_at(designs, points)[0]),
        noise,
        estimator.evidence,
        shared.boxes,
        known=known and (known[0], regrets(known[1])),
        effort=estimator.effort / len(designs),
    )
    regret = found.values.max(axis=0)
    before = shared.greatest((table.excess[leader] * table.factor[:, None]).max(axis=0))
    rows = Membership(shared.boxes, False, found.points).rows(regret)
    worse = regret[rows] > before * (1 + _NEGLIGIBLE) + noise.max()
    return found.points[np.unique(rows[worse])]


def _rivals(run: Run, table: RegretTable, leader: int, weighed: Array) -> list[Policy]:
    """The designs that are best where the leader is worst, then those best at most points.

    If the leader is best everywhere so far, the runner-up may yet beat it somewhere.
    """
    wins = np.bincount(table.excess[:, weighed].argmin(axis=0).ravel())
    winners = np.argsort(-wins, kind="stable")[: np.count_nonzero(wins)].tolist()
    outcomes = dict.fromkeys([*selection.regret_references(run, table, [leader]), *winners])
    if rivals := [table.policies[outcome] for outcome in outcomes if outcome != leader]:
        return rivals[: _MOST_RIVALS if run.criteria.exact else _MOST_RIVALS // 2]
    same = {policy.number for policy in table.groups[leader]}
    others = [p for p in run.policies if p.regret is not None and p.number not in same]
    return sorted(others, key=lambda policy: policy.regret or 0)[:1]


def known_values(
    run: Run, policies: Sequence[Policy], estimator: Estimator
) -> tuple[Array, Array] | None:
    """The shared points and the policies' values there, if they are of these histories."""
    fresh = bool(estimator.histories.replicate)
    count = selection.first_histories(run) if fresh else run.settings.histories
    stages = [policy.latest if fresh else policy.searched for policy in policies]
    alike = all(p.confirmed or not fresh for p in policies) and all(
        own.histories == count == estimator.histories.count for own in stages
    )
    if not (alike or run.criteria.exact):
        return None
    return run.criteria.pairing.points, np.array([own.values for own in stages])


def _paired_error(estimator: Estimator, pair: list[Design], point: Array, column: int) -> float:
    first, second = (each.batches for each in estimator.at(point[None]).estimates_of(pair))
    assert first is not None and second is not None
    return float(batch_error(difference(first[column], second[column])))
