"""What an engineer should know before defending a run's answer."""

from collections.abc import Iterable

from evoimprecise.decision import selection
from evoimprecise.decision.choice import recommendation
from evoimprecise.lists import first_few, listed
from evoimprecise.results.policy import Policy, worst_cases
from evoimprecise.results.run import Run, final_regrets
from evoimprecise.results.wording import counted
from evoimprecise.study.variables import label
from evoimprecise.text import feasibility, surrogate
from evoimprecise.text.convergence import still_improving
from evoimprecise.text.edges import edge_notes
from evoimprecise.text.noise import design_notes, single_history_notes
from evoimprecise.text.ranks import rank_notes
from evoimprecise.text.trade_offs import scale_notes

_NEAREST = 5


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
    choice = recommendation(run)
    policy = chosen or (choice.policy if choice else None)
    found = _run_notes(run)
    if run.surrogate is None:  # the others are on histories, which predictions do not have
        found += _front_notes(run)
    if policy is None or not (choice or run.surrogate):
        return found
    recommended = choice and policy.number == choice.policy.number
    subject = "the recommended design" if recommended else "the chosen design"
    if not surrogate.is_predicted(run, policy):
        found += _policy_notes(run, policy, subject)
    return found + scale_notes(run) + edge_notes(run, policy, subject)


def _run_notes(run: Run) -> list[str]:
    found = []
    if not run.complete:
        found.append(
            "This run is not finished, so its recommendation may change. Unless it is still "
            "running, the same optimize command carries on."
        )
    found += filter(None, [still_improving(run)])
    if run.record.merged_seeds:
        seeds = listed(map(str, run.record.merged_seeds))
        found.append(f"This answer merges runs with the search seeds {seeds}.")
    found += surrogate.notes(run) + single_history_notes(run.record.noise) + run.record.notes
    if failed := run.failed:
        design, error = failed[0]
        found.append(
            f"The model failed on {counted(len(failed), 'design')}, which the recommendation "
            "ignores. If one could be the best, mend the model. "
            f"At {label(design)}: {error.splitlines()[0]}"
        )
    return found


def _front_notes(run: Run) -> list[str]:
    unsettled = feasibility.unsettled_notes(run)
    if not run.pareto:
        if unsettled or not (run.policies or run.complete):
            return unsettled
        constraints = "; ".join(feasibility.requirements(run.criteria.definition))
        return [
            "No feasible design was found, so none is recommended. Widen the variables' ranges, or "
            f"loosen a constraint: {constraints}."
        ]
    found = rank_notes(run) if run.criteria.comparison.by_ranks else _rival_notes(run)
    found += _confirmation_notes(run) + unsettled
    if recommendation(run) is None:
        remedy = " With --comparison paired, the next best designs take their place."
        found.append(
            "No design of this Pareto set is shown to meet the constraints, so none is "
            f"recommended.{remedy if run.criteria.shared else ''}"
        )
    return found


def _policy_notes(run: Run, policy: Policy, subject: str) -> list[str]:
    declared = run.criteria.definition.objectives
    limited = [own.name for own in run.criteria.limits]
    random = run.record.noise == "random" and policy.replications
    histories = policy.latest.histories if random else None
    return design_notes(policy.reported, declared, limited, worst_cases(policy), histories, subject)


def _rival_notes(run: Run) -> list[str]:
    """Whether noise could still change the recommendation."""
    table = final_regrets(run)
    leader = selection.leader_of(run, table)
    rivals = selection.rivals(run, table, leader) if leader is not None and run.complete else []
    if not rivals:
        return []
    numbers = listed(f"#{table.policies[outcome].number}" for outcome in rivals)
    return [
        f"The simulation's noise may decide the recommendation: {numbers} could be clearly better. "
        "More --histories would settle it."
    ]


def _confirmation_notes(run: Run) -> list[str]:
    found = []
    unconfirmed = sum(not policy.confirmed for policy in run.pareto)
    if unconfirmed and run.complete:
        found.append(
            f"Some Pareto designs ({unconfirmed:,} of {len(run.pareto):,}) were not simulated "
            "again on fresh random numbers, so their figures may be lucky, and so may the "
            "recommendation. optimize with the same settings confirms them."
        )
    violation = run.criteria.definition.belief_violation
    if missed := [f"#{p.number}" for p in run.pareto if p.confirmed and violation(p.confirmed)]:
        found.append(
            "On fresh random numbers, these Pareto designs miss a constraint, and so are not "
            f"recommended: {first_few(missed, 10)}. More --histories would tell whether they do."
        )
    return found
