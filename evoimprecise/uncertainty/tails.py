"""What to tell a user about the tails beyond the experts' quantiles, which nobody stated."""

from collections.abc import Mapping

import numpy as np

from evoimprecise.lists import first_few, listed
from evoimprecise.uncertainty.boxes import Boxes
from evoimprecise.uncertainty.fitness import Array, Fitness
from evoimprecise.uncertainty.quantiles import OVERSHOOT, Tails

_MOST_NAMED = 5
_REMEDY = "If a limit or the choice turns on them, check the parameters' ranges."


def assumed_tails_note(tails: Mapping[str, Tails]) -> list[str]:
    reaches = [
        f"{name} [{each.reach[0]:.6g}, {each.reach[1]:.6g}]"
        for name, each in tails.items()
        if each.assumed and each.reach != each.span
    ]
    if not reaches:
        return []
    return [
        "Nobody said how far values may lie beyond the experts' outer quantiles. These tails are "
        f"assumed to add {OVERSHOOT:.0%} of their span: {first_few(reaches, _MOST_NAMED)}. "
        "The bounds depend on that; give each parameter a range to set them yourself."
    ]


def tail_notes(
    tails: Mapping[str, Tails], boxes: Boxes, results: Mapping[str, Fitness]
) -> list[str]:
    """A note on the objectives whose support the tails decide. Each has an interval a box."""
    beyond = np.zeros(len(boxes), dtype=bool)
    for name, low, high in zip(boxes.names, boxes.low.T, boxes.high.T, strict=True):
        if name in tails:
            beyond |= (low < tails[name].span[0]) | (high > tails[name].span[1])
    # A last interval may hold the extremes of boxes that were not sampled.
    results = {k: own for k, own in results.items() if len(own.mass) - len(boxes) in (0, 1)}
    if not (results and beyond.any()):
        return []
    if beyond.all():
        return [
            "Every combination of opinions that was tried reaches beyond the experts' outer "
            f"quantiles, so those tails decide all of {listed(results)}. {_REMEDY}"
        ]
    parts = [part for name, own in results.items() if (part := _without(name, own, ~beyond))]
    if not parts:
        return []
    return [
        "The tails beyond the experts' outer quantiles decide the extremes of "
        f"{'; and of '.join(parts)}. {_REMEDY}"
    ]


def _without(objective: str, fitness: Fitness, stated: Array) -> str:
    rows = np.flatnonzero(stated)
    within = float(fitness.low[rows].min()), float(fitness.high[rows].max())
    if within == fitness.support:
        return ""
    clipped = Fitness(fitness.low.clip(*within), fitness.high.clip(*within), fitness.mass)
    share = 1 - clipped.width / fitness.width if 0 < fitness.width < np.inf else 1.0
    return (
        f"{objective}: without them it is [{within[0]:.5g}, {within[1]:.5g}], and they make up "
        f"{share:.1%} of the width of its bounds"
    )
