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

_MOST_TESTS = 16
# A race, and a test that cannot change the recommendation, stop at this share of the cap.
_LESSER_SHARE = 16


def confirm(run: Run, context: RunContext) -> Run:
    """The run judged again on histories that the search's luck has no part in."""
    if not context.settings.confirmation:
        return run
    feasible = [not policy.violation for policy in run.policies]
    run = _settle_limits(run, context)
    run = _race(run, context)
    run = _check_recommendation(run, context)
    if feasible == [not policy.violation for policy in run.policies]:
        return run
    return replace(run, policies=ranks.with_ranks(run.criteria, run.policies))


def _settle_limits(run: Run, context: RunContext) -> Run:
    """Confirm the finalists, and test the near misses. One that fails lets others in."""
    cap, tested = selection.most_histories(run), set[int]()
    run = _confirm_finalists(run, context)
    while len(tested) < _MOST_TESTS and (prospect := _next_test(run, tested)):
        number = prospect.policy.number
        tested.add(number)
        if not prospect.policy.confirmed:
            run = _simulate(run, context, [prospect.policy], _first_histories(run))
        if verdict(run.policy(number)) == "unsettled" and not run.policy(number).failure:
            most = cap if prospect.gain > 0 else cap // _LESSER_SHARE
            run = _test(run, context, run.policy(number), most)
        run = _confirm_finalists(run, context)
    return run


def _confirm_finalists(run: Run, context: RunContext) -> Run:
    """Each round leaves all that were waiting either confirmed or failed."""
    while waiting := {p.number: p for p in _finalists(run) if not (p.confirmed or p.failure)}:
        run = _simulate(run, context, list(waiting.values()), _first_histories(run))
    return run


def _race(run: Run, context: RunContext) -> Run:
    """Double the histories of the leader and its rivals, until it has none or a cap is reached."""
    histories, cap = 2 * _first_histories(run), selection.most_histories(run) // _LESSER_SHARE
    while histories <= cap and (racing := _racing(run)):
        run = _simulate(run, context, racing, histories, anchors=racing)
        run = _settle_limits(run, context)
        histories *= 2
    return run


def _check_recommendation(run: Run, context: RunContext) -> Run:
    """Match its histories with today's policy's, and test it at the corners that were skipped.

    Either can change the recommendation, but neither is done twice for the same histories.
    """
    tested: set[tuple[int, int]] = set()
    while choice := recommendation(run):
        leader = choice.policy
        fewer, more = sorted([leader, run.baseline or leader], key=lambda p: p.latest.histories)
        stage = leader.number, leader.latest.histories
        if fewer.latest.histories < more.latest.histories:
            run = _simulate(run, context, [fewer], more.latest.histories, anchors=[more])
        elif run.criteria.limits and run.settings.corners and stage not in tested:
            tested.add(stage)
            run = _test(run, context, leader, selection.most_histories(run))
        else:
            break
        run = _settle_limits(run, context)
    return run


def _first_histories(run: Run) -> int:
    return min(run.settings.histories * run.settings.confirmation, limits.HISTORIES)


def _test(run: Run, context: RunContext, policy: Policy, most: int) -> Run:
    try:
        policy = FeasibilityTest(context, run.criteria, policy).settled(most)
    except ModelError as error:
        if context.settings.on_error == "stop":
            raise
        policy = replace(policy, failure=str(error))
    return _with_policies(run, [policy])


def _finalists(run: Run) -> list[Policy]:
    """The Pareto set, today's policy, what regret is measured from, and the leader's rivals."""
    found = [*run.pareto, *([run.baseline] if run.baseline else [])]
    safe = [policy for policy in run.policies if is_shown_feasible(policy)]
    if safe and run.pareto:
        table = regret_table(run.criteria, safe, False)
        outcomes = np.unique(table.excess.argmin(axis=0)).tolist()
        if not run.criteria.comparison.by_ranks:
            outcomes += selection.rivals(run, table, int(table.regret.argmin()))
        found += [table.policies[outcome] for outcome in outcomes]
    return found


def _next_test(run: Run, tested: set[int]) -> selection.Prospect | None:
    """The most promising design; while none is shown feasible, every other time the safest."""
    untried = [each for each in selection.prospects(run) if each.policy.number not in tested]
    hopeful = [each for each in untried if each.chance > selection.HOPELESS]
    if recommendation(run) is None and len(tested) % 2:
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


def _simulate(
    run: Run,
    context: RunContext,
    policies: Sequence[Policy],
    histories: int,
    anchors: Sequence[Policy] = (),
) -> Run:
    """The run with these policies confirmed by so many histories.

    More histories move all designs much alike, which would spoil the pairing with those that got
    no more. So the mean move of the `anchors` is taken off the values at the shared points.
    """
    criteria = run.criteria
    estimator = Estimator(context.with_settings(histories=histories), replicate=1, paired=True)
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
    return _with_policies(run, revised)


def _with_policies(run: Run, revised: Sequence[Policy]) -> Run:
    criteria, policies = run.criteria, list(run.policies)
    for policy in ranks.with_violations(criteria, revised):
        policies[policy.number - 1] = policy
    if any(_standing(policies[p.number - 1]) != _standing(run.policy(p.number)) for p in revised):
        policies = ranks.with_front(criteria, policies)
    return replace(run, policies=ranks.with_regrets(criteria, policies))


def _standing(policy: Policy) -> tuple[bool, str]:
    return is_shown_feasible(policy), policy.failure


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
