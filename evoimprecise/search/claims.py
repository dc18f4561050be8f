"""Searches the worst points of all that the answer will say of a design, and shares them.

- Bounds and limits: of the recommendation and today's policy. Where corners are skipped, also of
  the Pareto designs nearest to a limit, until two in a row hold. A design that fails is replaced,
  and all designs are run at the points that sank it.
- Regret: of the recommendation, against up to eight designs that are best somewhere. All designs
  are run at the worse points, and a new leader is searched in turn, up to six times.
- Saving: of the recommendation against today's policy. Its extremes join the shared points.
"""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from evoimprecise.assessment.context import RunContext
from evoimprecise.assessment.estimator import Estimator
from evoimprecise.assessment.sharing import at_shared_points
from evoimprecise.decision import selection
from evoimprecise.errors import ModelError
from evoimprecise.results import ranks
from evoimprecise.results.margins import Limit
from evoimprecise.results.policy import Policy, is_shown_feasible, with_replications
from evoimprecise.results.run import Run
from evoimprecise.results.worst_cases import WorstCases
from evoimprecise.search.bounds import search_bounds
from evoimprecise.search.differences import known_values, search_regret, search_savings
from evoimprecise.search.feasibility import FeasibilityTest, with_event_size
from evoimprecise.uncertainty.fitness import Array

_UNSETTLING = 0.05  # a share of the regret

# Gives the policy as revised, and points for all to meet.
_Step = Callable[[Estimator], tuple[Policy, Array]]


def check_bounds(run: Run, context: RunContext, policy: Policy, most: int) -> Run:
    """Search its bounds, and settle its limits with up to `most` histories."""

    def step(estimator: Estimator) -> tuple[Policy, Array]:
        limits, known = _limits(run), known_values(run, [policy], estimator)
        bounds = search_bounds(
            estimator, policy.design, policy.reported, limits, known and (known[0], known[1][0])
        )
        fitness, margins, points = bounds.fitness, [], bounds.points[:0]
        if limits:
            test = FeasibilityTest(estimator, policy.design, bounds, limits)
            test.settle(most)
            fitness, margins, points = test.fitness, test.margins, test.breaking_points()
        latest = replace(policy.latest, margins=tuple(margins), worst_cases=bounds.worst_cases)
        stage = len(policy.replications) - 1
        return run.criteria.with_bounds(
            with_replications(policy, stage, latest), stage, fitness
        ), points

    return _take(run, context, policy, step)


def check_regret(run: Run, context: RunContext, policy: Policy) -> Run:
    """Its regret counts as searched once a search finds no worse point."""

    def step(estimator: Estimator) -> tuple[Policy, Array]:
        points = search_regret(estimator, run, policy)
        return _with_worst_cases(policy, regret=not len(points)), points

    after = _take(run, context, policy, step)
    # The search found the best designs at its own leader's worst corners, and not at these points.
    if (after.policy(policy.number).regret or 0) > (1 + _UNSETTLING) * (policy.regret or 0):
        return replace(after, record=replace(after.record, regret_settled=False))
    return after


def check_savings(run: Run, context: RunContext, policy: Policy, share: bool) -> Run:
    def step(estimator: Estimator) -> tuple[Policy, Array]:
        assert run.baseline
        savings, points = search_savings(estimator, run, run.baseline, policy)
        shared = share and not run.criteria.all_corners
        return _with_worst_cases(policy, savings=savings), points if shared else points[:0]

    return _take(run, context, policy, step)


def estimator_for(run: Run, context: RunContext, histories: int, fresh: bool) -> Estimator:
    """Exact values are the same on any histories, so they are those of the search."""
    if run.criteria.exact:
        return Estimator(context, paired=True)
    return Estimator(context.with_settings(histories=histories), replicate=int(fresh), paired=True)


def _take(run: Run, context: RunContext, policy: Policy, step: _Step) -> Run:
    try:
        estimator = estimator_for(run, context, policy.latest.histories, bool(policy.confirmed))
        revised, points = step(estimator)
    except ModelError as error:
        if context.settings.on_error == "stop":
            raise
        return run.with_policies([replace(policy, failure=str(error))])
    run = _share(run.with_policies([revised]), context, points)
    if is_shown_feasible(policy) and not is_shown_feasible(run.policy(policy.number)):
        return replace(run, record=replace(run.record, regret_settled=False))
    return run


def _share(run: Run, context: RunContext, points: Array) -> Run:
    """Run every policy at the points that are new, and rank them again."""
    criteria = run.criteria.with_points(points)
    if criteria is run.criteria:
        return run
    searching = estimator_for(run, context, run.settings.histories, False)
    policies = at_shared_points(searching, criteria, run.policies)
    if confirmed := [policy for policy in policies if policy.confirmed]:
        confirming = estimator_for(run, context, selection.first_histories(run), True)
        for policy in at_shared_points(confirming, criteria, confirmed, stage=1):
            policies[policy.number - 1] = policy
    policies = ranks.with_front(criteria, ranks.with_violations(criteria, policies))
    return replace(run, criteria=criteria, policies=ranks.with_regrets(criteria, policies))


def _limits(run: Run) -> list[Limit]:
    if run.record.noise != "random":
        return [replace(limit, exact=True) for limit in run.criteria.limits]
    histories = np.array([policy.latest.histories for policy in run.policies])
    return [
        with_event_size(limit, [policy.reported[limit.name] for policy in run.policies], histories)
        for limit in run.criteria.limits
    ]


def _with_worst_cases(policy: Policy, **changes: object) -> Policy:
    found = replace(policy.latest.worst_cases or WorstCases(), **changes)  # type: ignore[arg-type]
    stage = len(policy.replications) - 1
    return with_replications(policy, stage, replace(policy.latest, worst_cases=found))
