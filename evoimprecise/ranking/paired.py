"""Dominance between designs at the same parameter points. Lower is better.

`values` always have the shape (designs, objectives, shared points).
"""

import numpy as np

from evoimprecise.propagation.shared import SharedPoints
from evoimprecise.ranking.independent import as_bits, needed_mass
from evoimprecise.ranking.ties import first_equal, layers
from evoimprecise.uncertainty.fitness import MASS_ROUNDING, Array, Fitness, Interval

_MANY, _SIEVES, _SIEVES_TRIED, _PAIRS_TRIED = 300, 5, 48, 2000


def difference(first: Array, second: Array) -> Array:
    """`first - second`, where equal infinite values differ by 0."""
    with np.errstate(invalid="ignore"):
        return np.where(first == second, 0.0, first - second)


def below_zero(gap: Fitness) -> Interval:
    """The belief and the plausibility that a difference is negative."""
    belief, plausibility = (float(gap.mass[ends < 0].sum()) for ends in (gap.high, gap.low))
    return min(belief, 1.0), min(plausibility, 1.0)


def outcomes(values: Array) -> Array:
    """For each design, the first one that has the same value at every point."""
    return first_equal((own + 0.0).tobytes() for own in values)


class Dominance:
    """One design dominates another when, in boxes of mass 1 - T_l or more, it is no worse at any
    point and better at some."""

    def __init__(self, values: Array, shared: SharedPoints, threshold: float) -> None:
        self.values = values
        self.shared = shared
        self.needed = needed_mass(threshold)
        # Small integers in the values' order compare several times faster.
        sieves = _sieves(values, shared, self.needed)
        self._sieves = [_dense_ranks(values[:, :, points]) for points in sieves]

    def above(self, design: int) -> Array:
        """The designs that dominate this one."""
        (rivals,) = np.nonzero(self._sifted(design, np.less_equal))
        rivals = rivals[rivals != design]
        return rivals[self._holds(self.values[rivals], self.values[design])]

    def below(self, design: int, among: Array) -> Array:
        """The designs that this one dominates, among those marked."""
        (rivals,) = np.nonzero(self._sifted(design, np.greater_equal) & among)
        return rivals[self._holds(self.values[design], self.values[rivals])]

    def layers(self, designs: Array) -> Array:
        """0 for those that none of the others dominates, and so on. A cycle counts as one."""
        rows = []
        for design in designs.tolist():
            marked = np.zeros(len(self.values), dtype=bool)
            marked[self.above(design)] = True
            rows.append(as_bits(marked[designs]))
        return layers(rows)

    def _holds(self, winner: Array, loser: Array) -> Array:
        if not winner.size or not loser.size:
            return np.zeros(0, dtype=bool)
        worse: Array = np.any(winner > loser, axis=1)
        better: Array = np.any(winner < loser, axis=1)
        holds = np.asarray(better.all(axis=1) & ~worse.any(axis=1))
        (unsure,) = np.nonzero(~holds & better.any(axis=1))
        spoiled, gained = (each[unsure] @ self.shared.incidence > 0 for each in (worse, better))
        holds[unsure] = (gained & ~spoiled) @ self.shared.boxes.mass >= self.needed
        return holds

    def _sifted(self, design: int, order: np.ufunc) -> Array:
        """The designs that are in this order to `design` at some point of every sieve."""
        passed = np.ones(len(self.values), dtype=bool)
        for ranks in self._sieves:
            passed &= order(ranks, ranks[:, :, design, None]).all(axis=1).any(axis=0)
        return passed


def _sieves(values: Array, shared: SharedPoints, needed: float) -> list[list[int]]:
    """Sets of points that touch so much mass that to be worse at all of one is to lose.

    For many designs, they are those of some random ones that let fewest random pairs through.
    """
    random = np.random.default_rng(0)
    if len(values) < _MANY:
        return [_sieve(shared, needed, random)]
    tried = [_sieve(shared, needed, random) for _ in range(_SIEVES_TRIED)]
    first, second = values[random.integers(len(values), size=(2, _PAIRS_TRIED))]
    no_worse = (first <= second).all(axis=1)
    passes = np.array([no_worse[:, points].any(axis=1) for points in tried])
    sieves: list[list[int]] = []
    left = np.ones(_PAIRS_TRIED, dtype=bool)
    while len(sieves) < _SIEVES and (passes & left).sum(axis=1).min() < left.sum():
        best = (passes & left).sum(axis=1).argmin()
        sieves.append(tried[best])
        left &= passes[best]
    return sieves


def _sieve(shared: SharedPoints, needed: float, random: np.random.Generator) -> list[int]:
    untouched, points = shared.boxes.mass.copy(), []
    while untouched.sum() >= needed - MASS_ROUNDING / 10:
        gains = (shared.incidence @ untouched.astype(np.float32)).astype(float)
        points.append(int(random.choice(len(gains), p=gains / gains.sum())))
        untouched[shared.incidence[points[-1]] > 0] = 0
    return points


def _dense_ranks(values: Array) -> Array:
    """Each value's place among the designs, as (points, objectives, designs)."""
    ranks = np.empty(values.T.shape, dtype=np.min_scalar_type(len(values)))
    for point, objective in np.ndindex(ranks.shape[:2]):
        ranks[point, objective] = np.unique(values[:, objective, point], return_inverse=True)[1]
    return ranks


def pareto_set(values: Array, shared: SharedPoints, threshold: float) -> Array:
    """Which designs nothing dominates, as booleans. A cycle counts as one design."""
    if not len(values):
        return np.zeros(0, dtype=bool)
    firsts, back = np.unique(outcomes(values), return_inverse=True)
    dominance = Dominance(values[firsts], shared, threshold)
    root = _sweep(dominance)
    # Dominance is not transitive, so a root may yet be dominated by a design swept away.
    above = {design: dominance.above(design) for design in np.unique(root).tolist()}
    best = np.zeros(len(root), dtype=bool)
    best[[design for design, rivals in above.items() if not len(rivals)]] = True
    beneath = best[root]  # reached from an undominated design, and so in no leading cycle
    for design in above:
        if not beneath[design] and not best[design]:
            ancestors = _ancestors(dominance, design, beneath)
            if ancestors is None:
                beneath |= root == design
            else:
                best[ancestors[dominance.layers(ancestors) == 0]] = True
    return best[back]


def _sweep(dominance: Dominance) -> Array:
    """For each design one that dominates it, or else itself. The likeliest winners go first."""
    sample = dominance.values[:, :, :: dominance.values.shape[2] // 8 + 1]
    score = sample.argsort(axis=0).argsort(axis=0).sum(axis=(1, 2))
    root, waiting = np.arange(len(score)), np.ones(len(score), dtype=bool)
    for design in np.argsort(score).tolist():
        if waiting[design]:
            waiting[design] = False
            losers = dominance.below(design, waiting)
            root[losers], waiting[losers] = design, False
    return root


def _ancestors(dominance: Dominance, design: int, beneath: Array) -> Array | None:
    """The design and all that lead down to it; None as soon as one of them is `beneath`."""
    found, waiting = {design}, [design]
    while waiting:
        rivals = dominance.above(waiting.pop())
        if beneath[rivals].any():
            return None
        waiting += set(rivals.tolist()) - found
        found.update(rivals.tolist())
    return np.array(sorted(found))
