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
    """A note for each objective whose support the tails decide. It has an interval a box."""
    beyond = np.zeros(len(boxes), dtype=bool)
    for name, low, high in zip(boxes.names, boxes.low.T, boxes.high.T, strict=True):
        if name in tails:
            beyond |= (low < tails[name].span[0]) | (high > tails[name].span[1])
    notes = []
    for objective, fitness in results.items():
        if beyond.any() and len(fitness.mass) == len(boxes):
            notes += _note(objective, fitness, ~beyond)
    return notes


def _note(objective: str, fitness: Fitness, stated: Array) -> list[str]:
    if not stated.any():
        return [f"Every box reaches into the quantiles' tails, so they decide all of {objective}."]
    within = float(fitness.low[stated].min()), float(fitness.high[stated].max())
    if within == fitness.support:
        return []
    clipped = Fitness(fitness.low.clip(*within), fitness.high.clip(*within), fitness.mass)
    share = 1 - clipped.width / fitness.width if 0 < fitness.width < np.inf else 1.0
    return [
        f"The tails beyond the quantiles decide the support of {objective}; without them it is "
        f"[{within[0]:.5g}, {within[1]:.5g}]. They make up {share:.1%} of its mean bounds' width."
    ]
