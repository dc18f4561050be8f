"""What an engineer should know before defending a run's answer."""

from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np

from evoimprecise.decision import selection
from evoimprecise.decision.choice import recommendation
from evoimprecise.lists import listed
from evoimprecise.ranking.pareto import chain_warning, tie_warning
from evoimprecise.results.policy import Policy, worst_cases
from evoimprecise.results.run import Run, final_regrets
from evoimprecise.results.wording import counted, figure, rounded_up
from evoimprecise.study import limits
from evoimprecise.study.variables import label
from evoimprecise.text import feasibility, surrogate
from evoimprecise.text.convergence import still_improving
from evoimprecise.text.edges import edge_notes
from evoimprecise.text.noise import design_notes, single_history_notes
from evoimprecise.text.trade_offs import scale_notes
from evoimprecise.uncertainty.fitness import bounded

# Noise decides when this many standard errors (two each way) exceed what separates designs.
_ERRORS = 4
_NEAREST = 5


@dataclass(frozen=True)
class RankNoise:
    std_error: float
    margin: float
    histories: int  # twice the least that brings the error within the margin


def noise(run: Run) -> dict[str, RankNoise]:
    """The objectives in which Monte Carlo noise decides the ranks, for the median Pareto design.

    A design's margin is the width of its bounds, or the gap to its nearest rival if larger.
    """
    feasible = [policy for policy in run.policies if not policy.violation]
    found = {}
    for name in run.objectives if run.pareto else ():
        fitnesses = bounded([policy.objectives[name] for policy in feasible])
        levels = np.unique([-np.inf, *(fitness.midpoint for fitness in fitnesses), np.inf])
        gaps = np.minimum(np.diff(levels)[:-1], np.diff(levels)[1:])
        front = [f for f, policy in zip(fitnesses, feasible, strict=True) if policy.pareto]
        cases = [
            (f.std_error, max(f.width, gaps[levels.searchsorted(f.midpoint) - 1])) for f in front
        ]
        error, margin = sorted(cases, key=lambda case: case[0] / case[1])[len(cases) // 2]
        if _ERRORS * error > margin:
            needed = 2 * run.settings.histories * (_ERRORS * error / margin) ** 2
            found[name] = RankNoise(error, float(margin), rounded_up(needed))
    return found


def nearest(run: Run) -> list[Policy]:
    """When nothing is feasible, the designs that miss least. Unsimulated ones have number 0."""
    refused = [Policy(0, design, {}, violation=by) for design, by in run.record.refused]
    return [] if run.pareto else least_violating(run.policies or refused)


def least_violating(policies: Iterable[Policy]) -> list[Policy]:
    return sorted(policies, key=lambda p: (p.violation, not p.confirmed))[:_NEAREST]


def notes(run: Run, chosen: Policy | None = None) -> list[str]:
    """Say what to know before relying on a run: the warnings that the commands print.

    Args:
        run: The run.
        chosen: The policy that you mean to adopt. By default, the recommended one.

    Returns:
        The warnings, as sentences.

    Examples:
        >>> import evoimprecise as evo
        >>> run = evo.optimize(evo.load_study("age_replacement"), budget=10, cache=False)
        >>> warnings = evo.notes(run, evo.choose(run, "worst-case").policy)
    """
    found = [] if run.complete else ["This run is not finished; these are its results so far."]
    found += filter(None, [still_improving(run)])
    if run.record.merged_seeds:
        seeds = listed(map(str, run.record.merged_seeds))
        found.append(f"This front merges runs with the search seeds {seeds}.")
    found += surrogate.notes(run) + single_history_notes(run.record.noise) + run.record.notes
    if failed := run.failed:
        design, error = failed[0]
        found.append(
            f"The model failed on {counted(len(failed), 'design')}, which the answer leaves out. "
            f"At {label(design)}: {error.splitlines()[0]}"
        )
    if run.surrogate:  # the other notes are on histories that predictions do not have
        policy = chosen or (own.policy if (own := recommendation(run)) else None)
        real = _policy_notes(run, policy) if policy and policy.confirmed else []
        return found + real + (scale_notes(run) + edge_notes(run, policy) if policy else [])
    unsettled = feasibility.unsettled_notes(run)
    if not run.pareto:
        if not unsettled and (run.policies or run.complete):
            constraints = "; ".join(map(str, run.criteria.definition.constraints))
            found.append(f"No feasible design was found. The constraints are: {constraints}.")
        return found + unsettled
    found += _rank_notes(run) if run.criteria.comparison.by_ranks else _rival_notes(run)
    found += _confirmation_notes(run) + unsettled
    choice = recommendation(run)
    if choice is None:
        note = (
            "No design of this Pareto set is shown to meet the constraints, so none is recommended."
        )
        remedy = " With --comparison paired, the next best designs take their place."
        return [*found, note + remedy if run.criteria.shared else note]
    policy = chosen or choice.policy
    return found + _policy_notes(run, policy) + scale_notes(run) + edge_notes(run, policy)


def _policy_notes(run: Run, policy: Policy) -> list[str]:
    declared, limited = (
        run.criteria.definition.objectives,
        [own.name for own in run.criteria.limits],
    )
    random = run.record.noise == "random" and policy.replications
    histories = policy.latest.histories if random else None
    return design_notes(policy.reported, declared, limited, worst_cases(policy), histories)


def _rank_notes(run: Run) -> list[str]:
    """Where the published ranks fail to tell designs apart."""
    found = []
    ranked = [policy for policy in run.policies if policy.ranks]
    for name, column in zip(run.objectives, run.criteria.minimised(ranked), strict=True):
        ranks = [policy.ranks[name] for policy in ranked]
        if run.settings.tie_rule == "chain":
            found += chain_warning(name, column, ranks, run.settings.threshold)
        if run.criteria.shared:
            remedy = "--comparison paired compares them at the same parameter values."
            found += [f"{text} {remedy}" for text in tie_warning(name, column, ranks)]
    return found + [_noise_note(name, each) for name, each in noise(run).items()]


def _rival_notes(run: Run) -> list[str]:
    """Whether noise could still change the recommendation."""
    table = final_regrets(run)
    leader = selection.leader_of(run, table)
    rivals = selection.rivals(run, table, leader) if leader is not None and run.complete else []
    if not rivals:
        return []
    numbers = listed(f"#{table.policies[outcome].number}" for outcome in rivals)
    return [
        f"Monte Carlo noise, not the experts' imprecision, may decide the recommendation: "
        f"{numbers} could have clearly less regret. More --histories would settle it."
    ]


def _noise_note(name: str, found: RankNoise) -> str:
    remedy = f"About {found.histories:,} histories would settle them"
    if found.histories > limits.HISTORIES:
        remedy += ", which is past the limit: treat neighbouring designs as equal"
    return (
        f"Monte Carlo noise, not the experts' imprecision, decides the ranks in {name}: the "
        f"standard error is {figure(found.std_error, 2)} where designs are told apart by "
        f"{figure(found.margin, 2)}. {remedy}."
    )


def _confirmation_notes(run: Run) -> list[str]:
    found = []
    unconfirmed = sum(not policy.confirmed for policy in run.pareto)
    if unconfirmed and run.complete:
        found.append(
            f"{unconfirmed:,} of the {len(run.pareto):,} Pareto designs were not simulated again; "
            "their bounds are the search's own and may be lucky, and so may the recommendation. "
            "optimize with the same settings confirms them."
        )
    missed = [
        p
        for p in run.pareto
        if p.confirmed and run.criteria.definition.belief_violation(p.confirmed)
    ]
    if missed:
        found.append(
            f"With fresh random numbers, {len(missed):,} of the Pareto designs miss a constraint "
            f"(policy {', '.join(str(p.number) for p in missed[:10])}); more histories would "
            "tell whether they meet it. None of them is recommended."
        )
    return found
