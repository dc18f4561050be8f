"""Pareto dominance on ranks (Compare and Zio 2015, definition 3)."""

from collections.abc import Iterator, Sequence

import numpy as np

from evoimprecise.ranking.independent import beaters
from evoimprecise.ranking.ties import rank
from evoimprecise.study.settings import Ties
from evoimprecise.uncertainty.fitness import Array, Fitness

# One sequence of fitnesses for each objective, all to be minimised.
Columns = Sequence[Sequence[Fitness]]

_FEWEST_TO_WARN = 5


def rank_each(columns: Columns, threshold: float, ties: Ties) -> Array:
    """Ranks as an array (designs, objectives)."""
    return np.column_stack([rank(column, threshold=threshold, ties=ties) for column in columns])


def non_dominated(ranks: Array) -> Array:
    """Find the Pareto set from ranks (Compare and Zio 2015, definition 3).

    A design dominates another if none of its ranks is worse and one is better.

    Args:
        ranks: An array (designs, objectives), with a column from `rank` for each objective.

    Returns:
        For each design, whether no other dominates it.

    Examples:
        >>> non_dominated(np.array([[1, 3], [2, 1], [2, 2]])).tolist()
        [True, True, False]
    """
    rows, back = np.unique(ranks, axis=0, return_inverse=True)
    front = np.zeros(len(rows), dtype=bool)
    left = np.arange(len(rows))
    while len(left):
        front[left[0]] = True  # in lexicographic order, nothing later can dominate it
        left = left[(rows[left] < rows[left[0]]).any(axis=1)]
    return front[back.ravel()]


def peeled(scores: Array) -> Iterator[Array]:
    """The rows that no other dominates, then the same among the rest."""
    left = np.arange(len(scores))
    while len(left):
        best = non_dominated(scores[left])
        yield left[best]
        left = left[~best]


def dominators(ranks: Array) -> Array:
    """How many designs dominate each."""
    return np.array([((ranks <= own).all(1) & (ranks < own).any(1)).sum() for own in ranks])


def chain_warning(
    name: str, column: Sequence[Fitness], ranks: Sequence[int], threshold: float
) -> list[str]:
    """A warning if, of the designs that `chain` gave rank 1, one beats another."""
    fitnesses = [fitness for fitness, rank in zip(column, ranks, strict=True) if rank == 1]
    beaten = sum(map(bool, beaters(fitnesses, threshold)[0])) if fitnesses else 0
    warning = (
        f"The chain rule gives rank 1 in {name} to {len(fitnesses):,} designs, though another "
        f"directly beats {beaten:,} of them. So the Pareto set may hold poor designs; "
        "--ties layers separates them."
    )
    return [warning] if beaten else []


def tie_warning(name: str, fitnesses: Sequence[Fitness], ranks: Sequence[int]) -> list[str]:
    """A warning if most designs share one rank though their bounds differ."""
    if len(ranks) < _FEWEST_TO_WARN:
        return []
    commonest = np.bincount(ranks).argmax()
    tied = [own.mean for own, rank in zip(fitnesses, ranks, strict=True) if rank == commonest]
    if 2 * len(tied) <= len(ranks) or len(set(tied)) == 1:
        return []
    return [
        f"The published comparison ties {len(tied):,} of {len(ranks):,} designs in {name}, because "
        "their bounds overlap. So the Pareto set may hold poor designs."
    ]
