"""The limits on objectives in words: the room that is left, and what could not be settled."""

import math

from evoimprecise.decision.choice import recommendation
from evoimprecise.decision.selection import most_histories, prospects
from evoimprecise.propagation.points import SamplingPlan
from evoimprecise.results.margins import UNSEEN, Limit, Margin
from evoimprecise.results.policy import Policy
from evoimprecise.results.run import Run
from evoimprecise.results.wording import figure, rounded_up, span, spelled
from evoimprecise.study import limits

_NAMED = 6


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
        sentences.append(
            f"It keeps {limit}: in the binding box{_box(run, margin.box)} it reaches "
            f"{figure(limit.reached(margin))}, a margin of {figure(margin.room, 2)}{share}{noise}."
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


def unseen_notes(run: Run, policy: Policy) -> list[str]:
    """A probability that no history bore out is small, not zero."""
    if not policy.replications or run.criteria.exact:
        return []
    histories = policy.latest.histories
    return [
        f"All {histories:,} histories agree on {name}, so its error shows as 0. It may still be "
        f"off by up to {figure(min(UNSEEN / histories, 1), 2)}."
        for name, fitness in policy.reported.items()
        if run.criteria.definition.objectives[name].is_probability and not fitness.std_error
    ]


def _worst(run: Run, policy: Policy) -> tuple[Limit, Margin]:
    unsettled = [pair for pair in margins(run, policy) if pair[1].verdict != "met"]
    return max(unsettled, key=lambda pair: pair[1].needed)


def _doubt(run: Run, policy: Policy) -> str:
    limit, margin = _worst(run, policy)
    histories = margin.histories
    seen = (
        f"after {histories:,} histories it reaches {figure(limit.reached(margin))}, with a "
        f"standard error of {figure(margin.std_error, 2)}."
    )
    if not margin.std_error:
        seen = f"no event in {histories:,} histories is no proof of so small a value."
    if math.isinf(margin.needed):
        remedy = "More histories may well show that it misses."
        if not margin.std_error:
            remedy = "No number of histories shows a probability to be 0; loosen the limit."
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
        return ""
    boxes = SamplingPlan(definition.evidence, run.settings.changed(samples=1)).boxes
    sides = zip(boxes.names, boxes.low[box], boxes.high[box], strict=True)
    return f" ({', '.join(f'{name} {span((low, high))}' for name, low, high in sides)})"
