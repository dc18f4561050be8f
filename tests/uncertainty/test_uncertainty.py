import math

import numpy as np
import pytest
from pytest import approx

from evoimprecise import Fitness, InputError, Possibility
from evoimprecise.uncertainty.boxes import product
from evoimprecise.uncertainty.combining import Frame, combine
from evoimprecise.uncertainty.opinions import Opinion
from experiments.exponential_part import CONFIDENCES, INTERVALS

RATE = Possibility.nested(INTERVALS, CONFIDENCES, range=(0, math.inf))


def boxes(*rows):
    opinions = [Opinion(*row, place=f"row {i}") for i, row in enumerate(rows, 2)]
    frames = {row.parameter: Frame((0, 100)) for row in opinions}
    found = product(combine(opinions, {}, [], frames, 21).evidence.groups)
    ends = zip(found.low.tolist(), found.high.tolist(), found.mass, strict=True)
    return {tuple(zip(low, high, strict=True)): mass for low, high, mass in ends}


def test_fitness_by_hand():
    fitness = Fitness([1, 2, 5], [3, 2, 9], [0.5, 0.3, 0.2])
    assert fitness.pl([0.9, 1, 2, 5]) == approx([0, 0.5, 0.8, 1])
    assert fitness.bel([1.9, 2, 3, 9]) == approx([0, 0.3, 0.8, 1])
    assert fitness.mean == approx((2.1, 3.9))
    assert fitness.width == approx(1.8)
    assert (fitness.quantile(0.5), fitness.quantile(0.8), fitness.support) == (
        (1, 3),
        (2, 3),
        (1, 9),
    )
    assert (-fitness).mean == approx((-3.9, -2.1))


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        ((2, 1), "low <= high"),
        ((math.nan, 1), "no interval"),
        (([1, 2], [3, 4], [0.5, 0.4]), "0.9"),
    ],
)
def test_bad_fitness(arguments, words):
    with pytest.raises(InputError, match=words):
        Fitness(*arguments)


def test_equal_intervals_merge_and_parameters_multiply():
    found = boxes(
        ("a", "1", 1, 2),
        ("a", "2", 1, 2),
        ("a", "3", 4, 4),
        ("b", "1", 0, 1, 3),
        ("b", "2", 5, 6, 1),
    )
    assert found == approx(
        {
            ((1, 2), (0, 1)): 1 / 2,
            ((1, 2), (5, 6)): 1 / 6,
            ((4, 4), (0, 1)): 1 / 4,
            ((4, 4), (5, 6)): 1 / 12,
        }
    )


def test_a_group_has_one_box_for_each_expert():
    rows = [("a", "1", 1, 2), ("b", "1", 3, 4), ("a", "2", 5, 6), ("b", "2", 7, 8)]
    assert boxes(*((*row, None, None, "g") for row in rows)) == {
        ((1, 2), (3, 4)): 0.5,
        ((5, 6), (7, 8)): 0.5,
    }


def test_one_experts_parameters_share_alpha_and_two_experts_do_not():
    a = [("a", "1", 4, 5, None, 0.3), ("a", "1", 3, 6, None, 1)]
    assert boxes(*a, ("b", "1", 7, 8, None, 0.9)) == approx(
        {((4, 5), (7, 8)): 0.3, ((3, 6), (7, 8)): 0.6, ((3, 6), (0, 100)): 0.1}
    )
    assert boxes(*a, ("b", "2", 7, 8, None, 0.9))[(4, 5), (0, 100)] == approx(0.03)


def test_nested_and_plain_opinions_on_one_parameter_pool():
    assert boxes(("a", "1", 4, 5, None, 0.8), ("a", "2", 1, 2)) == approx(
        {((4, 5),): 0.4, ((0, 100),): 0.1, ((1, 2),): 0.5}
    )


@pytest.mark.parametrize(
    ("second", "words"),
    [((4.5, 7, None, 0.9), "row 3.*row 2.*not nested"), ((3, 6, None, 0.2), "falls.*row 2.*row 3")],
)
def test_bad_nesting_names_the_rows(second, words):
    with pytest.raises(InputError, match=words):
        boxes(("a", "1", 4, 5, None, 0.5), ("a", "1", *second))


def test_cuts_of_the_exponential_part():
    def life(alpha):
        return [-math.log(0.35) / rate for rate in reversed(RATE.cut(alpha))]

    assert life(0.5) == approx([9.54e4, 1.166e5], rel=5e-4)
    assert life(1) == approx([1.039e5, 1.060e5], rel=5e-4)
    assert RATE.cut(0.05) == RATE.cut(0) == (0, math.inf)
    assert RATE.cut(0.06) == INTERVALS[-1]


def test_necessity_of_each_interval_is_its_confidence():
    assert [RATE.necessity(*interval) for interval in INTERVALS] == CONFIDENCES
    assert [RATE(x) for x in (1e-5, 1.02e-5, 1.08e-5, 5, -1)] == [1, 0.9, 0.5, 0.05, 0]
    assert RATE.focal().mass == approx([0.05, 0.25, 0.2, 0.2, 0.2, 0.1])


def test_trapezoid():
    shape = Possibility.trapezoidal(0, 2, 3, 7)
    assert [shape(x) for x in (-1, 1, 2.5, 6, 8)] == [0, 0.5, 1, 0.25, 0]
    assert (shape.cut(0.5), shape.possibility(5, 9), shape.necessity(1, 6)) == ((1, 5), 0.5, 0.5)
    assert (shape.necessity(0, 7), shape.necessity(2.5, 9)) == (1, 0)


def test_a_triangle_becomes_the_logarithmic_density():
    shape, x = Possibility.triangular(-1, 0, 1), np.array([0.1, 0.5, 0.9])
    exact = 0.5 + (x - x * np.log(x)) / 2
    assert shape.cdf(x) == approx(exact, abs=1e-3)
    assert (shape.sample(200_000)[:, None] <= x).mean(axis=0) == approx(exact, abs=4e-3)
    with pytest.raises(InputError, match="unbounded"):
        RATE.sample(5)
