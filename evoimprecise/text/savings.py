"""What a policy saves against today's, and how sure that is."""

import math
from dataclasses import dataclass

from evoimprecise.decision.pairs import savings, twins
from evoimprecise.results.policy import Policy, verdict
from evoimprecise.results.ranks import barred
from evoimprecise.results.run import Run
from evoimprecise.results.wording import called, percent, rough
from evoimprecise.results.worst_cases import AT_VALUES_TRIED, Saving, is_single
from evoimprecise.study.variables import within
from evoimprecise.text.downtime import in_a_year
from evoimprecise.text.rounding import roughly
from evoimprecise.uncertainty.sampling_error import ERRORS


@dataclass(frozen=True)
class SavingText:
    """One objective's sentences. The last two are empty if there is nothing to say."""

    amount: str
    detail: str = ""
    certainty: str = ""


def against_today(run: Run, policy: Policy) -> tuple[str, list[SavingText]]:
    """An opening, and the sentences of each objective; both empty without today's policy."""
    saved = savings(run, policy)
    if run.baseline is None or not saved:
        return "", []
    if any(twin.number == run.baseline.number for twin in twins(run, policy)):
        return "Keep today's policy: it is the one chosen, so a change saves nothing.", []
    texts = [_saving(run, name, each) for name, each in saved.items()]
    predicted = ", as the surrogate predicts it" if run.surrogate else ""
    return f"Against today's policy{_fault(run, run.baseline)}{predicted}:", texts


def _fault(run: Run, today: Policy) -> str:
    if barred(run.criteria, today):
        if not within(run.criteria.definition.variables, today.design):
            return ", which lies outside the ranges that were searched"
        return ", on which the model failed" if today.failure else ", which breaks a rule"
    faults = {"missed": "misses", "unsettled": "is not shown to meet"}
    return f", which {faults[verdict(today)]} a constraint" if verdict(today) in faults else ""


def _saving(run: Run, name: str, saving: Saving) -> SavingText:
    objective = run.criteria.definition.objectives[name]
    amount, title = saving.amount, called(name, objective)
    if amount.support == (0, 0) and saving.plausibility:
        return SavingText(
            f"What the new policy does to {title} is unknown: no history showed a difference."
        )
    if amount.support == (0, 0):
        where = "" if saving.searched else f", {AT_VALUES_TRIED}"
        return SavingText(f"The new policy changes nothing in {title}{where}.")
    verb, loss = ("gains", "loses") if objective.maximize else ("saves", "adds")
    if amount.mean[1] <= 0:
        amount, verb = -amount, loss
    size = roughly(amount.mean, objective.unit, amount.std_error)
    text = f"The new policy {verb} {size} in {title}"
    text += in_a_year(name, objective, amount.mean, amount.std_error)
    if amount.mean[0] < 0:
        text += ", where less than 0 is a loss: it may go either way"
    details = []
    if amount.support != amount.mean:
        extremes = roughly(amount.support, objective.unit, amount.std_error)
        details.append(f"At the extremes of the evidence that is {extremes}.")
    if amount.std_error:
        noise = rough(amount.std_error, 2, objective.unit)
        details.append(f"The simulation's noise in it is {noise}.")
    detail = " ".join(details)
    return SavingText(f"{text}.", detail, f"In {title} {_certainty(run, saving)}.")


def _certainty(run: Run, saving: Saving) -> str:
    amount, belief, plausibility = saving.amount, saving.belief, saving.plausibility
    if is_single(run.record.noise):
        return "nothing is shown, since this is a single history"
    if run.surrogate:
        share = percent(belief, math.floor)
        return f"the surrogate predicts a gain in {share} of the evidence; no real calls show it"
    everywhere = "across all of the evidence"
    if not saving.searched:
        everywhere = f"{AT_VALUES_TRIED}; worse ones were not searched for"
    if amount.support[0] > ERRORS * amount.std_error:
        return f"it is better than today's {everywhere}"
    if amount.support[1] < -ERRORS * amount.std_error:
        return f"it is worse than today's {everywhere}"
    allowing = percent(plausibility, math.ceil)
    if not plausibility:
        text = "none of the evidence has it better than today's"
    elif belief < 0.01:
        text = "the evidence does not show it better than today's, "
        text += f"though in {allowing} of the evidence it may be"
    else:
        text = f"{percent(belief, math.floor)} of the evidence shows it better than today's, "
        text += f"and in {allowing} it may be"
    if (amount.low > 0).sum() > (amount.low > ERRORS * amount.std_error).sum():
        text += ", allowing for the simulation's noise"
    return text if saving.searched else f"{text}, {AT_VALUES_TRIED}"
