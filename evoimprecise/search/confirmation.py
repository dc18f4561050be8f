"""Fresh histories for the finalists, and then more, in doubling rounds, for those in doubt."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from evoimprecise.assessment.assessor import Assessor
from evoimprecise.assessment.workbench import Workbench
from evoimprecise.decision import doubts
from evoimprecise.decision.choice import recommendation
from evoimprecise.errors import ModelError
from evoimprecise.progress import progress_bar
from evoimprecise.ranking.paired import difference
from evoimprecise.results import standings
from evoimprecise.results.field import field_of, final_field
from evoimprecise.results.policy import Policy, Trial, is_safe, verdict
from evoimprecise.results.run import Run
from evoimprecise.search.proof import Proof
from evoimprecise.study import limits
from evoimprecise.uncertainty.fitness import Array

_MOST_PROOFS = 16
# A race, and a proof that cannot change the recommendation, stop at this share of the cap.
_LESSER_SHARE = 16


def confirmed(run: Run, bench: Workbench) -> Run:
    """The run judged again on histories that the search's luck has no part in."""
    first = min(bench.settings.histories * bench.settings.confirmation, limits.HISTORIES)
    if not first:
        return run
    if run.criteria.shared is None:
        return _judged(run, _simulated(run, bench, run.pareto, first))
    feasible = [not policy.violation for policy in run.policies]
    run = _with_limits_settled(run, bench, first)
    histories = 2 * first
    while histories <= doubts.most_histories(run) // _LESSER_SHARE and (racing := _racing(run)):
        run = _judged(run, _simulated(run, bench, racing, histories, anchors=racing))
        run = _with_limits_settled(run, bench, first)
        histories *= 2
    proved: set[tuple[int, int]] = set()
    while True:
        if pair := _unequal_to_baseline(run):
            fewer, more = pair
            run = _judged(run, _simulated(run, bench, [fewer], more.trials[-1].histories, [more]))
        elif leader := _judged_at_few_corners(run, proved):
            proved.add((leader.number, leader.trials[-1].histories))
            run = _judged(run, [_proved(run, bench, leader, doubts.most_histories(run))])
        else:
            break
        run = _with_limits_settled(run, bench, first)
    if feasible != [not policy.violation for policy in run.policies]:
        return replace(run, policies=standings.with_ranks(run.criteria, run.policies))
    return run


def _with_limits_settled(run: Run, bench: Workbench, histories: int) -> Run:
    """Confirm the finalists and try the near misses. One that fails lets others in."""
    cap, tried = doubts.most_histories(run), set[int]()
    while True:
        while waiting := {p.number: p for p in _finalists(run) if not p.confirmed}:
            run = _judged(run, _simulated(run, bench, list(waiting.values()), histories))
        prospect = _next_proof(run, tried)
        if prospect is None:
            return run
        tried.add(prospect.policy.number)
        if not prospect.policy.confirmed:
            run = _judged(run, _simulated(run, bench, [prospect.policy], histories))
        policy = run.policy(prospect.policy.number)
        if verdict(policy) == "unsettled" and not policy.failure:
            most = cap if prospect.gain > 0 else cap // _LESSER_SHARE
            run = _judged(run, [_proved(run, bench, policy, most)])


def _proved(run: Run, bench: Workbench, policy: Policy, most: int) -> Policy:
    try:
        return Proof(bench, run.criteria, policy).settled(most)
    except ModelError as error:
        if bench.settings.on_error == "stop":
            raise
        return replace(policy, failure=str(error))


def _judged_at_few_corners(run: Run, proved: set[tuple[int, int]]) -> Policy | None:
    """The recommendation, if `corners` may have hidden where it breaks a limit."""
    choice = recommendation(run)
    if choice is None or not (run.criteria.limits and run.settings.corners):
        return None
    policy = choice.policy
    return None if (policy.number, policy.trials[-1].histories) in proved else policy


def _finalists(run: Run) -> list[Policy]:
    """The Pareto set, today's policy, what regret is measured from, and the leader's rivals."""
    found = [*run.pareto, *([run.baseline] if run.baseline else [])]
    safe = [policy for policy in run.policies if is_safe(policy)]
    if safe and run.pareto:
        field = field_of(run.criteria, safe, False)
        outcomes = np.unique(field.excess.argmin(axis=0)).tolist()
        if run.criteria.paired:
            outcomes += doubts.rivals(run, field, int(field.regret.argmin()))
        found += [field.policies[outcome] for outcome in outcomes]
    return found


