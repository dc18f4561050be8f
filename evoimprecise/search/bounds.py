"""One design's bounds, from a search for the worst points of each objective."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from evoimprecise.assessment.estimator import Estimator
from evoimprecise.propagation.worst_points import worst_points
from evoimprecise.results.margins import Limit
from evoimprecise.results.worst_cases import WorstCases
from evoimprecise.search.heavy_tails import unseen_tail
from evoimprecise.study.variables import Design
from evoimprecise.uncertainty.fitness import Array, Fitness

# A heavy tail is told of if it could add this share to a mean.
_NOTABLE = 0.1


@dataclass(frozen=True)
class SearchedBounds:
    fitness: dict[str, Fitness]
    points: Array  # that count in them
    values: Array  # (objectives, points)
    worst_cases: WorstCases | None


def search_bounds(
    estimator: Estimator,
    design: Design,
    fitness: Mapping[str, Fitness],
    limits: Sequence[Limit],
    known: tuple[Array, Array] | None,
) -> SearchedBounds:
    """`fitness` widened. `known` are points with the design's values on the same histories."""
    plan, names = estimator.plan, list(fitness)
    if plan.settings.bounds == "sample":  # the published way: the points run are all there is
        values = estimator.values_at([design], plan.common)[0][0]
        return SearchedBounds(dict(fitness), plan.common, values, None)

    def both_ends(values: Array) -> Array:
        return np.concatenate([-values, values])

    noise = np.tile([own.std_error for own in fitness.values()], 2)
    size = len(plan.boxes)
    reached = np.array(
        [
            *(-own.low[:size] for own in fitness.values()),
            *(own.high[:size] for own in fitness.values()),
        ]
    )
    reached[noise == 0] = -np.inf
    for limit in limits:  # every box needs a point of its own
        reached[names.index(limit.name) + limit.upper * len(names)] = -np.inf
    found = worst_points(
        lambda points: both_ends(estimator.values_at([design], points)[0][0]),
        noise,
        estimator.evidence,
        plan.boxes,
        known=known and (known[0], both_ends(known[1])),
        reached=reached,
        effort=estimator.effort,
    )
    boxes = plan.membership(found.points)
    negated, greatest = np.split(boxes.greatest(found.values), 2)
    widened = {}
    for q, (name, own) in enumerate(fitness.items()):
        low, high = boxes.ends(own)
        # Ends that all move by less than their error have only picked up noise.
        moves = (-negated[q] < low - own.std_error) | (greatest[q] > high + own.std_error)
        widened[name] = boxes.widened(own, -negated[q], greatest[q]) if moves.any() else own
    inner = tuple(np.array(names)[found.inner.reshape(2, -1).any(axis=0)].tolist())
    unseen = {}
    for name, row in zip(names, found.worst[len(names) :], strict=True):
        more = (
            unseen_tail(estimator, design, name, found.points[row], 1)
            if fitness[name].std_error
            else None
        )
        if more and more.heavy and more.amount > _NOTABLE * abs(widened[name].support[1]):
            unseen[name] = more.amount
    cases = WorstCases(inner, found.settled, unseen)
    return SearchedBounds(widened, found.points, found.values[len(names) :], cases)
