"""Both comparisons as the experts' intervals widen, on ten test intervals and on one age."""

from typing import Any, Literal

import numpy as np
from pymoo.algorithms.moo.nsga2 import NSGA2
from pymoo.core.problem import Problem
from pymoo.indicators.hv import HV
from pymoo.optimize import minimize
from scipy.special import gamma, gammainc

import evoimprecise as evo
from experiments.output import figure, table

Array = Any

WIDTHS, SEEDS, BUDGET = (1, 1.1, 2, 3), range(10), 2000
# Ten made-up components in series, each tested at its own interval.
RATES = np.array([6, 27, 1.6, 26, 2.9, 4.3, 17, 4.1, 6.7, 1.1]) * 1e-6
PRICES = np.array([950, 500, 270, 1060, 250, 390, 150, 330, 180, 220])
SHORTEST, LONGEST, REPAIR = 168, 8760, 20_000


def widened(nominal: float, width: float) -> dict[str, Any]:
    """Two experts who together span a factor of `width` each way."""
    factors = [(1 / width, width**0.5), (width**-0.5, width)]
    return {"nominal": nominal, "intervals": (nominal * np.array(factors)).tolist()}


def tested(intervals: list[Array], factors: list[Array]) -> dict[str, Array]:
    rates = [rate * factors[i % 3] for i, rate in enumerate(RATES)]
    terms = list(zip(rates, PRICES, intervals, strict=True))
    return {
        "unavailability": sum(rate * interval / 2 for rate, _, interval in terms),
        "cost": sum(8760 * (price / interval + REPAIR * rate) for rate, price, interval in terms),
    }


def ten_intervals(width: float) -> evo.Study:
    def simulate(x: evo.Batch, random: evo.Random) -> dict[str, Array]:
        return tested([x[f"T{i}"] for i in range(10)], [x[f"factor{i}"] for i in range(3)])

    return evo.Study(
        evo.Model(function=simulate, form="batch"),
        variables={f"T{i}": {"low": SHORTEST, "high": LONGEST} for i in range(10)},
        parameters={f"factor{i}": widened(1, width) for i in range(3)},
        objectives={"unavailability": {}, "cost": {}},
        settings={"histories": 1, "samples": 4, "budget": BUDGET, "confirmation": 0},
    )


def nominal(intervals: Array) -> Array:
    return np.column_stack(list(tested(list(np.transpose(intervals)), [1, 1, 1]).values()))


def share_of_front(intervals: Array) -> float:
    """The hypervolume at the nominal rates, up to the ends of the true front, over the front's."""
    multipliers = np.geomspace(1e-2, 1e5, 4000)[:, None]
    front = nominal(np.sqrt(PRICES / (multipliers * RATES)).clip(SHORTEST, LONGEST))
    best, span = front.min(axis=0), np.ptp(front, axis=0)
    volume = HV(ref_point=np.ones(2))
    return volume((nominal(intervals) - best) / span) / volume((front - best) / span)


def answer(run: evo.Run) -> Array:
    return [list(policy.design.values()) for policy in run.pareto]


class Exact(Problem):
    def _evaluate(self, x: Array, out: dict[str, Any], *args: Any, **kwargs: Any) -> None:
        out["F"] = nominal(x)


def stock(seed: int) -> Array:
    """The answer of pymoo's NSGA-II as it comes, on the exact model."""
    problem = Exact(n_var=10, n_obj=2, xl=SHORTEST, xu=LONGEST)
    return minimize(problem, NSGA2(), ("n_eval", BUDGET), seed=seed).X


def one_age(width: float) -> evo.Study:
    def simulate(x: evo.Batch, random: evo.Random) -> dict[str, Array]:
        hazard = (x.age / x.scale) ** 2.5
        mean_life = x.scale * gamma(1.4) * gammainc(0.4, hazard)
        return {"cost_rate": (1 - (x.breakdown - 1) * np.expm1(-hazard)) / mean_life}

    return evo.Study(
        evo.Model(function=simulate, form="batch"),
        variables={"age": {"low": 50, "high": 3000, "step": 25}},
        parameters={"scale": widened(1000, width), "breakdown": widened(5, width)},
        objectives={"cost_rate": {}},
        settings={"histories": 1, "samples": 16, "algorithm": "exhaustive"},
    )


def main() -> None:
    rows = []
    for width in WIDTHS:
        paired = evo.optimize(one_age(width), cache=False)
        row: list[object] = [width]
        for run in (paired, paired.rerank(comparison="independent")):
            ages = [policy.design["age"] for policy in run.pareto]
            row.append(f"{len(ages)} ({min(ages):g} to {max(ages):g} h)")
        rows.append(row)
    table("wide_age", ("width", "Pareto ages of 119: paired", "independent"), rows)

    yardstick = [share_of_front(stock(seed)) for seed in SEEDS]
    shares: dict[Literal["paired", "independent"], list[list[float]]] = {
        "paired": [],
        "independent": [],
    }
    rows = [["stock NSGA-II, exact model", "", *_summary(yardstick), ""]]
    for width in WIDTHS:
        for comparison, own in shares.items():
            study = ten_intervals(width).with_settings(comparison=comparison)
            runs = [evo.optimize(study, seed=seed, cache=False) for seed in SEEDS]
            own.append([share_of_front(answer(run)) for run in runs])
            size = np.median([len(run.pareto) for run in runs])
            rows.append([comparison, width, *_summary(own[-1]), size])
    table("ten_intervals", ("search", "width", "median", "range", "Pareto designs"), rows)
    with figure("ten_intervals") as ax:
        for comparison, own in shares.items():
            ax.plot(WIDTHS, np.median(own, axis=1), "o-", label=comparison)
        ax.axhline(np.median(yardstick), color="grey", linestyle="dashed", label="stock, exact")
        ax.set(xlabel="width of the intervals", ylabel="share of the true front's hypervolume")
        ax.legend()


def _summary(shares: list[float]) -> list[object]:
    return [round(float(np.median(shares)), 3), (round(min(shares), 3), round(max(shares), 3))]