def _next_proof(run: Run, tried: set[int]) -> doubts.Prospect | None:
    """The most promising design; while none is shown feasible, every other time the safest."""
    if len(tried) >= _MOST_PROOFS:
        return None
    untried = [each for each in doubts.prospects(run) if each.policy.number not in tried]
    hopeful = [each for each in untried if each.chance > doubts.HOPELESS]
    if recommendation(run) is None and len(tried) % 2:
        hopeful.sort(key=lambda each: (-each.chance, each.gain))
    return hopeful[0] if hopeful else None


def _racing(run: Run) -> list[Policy]:
    """The leader, the rivals that noise could put ahead, and what their regret is measured from."""
    if recommendation(run) is None:
        return []
    field = final_field(run.criteria, run.policies)
    leader = doubts.leader_of(run, field)
    if leader is None or not (rivals := doubts.rivals(run, field, leader)):
        return []
    outcomes = {leader, *rivals, *doubts.yardsticks(run, field, [leader, *rivals])}
    return [field.policies[outcome] for outcome in sorted(outcomes)]


def _unequal_to_baseline(run: Run) -> list[Policy]:
    """The recommendation and today's policy, if one has fewer histories, with that one first."""
    choice = recommendation(run)
    if choice is None or run.baseline is None:
        return []
    pair = sorted([choice.policy, run.baseline], key=lambda policy: policy.trials[-1].histories)
    return pair if pair[0].trials[-1].histories < pair[1].trials[-1].histories else []


def _simulated(
    run: Run,
    bench: Workbench,
    policies: Sequence[Policy],
    histories: int,
    anchors: Sequence[Policy] = (),
) -> list[Policy]:
    """These policies confirmed by so many histories.

    More histories move all designs much alike, which would spoil the pairing with those that got
    no more. So the mean move of the `anchors` is taken off the values at the shared points.
    """
    criteria = run.criteria
    assessor = Assessor(
        bench.with_settings(histories=histories), replicate=1, paired=criteria.shared is not None
    )
    together = {policy.number: policy for policy in (*policies, *anchors)}
    title = f"confirming with {histories:,} histories"
    with progress_bar(bench.progress, 1, total=len(together), desc=title, unit="design") as bar:
        results = assessor.attempts([policy.design for policy in together.values()], bar.update)
    fresh, revised = {}, []
    for policy, result in zip(together.values(), results, strict=True):
        if not isinstance(result, ModelError):
            fresh[policy.number] = criteria.read(result, assessor.plan.boxes.mass, histories)
        elif policy is run.baseline:
            raise result
        else:
            revised.append(replace(policy, failure=str(result)))
    anchors, policies = ([p for p in own if p.number in fresh] for own in (anchors, policies))
    moves = [(fresh[anchor.number][1][0], anchor.trials[-1]) for anchor in anchors]
    for policy in policies:
        fitness, trials = fresh[policy.number]
        trials = (*policy.trials[:1], *(_aligned(trial, moves) for trial in trials))
        revised.append(replace(policy, confirmed=fitness, trials=trials))
    return revised


def _judged(run: Run, revised: Sequence[Policy]) -> Run:
    criteria, policies = run.criteria, list(run.policies)
    for policy in standings.with_violations(criteria, revised):
        policies[policy.number - 1] = policy
    if any(is_safe(policies[p.number - 1]) != is_safe(run.policy(p.number)) for p in revised):
        policies = standings.with_front(criteria, policies)
    return replace(run, policies=standings.with_regrets(criteria, policies))


def _aligned(trial: Trial, moves: Sequence[tuple[Trial, Trial]]) -> Trial:
    if not moves:
        return trial
    values = _mean_move([difference(new.values, old.values) for new, old in moves])
    batches = _mean_move([difference(new.batches, old.batches) for new, old in moves])
    return replace(trial, values=trial.values - values, batches=trial.batches - batches)


def _mean_move(moves: list[Array]) -> Array:
    return np.where(np.isfinite(moves), moves, 0).mean(axis=0)
