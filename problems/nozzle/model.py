"""Eroding turbine nozzles under inspection and condition monitoring. Rules: docs/problems.md.

A design only picks where a cycle's degradation path stops. So each path is simulated once, and
every design in the batch is read off it.
"""

import math
from typing import Any

import numpy as np

from evoimprecise import Batch, InputError, Random
from evoimprecise.kernels import branch, kernel, uniform

Array = Any

DAY = 1 / 365
ROUNDING = 1e-9  # twenty losses of 0.5% reach 10%
MOST_CYCLES = 1_000_000
BY_STATE = ("T1", "T2", "T3", "loss_d1", "loss_d2", "loss_d3")
BY_STATE += ("repair_days_d1", "repair_days_d2", "repair_days_d3")
PLANT = ("nozzles", "horizon", "income", "inspection_days", "operator_cost")
PLANT += ("replacement_days", "replacement_cost")
TIME, LOSS, LOST, WORK = range(4)  # the columns of a path


def simulate(x: Batch, random: Random) -> dict[str, Array]:
    for name in (*BY_STATE, *PLANT):
        x.require(name, x[name] >= 0, "0 or more")
    for name in ("II", "T_E", "N_mo", "horizon"):
        x.require(name, x[name] > 0, "positive")
    x.require("T_E", x.T_E <= 1, "a share of at most 1, such as 0.3 for 30%")
    x.require("nozzles", (x.nozzles % 1 == 0) & (x.nozzles <= 1e5), "a whole number up to 100,000")
    intervals, interval = np.unique(x.by_design("II")[:, 0], return_inverse=True)
    thresholds, threshold = np.unique(x.by_design("T_E")[:, 0], return_inverse=True)
    designs = (interval, threshold, x.by_design("N_mo")[:, 0].copy())
    down, cost = np.empty((2, *x.batch_shape, random.histories))
    states, plants = x.by_point(*BY_STATE).reshape(-1, 3, 3), x.by_point(*PLANT)
    states[:, 0] = 1 / states[:, 0].clip(1e-12, 1e100)  # rates; unbounded evidence gives 0 and inf
    _histories(intervals, thresholds, designs, states, plants, random.keys, down, cost)
    return {"unavailability": down, "cost": cost}


@kernel
def _walk(key: int, nozzles: float, states: Array, until: float, limit: float, path: Array) -> int:
    """Fill `path` with a cycle's steps, up to the time `until` or the loss `limit`.

    Each of the three transitions has its own stream of unit exponentials and uses them up at its
    current rate (Anderson 2007), so a small change in a mean stay moves the path only a little.
    """
    rate0, rate1, rate2 = states[0, 0], states[0, 1], states[0, 2]
    left0 = -math.log(uniform(key, 0))
    left1 = -math.log(uniform(key, 1))
    left2 = -math.log(uniform(key, 2))
    new, n1, n2, n3 = nozzles, 0.0, 0.0, 0.0
    time = loss = lost = 0.0
    path[0] = 0.0
    steps = 1
    while n3 < nozzles and loss < limit - ROUNDING:
        wait0 = left0 / (new * rate0) if new else np.inf
        wait1 = left1 / (n1 * rate1) if n1 else np.inf
        wait2 = left2 / (n2 * rate2) if n2 else np.inf
        wait = min(wait0, wait1, wait2)
        if time + wait > until:
            break
        time += wait
        lost += loss * wait
        left0 -= wait * new * rate0
        left1 -= wait * n1 * rate1
        left2 -= wait * n2 * rate2
        if wait == wait0:
            new, n1 = new - 1, n1 + 1
            left0 = -math.log(uniform(key, 3 * int(n1 + n2 + n3)))
        elif wait == wait1:
            n1, n2 = n1 - 1, n2 + 1
            left1 = -math.log(uniform(key, 3 * int(n2 + n3) + 1))
        else:
            n2, n3 = n2 - 1, n3 + 1
            left2 = -math.log(uniform(key, 3 * int(n3) + 2))
        loss = n1 * states[1, 0] + n2 * states[1, 1] + n3 * states[1, 2]
        path[steps, TIME], path[steps, LOSS], path[steps, LOST] = time, loss, lost
        path[steps, WORK] = n1 * states[2, 0] + n2 * states[2, 1] + n3 * states[2, 2]
        steps += 1
    return steps


@kernel
def _mark(path: Array, steps: int, intervals: Array, thresholds: Array, marks: Any) -> None:
    """Find the path's step at each interval, and the step that first reaches each threshold."""
    at_interval, at_threshold = marks
    step = 0
    for i in range(len(intervals)):
        while step + 1 < steps and path[step + 1, TIME] <= intervals[i]:
            step += 1
        at_interval[i] = step
    step = 1
    for i in range(len(thresholds)):
        while step < steps and path[step, LOSS] < thresholds[i] - ROUNDING:
            step += 1
        at_threshold[i] = step


@kernel
def _histories(
    intervals: Array,
    thresholds: Array,
    designs: Any,
    states: Array,
    plants: Array,
    keys: Array,
    unavailability: Array,
    total: Array,
) -> None:
    interval, threshold, crew = designs
    at_interval, at_threshold = (
        np.empty(len(intervals), np.int64),
        np.empty(len(thresholds), np.int64),
    )
    clock, down, cost = np.empty(len(crew)), np.empty(len(crew)), np.empty(len(crew))
    running = np.empty(len(crew), np.uint32)
    for p in range(len(plants)):
        nozzles, horizon, income, inspection_days, wage, swap_days, swap_cost = plants[p]
        path = np.empty((3 * int(nozzles) + 1, 4))
        for h in range(len(keys)):
            for d in range(len(crew)):
                running[d], clock[d], down[d], cost[d] = d, 0.0, 0.0, 0.0
            count, longest, earliest, cycle = len(crew), len(intervals) - 1, 0.0, 0
            while count:
                if cycle == MOST_CYCLES:
                    raise InputError("a history has over a million stops; shorten the horizon.")
                until = min(intervals[longest], horizon - earliest)
                steps = _walk(
                    branch(keys[h], cycle), nozzles, states[p], until, thresholds[-1], path
                )
                _mark(
                    path, steps, intervals[: longest + 1], thresholds, (at_interval, at_threshold)
                )
                before, count, longest, earliest, cycle = count, 0, 0, horizon, cycle + 1
                for d in running[:before]:
                    step, run = at_interval[interval[d]], intervals[interval[d]]
                    if at_threshold[threshold[d]] <= step:
                        step = at_threshold[threshold[d]]
                        run, days, bill = path[step, TIME], swap_days, swap_cost
                    else:
                        days = inspection_days + path[step, WORK] / crew[d]
                        bill = days * crew[d] * wage
                    left = horizon - clock[d]
                    stop = min(days * DAY, left - run)
                    if run >= left:
                        run, stop, bill = left, 0.0, 0.0
                        while path[step, TIME] > run:
                            step -= 1
                    lost = path[step, LOST] + path[step, LOSS] * (run - path[step, TIME])
                    cost[d] += bill + income * (lost + stop)
                    down[d] += stop
                    clock[d] += run + stop
                    if clock[d] < horizon - ROUNDING:
                        running[count] = d
                        count += 1
                        longest, earliest = max(longest, interval[d]), min(earliest, clock[d])
            for d in range(len(crew)):
                unavailability[d, p, h], total[d, p, h] = down[d] / horizon, cost[d]
