"""Ranking against a literal, slow reading of the rules."""

import numpy as np
import pytest
from pytest import approx
from scipy.sparse.csgraph import connected_components

from evoimprecise import Fitness, InputError, compare, non_dominated, rank

RULES = ("layers", "chain")


def chance(s, t):
    pairs = ((i, j) for i in range(len(s.mass)) for j in range(len(t.mass)))
    return sum(s.mass[i] * t.mass[j] for i, j in pairs if s.high[i] < t.low[j])


def literal(fitnesses, threshold, ties):
    beats = np.array([[chance(s, t) >= 1 - threshold - 1e-9 for t in fitnesses] for s in fitnesses])
    group = connected_components(~beats.T if ties == "chain" else beats, connection="strong")[1]
    ranks, left = np.zeros(len(group), int), set(range(len(group)))
    while left:
        beaten = {group[j] for i in left for j in left if beats[i, j] and group[i] != group[j]}
        top = [i for i in left if group[i] not in beaten]
        ranks[top] = len(group) - len(left) + 1
        left -= set(top)
    return ranks.tolist()


def random_fitnesses(seed):
    """Whole-number ends make equal bounds common, and dice-like points make cycles common."""
    random = np.random.default_rng(seed)
    widest, spread = random.choice([1, 1, 3]), random.choice([1, 10, 40])
    fitnesses = []
    for _ in range(random.integers(1, 22)):
        low = random.integers(spread) + random.integers(0, 14, random.integers(1, 5))
        mass = random.integers(1, 4, len(low))
        fitnesses.append(
            Fitness(low, low + random.integers(0, widest, len(low)), mass / mass.sum())
        )
    return fitnesses


def ring():
    """Seven two-point designs, each better than the next with probability 0.71 or more."""
    fitnesses, lucky = [], 0.0
    for i in range(7):
        fitnesses.append(Fitness([i - 10, i], [i - 10, i], [lucky, 1 - lucky]))
        lucky = 0.29 / (1 - lucky)
    return fitnesses


@pytest.mark.parametrize("ties", RULES)
@pytest.mark.parametrize("threshold", [0, 0.25, 0.3, 0.49])
def test_equals_the_literal_version_in_any_order(ties, threshold):
    for seed in range(60):
        fitnesses = random_fitnesses(seed)
        expected = literal(fitnesses, threshold, ties)
        order = np.random.default_rng(seed).permutation(len(fitnesses))
        ranks = rank([fitnesses[i] for i in order], threshold=threshold, ties=ties)
        assert ranks.tolist() == [expected[i] for i in order]


def test_tangled_cycles():
    for seed in range(60):
        random = np.random.default_rng(seed)
        faces = random.integers(0, 12, (25, 3)) + random.integers(0, 4, (25, 1)) * 7
        dice = [Fitness(own, own) for own in faces]
        assert rank(dice, threshold=0.45).tolist() == literal(dice, 0.45, "layers")


def test_probability_bounds():
    for seed in range(30):
        s, t = random_fitnesses(seed)[0], random_fitnesses(seed + 100)[0]
        at_ends = Fitness(s.low, s.low, s.mass), Fitness(t.high, t.high, t.mass)
        assert compare(s, t) == approx((chance(s, t), chance(*at_ends)))


@pytest.mark.parametrize("ties", RULES)
def test_equal_points_tie(ties):
    assert rank([Fitness(x, x) for x in (2, 1, 3, 2)], ties=ties).tolist() == [2, 1, 4, 2]


@pytest.mark.parametrize("ties", RULES)
def test_a_ring_of_seven_shares_a_rank(ties):
    seven = ring()
    assert all(chance(seven[i - 1], seven[i]) >= 0.7 for i in range(7))
    assert rank([Fitness(99, 99), *seven, Fitness(-99, -99)], ties=ties).tolist() == [
        9,
        *[2] * 7,
        1,
    ]


def test_the_mass_threshold_allows_for_rounding():
    tenths = Fitness([0] * 7 + [9] * 3, [0] * 7 + [9] * 3)
    assert rank([tenths, Fitness(1, 1)], threshold=0.3).tolist() == [1, 2]
    assert rank([tenths, Fitness(1, 1)], threshold=0.29).tolist() == [1, 1]


def test_unbounded_intervals_rank():
    doubtful = Fitness([1, -np.inf], [2, np.inf], [0.9, 0.1])
    assert rank([doubtful, Fitness(3, 4), Fitness(5, np.inf)]).tolist() == [1, 2, 3]


@pytest.mark.parametrize("ties", RULES)
def test_exact_numbers_give_ordinary_pareto_dominance(ties):
    for seed in range(30):
        points = np.random.default_rng(seed).integers(0, 6, (25, 3))
        ranks = np.column_stack([rank([Fitness(x, x) for x in own], ties=ties) for own in points.T])
        expected = [not any((q <= p).all() and (q < p).any() for q in points) for p in points]
        assert non_dominated(ranks).tolist() == expected


def test_threshold_must_be_below_a_half():
    with pytest.raises(InputError, match=r"the threshold is 0\.5"):
        rank([Fitness(0, 1)], threshold=0.5)
