"""The limits on objectives in words: the room that is left, and what could not be settled."""

import math
from collections.abc import Sequence

from evoimprecise.decision.choice import recommendation
from evoimprecise.decision.selection import most_histories, prospects
from evoimprecise.lists import first_few, listed
from evoimprecise.propagation.points import SamplingPlan
from evoimprecise.results.designs import described
from evoimprecise.results.margins import Limit, Margin
from evoimprecise.results.policy import Policy, worst_cases
from evoimprecise.results.run import Run
from evoimprecise.results.wording import called, figure, rough, rounded_up
from evoimprecise.results.worst_cases import AT_VALUES_TRIED, is_single
from evoimprecise.study import limits
from evoimprecise.study.constraints import Constraint
from evoimprecise.study.definition import StudyDefinition
from evoimprecise.study.objectives import Objective
from evoimprecise.text import surrogate

_NAMED = 6
_HEAVY = 6  # errors: an allowance beyond them is for what was not seen


def margins(run: Run, policy: Policy) -> list[tuple[Limit, Margin]]:
    own = policy.latest.margins if policy.replications else ()
    return list(zip(run.criteria.limits, own, strict=False))


def requirement(constraint: Constraint, objective: Objective) -> str:
    """A limit, as "PFD at or below 0.01"."""
    upper = constraint.at_most is not None
    bound = figure((constraint.at_most if upper else constraint.at_least) or 0, 7)
    name = called(str(constraint.objective), objective)
    text = f"{name} at or {'below' if upper else 'above'} {bound} {objective.unit}".strip()
    share = f"{100 * constraint.belief:g}%"
    return f"{text} in {share} of the evidence" if constraint.belief < 1 else text


def requirements(study: StudyDefinition) -> list[str]:
    """All the constraints, rules too."""
    return [
        requirement(own, study.objectives[own.objective]) if own.objective else str(own)
        for own in study.constraints
    ]


def margin_sentences(run: Run, policy: Policy) -> list[str]:
    """How the policy meets each limit."""
    sentences = []
    for limit, margin in margins(run, policy):
        share = f" ({margin.room / abs(limit.bound):.1%} of the limit)" if limit.bound else ""
        worst = "at worst" if limit.constraint.belief == 1 else "at the worst of that"
        sentences.append(
            f"{_keeps(run, policy)} {_asked(limit)}: {worst} it reaches {_reached(limit, margin)}, "
            f"a margin of {rough(margin.room, 2)}{share}{_allowing(limit, margin)}."
            f"{_worst_opinions(run, margin.box)}"
        )
    return sentences


def unsettled_notes(run: Run) -> list[str]:
    found, choice = prospects(run), recommendation(run)
    better = [each.policy for each in found if each.gain > 0]
    nearest = min(better, key=lambda policy: _worst(run, policy)[1].needed, default=None)
    notes = []
    if nearest:
        name = f"#{nearest.number} ({described(run.criteria.definition, nearest.design)})"
        opening = f"{name} would be better than the recommended design, but is not shown to keep"
        if choice is None:
            opening = f"No design is shown to meet the constraints. {name} is not shown to keep"
        notes.append(f"{opening} {_doubt(run, nearest)}")
    if others := [f"#{each.policy.number}" for each in found if each.policy is not nearest]:
        verdict = "None looks better than the recommended design, so nothing needs doing."
        if len(better) > 1:
            verdict = "More --histories may settle that, and change the recommendation."
        notes.append(
            "Passed over, since noise leaves open whether they keep the limits: "
            f"{first_few(others, _NAMED)}. {verdict}"
        )
    return notes


def limit_notes(limits: Sequence[Limit], margins: Sequence[Margin]) -> list[str]:
    """For one design: the limits that it is not shown to keep."""
    notes = []
    for limit, margin in zip(limits, margins, strict=True):
        reached = f"{_asked(limit)}: it reaches {_reached(limit, margin)}"
        if margin.room < 0:
            notes.append(f"This design misses a constraint. It does not keep {reached}.")
        elif margin.verdict != "met":
            remedy = "A larger setting sampled_boxes" if limit.exact else "More --histories"
            notes.append(f"This design is not shown to keep {reached}. {remedy} may settle it.")
    return notes


