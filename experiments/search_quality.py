"""How much of the whole nozzle grid's hypervolume each search finds with 600 designs."""

from typing import Any

import numpy as np
from pymoo.indicators.hv import HV

import evoimprecise as evo
from evoimprecise.results.ranks import with_front
from experiments.output import figure, table

BUDGET, SEEDS = 600, range(10)
SEARCHES: dict[str, dict[str, Any]] = {
    "nsga2, paired": {},
    "nsga2, independent": {"comparison": "independent"},
    "paper": {"algorithm": "paper"},
}
REFERENCE = np.array([40 / (20 * 365), 700_000])  # 40 days of downtime, and EUR


def hypervolume(policies: list[evo.Policy]) -> float:
    midpoints = np.array([[f.midpoint for f in p.objectives.values()] for p in policies])
    return HV(ref_point=np.ones(2))(midpoints / REFERENCE)


def random_search(grid: evo.Run, seed: int) -> tuple[list[evo.Policy], list[evo.Policy]]:
    picked = np.random.default_rng(seed).choice(grid.evaluated, BUDGET, replace=False)
    policies = [grid.policies[i] for i in picked]
    return [policy for policy in with_front(grid.criteria, policies) if policy.pareto], policies


def main() -> None:
    shares: dict[str, list[Any]] = {name: [] for name in (*SEARCHES, "random, paired")}
    for seed in SEEDS:  # each has its own random numbers, and so its own grid
        nozzle = evo.load_study("nozzle").with_settings(seed=seed, confirmation=0)
        grid = evo.optimize(nozzle, algorithm="exhaustive")
        found = {"random, paired": random_search(grid, seed)}
        for name, settings in SEARCHES.items():
            run = evo.optimize(nozzle, budget=BUDGET, **settings)
            found[name] = run.pareto, run.policies
        for name, sets in found.items():
            shares[name].append([hypervolume(each) / hypervolume(grid.policies) for each in sets])
    rows = []
    for name, both in shares.items():
        answer, evaluated = np.transpose(both).round(4)
        rows.append((name, np.median(answer), (answer.min(), answer.max()), np.median(evaluated)))
    table(
        "search_quality",
        ("search", "its answer: median", "range", "all it evaluated: median"),
        rows,
    )
    with figure("search_quality") as ax:
        ax.boxplot(
            [np.transpose(both)[0] for both in shares.values()],
            tick_labels=[name.replace(", ", ",\n") for name in shares],
        )
        ax.set_ylabel("share of the grid's hypervolume")
