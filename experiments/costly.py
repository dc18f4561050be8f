"""Decisions from few calls, against true answers: a formula, noise, a limit, a cliff, the nozzle.

Optuna's GP sampler runs beside ours if OPTUNA_PYTHON names a Python that has optuna and torch.
"""

import json
import os
import subprocess
import time
from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np

import evoimprecise as evo
from evoimprecise.study.variables import design_key
from experiments import _costly_studies as studies
from experiments.output import figure, table
from experiments.search_quality import hypervolume

SEEDS = range(10)
MOST_FAILURES = 8.0
PEER = Path(__file__).with_name("_optuna_peer.py")


def ours(study: evo.Study, calls: int, seed: int, **keys: Any) -> tuple[evo.Run, dict[str, Any]]:
    """The models take no time to speak of, so the CPU time is our own."""
    started = time.process_time()
    run = evo.optimize(study, calls=calls, seed=seed, cache=False, **keys)
    assert run.surrogate and run.surrogate.made <= calls
    return run, {"seconds": time.process_time() - started, "warned": bool(run.surrogate.doubts)}


def ages(run: evo.Run) -> list[float]:
    return list(evo.choose(run).design.values())


def regret(model: Callable[..., Any], calls: int, seed: int) -> dict[str, Any]:
    """As a multiple of the least."""
    truth = studies.Regret(studies.CLIFF_AGE if model is studies.cliff else studies.LONGEST)
    run, found = ours(studies.study(model), calls, seed)
    return found | {"score": truth(ages(run)) / truth.least}


def limit(model: Callable[..., Any], calls: int, seed: int) -> dict[str, Any]:
    """The most failures in all the evidence, as a share of the limit; nan if none is chosen."""
    run, found = ours(studies.study(model, MOST_FAILURES), calls, seed, objectives=["cost"])
    worst = studies.at_corners(ages(run))[1].max() if run.pareto else np.nan
    return found | {"score": worst / MOST_FAILURES}


def nozzle(calls: int, seed: int) -> dict[str, Any]:
    """The hypervolume of the Pareto designs' simulated midpoints, as a share of the grid's."""
    study = evo.load_study("nozzle")
    grid = evo.optimize(study, algorithm="exhaustive", confirmation=0)
    simulated = {design_key(policy.design): policy for policy in grid.policies}
    run, found = ours(study, calls, seed)
    front = [simulated[design_key(policy.design)] for policy in run.pareto]
    return found | {"score": hypervolume(front) / hypervolume(grid.policies)}


def peer(calls: int, seed: int) -> dict[str, Any]:
    """Optuna knows no imprecise parameters, so it minimises the cost at their middle."""
    line = [os.environ["OPTUNA_PYTHON"], str(PEER), str(calls), str(seed)]
    chosen, seconds = json.loads(subprocess.check_output(line))
    truth = studies.Regret()
    return {"seconds": seconds, "warned": False, "score": truth(chosen) / truth.least}


# By name: what is run, its calls, and what passes.
CASES: dict[str, tuple[Callable[..., dict[str, Any]], int, str, Callable[..., bool]]] = {
    "formula": (partial(regret, studies.formula), 150, "regret <= 1.05", lambda s, w: s <= 1.05),
    "noisy": (partial(regret, studies.simulation), 400, "regret <= 1.10", lambda s, w: s <= 1.1),
    "limit": (partial(limit, studies.formula), 150, "kept", lambda s, w: s <= 1),
    "noisy limit": (partial(limit, studies.simulation), 250, "kept", lambda s, w: s <= 1),
    "cliff": (
        partial(regret, studies.cliff),
        150,
        "regret <= 1.05, or a warning",
        lambda s, w: s <= 1.05 or bool(w),
    ),
    "nozzle": (nozzle, 400, "hypervolume >= 0.97", lambda s, w: s >= 0.97),
    "formula, Optuna": (peer, 150, "regret <= 1.05", lambda s, w: s <= 1.05),
}


def report(results: dict[str, list[dict[str, Any]]]) -> None:
    rows = []
    for name, found in results.items():
        _, calls, aim, passes = CASES[name]
        scores = np.round([own["score"] for own in found], 3)
        passed = sum(passes(own["score"], own["warned"]) for own in found)
        warned = sum(own["warned"] for own in found)
        seconds = round(np.median([own["seconds"] for own in found]))
        spread = np.nanmedian(scores), (np.nanmin(scores), np.nanmax(scores))
        rows.append((name, calls, aim, f"{passed} of {len(found)}", *spread, warned, seconds))
    header = ("case", "calls", "aim", "seeds", "median", "range", "warned", "CPU seconds")
    table("costly", header, rows)
    names = [name for name in results if "regret" in CASES[name][2]]
    with figure("costly") as ax:
        for place, name in enumerate(names):
            for own in results[name]:
                ax.plot(place, own["score"], "x" if own["warned"] else "o", color="C0", alpha=0.6)
        ax.set_xticks(range(len(names)), [f"{name}\n{CASES[name][1]} calls" for name in names])
        ax.set(xlim=(-0.5, len(names) - 0.5), ylabel="true regret over the least (x: warned)")


def main() -> None:
    names = [name for name in CASES if "Optuna" not in name or "OPTUNA_PYTHON" in os.environ]
    report({name: [CASES[name][0](CASES[name][1], seed) for seed in SEEDS] for name in names})
