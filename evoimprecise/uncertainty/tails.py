"""What to tell a user about the tails beyond the experts' quantiles, which nobody stated."""

from collections.abc import Mapping

import numpy as np

from evoimprecise.uncertainty.boxes import Boxes
from evoimprecise.uncertainty.fitness import Array, Fitness
from evoimprecise.uncertainty.quantiles import OVERSHOOT, Tails

_MOST_NAMED = 5


def assumed_tails_note(tails: Mapping[str, Tails]) -> list[str]:
    reaches = [
        f"{name} [{each.reach[0]:.6g}, {each.reach[1]:.6g}]"
        for name, each in tails.items()
        if each.assumed and each.reach != each.span
    ]
    if not reaches:
        return []
    more = f" and {len(reaches) - _MOST_NAMED} more" if reaches[_MOST_NAMED:] else ""
    return [
        f"The tails beyond the quantiles are assumed to add {OVERSHOOT:.0%} of their span: "
        f"{', '.join(reaches[:_MOST_NAMED])}{more}. A parameter's range would set them instead."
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
    names = ", ".join(results)
    if beyond.all():
        return [f"Every box reaches into the quantiles' tails, so they decide all of {names}."]
    parts = [
        part for name, fitness in results.items() if (part := _without(name, fitness, ~beyond))
    ]
    return (
        [f"The tails beyond the quantiles decide the support of {'; and of '.join(parts)}."]
        if parts
        else []
    )


def _without(objective: str, fitness: Fitness, stated: Array) -> str:
    rows = np.flatnonzero(stated)
    within = float(fitness.low[rows].min()), float(fitness.high[rows].max())
    if within == fitness.support:
        return ""
    clipped = Fitness(fitness.low.clip(*within), fitness.high.clip(*within), fitness.mass)
    share = 1 - clipped.width / fitness.width if 0 < fitness.width < np.inf else 1.0
    return (
        f"{objective}: without them it is [{within[0]:.5g}, {within[1]:.5g}], and they make up "
        f"{share:.1%} of its mean bounds' width"
    )
