"""Fresh histories for the finalists, and then more, in doubling rounds, for those in doubt.

The method is this project's. Histories are given as multiples of the search's:

- Finalists get `confirmation`. They are the Pareto set, today's policy, the designs that are best
  at some point, and close rivals of the leader. If no sampled inner point beat their corners by
  as much as a standard error, only the first 256 samples are run again.
- Limits: up to 16 designs that would join the Pareto set if they met one, including those that the
  search refused narrowly, the likeliest gain first. Their histories double, at just the points in
  doubt, until settled or hopeless: up to `confirmation_cap`, or a sixteenth of it for a design that
  would not be recommended.
- The race: the leader, up to eight rivals that within two paired errors could lower the regret by a
  tenth and the objective by a thousandth, and the designs that their regret is measured from.
  Histories double up to a sixteenth of the cap.
- The saving: of the recommendation and today's policy, the one with fewer gets the other's.
- Worst points (claims.py) use the design's own histories, and then go on as for limits.

The Pareto set goes by the search's histories, which every design has. If paired, it holds only
designs that are shown feasible, and gains a rival that wins the race. If independent it stays as
published, and if none of it is shown feasible, nothing is recommended.

More histories move all designs much alike. So that those with more stay paired with the rest, the
mean move of the designs in a round is taken off their values at the shared points. Bounds are never
shifted.
"""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from evoimprecise.assessment.context import RunContext
from evoimprecise.assessment.estimator import Estimator
from evoimprecise.assessment.sharing import at_shared_points
from evoimprecise.decision import selection
from evoimprecise.decision.choice import recommendation
from evoimprecise.errors import ModelError
from evoimprecise.progress import progress_bar
from evoimprecise.ranking.paired import difference
from evoimprecise.results import ranks
from evoimprecise.results.policy import (
    Policy,
    Replications,
    is_shown_feasible,
    verdict,
    with_replications,
    worst_cases,
)
from evoimprecise.results.regret_table import regret_table
from evoimprecise.results.run import Run, final_regrets
from evoimprecise.search import claims
from evoimprecise.uncertainty.fitness import Array

_MOST_TESTS, _HOLDING, _MOST_ROUNDS = 16, 2, 6
# A race, and a test that cannot change the recommendation, stop at this share of the cap.
_LESSER_SHARE = 16
FIRST_SAMPLES = 256


def confirm(run: Run, searched: Estimator) -> Run:
    """The run judged again, on fresh histories and at the worst points that can be found."""
    before, context = run, searched.context
    if _samples_add_nothing(run, searched):
        context = replace(context, first_samples=FIRST_SAMPLES)
    run = _settle_limits(run, context)
    run = _race(run, context)
    run = _check_front(run, context)
    run = _check_recommendation(run, context)
    widened = run.criteria is not before.criteria and not run.criteria.comparison.by_ranks
    feasible = [[not policy.violation for policy in own.policies] for own in (before, run)]
    if widened or feasible[0] != feasible[1]:
        return replace(run, policies=ranks.with_ranks(run.criteria, run.policies))
    return run


def _samples_add_nothing(run: Run, searched: Estimator) -> bool:
    """Whether there are many, and none beat a finalist's corners by as much as its error."""
    published = run.settings.bounds == "sample" or run.criteria.comparison.by_ranks
    if published or run.criteria.exact or len(searched.plan.samples) <= FIRST_SAMPLES:
        return False
    estimates = searched.estimates_of([policy.design for policy in _finalists(run)])
    return bool(estimates) and all((own.excess <= own.std_error).all() for own in estimates)


def _settle_limits(run: Run, context: RunContext) -> Run:
    """Confirm the finalists, and test the near misses. One that fails lets others in."""
    if not context.settings.confirmation:
        return run
    cap, tested = selection.most_histories(run), set[int]()
    run = _confirm_finalists(run, context)
    while len(tested) < _MOST_TESTS and (prospect := _next_test(run, tested)):
        number = prospect.policy.number
        tested.add(number)
        if not prospect.policy.confirmed:
            run = _simulate(run, context, [prospect.policy], selection.first_histories(run))
        if verdict(run.policy(number)) == "unsettled" and not run.policy(number).failure:
            most = cap if prospect.gain > 0 else cap // _LESSER_SHARE
            run = claims.check_bounds(run, context, run.policy(number), most)
        run = _confirm_finalists(run, context)
    return run


def _confirm_finalists(run: Run, context: RunContext) -> Run:
    """Each round leaves all that were waiting either confirmed or failed."""
    while waiting := {p.number: p for p in _finalists(run) if not (p.confirmed or p.failure)}:
        run = _simulate(run, context, list(waiting.values()), selection.first_histories(run))
    return run


