"""What a policy saves against today's, and how sure that is."""

import math
from collections.abc import Callable
from dataclasses import dataclass

from evoimprecise.decision.pairs import savings, twins
from evoimprecise.results.policy import Policy, verdict
from evoimprecise.results.ranks import barred
from evoimprecise.results.run import Run
from evoimprecise.results.wording import are_many, called, described, figure
from evoimprecise.results.worst_cases import AT_POINTS_RUN, Saving, is_single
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
    definition, saved = run.criteria.definition, savings(run, policy)
    if run.baseline is None or not saved:
        return "", []
    today = "today's policy"
    if not are_many(definition.variables):
        today += f" ({described(run.baseline.design, definition.variables)})"
    if any(twin.number == run.baseline.number for twin in twins(run, policy)):
        return f"Keep {today}: it is the one chosen, so a change saves nothing.", []
    texts = [_saving(run, name, each) for name, each in saved.items()]
    predicted = ", as the surrogate predicts it" if run.surrogate else ""
    return f"Against {today}{_fault(run, run.baseline)}{predicted}:", texts


def _fault(run: Run, today: Policy) -> str:
    if barred(run.criteria, today):
        return ", which lies outside the study's ranges or rules"
    faults = {"missed": "misses", "unsettled": "is not shown to meet"}
    return f", which {faults[verdict(today)]} a constraint" if verdict(today) in faults else ""


def _saving(run: Run, name: str, saving: Saving) -> SavingText:
    objective = run.criteria.definition.objectives[name]
    amount, name = saving.amount, called(name, objective)
    if amount.support == (0, 0) and saving.plausibility:
        return SavingText(
            f"What the new policy does to {name} is unknown: no history showed a difference."
        )
    if amount.support == (0, 0):
        where = "" if saving.searched else f", {AT_POINTS_RUN}"
        return SavingText(f"The new policy changes nothing in {name}{where}.")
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
        extremes = roughly(amount.support, error=amount.std_error)
        details.append(f"At the extremes of the evidence that is {extremes}.")
    if amount.std_error:
        details.append(f"The paired error is {figure(amount.std_error, 2)}.")
    detail = " ".join(details)
    return SavingText(f"{text}.", detail, f"In {name} {_certainty(run, saving)}.")


def _certainty(run: Run, saving: Saving) -> str:
    amount, belief, plausibility = saving.amount, saving.belief, saving.plausibility
    if is_single(run.record.noise):
        return "nothing is shown, since this is a single history"
    if run.surrogate:
        share = _percent(belief, math.floor)
        return f"the surrogate predicts a gain in {share} of the evidence; no real calls show it"
    everywhere = "across all of the evidence"
    if not saving.searched:
        everywhere = f"{AT_POINTS_RUN}; worse ones were not searched for"
    if amount.support[0] > ERRORS * amount.std_error:
        return f"it is better than today's {everywhere}"
    if amount.support[1] < -ERRORS * amount.std_error:
        return f"it is worse than today's {everywhere}"
    allowing = _percent(plausibility, math.ceil)
    if not plausibility:
        text = "none of the evidence has it better than today's"
    elif belief < 0.01:
        text = "the evidence does not show it better than today's, "
        text += f"though {allowing} of it allows that"
    else:
        text = f"{_percent(belief, math.floor)} of the evidence shows it better than today's, "
        text += f"and {allowing} allows that"
    if (amount.low > 0).sum() > (amount.low > ERRORS * amount.std_error).sum():
        text += ", allowing for the simulation's noise"
    return text if saving.searched else f"{text}, {AT_POINTS_RUN}"


def _percent(share: float, rounding: Callable[[float], int]) -> str:
    return f"{rounding(round(100 * share, 8))}%"
