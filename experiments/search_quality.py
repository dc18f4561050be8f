"""How much of the whole nozzle grid's hypervolume each search finds with 600 designs."""

from typing import Any

import numpy as np
from pymoo.indicators.hv import HV

import evoimprecise as evo
from experiments.output import figure, table

BUDGET, SEEDS = 600, range(10)
REFERENCE = np.array([40 / (20 * 365), 700_000])  # 40 days of downtime, and EUR


def hypervolume(policies: list[evo.Policy]) -> float:
    midpoints = np.array([[f.midpoint for f in p.objectives.values()] for p in policies])
    return HV(ref_point=np.ones(2))(midpoints / REFERENCE)


def random_search(grid: evo.Run, seed: int) -> tuple[list[evo.Policy], list[evo.Policy]]:
    picked = np.random.default_rng(seed).choice(grid.evaluated, BUDGET, replace=False)
    policies = [grid.policies[i] for i in picked]
    ranks = [evo.rank([p.objectives[name] for p in policies]) for name in grid.objectives]
    best = evo.non_dominated(np.column_stack(ranks))
    return [policy for policy, kept in zip(policies, best, strict=True) if kept], policies


def main() -> None:
    shares: dict[str, list[Any]] = {"nsga2": [], "paper": [], "random": []}
    for seed in SEEDS:  # each has its own random numbers, and so its own grid
        nozzle = evo.load_study("nozzle").with_settings(seed=seed, confirmation=0)
        grid = evo.optimize(nozzle, algorithm="exhaustive")
        runs = {
            name: evo.optimize(nozzle, algorithm=name, budget=BUDGET) for name in ("nsga2", "paper")
        }
        found = {name: (run.pareto, run.policies) for name, run in runs.items()}
        for name, sets in (found | {"random": random_search(grid, seed)}).items():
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
        ax.boxplot([np.transpose(both)[0] for both in shares.values()], tick_labels=list(shares))
        ax.set_ylabel("share of the grid's hypervolume")
