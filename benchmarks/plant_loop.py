"""Three pumps, of which two must run, with one crew: a loop written for this plant alone."""

import math

import numpy as np

from evoimprecise.kernels import kernel, uniform
from evoimprecise.uncertainty.fitness import Array

LIVES, REPAIRS, HORIZON = (1000.0, 1500.0, 2000.0), (50.0, 80.0, 100.0), 43_800.0


@kernel
def unavailability(keys: Array) -> Array:
    results = np.empty(len(keys))
    due, failed, queue = np.empty(3), np.empty(3, np.bool_), np.empty(3, np.int64)
    for h in range(len(keys)):
        key, draws = keys[h], 3
        for pump in range(3):
            due[pump], failed[pump] = -LIVES[pump] * math.log(uniform(key, pump)), False
        now = down = 0.0
        waiting = 0
        while True:
            pump = 0 if due[0] < due[1] else 1
            pump = pump if due[pump] < due[2] else 2
            if waiting >= 2:
                down += min(due[pump], HORIZON) - now
            now = due[pump]
            if now >= HORIZON:
                break
            if failed[pump]:
                due[pump], failed[pump] = now - LIVES[pump] * math.log(uniform(key, draws)), False
                queue[0], queue[1] = queue[1], queue[2]
                waiting -= 1
                starts = waiting > 0
            else:
                due[pump], failed[pump], queue[waiting] = math.inf, True, pump
                waiting += 1
                starts = waiting == 1
            if starts:
                due[queue[0]] = now - REPAIRS[queue[0]] * math.log(uniform(key, draws + 1))
            draws += 2
        results[h] = down / HORIZON
    return results
