"""The solver against formulas, quadrature and enumeration. Rare failures must be as accurate."""

import itertools
import math

import numpy as np
import pytest
from pytest import approx
from scipy import integrate, stats

YEAR = 8760
RARITIES = [1e-2, 1e-5]  # of one unit; its square is that of a pair


def close(expected, share=1e-5):
    return approx(expected, rel=share, abs=0)


def exponential(mean):
    return {"law": "exponential", "mean": mean}


def mean_of(function, end, **options):
    return integrate.quad(function, 0, end, epsabs=0, epsrel=1e-10, **options)[0] / end


def pair(unit, horizon=10 * YEAR, **more):
    components = {"a": unit | {"count": 2}}
    return {"horizon": horizon, "works": "1 of (a)", "components": components, **more}


@pytest.mark.parametrize("rarity", RARITIES)
def test_a_tested_pair_together_staggered_and_with_a_common_cause(solve, rarity):
    rate = rarity / YEAR

    def failed(time, share=1):
        return -math.expm1(-share * rate * time)

    unit = {"life": exponential(1 / rate), "hidden": True, "test": {"interval": YEAR}}
    assert solve(pair(unit)) == close(mean_of(lambda t: failed(t) ** 2, YEAR))

    half = YEAR / 2
    first = mean_of(lambda t: failed(t) ** 2, half)
    later = mean_of(lambda t: failed(t) * failed(t + half), half)
    staggered = unit | {"test": {"interval": YEAR, "staggered": True}}
    assert solve(pair(staggered)) == close((first + 19 * later) / 20)

    beta = rarity
    common = mean_of(
        lambda t: failed(t, beta) + (1 - failed(t, beta)) * failed(t, 1 - beta) ** 2, YEAR
    )
    assert solve(pair(unit, common_causes=[{"members": ["a"], "beta": beta}])) == close(common)


@pytest.mark.parametrize("rarity", RARITIES)
@pytest.mark.parametrize(
    ("law", "oracle"),
    [
        ({"law": "weibull", "shape": 3}, stats.weibull_min(3)),
        ({"law": "weibull", "shape": 0.6}, stats.weibull_min(0.6)),
        ({"law": "gamma", "shape": 2.5}, stats.gamma(2.5)),
        ({"law": "lognormal", "sigma": 0.8}, stats.lognorm(0.8)),
    ],
)
def test_hidden_lives_of_any_law(solve, law, oracle, rarity):
    scale = YEAR / oracle.ppf(rarity)
    unit = {"life": law | {"median" if "sigma" in law else "scale": scale}, "hidden": True}
    expected = close(mean_of(lambda t: oracle.cdf(t / scale) ** 2, YEAR), 2e-4)
    assert solve(pair(unit, YEAR)) == expected
    assert solve(pair(unit | {"preventive": {"age": YEAR}})) == expected


@pytest.mark.parametrize("rate", [1e-3, 1e-6])
@pytest.mark.parametrize("repair", [10, exponential(10), {"law": "gamma", "mean": 10, "shape": 3}])
def test_a_repaired_pair_in_the_long_run(solve, rate, repair):
    system = pair({"life": exponential(1 / rate), "repair": {"duration": repair}}, 1e6)
    out = 10 * rate / (1 + 10 * rate)
    assert solve(system) == close(out**2, 1e-4)
    assert solve(system, "stop_rate") == close(2 * out * (1 - out) * rate, 1e-4)


@pytest.mark.parametrize("rarity", RARITIES)
def test_a_pair_replaced_by_age_fails_together_late_in_life(solve, rarity):
    age, repair = 2190, 24
    life = {"law": "weibull", "scale": age / (rarity / 100) ** (1 / 3), "shape": 3}
    unit = {"life": life, "preventive": {"age": age}, "repair": {"duration": repair}}

    def in_repair(time):  # failures are too rare to shift the replacements
        def failures(until):
            return until // age + (until % age / age) ** 3

        return rarity / 100 * (failures(time) - failures(time - repair))

    cycle = mean_of(lambda t: in_repair(age + t) ** 2, age, points=[repair])
    first = cycle - mean_of(lambda t: in_repair(age + t) ** 2, repair) * repair / age
    assert solve(pair(unit, 4 * age)) == close((first + 3 * cycle) / 4, 1e-3)


