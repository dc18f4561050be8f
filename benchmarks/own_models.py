"""Users' models: the compiled form against the NumPy form, and the gamma draw."""

from collections.abc import Callable
from typing import Any

import numpy as np
from scipy.special import gammaincinv

import evoimprecise as evo
from benchmarks.measure import alternating, header, row, timed
from benchmarks.speed import Timing, kernel
from evoimprecise.models.random import history_keys
from evoimprecise.study.variables import all_designs

HORIZON = 43_800.0
REPAIRS = (50.0, 80.0, 100.0)


def pumps_in_numpy(x: Any, random: Any) -> dict[str, Any]:
    """Two of three pumps must run. A repair waits for a crew, and a spare that is then ordered."""
    each = np.arange(random.histories)
    lives, repairs = np.array([x.life_a, x.life_b, x.life_c]), np.array(REPAIRS)
    fails = lives * random.exponential(1, size=3)
    returns, crews, spares = (np.zeros((len(each), n)) for n in (3, x.crews, x.spares))
    clock, down = np.zeros((2, len(each)))
    while clock.min() < HORIZON:
        pump, crew, spare = fails.argmin(axis=1), crews.argmin(axis=1), spares.argmin(axis=1)
        now = np.minimum(fails[each, pump], HORIZON)
        down += np.maximum(np.minimum(np.sort(returns)[:, 1], now) - clock, 0)
        start = np.maximum(now, np.maximum(crews[each, crew], spares[each, spare]))
        end = start + repairs[pump] * random.exponential(1)
        crews[each, crew] = returns[each, pump] = end
        spares[each, spare] = now + x.lead
        fails[each, pump] = end + lives[pump] * random.exponential(1)
        clock = now
    return {"unavailability": down / HORIZON}


def earliest(times: Any) -> int:
    found = 0
    for i in range(1, len(times)):
        if times[i] < times[found]:
            found = i
    return found


def pumps_compiled(x: Any, random: Any) -> dict[str, float]:
    """The same rules."""
    lives = (x.life_a, x.life_b, x.life_c)
    fails, returns = np.empty(3), np.zeros(3)
    crews, spares = np.zeros(x.crews), np.zeros(x.spares)
    for pump in range(3):
        fails[pump] = random.exponential(lives[pump])
    clock = down = 0.0
    while clock < HORIZON:
        pump, crew, spare = earliest(fails), earliest(crews), earliest(spares)
        now = min(fails[pump], HORIZON)
        a, b, c = returns[0], returns[1], returns[2]
        second_back = max(min(a, b), min(max(a, b), c))
        down += max(min(second_back, now) - clock, 0.0)
        end = max(now, crews[crew], spares[spare]) + random.exponential(REPAIRS[pump])
        crews[crew] = returns[pump] = end
        spares[spare] = now + x.lead
        fails[pump] = end + random.exponential(lives[pump])
        clock = now
    return {"unavailability": down / HORIZON}


def pumps(function: Callable[..., Any], form: Any) -> evo.Study:
    ranges = {"life_a": (800, 1400), "life_b": (1000, 1800), "life_c": (1500, 2500)}
    ranges["lead"] = (200, 700)
    return evo.Study(
        evo.Model(function=function, form=form),
        variables={"crews": {"values": [1, 2, 3]}, "spares": {"values": [1, 2, 4]}},
        parameters={name: {"intervals": [ends]} for name, ends in ranges.items()},
        objectives={"unavailability": {}},
        settings={"histories": 300},
    )


def gamma_wear(draw: Callable[..., Any]) -> evo.Study:
    """A gamma process, looked at every 4 years in steps of 0.8, and renewed past a threshold."""

    def simulate(x: Any, random: Any) -> dict[str, Any]:
        wear, cost = np.zeros((2, random.histories))
        for _ in range(120):
            path = wear[:, None] + draw(random, 3.0, 0.8 * x.rate).cumsum(axis=1)
            wear, failed = path[:, -1], (path >= 15).sum(axis=1)
            cost += 5 + 20 * failed + np.where(failed > 0, 100, 50 * (wear >= x.threshold))
            wear = np.where(wear >= x.threshold, 0, wear)
        return {"cost": cost}

    return evo.Study(
        evo.Model(function=simulate),
        variables={"threshold": {"values": [7, 11]}},
        parameters={"rate": {"intervals": [(0.3, 0.4)]}},
        objectives={"cost": {}},
        settings={"histories": 200},
    )


def _per_history(study: evo.Study, samples: int) -> Timing:
    return kernel(study, list(all_designs(study.variables)), samples=samples)


def _call_by_call(function: Callable[..., Any], **inputs: float) -> Timing:
    """Seconds for each history when every call makes its own draws, as in release 0.1.0."""
    keys, x = history_keys(0, 0, range(300)), evo.Inputs(inputs)
    return lambda: timed(lambda: [function(x, evo.Random(keys)) for _ in range(40)]) / 12_000


def _gamma_draws(histories: int) -> None:
    generator, calls = np.random.default_rng(0), range(1_000_000 // histories)
    random, draws = evo.Random(history_keys(0, 0, range(histories))), 5_000_000
    theirs, own, ratio = alternating(
        lambda: timed(lambda: [generator.gamma(0.3, 3, (histories, 5)) for _ in calls]) / draws,
        lambda: timed(lambda: [random.gamma(3, 0.3, size=5) for _ in calls]) / draws,
    )
    cells = f"{1e9 * theirs:.0f} ns", f"{1e9 * own:.0f} ns", f"{1 / ratio:.1f}", "at most 3"
    row(f"{histories:,} x 5 draws at a time", *cells)


def main() -> None:
    in_numpy, compiled = pumps(pumps_in_numpy, "numpy"), pumps(pumps_compiled, "compiled")
    exact = gamma_wear(lambda r, scale, shape: scale * gammaincinv(shape, r.uniform(size=5)))
    ours = gamma_wear(lambda r, scale, shape: r.gamma(scale, shape, size=5))
    lives = {"life_a": 1100, "life_b": 1400, "life_c": 2000}
    plain = _call_by_call(pumps_in_numpy, crews=2, spares=2, lead=450, **lives)
    header("per history", "before", "after", "ratio", "target")
    for title, before, after, target in (
        ("three pumps in NumPy, then in the `numpy` form", plain, _per_history(in_numpy, 8), ""),
        ("the same, then in the `compiled` form", plain, _per_history(compiled, 200), "20x"),
        (
            "gamma wear: SciPy's quantiles, then ours",
            _per_history(exact, 4),
            _per_history(ours, 16),
            "5x",
        ),
    ):
        theirs, own, ratio = alternating(before, after)
        row(title, f"{1e6 * theirs:.1f} µs", f"{1e6 * own:.1f} µs", f"{ratio:.1f}x", target)

    header("`random.gamma`, shape 0.3", "NumPy's", "ours", "ours / NumPy's", "target")
    for histories in (1000, 100_000):
        _gamma_draws(histories)
