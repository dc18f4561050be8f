from pytest import approx

from evoimprecise import Fitness
from evoimprecise.ranking.distance import distances, thin


def test_distance_is_the_area_between_the_curves():
    a, b = Fitness([0, 4], [2, 10], [0.25, 0.75]), Fitness(2, 3)
    pl_area, bel_area = 0.25 * 2 + 0.75 * 2, 0.25 * 1 + 0.75 * 7
    assert distances([[a, b]])[0, 1] == approx((pl_area + bel_area) / 10)


def test_thinning_drops_the_crowded_and_keeps_the_ends():
    x = [0, 4.9, 5, 5.1, 10]
    columns = [[Fitness(v, v) for v in x], [Fitness(-v, -v) for v in x]]
    assert thin(columns, 4)[0].tolist() == [0, 1, 3, 4]
    assert thin(columns, 2)[0].tolist() == [0, 4]
