"""Closed forms, quadrature, and values from RePyability 0.15 and ReLife 3.0."""

import numpy as np
import pytest
from scipy import special, stats


def exponential(mean):
    return {"law": "exponential", "mean": mean}


def repairable(life, repair, **more):
    return {"life": exponential(life), "repair": {"duration": exponential(repair)}, **more}


def alone(horizon, discount_rate=0, **component):
    return {"horizon": horizon, "discount_rate": discount_rate, "components": {"a": component}}


@pytest.mark.parametrize(("crews", "expected"), [(1, 0.0154432), (2, 0.0069210), (3, 0.0068601)])
def test_two_of_three_unlike_pumps(play, agrees, crews, expected):
    pumps = {"a": repairable(1000, 50), "b": repairable(1500, 80), "c": repairable(2000, 100)}
    system = {"horizon": 5e6, "works": "2 of (a, b, c)", "crews": crews, "components": pumps}
    agrees(play(system, 60)["unavailability"], expected)


@pytest.mark.parametrize(("crews", "expected"), [(1, 0.00237530), (2, 0.00118906)])
def test_cold_standby(play, agrees, crews, expected):
    pair = {"duty": repairable(1000, 50), "spare": repairable(1000, 50, standby_for="duty")}
    system = {"horizon": 1e7, "works": "duty or spare", "crews": crews, "components": pair}
    agrees(play(system, 60)["unavailability"], expected)


@pytest.mark.parametrize("lead_time", [500, {"law": "lognormal", "mean": 500, "sigma": 1}])
@pytest.mark.parametrize(
    ("stock", "expected"), list(enumerate([0.333333, 0.0769231, 0.0126582, 0.0015798]))
)
def test_spares_follow_erlangs_loss_formula(play, agrees, stock, expected, lead_time):
    system = alone(1e7, life=exponential(1000), repair={"spare": "s"})
    system["spares"] = {"s": {"stock": stock, "lead_time": lead_time}}
    agrees(play(system, 60)["unavailability"], expected, 0.02)


VALVE = {"life": {"law": "exponential", "rate": 2.5e-6}, "hidden": True, "test": {"interval": 8760}}


@pytest.mark.parametrize(
    ("needed", "count", "beta", "expected"),
    [
        (1, 1, 0.1, 0.0108705),
        (1, 2, 0.1, 0.00122159),
        (2, 3, 0.1, 0.00147263),
        (1, 2, 0, 0.000157271),
    ],
)
def test_pfd_of_a_voted_function(play, agrees, needed, count, beta, expected):
    system = {
        "horizon": 8760 * 100_000,
        "works": f"{needed} of (valve)",
        "common_causes": [{"members": ["valve"], "beta": beta}],
        "components": {"valve": VALVE | {"count": count}},
    }
    agrees(play(system, 150)["unavailability"], expected, 0.02)


def test_staggered_tests(play, agrees):
    later = VALVE | {"test": {"interval": 8760, "offset": 4380}}
    in_turn = VALVE | {"count": 2, "test": {"interval": 8760, "staggered": True}}
    for works, valves in (("a or b", {"a": VALVE, "b": later}), ("1 of (a)", {"a": in_turn})):
        system = {"horizon": 8760 * 100_000, "works": works, "components": valves}
        agrees(play(system, 150)["unavailability"], 0.0000986164, 0.02)


@pytest.mark.parametrize(
    ("interval", "threshold", "expected"),
    [(4, 7, 6.7752), (4, 9, 6.4606), (6, 9, 6.5490), (8, 11, 7.6806), (4.72, 8.79, 6.4273)],
)
def test_gamma_wear(play, agrees, interval, threshold, expected):
    system = alone(
        40_000,
        wear={"law": "gamma", "shape_rate": 1 / 3, "scale": 3, "fails_at": 15},
        hidden=True,
        test={"interval": interval, "cost": 5, "threshold": threshold},
        preventive={"cost": 50},
        repair={"cost": 100},
    )
    agrees(play(system | {"downtime_cost": 25}, 40)["cost_rate"], expected, 0.003)


WEIBULL = {"law": "weibull", "scale": 1000, "shape": 2.5}


