"""The limits on objectives in words: the room that is left, and what could not be settled."""

import math
from collections.abc import Sequence

from evoimprecise.decision.choice import recommendation
from evoimprecise.decision.selection import most_histories, prospects
from evoimprecise.propagation.points import SamplingPlan
from evoimprecise.results.margins import Limit, Margin
from evoimprecise.results.policy import Policy, worst_cases
from evoimprecise.results.run import Run
from evoimprecise.results.wording import figure, rounded_up, span, spelled
from evoimprecise.results.worst_cases import is_single
from evoimprecise.study import limits
from evoimprecise.text import surrogate

_NAMED = 6
_HEAVY = 6  # errors: an allowance beyond them is for what was not seen


def margins(run: Run, policy: Policy) -> list[tuple[Limit, Margin]]:
    own = policy.latest.margins if policy.replications else ()
    return list(zip(run.criteria.limits, own, strict=False))


def margin_sentences(run: Run, policy: Policy) -> list[str]:
    """How the policy meets each limit."""
    sentences = []
    for limit, margin in margins(run, policy):
        share = f" ({margin.room / abs(limit.bound):.1%} of the limit)" if limit.bound else ""
        noise = ""
        if margin.least < margin.room:
            least = figure(margin.least, 2)
            noise = f", and of {least} allowing for the noise of {margin.histories:,} histories"
        keeps = "It keeps"
        if is_single(run.record.noise):
            keeps = "In a single history it keeps"
        elif surrogate.is_predicted(run, policy):
            keeps = "It is only predicted to keep"
        elif run.surrogate:
            keeps = "In real calls at and around the predicted worst point, it keeps"
        elif not worst_cases(policy):
            keeps = "At the points run, without a search for worse ones, it keeps"
        if limit.sampled and limit.constraint.belief < 1 and margin.least < margin.room:
            noise = f", and of {figure(margin.least, 2)} allowing for the sampling of "
            noise += f"{limit.sampled:,} boxes{'' if limit.exact else ' and for noise'}"
        sentences.append(
            f"{keeps} {limit}: {_box(run, margin.box)} it reaches {figure(limit.reached(margin))}, "
            f"a margin of {figure(margin.room, 2)}{share}{noise}."
        )
    return sentences


def unsettled_notes(run: Run) -> list[str]:
    found, choice = prospects(run), recommendation(run)
    better = [each.policy for each in found if each.gain > 0]
    notes = []
    if better:
        nearest = min(better, key=lambda policy: _worst(run, policy)[1].needed)
        design = spelled(nearest.design, run.criteria.definition.variables)
        name = f"#{nearest.number} ({design})"
        opening = f"{name} would be better, but is not shown to keep"
        if choice is None:
            opening = f"No design is shown to meet the constraints. {name} is not shown to keep"
        notes.append(f"{opening} {_doubt(run, nearest)}")
    if others := [each.policy for each in found if not better or each.policy is not nearest]:
        numbers = ", ".join(f"#{policy.number}" for policy in others[:_NAMED])
        more = f" and {len(others) - _NAMED:,} more" if len(others) > _NAMED else ""
        notes.append(f"Too near a limit to settle, and so passed over: {numbers}{more}.")
    return notes


def limit_notes(limits: Sequence[Limit], margins: Sequence[Margin]) -> list[str]:
    """For one design: the limits that it is not shown to keep."""
    notes = []
    for limit, margin in zip(limits, margins, strict=True):
        reached = f"{limit}, where it reaches {figure(limit.reached(margin))}"
        if margin.room < 0:
            notes.append(f"This design misses a constraint on its objectives: {reached}.")
        elif margin.verdict != "met":
            remedy = "sampled_boxes" if limit.exact else "histories"
            notes.append(
                f"This design is not shown to keep {reached}; more {remedy} may settle it."
            )
    return notes


def _worst(run: Run, policy: Policy) -> tuple[Limit, Margin]:
    unsettled = [pair for pair in margins(run, policy) if pair[1].verdict != "met"]
    return max(unsettled, key=lambda pair: pair[1].needed)


def _doubt(run: Run, policy: Policy) -> str:
    limit, margin = _worst(run, policy)
    histories = margin.histories
    if limit.sampled and limit.constraint.belief < 1 and math.isinf(margin.needed):
        return (
            f"{limit}: it does in the {limit.sampled:,} boxes that were sampled, but with too few "
            f"to spare. --setting sampled_boxes={4 * limit.sampled} would halve that doubt."
        )
    seen = (
        f"after {histories:,} histories it reaches {figure(limit.reached(margin))}, with a "
        f"standard error of {figure(margin.std_error, 2)}."
    )
    if margin.room - margin.least > _HEAVY * margin.std_error:
        seen += " A few histories carry that, and larger ones may not have been seen."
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
    return f"{limit}: {seen} {remedy}"


def _box(run: Run, box: int) -> str:
    definition = run.criteria.definition
    if not 0 < len(definition.evidence.names) <= _NAMED:
        return "at worst"
    boxes = SamplingPlan(definition.evidence, run.settings.changed(samples=1)).boxes
    if box >= len(boxes):
        return "at the worst point of all the evidence"
    boxes = definition.evidence.parameters_in(boxes)
    sides = zip(boxes.names, boxes.low[box], boxes.high[box], strict=True)
    return f"in the binding box ({', '.join(f'{k} {span((low, high))}' for k, low, high in sides)})"