def _race(run: Run, context: RunContext) -> Run:
    """Double the histories of the leader and its rivals, until it has none or a cap is reached."""
    histories, cap = (
        2 * selection.first_histories(run),
        selection.most_histories(run) // _LESSER_SHARE,
    )
    while 0 < histories <= cap and (racing := _racing(run)):
        run = _simulate(run, context, racing, histories, anchors=racing)
        run = _settle_limits(run, context)
        histories *= 2
    return run


def _check_front(run: Run, context: RunContext) -> Run:
    """Where corners were skipped, test the designs nearest to a limit until a few in a row hold."""
    if run.criteria.all_corners or not run.criteria.limits or run.settings.bounds == "sample":
        return run
    held = 0
    for _ in range(_MOST_TESTS):
        waiting = [p for p in run.pareto if is_shown_feasible(p) and not worst_cases(p)]
        if not waiting or held == _HOLDING:
            break
        nearest = min(waiting, key=lambda policy: _least_room(run, policy))
        run = claims.check_bounds(run, context, nearest, _cap(run) // _LESSER_SHARE)
        held = held + 1 if is_shown_feasible(run.policy(nearest.number)) else 0
        run = _settle_limits(run, context)
    return run


def _check_recommendation(run: Run, context: RunContext) -> Run:
    """Search the worst points of what will be said of it. Any check can bring a new leader.

    This ends: histories only rise, a check is made once for a design and its histories, and those
    that a new leader could repeat for ever have a count.
    """
    regret_rounds = savings_rounds = _MOST_ROUNDS
    while choice := recommendation(run):
        before, leader, today = run, choice.policy, run.baseline or choice.policy
        fewer, more = sorted([leader, today], key=lambda policy: policy.latest.histories)
        found = worst_cases(leader)
        if fewer.latest.histories < more.latest.histories and not fewer.failure:
            run = _simulate(run, context, [fewer], more.latest.histories, anchors=[more])
        elif run.settings.bounds == "sample":
            break
        elif found is None:
            run = claims.check_bounds(run, context, leader, _cap(run))
        elif not found.regret and regret_rounds:
            run, regret_rounds = claims.check_regret(run, context, leader), regret_rounds - 1
        elif today.failure or today is leader:
            break
        elif worst_cases(today) is None:
            run = claims.check_bounds(run, context, today, _cap(run) // _LESSER_SHARE)
        elif not found.savings:
            run = claims.check_savings(run, context, leader, share=savings_rounds > 0)
            savings_rounds -= 1
        else:
            break
        if _may_have_new_finalists(before, run):
            run = _settle_limits(run, context)
    return run


def _may_have_new_finalists(before: Run, run: Run) -> bool:
    """They go by the search's values, which only new points change, and by who is allowed."""
    if run.criteria.limits or run.criteria is not before.criteria:
        return True
    pairs = zip(before.policies, run.policies, strict=True)
    return any((old.pareto, old.failure) != (new.pareto, new.failure) for old, new in pairs)


def _cap(run: Run) -> int:
    return selection.most_histories(run) if run.settings.confirmation else 0


def _least_room(run: Run, policy: Policy) -> float:
    pairs = zip(run.criteria.limits, policy.latest.margins, strict=True)
    return min(margin.least / (abs(limit.bound) or 1) for limit, margin in pairs)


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
    table = final_regrets(run)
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
    if criteria.exact:
        return run.with_policies(
            [replace(p, confirmed=p.objectives, replications=(p.searched,) * 2) for p in policies]
        )
    estimator = claims.estimator_for(run, context, histories, fresh=True)
    together = list({policy.number: policy for policy in (*policies, *anchors)}.values())
    title = f"confirming with {histories:,} histories"
    with progress_bar(context.progress, 1, total=len(together), desc=title, unit="design") as bar:
        results = estimator.attempts([policy.design for policy in together], bar.update)
    simulated, failed = [], []
    for policy, result in zip(together, results, strict=True):
        if not isinstance(result, ModelError):
            fitness, (fresh,) = criteria.read(result, estimator.plan.boxes.mass, histories)
            simulated.append(
                replace(policy, confirmed=fitness, replications=(policy.searched, fresh))
            )
        elif policy is run.baseline:
            raise result
        else:
            failed.append(replace(policy, failure=str(result)))
    now = {p.number: p for p in at_shared_points(estimator, criteria, simulated, stage=1)}
    moves = [(now[p.number].latest, p.latest) for p in anchors if p.number in now]
    revised = [now[policy.number] for policy in policies if policy.number in now]
    return run.with_policies(
        [*failed, *(with_replications(p, 1, _aligned(p.latest, moves)) for p in revised)]
    )


def _aligned(own: Replications, moves: Sequence[tuple[Replications, Replications]]) -> Replications:
    if not moves:
        return own
    values = _mean_move([difference(new.values, old.values) for new, old in moves])
    batches = _mean_move([difference(new.batches, old.batches) for new, old in moves])
    return replace(own, values=own.values - values, batches=own.batches - batches)


def _mean_move(moves: list[Array]) -> Array:
    return np.where(np.isfinite(moves), moves, 0).mean(axis=0)
