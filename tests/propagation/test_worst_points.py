"""The search for worst points, against enumeration and closed forms."""

from itertools import product

import numpy as np
import pytest
from pytest import approx
from scipy.stats import binom

from evoimprecise.propagation.widening import Membership
from evoimprecise.propagation.worst_points import worst_points
from evoimprecise.uncertainty import boxes as focal
from evoimprecise.uncertainty.evidence import Evidence
from evoimprecise.uncertainty.sampling_error import RISK, needed_share


def evidence_of(*groups):
    """Each group is a list of boxes, and a box a list of intervals."""
    names = iter(f"p{i}" for i in range(1000))
    return Evidence(
        tuple(
            focal.Boxes.merged([next(names) for _ in own[0]], ((box, 1) for box in own))
            for own in groups
        )
    )


def greatest(function, evidence, **options):
    found = worst_points(lambda x: function(x)[None], np.zeros(1), evidence, **options)
    return found, found.values.max()


def test_a_sum_takes_a_few_points_for_each_parameter():
    signs = np.random.default_rng(0).choice([-1, 1], 200)
    found, most = greatest(lambda x: x @ signs, evidence_of(*[[[(-1, 1)]]] * 200), effort=0)
    assert most == 200 and len(found.points) <= 5 * 200 + 1 and not found.inner.any()


@pytest.mark.parametrize("seed", range(10))
def test_coupled_pairs_reach_the_best_vertex(seed):
    a, b, c = np.random.default_rng(seed).normal(size=(3, 3))

    def function(x):
        return x[:, ::2] @ a + x[:, 1::2] @ b + (x[:, ::2] * x[:, 1::2]) @ (3 * c)

    evidence = evidence_of(*[[[(-1, 1)]]] * 6)
    vertices = np.array(list(product([-1, 1], repeat=6)))
    assert greatest(function, evidence)[1] == approx(function(vertices).max())


def test_a_direction_may_differ_from_box_to_box():
    evidence = evidence_of(*[[[(-2, -1)], [(1, 3)]]] * 7)
    boxes = focal.product(evidence.groups)
    found, most = greatest(lambda x: (x**2).sum(axis=1), evidence, boxes=boxes)
    true = np.maximum(boxes.low**2, boxes.high**2).sum(axis=1)
    assert most == 63 and found.settled
    assert Membership(boxes, False, found.points).greatest(found.values[0]) == approx(true)
    assert not greatest(lambda x: (x**2).sum(axis=1), evidence, boxes=boxes, effort=1)[0].settled


def test_an_inner_peak_among_many_parameters_is_followed():
    found, most = greatest(
        lambda x: x[:, 1:].sum(axis=1) - 9 * (x[:, 0] - 0.81) ** 2, evidence_of(*[[[(0, 1)]]] * 30)
    )
    assert most == approx(29, abs=1e-4) and found.inner.all()


def test_it_stays_inside_the_evidence():
    joint = [[(0, 1), (2, 3)], [(2, 3), (0, 1)]]
    found, most = greatest(
        lambda x: 2 * x[:, 0] + x[:, 1] - (x[:, 2] - 1.6) ** 2,
        evidence_of(joint, [[(0, 1)], [(2, 3)]]),
    )
    assert most == approx(7 - 0.4**2)
    assert not ((found.points > 1) & (found.points < 2)).any()


@pytest.mark.parametrize(("mass", "boxes"), [(0.9, 500), (0.5, 40), (0.95, 2000)])
def test_the_share_of_sampled_boxes_that_shows_a_mass(mass, boxes):
    hits = round(needed_share(mass, boxes) * boxes)
    assert binom.sf(hits - 1, boxes, mass) <= RISK < binom.sf(hits - 2, boxes, mass)
    assert needed_share(0.999, 500) == 1 and needed_share(mass, 0) == mass


def test_many_parameters_whose_experts_lie_apart():
    signs = np.resize([1, 1, 1, -1], 100)
    most = greatest(lambda x: x @ signs, evidence_of(*[[[(0, 1)], [(2, 3)]]] * 100))[1]
    assert most == 75 * 3


def test_of_very_many_parameters_those_that_seem_idle_are_moved():
    """The last has its peak in the middle, and the same value at both ends."""
    found, most = greatest(
        lambda x: x[:, :-1].sum(axis=1) - x[:, -1] ** 2, evidence_of(*[[[(-1, 1)]]] * 1000)
    )
    assert most == 999 and len(found.points) < 2 * 1000 + 12 * 250
