"""How a cycle ends for a design, read off the cycle's paths, and its entry in the books."""

from typing import Any

import numpy as np
from erosion import BLOCK, LOST, PEAK, TIME, WORK, last_within, lost_by, step_at

from evoimprecise.kernels import kernel

Array = Any

DAY = 1 / 365
ROUNDING = 1e-9  # twenty losses of 0.5% reach 10%
# Offsets in a stop, and in a design's books. WORST is the peak loss by the inspection.
RUN, DAYS, REPAIR, WAGE, BILL, STEP, WORST, STOP_SIZE = range(0, 8 * BLOCK, BLOCK)
CLOCK, DOWN, COST, BOOK_SIZE = range(0, 4 * BLOCK, BLOCK)


@kernel(allocates=False)
def inspect(path: Array, interval: float, plant: Array, steps: Array, stop: Array) -> None:
    """Each history's stop, were it to run until the inspection, which comes in these `steps`."""
    _, _, income, days, wage, _, _ = plant
    for h, step in enumerate(steps):
        stop[STEP + h] = np.int64(step)
        stop[WORST + h], stop[REPAIR + h] = path[step, PEAK + h], path[step, WORK + h]
        stop[BILL + h] = income * lost_by(path, step, h, interval)
    for h in range(len(steps)):
        stop[RUN + h], stop[DAYS + h], stop[WAGE + h] = interval, days, wage


@kernel(allocates=False)
def _replace(path: Array, threshold: float, plant: Array, steps: Array, stop: Array) -> None:
    """Each history's stop, were it to run until the threshold."""
    _, _, income, _, _, _, price = plant
    last_within(path[:-1], PEAK, threshold, 0, steps)
    for h in range(BLOCK):
        step = steps[h] + np.uint64(1)
        stop[STEP + h] = np.int64(step)
        stop[RUN + h], stop[BILL + h] = path[step, TIME + h], price + income * path[step, LOST + h]


@kernel(allocates=False)
def watch(path: Array, design: Any, plant: Array, cycle: Any) -> bool:
    """Whether a history reaches the threshold before the inspection. If so, fills `cycle.stop`."""
    inspected, replaced, stop = cycle.inspected, cycle.replaced[design.level], cycle.stop
    _, _, _, inspection_days, wage, days, _ = plant
    interval, threshold, hits = design.II, design.T_E, 0
    for h in range(len(cycle.steps)):
        hits += inspected[WORST + h] >= threshold
    if not hits:
        return False
    if not cycle.is_replaced[design.level]:
        _replace(path, threshold, plant, cycle.steps, replaced)
        cycle.is_replaced[design.level] = True
    for h in range(BLOCK):
        early = 1.0 if inspected[WORST + h] >= threshold else 0.0
        late = 1.0 - early
        stop[RUN + h] = early * replaced[RUN + h] + late * interval
        stop[BILL + h] = early * replaced[BILL + h] + late * inspected[BILL + h]
        stop[STEP + h] = early * replaced[STEP + h] + late * inspected[STEP + h]
        stop[DAYS + h], stop[WAGE + h] = (days, 0.0) if early else (inspection_days, wage)
        stop[REPAIR + h] = late * inspected[REPAIR + h]
    return True


@kernel(allocates=False)
def book(books: Array, stop: Array, crew: float, plant: Array, lefts: Array) -> tuple[int, int]:
    """Enter a cycle. Returns how many histories go on, and how many meet the horizon running.

    For those, `lefts` gets the time until they do.
    """
    horizon, income, share = plant[1], plant[2], 1 / crew
    going = ending = 0
    for h in range(BLOCK):
        run, clock = stop[RUN + h], books[CLOCK + h]
        left = horizon - clock
        whole = left > run + ROUNDING
        length = stop[DAYS + h] + stop[REPAIR + h] * share
        down = length * DAY if length * DAY < left - run else left - run
        cost = stop[BILL + h] + length * crew * stop[WAGE + h] + income * down
        clock, left = (clock + (run + down), -1.0) if whole else (horizon, left)
        books[CLOCK + h], lefts[h] = clock, left
        books[DOWN + h] += down if whole else 0.0
        books[COST + h] += cost if whole else 0.0
        going += whole
        ending += left > 0
    return going, ending


@kernel(allocates=False)
def close(books: Array, stop: Array, path: Array, income: float, cycle: Any) -> None:
    """Pay for the efficiency lost in a cycle that the horizon cuts short."""
    for h in range(BLOCK):
        left = cycle.left[h]
        if left > 0:
            step = step_at(path, h, left, cycle.last[h], np.uint32(stop[STEP + h]))
            cycle.last[h] = step
            books[COST + h] += income * lost_by(path, step, h, left)