def _asked(limit: Limit) -> str:
    return requirement(limit.constraint, limit.objective)


def _reached(limit: Limit, margin: Margin) -> str:
    return figure(limit.reached(margin))


def _keeps(run: Run, policy: Policy) -> str:
    if is_single(run.record.noise):
        return "In a single history it keeps"
    if surrogate.is_predicted(run, policy):
        return "It is only predicted to keep"
    if run.surrogate:
        return "In real calls around the predicted worst case, it keeps"
    if not worst_cases(policy):
        return f"{AT_VALUES_TRIED.capitalize()}, without a search for worse ones, it keeps"
    return "It keeps"


def _allowing(limit: Limit, margin: Margin) -> str:
    """The margin that sampling and noise leave."""
    if margin.least >= margin.room:
        return ""
    cause = f"the noise of {margin.histories:,} simulated histories"
    if limit.sampled and limit.constraint.belief < 1:
        cause = f"trying only {limit.sampled:,} combinations of opinions"
        cause += "" if limit.exact else ", and for noise"
    return f", or of {rough(margin.least, 2)} allowing for {cause}"


def _worst(run: Run, policy: Policy) -> tuple[Limit, Margin]:
    unsettled = [pair for pair in margins(run, policy) if pair[1].verdict != "met"]
    return max(unsettled, key=lambda pair: pair[1].needed)


def _doubt(run: Run, policy: Policy) -> str:
    limit, margin = _worst(run, policy)
    histories = margin.histories
    if limit.sampled and limit.constraint.belief < 1 and math.isinf(margin.needed):
        return (
            f"{_asked(limit)}: it does among the {limit.sampled:,} combinations of opinions that "
            "were tried, but with too few to spare. "
            f"--setting sampled_boxes={4 * limit.sampled} would halve that doubt."
        )
    seen = (
        f"after {histories:,} histories it reaches {_reached(limit, margin)}, with noise of "
        f"{rough(margin.std_error, 2)}."
    )
    if margin.room - margin.least > _HEAVY * margin.std_error:
        seen += " That comes from a few histories, and worse ones may not have been seen."
    if not margin.std_error:
        seen = f"no event in {histories:,} histories is no proof of so small a value."
    if math.isinf(margin.needed):
        remedy = "More histories may well show that it misses."
        if not margin.std_error:
            remedy = "No number of histories shows a probability to be 0; loosen the limit."
            if limit.bound:
                remedy = "Nothing shows how large an event is; limit its probability instead."
    else:
        needed = rounded_up(max(margin.needed, histories))
        multiple = math.ceil(2 * needed / run.settings.histories)
        remedy = f"About {needed:,} histories would show it if it holds"
        if needed > limits.HISTORIES:
            remedy += ", which is past the limit of the simulation."
        elif multiple * run.settings.histories > most_histories(run):
            remedy += f"; --setting confirmation_cap={multiple} allows them."
        else:
            remedy += "; raise --histories or --confirmation."
    if not margin.std_error:
        remedy += " If the model is a formula, set histories = 1."
    return f"{_asked(limit)}: {seen} {remedy}"


def _worst_opinions(run: Run, box: int) -> str:
    """A further sentence with the intervals of the box that binds, if they are few."""
    study = run.criteria.definition
    if not 0 < len(study.evidence.names) <= _NAMED:
        return ""
    boxes = SamplingPlan(study.evidence, run.settings.changed(samples=1)).boxes
    if box >= len(boxes) or len(boxes) == 1:
        return ""
    boxes = study.evidence.parameters_in(boxes)
    opinions = (
        f"{name} {' to '.join(dict.fromkeys(map(figure, ends)))} {study.parameters[name].unit}"
        for name, *ends in zip(boxes.names, boxes.low[box], boxes.high[box], strict=True)
    )
    return f" That is with {listed(map(str.strip, opinions))}."
