"""Competition ranks (1, 2, 2, 4) from the pairwise comparison, under either tie rule.

Sets of designs are bits of integers: 40,000 designs take 200 MB that way, where the edge list
that scipy's graph routines need would take 10 GB.
"""

from collections.abc import Iterable, Sequence

import numpy as np

from evoimprecise.errors import check_name
from evoimprecise.ranking.independent import beaters
from evoimprecise.study import limits
from evoimprecise.study.settings import Ties
from evoimprecise.uncertainty.fitness import Array, Fitness


def rank(fitnesses: Sequence[Fitness], *, threshold: float = 0.3, ties: Ties = "layers") -> Array:
    """Rank fitnesses by who beats whom (Compare and Zio 2015, section 3.2). Lower is better.

    Args:
        fitnesses: One for each design. Negate those that are to be maximised.
        threshold: The doubt allowed, from 0 to below 0.5. One design beats another if the lower
            bound from `compare` reaches 1 - threshold.
        ties: With "chain", the published rule, designs linked by ties or by a cycle share a rank.
            With "layers", our own, rank 1 is all that nobody beats, and so on down; a cycle
            counts as one design.

    Returns:
        Competition ranks, such as 1, 2, 2, 4, in the order of `fitnesses`.

    Examples:
        >>> rank([Fitness(0, 2), Fitness(1, 4), Fitness(3, 5)]).tolist()
        [1, 1, 3]
    """
    check_name("tie rule", ties, ("layers", "chain"))
    limits.check_limit("designs to rank", len(fitnesses), limits.DESIGNS, "rank fewer")
    if not len(fitnesses):
        return np.zeros(0, dtype=int)
    keys = (own.low.tobytes() + own.high.tobytes() + own.mass.tobytes() for own in fitnesses)
    distinct, back = np.unique(first_equal(keys), return_inverse=True)  # equal fitnesses tie
    beaten_by, wins = beaters([fitnesses[i] for i in distinct], threshold)
    losses = np.array([row.bit_count() for row in beaten_by])
    level = (_chain(wins - losses) if ties == "chain" else layers(beaten_by))[back]
    return np.searchsorted(np.sort(level), level) + 1


def first_equal(keys: Iterable[bytes]) -> Array:
    """For each key, the place of the first that equals it."""
    first: dict[bytes, int] = {}
    return np.array([first.setdefault(key, i) for i, key in enumerate(keys)])


def _chain(score: Array) -> Array:
    """The strongly connected components of "is not beaten by", from wins less losses.

    A component ends after the k best exactly when they all beat all the n - k others, which is
    when their scores sum to k (n - k).
    """
    order = np.argsort(-score)
    k = np.arange(1, len(score) + 1)
    ends = np.cumsum(score[order]) == k * (len(score) - k)
    return (np.cumsum(ends) - ends)[np.argsort(order)]


def layers(beaten_by: list[int]) -> Array:
    """Each design's layer: one below the lowest of its beaters', with cycles contracted.

    A depth-first walk from loser to beater, in which a step back onto the path merges the cycle.
    Starting from those with few losses keeps the path short.
    """
    level = np.zeros(len(beaten_by), dtype=int)
    filled: list[int] = []
    unvisited = (1 << len(beaten_by)) - 1
    done = 0
    path: list[tuple[list[int], int, int]] = []  # members, the same as bits, and their beaters

    def visit(design: int) -> None:
        nonlocal unvisited
        unvisited ^= 1 << design
        path.append(([design], 1 << design, beaten_by[design]))

    for start in np.argsort([row.bit_count() for row in beaten_by]).tolist():
        if unvisited >> start & 1:
            visit(start)
        while path:
            members, bits, above = path[-1]
            if above & ~(unvisited | done | bits):
                earlier, earlier_bits, earlier_above = path[-2]
                earlier += members
                path[-2:] = [(earlier, earlier_bits | bits, earlier_above | above)]
            elif above & unvisited:
                visit((above & unvisited).bit_length() - 1)
            else:
                path.pop()
                layer = next((i for i in range(len(filled), 0, -1) if filled[i - 1] & above), 0)
                if layer == len(filled):
                    filled.append(0)
                filled[layer] |= bits
                level[members] = layer
                done |= bits
    return level
