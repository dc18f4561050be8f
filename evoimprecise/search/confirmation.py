"""Fresh histories for the finalists, and then more, in doubling rounds, for those in doubt."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from evoimprecise.assessment.context import RunContext
from evoimprecise.assessment.estimator import Estimator
from evoimprecise.decision import selection
from evoimprecise.decision.choice import recommendation
from evoimprecise.errors import ModelError
from evoimprecise.progress import progress_bar
from evoimprecise.ranking.paired import difference
from evoimprecise.results import ranks
from evoimprecise.results.policy import Policy, Replications, is_shown_feasible, verdict
from evoimprecise.results.regret_table import final_regret_table, regret_table
from evoimprecise.results.run import Run
from evoimprecise.search.feasibility import FeasibilityTest
from evoimprecise.study import limits
from evoimprecise.uncertainty.fitness import Array

_MOST_PROOFS = 16
# A race, and a proof that cannot change the recommendation, stop at this share of the cap.
_LESSER_SHARE = 16


def confirm(run: Run, context: RunContext) -> Run:
    """The run judged again on histories that the search's luck has no part in."""
    first = min(context.settings.histories * context.settings.confirmation, limits.HISTORIES)
    if not first:
        return run
    if run.criteria.shared is None:
        return _judged(run, _simulated(run, context, run.pareto, first))
    feasible = [not policy.violation for policy in run.policies]
    run = _with_limits_settled(run, context, first)
    histories = 2 * first
    while histories <= selection.most_histories(run) // _LESSER_SHARE and (racing := _racing(run)):
        run = _judged(run, _simulated(run, context, racing, histories, anchors=racing))
        run = _with_limits_settled(run, context, first)
        histories *= 2
    proved: set[tuple[int, int]] = set()
    while True:
        if pair := _unequal_to_baseline(run):
            fewer, more = pair
            run = _judged(run, _simulated(run, context, [fewer], more.latest.histories, [more]))
        elif leader := _judged_at_few_corners(run, proved):
            proved.add((leader.number, leader.latest.histories))
            run = _judged(run, [_proved(run, context, leader, selection.most_histories(run))])
        else:
            break
        run = _with_limits_settled(run, context, first)
    if feasible != [not policy.violation for policy in run.policies]:
        return replace(run, policies=ranks.with_ranks(run.criteria, run.policies))
    return run


def _with_limits_settled(run: Run, context: RunContext, histories: int) -> Run:
    """Confirm the finalists and try the near misses. One that fails lets others in."""
    cap, tried = selection.most_histories(run), set[int]()
    while True:
        while waiting := {p.number: p for p in _finalists(run) if not p.confirmed}:
            run = _judged(run, _simulated(run, context, list(waiting.values()), histories))
        prospect = _next_proof(run, tried)
        if prospect is None:
            return run
        tried.add(prospect.policy.number)
        if not prospect.policy.confirmed:
            run = _judged(run, _simulated(run, context, [prospect.policy], histories))
        policy = run.policy(prospect.policy.number)
        if verdict(policy) == "unsettled" and not policy.failure:
            most = cap if prospect.gain > 0 else cap // _LESSER_SHARE
            run = _judged(run, [_proved(run, context, policy, most)])


def _proved(run: Run, context: RunContext, policy: Policy, most: int) -> Policy:
    try:
        return FeasibilityTest(context, run.criteria, policy).settled(most)
    except ModelError as error:
        if context.settings.on_error == "stop":
            raise
        return replace(policy, failure=str(error))


def _judged_at_few_corners(run: Run, proved: set[tuple[int, int]]) -> Policy | None:
    """The recommendation, if `corners` may have hidden where it breaks a limit."""
    choice = recommendation(run)
    if choice is None or not (run.criteria.limits and run.settings.corners):
        return None
    policy = choice.policy
    return None if (policy.number, policy.latest.histories) in proved else policy


def _finalists(run: Run) -> list[Policy]:
    """The Pareto set, today's policy, what regret is measured from, and the leader's rivals."""
    found = [*run.pareto, *([run.baseline] if run.baseline else [])]
    safe = [policy for policy in run.policies if is_shown_feasible(policy)]
    if safe and run.pareto:
        table = regret_table(run.criteria, safe, False)
        outcomes = np.unique(table.excess.argmin(axis=0)).tolist()
        if run.criteria.paired:
            outcomes += selection.rivals(run, table, int(table.regret.argmin()))
        found += [table.policies[outcome] for outcome in outcomes]
    return found


