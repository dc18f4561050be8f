"""What a policy saves against today's, and how sure that is."""

from dataclasses import dataclass

from evoimprecise.decision.pairs import Saving, savings, twins
from evoimprecise.results.policy import Policy, verdict
from evoimprecise.results.ranks import barred
from evoimprecise.results.run import Run
from evoimprecise.results.wording import called, described, figure
from evoimprecise.study.objectives import Objective
from evoimprecise.text.rounding import roughly
from evoimprecise.uncertainty.fitness import MASS_ROUNDING


@dataclass(frozen=True)
class SavingText:
    """One objective's sentences. The last two are empty if there is nothing to say."""

    amount: str
    detail: str = ""
    certainty: str = ""


def against_today(run: Run, policy: Policy) -> tuple[str, list[SavingText]]:
    """An opening, and the sentences of each objective; both empty without today's policy."""
    definition, saved = run.criteria.definition, savings(run, policy)
    if run.baseline is None or not saved:
        return "", []
    today = f"today's policy ({described(run.baseline.design, definition.variables)})"
    if any(twin.number == run.baseline.number for twin in twins(run, policy)):
        return f"Keep {today}: it is the one chosen, so a change saves nothing.", []
    texts = [_saving(name, definition.objectives[name], each) for name, each in saved.items()]
    return f"Against {today}{_fault(run, run.baseline)}:", texts


def _fault(run: Run, today: Policy) -> str:
    if barred(run.criteria, today):
        return ", which lies outside the study's ranges or rules"
    faults = {"missed": "misses", "unsettled": "is not shown to meet"}
    return f", which {faults[verdict(today)]} a constraint" if verdict(today) in faults else ""


def _saving(name: str, objective: Objective, saving: Saving) -> SavingText:
    amount, name = saving.amount, called(name, objective)
    if amount.support == (0, 0):
        return SavingText(f"The new policy changes nothing in {name}.")
    verb, loss = ("gains", "loses") if objective.maximize else ("saves", "adds")
    if amount.mean[1] <= 0:
        amount, verb = -amount, loss
    text = (
        f"The new policy {verb} {roughly(amount.mean, objective.unit, amount.std_error)} in {name}"
    )
    if amount.mean[0] < 0:
        text += ", where less than 0 is a loss: it may go either way"
    details = []
    if amount.support != amount.mean:
        details.append(f"{roughly(amount.support, error=amount.std_error)} at the extremes")
    if amount.std_error:
        details.append(f"good to a paired error of {figure(amount.std_error, 2)}")
    detail = f"In {name} that is {', '.join(details)}." if details else ""
    return SavingText(f"{text}.", detail, _certainty(name, saving))


def _certainty(name: str, saving: Saving) -> str:
    belief, plausibility = saving.belief, saving.plausibility
    if belief >= 1 - MASS_ROUNDING:
        text = "it is better than today's across all of the evidence"
    elif saving.amount.support[1] < 0:
        text = "it is worse than today's across all of the evidence"
    elif not plausibility:
        text = "none of the evidence has it better than today's"
    elif not belief:
        text = "the evidence does not show it better than today's"
        text += f", though {plausibility:.0%} of it allows that"
    else:
        text = f"{belief:.0%} of the evidence shows it better than today's"
        text += f", and {plausibility:.0%} allows that"
    low, high = saving.amount.mean
    if low * high > 0 and min(abs(low), abs(high)) < 2 * saving.amount.std_error:
        text += ", but the simulation's noise could account for the nearer bound"
    return f"In {name} {text}."
