"""The longest test interval that keeps two shutdown valves within a limit, over 20 seeds."""

from collections import Counter
from typing import Any

import numpy as np
from scipy.integrate import quad

import evoimprecise as evo
from experiments.output import table

HORIZON, LIMIT, SEEDS = 87_600, 1e-3, range(20)
VALVES: dict[str, Any] = {
    "variables": {"T": {"low": 730, "high": 26_280, "step": 730}},
    "parameters": {
        "lam": {"intervals": [(5e-7, 1e-6), (1e-6, 2.5e-6), (8e-7, 3e-6)]},
        "beta": {"intervals": [(0.02, 0.05), (0.05, 0.1)]},
    },
    "objectives": {"cost": {}, "pfd": {}},
    "constraints": [{"objective": "pfd", "at_most": LIMIT}],
    "settings": {"samples": 4, "algorithm": "exhaustive"},
}


def _lengths(interval: float) -> Any:
    return np.diff([*np.arange(0, HORIZON, interval), HORIZON])


def _one_out_of_two(x: evo.Inputs, random: evo.Random) -> dict[str, Any]:
    """Failures stay hidden until the next test."""
    lengths = _lengths(x.T)
    first, second, common = (random.exponential(size=len(lengths)) for _ in range(3))
    lost = np.minimum(np.maximum(first, second) / (1 - x.beta), common / x.beta) / x.lam
    cost = np.full(random.histories, 2 * (1000 + 800 * 8760 / x.T))
    return {"pfd": np.maximum(lengths - lost, 0).sum(axis=1) / HORIZON, "cost": cost}


def simulated() -> evo.Study:
    return evo.Study(_one_out_of_two, **VALVES)


def worst_pfd(interval: float, lam: float = 3e-6, beta: float = 0.1) -> float:
    def down(time: float) -> float:
        return 1 - np.exp(-beta * lam * time) * (1 - np.expm1(-(1 - beta) * lam * time) ** 2)

    return sum(quad(down, 0, length)[0] for length in _lengths(interval)) / HORIZON


def main() -> None:
    runs = (evo.optimize(simulated(), objectives=["cost"], seed=seed) for seed in SEEDS)
    counts = Counter(float(evo.choose(run).design["T"]) for run in runs)
    rows = [(T, worst_pfd(T), counts[T]) for T in sorted({*counts, 5110.0, 5840.0, 6570.0})]
    table("safety_limit", ("interval (h)", "worst PFD, by quadrature", "seeds choosing it"), rows)
