"""Smaller default samples for a model whose search would otherwise take hours.

The choice goes by a count of events and never by the clock. It is the same for every seed, budget
and algorithm, so that runs can still be resumed, extended and merged.
"""

from dataclasses import replace
from statistics import median
from typing import Any

from evoimprecise.assessment.context import RunContext
from evoimprecise.errors import InputError
from evoimprecise.propagation.points import SamplingPlan
from evoimprecise.propagation.shared import points_run
from evoimprecise.search.sizing import swept_designs, trial_designs
from evoimprecise.study.limits import USUAL_DESIGNS
from evoimprecise.study.settings import Settings

_MOST_EVENTS = 4e9  # in a search of the usual size: about two minutes on two cores
_TRIAL_DESIGNS = 5

# What costs the answer least goes first.
_STEPS: list[dict[str, int]] = [
    {"samples": 4},
    {"corners": 256, "listed_boxes": 64, "sampled_boxes": 64, "archive_size": 40},
    {"corners": 64, "listed_boxes": 16, "sampled_boxes": 16},
    {"histories": 400},
    {"corners": 32, "listed_boxes": 8, "sampled_boxes": 8},
    {"histories": 200},
    {"histories": 100, "archive_size": 16},
]
_BOXES = {"listed_boxes", "sampled_boxes"}


def scale_samples(context: RunContext) -> RunContext:
    """Settings that the study gives are kept. So are the boxes, if a limit is judged in them."""
    if not context.extras.counts_events:
        return context
    definition, kept = context.definition, set(context.resolved.chosen)
    lighter = {
        k: v for k, v in context.extras.lighter_settings(definition).items() if k not in kept
    }
    if lighter and context.settings.bounds != "sample":
        context = context.with_settings(**lighter)
    if kept & _BOXES or any(not each.rule for each in definition.constraints):
        kept |= _BOXES
    events, designs = _events(context), min(definition.space.size, USUAL_DESIGNS)

    def load(settings: Settings) -> float:
        plan = SamplingPlan(definition.evidence, settings.changed(seed=0))
        runs = designs * points_run(plan) + swept_designs(definition)
        return events * runs * settings.histories

    settings = context.settings
    for step in _STEPS:
        if load(settings) <= _MOST_EVENTS:
            break
        few_boxes = definition.evidence.box_count <= step.get("listed_boxes", 0)
        idle = kept | _BOXES if few_boxes else kept
        if settings.comparison_name == "independent" and settings.archive_size:
            idle = idle | {"archive_size"}  # the published method's answer keeps its size
        settings = settings.changed(**{k: size for k, size in step.items() if k not in idle})
    lowered: dict[str, Any] = {k: v for k, v in settings if v != getattr(context.settings, k)}
    if not lowered:
        return context
    sizes = ", ".join(f"{name} = {size}" for name, size in lowered.items())
    note = (
        f"This {context.extras.noun} is large, so the search uses {sizes}. To use more, give "
        "them under [settings]. evaluate bounds one design at the full sizes."
    )
    return replace(context, resolved=context.resolved.with_settings(**lowered), notes=(note,))


def _events(context: RunContext) -> float:
    """In a history of a typical design."""
    counts = []
    for design in trial_designs(context.definition, _TRIAL_DESIGNS, seed=0):
        try:
            counts.append(context.extras.count_events(context.definition, context.code, design))
        except InputError:
            continue  # the search says what is wrong, or skips the design
    return median(counts or [0])
