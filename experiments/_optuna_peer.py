"""Optuna's GP sampler on the costly formula, at the middle of the evidence. It runs on its own."""

import json
import sys
import time
from typing import Any

import numpy as np
import optuna
from scipy.special import gamma, gammainc

A, B, SHAPE, REPAIR = 1100, 2500, 2.55, 6.75
SCALES = np.array([A, B, np.sqrt(A * B)])
PLANNED, FORCED = np.array([1, 1.5, 2]), REPAIR * np.array([1, 2, 1.5])


def cost(trial: Any) -> float:
    ages = np.array([trial.suggest_float(f"T{i}", 100, 3000, log=True) for i in (1, 2, 3)])
    exposure = (ages / SCALES) ** SHAPE
    cycles = 8760 / (SCALES * gamma(1 + 1 / SHAPE) * gammainc(1 / SHAPE, exposure))
    return float(cycles @ (FORCED + (PLANNED - FORCED) * np.exp(-exposure)))


if __name__ == "__main__":
    calls, seed = map(int, sys.argv[1:])
    optuna.logging.set_verbosity(optuna.logging.ERROR)
    sampler = optuna.samplers.GPSampler(seed=seed, deterministic_objective=True)
    study, started = optuna.create_study(sampler=sampler), time.process_time()
    study.optimize(cost, n_trials=calls)
    print(json.dumps([list(study.best_params.values()), time.process_time() - started]))
