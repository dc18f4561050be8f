"""Rules that pick one design from a Pareto set. docs/decisions.md works an example."""

from collections.abc import Callable
from typing import Any, Literal

import numpy as np

from evoimprecise.ranking.pareto import Columns
from evoimprecise.uncertainty.fitness import Array, bounded

Rule = Literal["minimax-regret", "worst-case", "hurwicz", "lexicographic"]


def scaled_bounds(columns: Columns) -> tuple[Array, Array]:
    """Mean bounds (designs, objectives), from 0 at the set's best end to 1 at its worst."""
    low, high = np.array([[f.mean for f in bounded(column)] for column in columns]).T
    span = high.max(axis=0) - low.min(axis=0)
    span[span == 0] = 1
    return (low - low.min(axis=0)) / span, (high - low.min(axis=0)) / span


def minimax_regret(low: Array, high: Array, weights: Array) -> Array:
    """The most that a rival could gain on each design, in any one weighted objective.

    This takes designs as independent. It serves where there are no values at shared points.
    """
    if len(low) == 1:
        return np.zeros(1)
    best, second = np.sort(low, axis=0)[:2]
    rival = np.where(low == best, second, best)
    return (weights * np.maximum(high - rival, 0)).max(axis=1)


def hurwicz(low: Array, high: Array, weights: Array, optimism: float) -> Array:
    """The weighted sum of a blend of both ends. Without optimism it is the worst case."""
    return (optimism * low + (1 - optimism) * high) @ weights


def lexicographic(
    unbeaten: Callable[[list[Any], int], Array], designs: list[Any], high: Array, weights: Array
) -> Array:
    """Keep what nobody beats, objective by objective from the heaviest. The others score inf.

    `unbeaten(designs, objective)` tells which of those designs are.
    """
    order = [q for q in np.argsort(-weights, kind="stable").tolist() if weights[q] > 0]
    left = np.arange(len(high))
    for q in order:
        left = left[unbeaten([designs[i] for i in left], q)]
    score = np.full(len(high), np.inf)
    score[left] = high[left, order[0]]
    return score
