"""The paired comparison against a literal, slow reading of its rules."""

import numpy as np
import pytest
from pytest import approx
from scipy.sparse.csgraph import connected_components

from evoimprecise.propagation.shared import SharedPoints
from evoimprecise.ranking.paired import Dominance, pareto_set
from evoimprecise.ranking.regret import excess, regret
from evoimprecise.uncertainty.boxes import Boxes


def on_a_line(low, high, mass, count):
    """Boxes of one parameter, which has the whole numbers below `count` as its points."""
    boxes = Boxes(("a",), np.c_[low], np.c_[high], np.divide(mass, np.sum(mass)))
    return SharedPoints(boxes, np.c_[np.arange(count)], False)


def random_case(seed):
    """Small whole numbers make equal values and twins common, and point boxes make cycles."""
    random = np.random.default_rng(seed)
    if seed % 3 == 0:  # each design has the same values in another order, or those plus a little
        shape = (random.integers(3, 25), 1, 1)
        turned = (np.arange(8) + random.integers(0, 8, shape)) % 8 + random.integers(0, 3, shape)
        return turned.astype(float), on_a_line(range(8), range(8), np.ones(8), 8)
    boxes, widest = random.integers(1, 8), random.choice([1, 1, 3])
    low = random.permutation(8)[:boxes]
    high = np.minimum(low + random.integers(0, widest, boxes), 7)
    shared = on_a_line(low, high, random.integers(1, 4, boxes), 8)
    shape = (random.integers(1, 25), random.choice([1, 1, 2, 3]))
    level = random.integers(0, random.choice([1, 4, 12]), (*shape, 1))
    return (level + random.integers(0, random.choice([2, 9]), (*shape, 8))).astype(float), shared


def dominates(s, t, shared, threshold):
    mass = 0
    for own, points in zip(shared.boxes.mass, shared.members, strict=True):
        if (s[:, points] <= t[:, points]).all() and (s[:, points] < t[:, points]).any():
            mass += own
    return mass >= 1 - threshold - 1e-9


def literal(values, shared, threshold):
    edges = np.array([[dominates(s, t, shared, threshold) for t in values] for s in values])
    group = connected_components(edges, connection="strong")[1]
    beaten = {group[j] for i, j in np.argwhere(edges) if group[i] != group[j]}
    return np.array([own not in beaten for own in group]), edges


@pytest.mark.parametrize("threshold", [0, 0.3, 0.49])
def test_equals_the_literal_version_in_any_order(threshold):
    cycles = 0
    for seed in range(75):
        values, shared = random_case(seed)
        expected, edges = literal(values, shared, threshold)
        cycles += edges[:, expected].any()
        order = np.random.default_rng(seed).permutation(len(values))
        assert pareto_set(values[order], shared, threshold).tolist() == expected[order].tolist()
        layers = Dominance(values, shared, threshold).layers(np.arange(len(values)))
        assert (layers == 0).tolist() == expected.tolist()
    assert cycles or not threshold


def test_exact_parameters_give_ordinary_pareto_dominance():
    for seed in range(30):
        points = np.random.default_rng(seed).integers(0, 6, (25, 3)).astype(float)
        expected = [not any((q <= p).all() and (q < p).any() for q in points) for p in points]
        assert pareto_set(points[..., None], on_a_line([0], [0], [1], 1), 0.3).tolist() == expected


def test_adding_a_function_of_the_parameters_changes_nothing():
    for seed in range(40):
        values, shared = random_case(seed)
        moved = values + np.random.default_rng(seed).integers(-99, 99, values.shape[1:])
        assert (pareto_set(moved, shared, 0.3) == pareto_set(values, shared, 0.3)).all()
        factor = np.ones(values.shape[1])
        assert (
            regret(excess(moved), shared, factor) == regret(excess(values), shared, factor)
        ).all()


def test_regret_equals_the_literal_version():
    for seed in range(40):
        values, shared = random_case(seed)
        factor = np.arange(1.0, values.shape[1] + 1)
        expected = [
            sum(
                mass
                * max((factor * (own[:, p] - rival[:, p])).max() for p in box for rival in values)
                for mass, box in zip(shared.boxes.mass, shared.members, strict=True)
            )
            for own in values
        ]
        assert regret(excess(values), shared, factor) == approx(expected)


def test_infinite_values_compare():
    values = np.array([[[1, np.inf]], [[2, np.inf]], [[np.inf, np.inf]]])
    shared = on_a_line([0], [1], [1], 2)
    assert pareto_set(values, shared, 0.3).tolist() == [True, False, False]
    assert regret(excess(values), shared, np.ones(1)).tolist() == [0, 1, 1]
