"""Parts with hidden failures, each tested every T years at a cost of c / T + d r T / 2 a year."""

from itertools import product
from typing import Any

import numpy as np
from pymoo.indicators.hv import HV
from scipy.optimize import minimize, minimize_scalar

import evoimprecise as evo
from experiments.plans.plan import Array, Plan, columns

_random = np.random.default_rng(1)
PRICES = _random.uniform(500, 2000, 100).round()
DAMAGES = _random.uniform(20_000, 100_000, 100).round()
RATES = (10 ** _random.uniform(-2, -1, 100)).round(4)
SHORTEST, LONGEST = 0.1, 10.0
ONE_EXPERT, TWO_EXPERTS = [(0.5, 2)], [(0.5, 1.1), (0.9, 2)]


def _study(model: Any, count: int, **keys: Any) -> evo.Study:
    keys.setdefault("objectives", {"cost": {}})
    return evo.Study(
        evo.Model(function=model, form="batch"),
        variables={f"T{i}": {"low": SHORTEST, "high": LONGEST} for i in range(count)},
        settings={"histories": 1},
        **keys,
    )


def separate(
    count: int, experts: list[Any] = ONE_EXPERT, doubted: int | None = None, today: bool = False
) -> Plan:
    """The first `doubted` rates are uncertain. A part's best cost is sqrt(2 c d r)."""
    doubted = count if doubted is None else doubted
    ends = [RATES[i] * np.array(experts if i < doubted else [(1, 1)]) for i in range(count)]

    def simulate(x: evo.Batch, random: evo.Random) -> dict[str, Array]:
        parts = zip(PRICES, DAMAGES, columns(x, "r", count), columns(x, "T", count), strict=False)
        return {"cost": sum(c / T + d * r * T / 2 for c, d, r, T in parts)}

    def regret(T: float, i: int) -> float:
        c, d, r = PRICES[i], DAMAGES[i], ends[i]
        return (c / T + d * r * T / 2 - np.sqrt(2 * c * d * r)).max(axis=1).mean()

    study = _study(
        simulate,
        count,
        parameters={f"r{i}": {"intervals": ends[i].tolist()} for i in range(doubted)},
        constants={f"r{i}": float(RATES[i]) for i in range(doubted, count)},
        baseline={f"T{i}": 1.0 for i in range(count)} if today else None,
    )
    options = {"bounds": (SHORTEST, LONGEST), "options": {"xatol": 1e-9}}
    least = sum(minimize_scalar(regret, args=(i,), **options).fun for i in range(count))
    return Plan(study, lambda T: sum(regret(own, i) for i, own in enumerate(T)), least)


def coupled(count: int = 30, doubted: bool = False, limit: bool = False) -> Plan:
    """A penalty grows with the square of the whole risk, and the hours of testing are limited.

    They are limited by a rule, or else by a `limit` on an output. The loss is the cost, or if a
    factor on each third of the rates is `doubted`, the regret. SLSQP gives the truth.
    """
    hours, most = 4 + np.arange(count) % 5 * 3, 9.0 * count
    usual = 1000.0 * count

    def cost(T: Any, factors: Any) -> Array:
        risk = sum(DAMAGES[i] * RATES[i] * factors[i % 3] * T[i] / 2 for i in range(count))
        return sum(PRICES[i] / T[i] for i in range(count)) + risk + 2 * risk**2 / usual

    def work(T: Any) -> Array:
        return sum(hours[i] / T[i] for i in range(count))

    def simulate(x: evo.Batch, random: evo.Random) -> dict[str, Array]:
        T = columns(x, "T", count)
        return {"cost": cost(T, columns(x, "factor", 3)), "hours": work(T)}

    def least(function: Any, extra: Any = (), more: Any = ()) -> float:
        """Over the logarithms of the intervals, and any `extra` unknowns."""
        room = {"type": "ineq", "fun": lambda z: 1 - work(np.exp(z)) / most}
        bounds = [np.log([SHORTEST, LONGEST])] * count + [(None, None)] * len(extra)
        options = {"method": "SLSQP", "options": {"ftol": 1e-12, "maxiter": 500}}
        start = [*np.zeros(count), *extra]
        found = minimize(function, start, bounds=bounds, constraints=[room, *more], **options)
        return usual * found.fun

    corners = np.array(list(product((0.5, 2), repeat=3)) if doubted else [(1, 1, 1)])
    best = np.array([least(lambda z, own=own: cost(np.exp(z), own) / usual) for own in corners])
    rule = " + ".join(f"{h} / T{i}" for i, h in enumerate(hours)) + f" <= {most}"
    factor = {"intervals": [(0.5, 2)]} if doubted else {"nominal": 1}
    study = _study(
        simulate,
        count,
        parameters={f"factor{k}": factor for k in range(3)},
        constraints=[{"output": "hours", "at_most": most} if limit else {"rule": rule}],
    )

    def loss(T: Any) -> float:
        within = work(T) <= most * (1 + 1e-9)
        return (cost(T, corners.T) - doubted * best).max() if within else np.inf

    if not doubted:
        return Plan(study, loss, best[0])
    above = {"type": "ineq", "fun": lambda z: z[-1] - (cost(np.exp(z), corners.T) - best) / usual}
    return Plan(study, loss, least(lambda z: z[-1], [1.0], [above]))


def two_objectives(count: int = 25) -> evo.Study:
    """The cost of testing against the risk, whose rates share one uncertain factor."""

    def simulate(x: evo.Batch, random: evo.Random) -> dict[str, Array]:
        cost, risk = cost_and_risk(columns(x, "T", count))
        return {"cost": cost, "risk": x.factor * risk}

    factor = {"intervals": [(0.5, 1.1), (0.9, 2)]}
    return _study(
        simulate, count, parameters={"factor": factor}, objectives={"cost": {}, "risk": {}}
    )


def cost_and_risk(T: Any) -> tuple[Array, Array]:
    cost = sum(PRICES[i] / own for i, own in enumerate(T))
    return cost, sum(DAMAGES[i] * RATES[i] * own / 2 for i, own in enumerate(T))


def share_of_front(designs: Array) -> float:
    """The hypervolume of (designs, intervals), up to the true front's ends, over the front's."""
    count, multipliers = np.shape(designs)[1], np.geomspace(1e-4, 1e4, 4000)[:, None]
    best = np.sqrt(2 * PRICES / (multipliers * DAMAGES * RATES))[:, :count].clip(SHORTEST, LONGEST)
    front, found = (np.transpose(cost_and_risk(np.transpose(own))) for own in (best, designs))
    low, span, volume = front.min(axis=0), np.ptp(front, axis=0), HV(ref_point=np.ones(2))
    return volume((found - low) / span) / volume((front - low) / span)