@pytest.mark.parametrize("age", [2190, 7300, 43_800, math.inf])
def test_age_replacement_follows_the_renewal_equation(solve, age):
    horizon, steps, scale, shape = 43_800, 6000, 7000, 2.7
    last = round(min(age / horizon, 1) * steps)
    failed = -np.expm1(-((np.arange(last + 1) * horizon / steps / scale) ** shape))
    ends = np.diff(failed)
    cost = np.zeros(steps + 1)  # by the time that is left
    for left in range(1, steps + 1):
        after = (cost[:left] + cost[1 : left + 1])[::-1][:last] / 2
        cost[left] = ends[: len(after)] @ (10 + after)
        if left > last:
            cost[left] += (1 - failed[-1]) * (1 + cost[left - last])
    unit = {
        "life": {"law": "weibull", "scale": scale, "shape": shape},
        "preventive": {"age": age, "cost": 1},
        "repair": {"cost": 10},
    }
    assert solve({"horizon": horizon, "components": {"a": unit}}, "cost") == close(cost[-1], 3e-4)


def test_minimal_repair_between_replacements(solve):
    unit = {
        "life": {"law": "weibull", "scale": 500, "shape": 2},
        "repair": {"age_kept": 1},
        "preventive": {"interval": 1000},
    }
    assert solve({"horizon": 3500, "components": {"a": unit}}, "failures") == close(3 * 4 + 1)


@pytest.mark.parametrize(("idle", "start"), [(0, 0), (0.3, 0), (0.3, 0.05)])
def test_a_standby_against_its_balance_equations(solve, idle, start):
    fail, mend = 1e-3, 1 / 50
    # Both sound; the duty out; the standby out; both out.
    rates = np.array(
        [
            [0, fail * (1 - start), fail * idle, fail * start],
            [mend, 0, 0, fail],
            [mend, 0, 0, fail],
            [0, mend, mend, 0],
        ]
    )
    balance = np.vstack([(rates - np.diag(rates.sum(axis=1))).T[1:], np.ones(4)])
    down = np.linalg.solve(balance, [0, 0, 0, 1])[3]
    unit = {"life": exponential(1000), "repair": {"duration": exponential(50)}}
    standby = unit | {"standby_for": "duty", "idle_ageing": idle, "fails_to_start": start}
    system = {"horizon": 1e8, "components": {"duty": unit, "standby": standby}}
    assert solve(system) == close(down)
    assert solve(system, "stop_rate") == close(2 * mend * down)


@pytest.mark.parametrize("seed", range(12))
def test_random_structures_against_every_combination_of_failures(solve, seed):
    random = np.random.default_rng(seed)
    counts = dict(zip("abcdef", random.integers(1, 3, 6).tolist(), strict=True))
    chances = {name: float(10 ** random.uniform(-3 * (seed % 3) - 1, -0.5)) for name in counts}
    gates = {}
    for number in range(6):
        members = random.choice([*counts, *gates], 3, replace=False).tolist()
        gates[f"g{number}"] = int(random.integers(1, 4)), members

    def works(name, working):
        if name in working:
            return working[name]
        needed, members = gates[name]
        return sum(works(member, working) for member in members) >= needed

    expected = 0
    for numbers in itertools.product(*(range(count + 1) for count in counts.values())):
        working = dict(zip(counts, numbers, strict=True))
        if not (works("g5", working) and works("g4", working)):
            expected += math.prod(
                math.comb(n, working[k])
                * (1 - chances[k]) ** working[k]
                * chances[k] ** (n - working[k])
                for k, n in counts.items()
            )
    system = {
        "horizon": 1,
        "works": "g5 and g4",
        "gates": {name: f"{k} of ({', '.join(members)})" for name, (k, members) in gates.items()},
        "components": {k: {"count": n, "probability": chances[k]} for k, n in counts.items()},
    }
    assert solve(system) == close(expected, 1e-9)
    assert solve(system, "unreliability") == close(expected, 1e-9)
