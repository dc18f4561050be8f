"""What we are timed against: the rules written the obvious way, with their own random numbers.

They share no code with the bundled models, so the tests also use them as independent values.
"""

from typing import Any

import numba
import numpy as np

Array = Any


@numba.njit
def nozzle_loop(
    interval: float, threshold: float, crew: int, histories: int
) -> tuple[float, float]:
    """Mean unavailability and cost at the nominal parameters, one history at a time."""
    np.random.seed(0)
    total_down = total_cost = 0.0
    for _ in range(histories):
        clock = 0.0
        while clock < 20:
            n0, n1, n2, n3 = 22, 0, 0, 0
            run, loss, limit, replaced = 0.0, 0.0, min(interval, 20 - clock), False
            while not replaced:
                rate = n0 / 11 + n1 / 3 + n2 / 2
                wait = np.random.exponential(1 / rate) if rate else np.inf
                total_cost += 500_000 * loss * min(wait, limit - run)
                if run + wait >= limit:
                    run = limit
                    break
                run += wait
                pick = np.random.random() * rate
                if pick < n0 / 11:
                    n0, n1 = n0 - 1, n1 + 1
                elif pick < n0 / 11 + n1 / 3:
                    n1, n2 = n1 - 1, n2 + 1
                else:
                    n2, n3 = n2 - 1, n3 + 1
                loss = 0.005 * n1 + 0.010 * n2 + 0.022 * n3
                replaced = loss >= threshold - 1e-9
            clock += run
            if clock >= 20 - 1e-9:
                break
            days = 4.0 if replaced else 1.5 + (0.5 * n1 + n2 + 4 * n3) / crew
            down = min(days / 365, 20 - clock)
            total_cost += (25_000 if replaced else 500 * crew * days) + 500_000 * down
            total_down += down
            clock += down
    return total_down / 20 / histories, total_cost / histories


@numba.njit
def valve_loop(interval: float, histories: int, horizon: float = 10_000.0) -> tuple[float, float]:
    np.random.seed(0)
    total_down = total_cost = 0.0
    for _ in range(histories):
        clock, gap = 0.0, interval
        while True:
            good, medium = 1861 * np.random.weibull(8.0), 743 * np.random.weibull(8.0)
            failure = np.random.exponential(1e6)
            if failure >= good:
                shock = np.random.exponential(1e4)
                failure = good + (
                    shock if shock < medium else medium + np.random.exponential(100.0)
                )
            clock += min(failure, gap)
            if clock >= horizon:
                break
            if failure < gap:
                hours, cost, gap = 100.0, 4000.0, interval
            else:
                hours, cost = (5.0, 50.0) if gap < good else (25.0, 500.0)
                gap = interval - hours
            total_down += min(hours, horizon - clock)
            total_cost += cost
            clock += hours
    return total_down / horizon / histories, total_cost / histories


def nozzle_numpy(
    interval: float, threshold: float, crew: int, histories: int
) -> tuple[float, float]:
    """The same, vectorised over histories, nozzle by nozzle."""
    generator = np.random.default_rng(0)
    clock, down, cost = np.zeros((3, histories))
    steps, work = np.tile([0.005, 0.005, 0.012], 22), np.tile([0.5, 0.5, 3], 22)
    while len(live := np.flatnonzero(clock < 20 - 1e-9)):
        times = generator.exponential([11, 3, 2], (len(live), 22, 3)).cumsum(axis=2).reshape(-1, 66)
        order = times.argsort(axis=1)
        reached = steps[order].cumsum(axis=1) >= threshold - 1e-9
        alarm = np.where(reached, np.take_along_axis(times, order, 1), np.inf).min(axis=1)
        run = np.minimum(np.minimum(alarm, interval), 20 - clock[live])
        started = clock[live] + run < 20 - 1e-9
        days = np.where(alarm <= run, 4, 1.5 + (times <= run[:, None]) @ work / crew)
        stop = np.minimum(days / 365, 20 - clock[live] - run)
        cost[live] += 500_000 * (np.maximum(run[:, None] - times, 0) @ steps + stop)
        cost[live] += started * np.where(alarm <= run, 25_000, 500 * crew * days)
        down[live] += stop
        clock[live] += run + stop
    return down.mean() / 20, cost.mean()