def _next_proof(run: Run, tried: set[int]) -> selection.Prospect | None:
    """The most promising design; while none is shown feasible, every other time the safest."""
    if len(tried) >= _MOST_PROOFS:
        return None
    untried = [each for each in selection.prospects(run) if each.policy.number not in tried]
    hopeful = [each for each in untried if each.chance > selection.HOPELESS]
    if recommendation(run) is None and len(tried) % 2:
        hopeful.sort(key=lambda each: (-each.chance, each.gain))
    return hopeful[0] if hopeful else None


def _racing(run: Run) -> list[Policy]:
    """The leader, the rivals that noise could put ahead, and what their regret is measured from."""
    if recommendation(run) is None:
        return []
    table = final_regret_table(run.criteria, run.policies)
    leader = selection.leader_of(run, table)
    if leader is None or not (rivals := selection.rivals(run, table, leader)):
        return []
    outcomes = {leader, *rivals, *selection.regret_references(run, table, [leader, *rivals])}
    return [table.policies[outcome] for outcome in sorted(outcomes)]


def _unequal_to_baseline(run: Run) -> list[Policy]:
    """The recommendation and today's policy, if one has fewer histories, with that one first."""
    choice = recommendation(run)
    if choice is None or run.baseline is None:
        return []
    pair = sorted([choice.policy, run.baseline], key=lambda policy: policy.latest.histories)
    return pair if pair[0].latest.histories < pair[1].latest.histories else []


def _simulated(
    run: Run,
    context: RunContext,
    policies: Sequence[Policy],
    histories: int,
    anchors: Sequence[Policy] = (),
) -> list[Policy]:
    """These policies confirmed by so many histories.

    More histories move all designs much alike, which would spoil the pairing with those that got
    no more. So the mean move of the `anchors` is taken off the values at the shared points.
    """
    criteria = run.criteria
    estimator = Estimator(
        context.with_settings(histories=histories), replicate=1, paired=criteria.shared is not None
    )
    together = {policy.number: policy for policy in (*policies, *anchors)}
    title = f"confirming with {histories:,} histories"
    with progress_bar(context.progress, 1, total=len(together), desc=title, unit="design") as bar:
        results = estimator.attempts([policy.design for policy in together.values()], bar.update)
    fresh, revised = {}, []
    for policy, result in zip(together.values(), results, strict=True):
        if not isinstance(result, ModelError):
            fresh[policy.number] = criteria.read(result, estimator.plan.boxes.mass, histories)
        elif policy is run.baseline:
            raise result
        else:
            revised.append(replace(policy, failure=str(result)))
    anchors, policies = ([p for p in own if p.number in fresh] for own in (anchors, policies))
    moves = [(fresh[anchor.number][1][0], anchor.latest) for anchor in anchors]
    for policy in policies:
        fitness, trials = fresh[policy.number]
        trials = (*policy.replications[:1], *(_aligned(trial, moves) for trial in trials))
        revised.append(replace(policy, confirmed=fitness, replications=trials))
    return revised


def _judged(run: Run, revised: Sequence[Policy]) -> Run:
    criteria, policies = run.criteria, list(run.policies)
    for policy in ranks.with_violations(criteria, revised):
        policies[policy.number - 1] = policy
    if any(
        is_shown_feasible(policies[p.number - 1]) != is_shown_feasible(run.policy(p.number))
        for p in revised
    ):
        policies = ranks.with_front(criteria, policies)
    return replace(run, policies=ranks.with_regrets(criteria, policies))


def _aligned(
    trial: Replications, moves: Sequence[tuple[Replications, Replications]]
) -> Replications:
    if not moves:
        return trial
    values = _mean_move([difference(new.values, old.values) for new, old in moves])
    batches = _mean_move([difference(new.batches, old.batches) for new, old in moves])
    return replace(trial, values=trial.values - values, batches=trial.batches - batches)


def _mean_move(moves: list[Array]) -> Array:
    return np.where(np.isfinite(moves), moves, 0).mean(axis=0)
