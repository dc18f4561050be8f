import numpy as np
import pytest
from pytest import approx
from scipy import stats
from scipy.special import gammaincinv

import evoimprecise as evo
from evoimprecise.models.gamma import gamma_quantile
from evoimprecise.models.random import history_keys


@pytest.mark.parametrize(
    ("draw", "law"),
    [
        (lambda r: r.uniform(2, 5), stats.uniform(2, 3)),
        (lambda r: r.exponential(3, size=4).ravel(), stats.expon(0, 3)),
        (lambda r: r.weibull(3, 2), stats.weibull_min(2, scale=3)),
        (lambda r: r.normal(1, 2), stats.norm(1, 2)),
        (lambda r: r.lognormal(3, 0.5), stats.lognorm(0.5, scale=3)),
        (lambda r: r.gamma(3, 2), stats.gamma(2, scale=3)),
    ],
)
def test_random_laws(draw, law):
    assert stats.kstest(draw(evo.Random(history_keys(0, 0, range(20_000)))), law.cdf).pvalue > 1e-3


def test_streams_are_independent_and_keyed_by_history():
    a, b, c = (evo.Random(history_keys(*key, range(20_000))) for key in ((0, 0), (0, 1), (1, 0)))
    draws = [a.uniform(), a.uniform(), *a.uniform(size=2).T, b.uniform(), c.uniform()]
    assert abs(np.corrcoef([*draws, np.roll(draws[0], 1)]) - np.eye(7)).max() < 0.03
    assert (
        evo.Random(history_keys(0, 0, range(70, 72))).uniform().tolist() == draws[0][70:72].tolist()
    )


@pytest.mark.parametrize("shape", [0.01, 0.05, 0.3, 1, 2.5, 40, 9000, 1e6])
def test_gamma_is_the_inverse_transform(shape):
    probability = np.concatenate([np.linspace(1e-4, 1 - 1e-4, 999), np.geomspace(1e-15, 0.1, 99)])
    probability = np.concatenate([probability, 1 - probability])
    assert gamma_quantile(shape, probability) == approx(gammaincinv(shape, probability), 1e-9, 0)


def test_gamma_with_many_shapes_gives_each_its_own_numbers():
    keys, shapes = history_keys(0, 0, range(50)), np.array([[0.5, 2], [2, 7]])[..., None]
    together = evo.Random(keys).gamma(1, shapes)
    for d, p in np.ndindex(2, 2):
        assert together[d, p].tolist() == evo.Random(keys).gamma(1, shapes[d, p, 0]).tolist()
    by_history = evo.Random(keys).gamma(1, np.full(50, 2.0))
    assert by_history == approx(together[0, 1], rel=1e-9)
