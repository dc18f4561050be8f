"""The answer in a plant manager's words: no scores, and only the digits that mean something."""

import math

from evoimprecise.decision.pairs import Saving, savings
from evoimprecise.results.policy import Policy
from evoimprecise.results.run import Run
from evoimprecise.results.wording import called, described, figure
from evoimprecise.study.objectives import Objective
from evoimprecise.text import feasibility, summary
from evoimprecise.text.rounding import roughly
from evoimprecise.uncertainty.fitness import Fitness

_ALL = 1 - 1e-9


def expected(fitness: Fitness, objective: Objective) -> str:
    return roughly(fitness.mean, objective.unit, fitness.std_error)


def gains(run: Run, policy: Policy) -> list[str]:
    """An opening, then what the policy saves in each objective; empty without today's policy."""
    definition, saved = run.criteria.definition, savings(run, policy)
    if run.baseline is None or not saved:
        return []
    today = f"today's policy ({described(run.baseline.design, definition.variables)})"
    if summary.is_today(run, policy):
        return [f"Keep {today}: a change saves nothing."]
    lines = [_gain(name, definition.objectives[name], each) for name, each in saved.items()]
    return [f"Against {today}{summary.fault_of_today(run)}:", *lines]


def _gain(name: str, objective: Objective, saving: Saving) -> str:
    amount, name = saving.amount, called(name, objective)
    verb, loss = ("gain", "lose") if objective.maximize else ("save", "add")
    if amount.support == (0, 0):
        return f"It changes nothing in {name}."
    if amount.mean[0] >= 0:
        return f"Expect it to {verb} {expected(amount, objective)} in {name}."
    if amount.mean[1] <= 0:
        return f"Expect it to {loss} {expected(-amount, objective)} in {name}."
    return (
        f"In {name} it may go either way: expect it to {verb} {expected(amount, objective)}, "
        "where less than 0 is a loss."
    )


def assurances(run: Run, policy: Policy) -> list[str]:
    """How sure the savings and the limits are, and what the choice could cost."""
    declared = run.criteria.definition.objectives
    saved = {} if summary.is_today(run, policy) else savings(run, policy)
    lines = [_sure(called(k, declared[k]), e) for k, e in saved.items() if any(e.amount.support)]
    if lines and _is_sampled(run):
        lines.append("The evidence is too large to try in full, so this rests on a sample of it.")
    for limit, margin in feasibility.margins(run, policy):
        room = figure(margin.room, 2)
        lines.append(f"It is shown to keep the limit {limit}, with {room} to spare.")
    if len(run.objectives) == 1 and policy.regret:
        name = run.objectives[0]
        most = roughly((-math.inf, policy.regret), declared[name].unit)
        lines.append(
            f"If the true values were known, the best policy for them would be expected to do "
            f"better by {most} in {called(name, declared[name])}. That is its regret."
        )
    return lines


def _is_sampled(run: Run) -> bool:
    boxes = run.criteria.definition.evidence.box_count
    return run.criteria.pairing.drawn or boxes > run.settings.listed_boxes


def _sure(name: str, saving: Saving) -> str:
    amount = saving.amount
    if saving.belief >= _ALL:
        text = f"In {name} it is better than today's across all of the evidence"
    elif amount.support[1] < 0:
        text = f"In {name} it is worse than today's across all of the evidence"
    elif not saving.plausibility:
        text = f"In {name} none of the evidence has it better than today's"
    elif not saving.belief:
        text = (
            f"In {name} the evidence does not show it better than today's, though "
            f"{saving.plausibility:.0%} of it allows that"
        )
    else:
        text = (
            f"In {name}, {saving.belief:.0%} of the evidence shows it better than today's, and "
            f"{saving.plausibility:.0%} allows that"
        )
    low, high = amount.mean
    if low * high > 0 and min(abs(low), abs(high)) < 2 * amount.std_error:
        text += ", but the simulation's noise could account for the nearer bound"
    return f"{text}."
