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
TIME, LOSS, PEAK, LOST, WORK = range(5)  # the columns of a path; PEAK is the greatest loss so far
CLOCK, DOWN, COST = range(3)  # the columns of the designs' books
ZERO, ONE = np.uint64(0), np.uint64(1)  # unsigned indices need no check for negative ones


def simulate(x: Batch, random: Random) -> dict[str, Array]:
    for name in (*BY_STATE, *PLANT):
        x.require(name, x[name] >= 0, "0 or more")
    for name in ("II", "N_mo", "horizon"):
        x.require(name, x[name] > 0, "positive")
    x.require("T_E", (x.T_E > 1e-6) & (x.T_E <= 1), "a share from 1e-6 to 1, as 0.3 for 30%")
    x.require("nozzles", (x.nozzles % 1 == 0) & (x.nozzles <= 1e5), "a whole number up to 100,000")
    designs = x.by_design("II", "T_E", "N_mo")
    rows = np.lexsort(designs.T[::-1]).astype(np.uint64)
    policies, starts = np.unique(designs[rows, :2], axis=0, return_index=True)
    bounds = np.append(starts, len(rows)).astype(np.uint64)
    states, plants = x.by_point(*BY_STATE).reshape(-1, 3, 3), x.by_point(*PLANT)
    states[:, 0] = 1 / states[:, 0].clip(1e-12, 1e100)  # rates; unbounded evidence gives 0 and inf
    outputs = np.empty((2, *x.batch_shape, random.histories))
    crews = (bounds, designs[rows, 2], 1 / designs[rows, 2])
    books, path = np.empty((len(rows), 3)), np.empty((3 * int(np.max(x.nozzles)) + 2, 5))
    scratch = (rows, books, np.empty(len(policies), np.uint64), np.empty((len(policies), 2)), path)
    _histories(policies, crews, scratch, states, plants, random.keys, outputs)
    return {"unavailability": outputs[0], "cost": outputs[1]}


@kernel(allocates=False)
def _walk(key: int, nozzles: float, states: Array, reach: Array, path: Array) -> None:
    """Fill `path` with a cycle's steps, for as long as a row (time, loss) of `reach` needs them.

    Each of the three transitions has its own stream of unit exponentials and uses them up at its
    current rate (Anderson 2007), so a small change in a mean stay moves the path only a little.
    """
    rate0, rate1, rate2 = states[0, 0], states[0, 1], states[0, 2]
    left0 = -math.log(uniform(key, 0))
    left1 = -math.log(uniform(key, 1))
    left2 = -math.log(uniform(key, 2))
    new, n1, n2, n3 = nozzles, 0.0, 0.0, 0.0
    time = loss = lost = 0.0
    path[0, TIME] = path[0, LOSS] = path[0, PEAK] = path[0, LOST] = path[0, WORK] = 0.0
    steps, row = 1, 0
    while n3 < nozzles:
        wait0 = left0 / (new * rate0) if new else np.inf
        wait1 = left1 / (n1 * rate1) if n1 else np.inf
        wait2 = left2 / (n2 * rate2) if n2 else np.inf
        wait = min(wait0, wait1, wait2)
        while row < len(reach) and reach[row, TIME] < time + wait:
            row += 1
        if row == len(reach) or loss >= reach[row, LOSS]:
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
        path[steps, PEAK] = max(loss, path[steps - 1, PEAK])
        path[steps, WORK] = n1 * states[2, 0] + n2 * states[2, 1] + n3 * states[2, 2]
        steps += 1
    path[steps, TIME] = np.inf


@kernel(allocates=False)
def _lost(path: Array, step: Any, time: float) -> float:
    """The efficiency lost up to `time`, which falls in `step` or an earlier one."""
    while path[step, TIME] > time:
        step -= ONE
    return path[step, LOST] + path[step, LOSS] * (time - path[step, TIME])


@kernel(allocates=False)
def _cycle(
    path: Array, plant: Array, policies: Array, crews: Any, running: Array, books: Array
) -> int:
    """Read one cycle off the path for the running policies. Returns how many go on."""
    _, horizon, income, inspection_days, wage, replacement_days, replacement_cost = plant
    bounds, crew, share = crews
    count, due = 0, ZERO
    for i in range(len(running)):
        k = running[i]
        run, threshold = policies[k, 0], policies[k, 1] - ROUNDING
        while path[due + ONE, TIME] <= run:
            due += ONE
        step, days, work, pay, bill = due, inspection_days, path[due, WORK], wage, 0.0
        if path[step, PEAK] >= threshold:
            while path[step - ONE, PEAK] >= threshold:
                step -= ONE
            run, days, work, pay = path[step, TIME], replacement_days, 0.0, 0.0
            bill = replacement_cost
        bill += income * (path[step, LOST] + path[step, LOSS] * (run - path[step, TIME]))
        unfinished = False
        for d in range(bounds[k], bounds[k + ONE]):
            left = horizon - books[d, CLOCK]
            if left > run + ROUNDING:
                length = days + work * share[d]
                stop = length * DAY if length * DAY < left - run else left - run
                books[d, CLOCK] += run + stop
                books[d, DOWN] += stop
                books[d, COST] += bill + length * crew[d] * pay + income * stop
                unfinished = True
            elif left > 0:
                books[d, CLOCK] = horizon
                books[d, COST] += income * _lost(path, step, left)
        running[count] = k
        count += unfinished
    return count


@kernel(allocates=False)
def _histories(
    policies: Array,
    crews: Any,
    scratch: Any,
    states: Array,
    plants: Array,
    keys: Array,
    outputs: Array,
) -> None:
    """`policies` are the sorted pairs (II, T_E). The designs of pair k differ only in their crew,
    and are `crews[0][k]` up to `crews[0][k + 1]`. `rows` are their places in the batch."""
    rows, books, running, reach, path = scratch
    for p in range(len(plants)):
        nozzles, horizon = plants[p, 0], plants[p, 1]
        for h in range(len(keys)):
            for d in range(len(rows)):
                books[d, CLOCK] = books[d, DOWN] = books[d, COST] = 0.0
            for k in range(len(policies)):
                running[k] = k
            count, cycle = len(policies), 0
            while count:
                if cycle == MOST_CYCLES:
                    raise InputError("a history has over a million stops; shorten the horizon.")
                limit = 0.0
                for i in range(count - 1, -1, -1):
                    limit = max(limit, policies[running[i], 1])
                    reach[i, TIME], reach[i, LOSS] = policies[running[i], 0], limit
                _walk(branch(keys[h], cycle), nozzles, states[p], reach[:count], path)
                count = _cycle(path, plants[p], policies, crews, running[:count], books)
                cycle += 1
            for d in range(len(rows)):
                outputs[0, rows[d], p, h] = books[d, DOWN] / horizon
                outputs[1, rows[d], p, h] = books[d, COST]