@pytest.mark.parametrize(
    ("rate", "best", "expected"),
    [(0, 493.05, 0.00346204), (1e-4, 496.56, 0.00339907), (1e-3, 530.27, 0.00286138)],
)
def test_age_replacement(play, agrees, rate, best, expected):
    horizon, histories = (14 / rate, int(3e7 * rate)) if rate else (4e6, 30)
    system = alone(
        horizon, rate, life=WEIBULL, preventive={"age": "age", "cost": 1}, repair={"cost": 5}
    )
    at_best = play(system, histories, age=best)["cost_rate"]
    agrees(at_best, expected, 0.005)
    for other in (0.85 * best, 1.15 * best):
        assert play(system, histories // 3, age=other)["cost_rate"].mean() > (
            at_best[: histories // 3].mean()
        )


@pytest.mark.parametrize("key", ["interval", "age"])
@pytest.mark.parametrize(
    ("rate", "best", "expected"), [(0, 1618.64, 0.00514834), (1e-4, 1656.89, 0.00483190)]
)
def test_minimal_repair(play, agrees, key, rate, best, expected):
    horizon, histories = (14 / rate, 600) if rate else (2000.001 * best, 30)
    repair = {"cost": 1, "age_kept": 1}
    system = alone(horizon, rate, life=WEIBULL, preventive={key: "T", "cost": 5}, repair=repair)
    at_best = play(system, histories, T=best)["cost_rate"]
    agrees(at_best, expected, 0.003)
    for other in (0.85 * best, 1.15 * best):
        assert play(system, histories, T=other)["cost_rate"].mean() > at_best.mean()


LAWS = [
    ({"law": "exponential", "rate": 0.5}, stats.expon(scale=2)),
    ({"law": "weibull", "mean": 2, "shape": 2}, stats.weibull_min(2, scale=4 / np.sqrt(np.pi))),
    ({"law": "weibull", "b10": 1, "shape": 3}, stats.weibull_min(3, scale=2.11726)),
    ({"law": "lognormal", "median": 2, "sigma": 0.5}, stats.lognorm(0.5, scale=2)),
    ({"law": "lognormal", "mean": 2, "sigma": 1}, stats.lognorm(1, scale=2 / np.exp(0.5))),
    ({"law": "gamma", "mean": 2, "shape": 4}, stats.gamma(4, scale=0.5)),
    ({"law": "gamma", "rate": 0.25, "shape": 0.5}, stats.gamma(0.5, scale=4)),
]


@pytest.mark.parametrize(("law", "known"), LAWS)
def test_laws_when_new_and_at_an_age(play, agrees, law, known):
    unmended = play(alone(1e6, life=law, hidden=True), 20_000)
    assert stats.kstest(1e6 * (1 - unmended["unavailability"]), known.cdf).pvalue > 0.001
    # Minimal repairs come at the rate of the hazard.
    mended = play(alone(6, life=law, repair={"age_kept": 1}), 3000)
    agrees(mended["failures"], -known.logsf(6), 0.02)


@pytest.mark.parametrize("level", [0.3, 5, 40, 3000])
def test_wear_passes_a_level_as_a_gamma_process_does(play, level):
    wear = {"shape_rate": 2, "scale": 3, "fails_at": 3 * level}
    lives = 1e6 * (1 - play(alone(1e6, wear=wear, hidden=True), 50_000)["unavailability"])
    assert stats.kstest(lives, lambda t: special.gammaincc(2 * t, level)).pvalue > 0.001


def test_imperfect_repair_is_kijimas_second_model(play, agrees):
    generator, age, lives = np.random.default_rng(0), np.zeros(20_000), []
    for _ in range(40):
        end = 1000 * ((age / 1000) ** 2.5 + generator.exponential(size=len(age))) ** 0.4
        lives.append(end - age)
        age = 0.6 * end
    failures = play(alone(1e6, life=WEIBULL, repair={"age_kept": 0.6}), 30)["failures"]
    agrees(failures, 1e6 / np.mean(lives[10:]))


def test_uncovered_failures_last_until_the_overhaul(play, agrees):
    """To first order the PFD is c L T / 2 + (1 - c) L overhaul / 2, for a common cause too."""
    valve = {
        "count": 2,
        "life": {"law": "exponential", "rate": 1e-3},
        "hidden": True,
        "test": {"interval": 1, "coverage": 0.8},
        "preventive": {"interval": 10},
    }
    causes = [{"members": "a", "beta": 1}]
    system = alone(100, **valve) | {"works": "1 of (a)", "common_causes": causes}
    agrees(play(system, 40_000)["unavailability"], 0.8 * 0.5e-3 + 0.2 * 5e-3, 0.04)


def test_a_common_cause_leaves_each_member_its_own_rate(play, agrees):
    lives = {"a": WEIBULL, "b": exponential(400), "c": {"law": "gamma", "mean": 700, "shape": 3}}
    for name, mean in {"a": 887.264, "b": 400, "c": 700}.items():
        parts = {k: {"life": v, "repair": {"cost": int(k == name)}} for k, v in lives.items()}
        causes = [{"members": ["a", "b", "c"], "beta": 0.4}, {"members": ["a", "b"], "beta": 0.3}]
        system = {"horizon": 5e5, "common_causes": causes, "components": parts}
        agrees(play(system, 30)["cost_rate"], 1 / mean)
