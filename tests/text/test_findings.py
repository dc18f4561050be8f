import numpy as np
from pytest import approx

import evoimprecise as evo
from evoimprecise.text import ranks


def flat(signal):
    """Every design has its own noise, and `signal` tells how much they truly differ."""
    return evo.Study(
        lambda x, random: {"y": signal * x.k + 0.1 * x.u + random.normal(size=20)[:, x.k]},
        variables={"k": {"low": 0, "high": 19, "integer": True}},
        parameters={"u": {"intervals": [(0, 1)]}},
        objectives={"y": {}},
        settings={"histories": 100, "samples": 0, "algorithm": "exhaustive", "ties": "layers"},
    )


def test_confirmation_removes_the_winners_luck():
    runs = [evo.optimize(flat(0), seed=seed, confirmation_cap=0, cache=False) for seed in range(10)]
    best = [min(run.pareto, key=lambda p: p.objectives["y"].midpoint) for run in runs]
    assert np.mean([p.objectives["y"].mean[0] for p in best]) < -0.12
    assert np.mean([p.reported["y"].mean[0] for p in best]) == approx(0, abs=0.05)
    assert np.mean([p.reported["y"].std_error for p in best]) == approx(0.05, rel=0.05)


def test_noise_is_reported_with_the_histories_that_settle_it():
    needed = ranks.noise(evo.optimize(flat(0)))["y"].histories
    assert needed == approx(2 * (4 / 0.1) ** 2, rel=0.4)
    assert not ranks.noise(evo.optimize(flat(0), histories=needed))
    assert not ranks.noise(evo.optimize(flat(5)))
