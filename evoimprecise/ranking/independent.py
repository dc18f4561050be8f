"""Who beats whom, taken as independent (Compare and Zio 2015, section 3.2). Lower is better."""

import math
from collections.abc import Sequence

import numpy as np

from evoimprecise.study import limits
from evoimprecise.study.settings import check_threshold
from evoimprecise.uncertainty.fitness import MASS_ROUNDING, Array, Fitness, Interval

_LOSERS_AT_ONCE, _ENDS_AT_ONCE, _VALUES_AT_ONCE = 64, 2048, 100_000


def compare(first: Fitness, second: Fitness) -> Interval:
    """Bound the probability that one fitness is less than another, taking them as independent.

    This is the comparison of Compare and Zio (2015, section 3.2): `first` beats `second` when
    the lower bound reaches 1 - threshold.

    Args:
        first: One fitness.
        second: The other.

    Returns:
        The mass of the pairs of focal intervals in which `first` is wholly below `second`, and
        the mass of those in which it can be below.

    Examples:
        >>> compare(Fitness([0, 2], [1, 4]), Fitness(3, 5))
        (0.5, 1.0)
    """
    surely = second.mass @ (1 - (-first).pl(-second.low))
    possibly = second.mass @ (1 - (-first).bel(-second.high))
    return min(float(surely), 1.0), min(float(possibly), 1.0)


def needed_mass(threshold: float) -> float:
    return max(1 - check_threshold(threshold) - MASS_ROUNDING, 0.5 + MASS_ROUNDING / 10)


def beats(first: Fitness, second: Fitness, threshold: float) -> bool:
    return compare(first, second)[0] >= needed_mass(threshold)


def beaters(fitnesses: Sequence[Fitness], threshold: float) -> tuple[list[int], Array]:
    """For each design, the set of those that beat it, as the bits of an integer; and its wins.

    Two quantiles settle most pairs. If the `high` of s is at most a with mass p, and the `low`
    of l is above a with mass p, then s wins at least p * p of the pairs; and likewise it loses.
    """
    needed = needed_mass(threshold)
    low, low_mass, high, high_mass = _sorted_ends(fitnesses)
    low_mass_from = np.cumsum(np.pad(low_mass, ((0, 0), (0, 1)))[:, ::-1], axis=1)[:, ::-1]
    sure = math.sqrt(needed) + MASS_ROUNDING / 10
    spoiling = math.sqrt(1 - needed) + MASS_ROUNDING / 10
    high_at_most, low_at_least = _end(high, high_mass, sure), _end(low, low_mass, sure, -1)
    high_spoiled, low_spoiled = _end(high, high_mass, spoiling, -1), _end(low, low_mass, spoiling)
    rows, wins = [0] * len(low), np.zeros(len(low), dtype=np.int64)
    order = np.argsort(low_spoiled, kind="stable")  # neighbours are unsure of the same rivals
    step = min(max(_ENDS_AT_ONCE // low.shape[1], 1), _LOSERS_AT_ONCE)
    for losers in np.split(order, range(step, len(order), step)):
        beaten = high_at_most < low_at_least[losers, None]
        possible = high_spoiled < low_spoiled[losers].max()
        (unsure,) = np.nonzero(possible & (high_at_most >= low_at_least[losers].min()))
        if len(unsure):
            won = _mass_won(high[unsure], high_mass[unsure], low[losers], low_mass_from[losers])
            beaten[:, unsure] = won >= needed
        wins += beaten.view(np.uint8).sum(axis=0, dtype=np.uint8)
        for loser, row in zip(losers.tolist(), beaten, strict=True):
            rows[loser] = as_bits(row)
    return rows, wins


def _mass_won(high: Array, high_mass: Array, low: Array, low_mass_from: Array) -> Array:
    """The mass of focal pairs with a rival's `high` below a loser's `low`, as (losers, rivals)."""
    cuts = np.concatenate([[-np.inf], np.sort(low, axis=None)])
    pairs = zip(low, low_mass_from, strict=True)
    above = np.stack([mass[ends.searchsorted(cuts, side="right")] for ends, mass in pairs], axis=1)
    won = np.empty((len(high), 1, len(low)))
    step = max(_VALUES_AT_ONCE // low.size, 1)
    for start in range(0, len(high), step):
        part = slice(start, start + step)
        places = cuts.searchsorted(high[part], side="right") - 1
        won[part] = high_mass[part, None] @ above.take(places, axis=0)
    return won[:, 0].T


def as_bits(row: Array) -> int:
    return int.from_bytes(np.packbits(row, bitorder="little").tobytes(), "little")


def _sorted_ends(fitnesses: Sequence[Fitness]) -> list[Array]:
    """Rising low ends with their masses, and high ends with theirs, padded with zero mass."""
    width = max(len(fitness.mass) for fitness in fitnesses)
    limits.check_limit(
        "intervals to rank", len(fitnesses) * width, limits.FOCAL_INTERVALS, "rank fewer"
    )
    low, high = np.full((2, len(fitnesses), width), np.inf)
    mass = np.zeros_like(low)
    for i, fitness in enumerate(fitnesses):
        n = len(fitness.mass)
        low[i, :n], high[i, :n], mass[i, :n] = fitness.low, fitness.high, fitness.mass
    orders = [(ends, np.argsort(ends, axis=1)) for ends in (low, high)]
    return [np.take_along_axis(x, order, axis=1) for ends, order in orders for x in (ends, mass)]


def _end(ends: Array, mass: Array, share: float, way: int = 1) -> Array:
    """In each row, the end up to which (or with way -1, from which) `share` of the mass lies."""
    place = (np.cumsum(mass[:, ::way], axis=1) < share).sum(axis=1)
    return ends[:, ::way][np.arange(len(ends)), np.minimum(place, ends.shape[1] - 1)]
