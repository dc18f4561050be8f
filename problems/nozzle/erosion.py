"""The degradation paths of one cycle, for a block of histories side by side.

The loops over histories have no branches and fixed offsets, so that they compile to vector code.
"""

import math
from typing import Any

import numpy as np

from evoimprecise.kernels import branch, kernel, uniform

Array = Any

BLOCK = 64  # histories at a time
# Offsets in a step of a path: LOST is the integral of LOSS, PEAK its greatest value so far, and
# WORK the days of repair that the nozzles need.
TIME, LOSS, PEAK, LOST, WORK, STEP_SIZE = range(0, 6 * BLOCK, BLOCK)
# Offsets in a walk: the nozzles in each state, what is left of each transition's exponential, and
# the number of the draw that is due.
N0, N1, N2, N3, LEFT0, LEFT1, LEFT2, DUE, WALK_SIZE = range(0, 9 * BLOCK, BLOCK)


@kernel(allocates=False)
def _draw(keys: Array, cycle: int, draws: Array, number: int, h: int) -> float:
    """A unit exponential. It is the same at every parameter point, so `draws` keeps it."""
    if draws[number, h] == 0:
        draws[number, h] = -math.log(uniform(branch(keys[h], cycle), number))
    return draws[number, h]


@kernel(allocates=False)
def begin(keys: Array, cycle: int, nozzles: float, draws: Array, walk: Array, path: Array) -> None:
    path[0, :] = 0.0
    walk[:LEFT0] = 0.0
    for h in range(len(keys)):
        walk[N0 + h] = nozzles
        for transition in range(3):
            walk[LEFT0 + transition * BLOCK + h] = _draw(keys, cycle, draws, transition, h)


@kernel(allocates=False)
def advance(
    keys: Array, cycle: int, states: Array, draws: Array, walk: Array, now: Array, then: Array
) -> None:
    """Take each history through its next transition, from the step `now` to the step `then`.

    Each of the three transitions has its own stream of unit exponentials and uses them up at its
    current rate (Anderson 2007), so a small change in a mean stay moves the path only a little.
    """
    rate0, rate1, rate2 = states[0]
    loss1, loss2, loss3 = states[1]
    work1, work2, work3 = states[2]
    for h in range(len(keys)):
        n0, n1, n2, n3 = walk[N0 + h], walk[N1 + h], walk[N2 + h], walk[N3 + h]
        left0, left1, left2 = walk[LEFT0 + h], walk[LEFT1 + h], walk[LEFT2 + h]
        wait0 = left0 / (n0 * rate0) if n0 > 0 else np.inf
        wait1 = left1 / (n1 * rate1) if n1 > 0 else np.inf
        wait2 = left2 / (n2 * rate2) if n2 > 0 else np.inf
        wait = wait1 if wait1 < wait0 else wait0
        wait = wait2 if wait2 < wait else wait
        walk[LEFT0 + h] = left0 - wait * n0 * rate0
        walk[LEFT1 + h] = left1 - wait * n1 * rate1
        walk[LEFT2 + h] = left2 - wait * n2 * rate2
        first = 1.0 if wait == wait0 else 0.0
        second = 1.0 - first if wait == wait1 else 0.0
        third = 1.0 - first - second
        n1, n2, n3 = n1 + first - second, n2 + second - third, n3 + third
        walk[N0 + h], walk[N1 + h], walk[N2 + h], walk[N3 + h] = n0 - first, n1, n2, n3
        walk[DUE + h] = 3 * (first * n1 + (first + second) * n2 + n3) + second + 2 * third
        then[TIME + h] = wait
    for h in range(len(keys)):
        n1, n2, n3 = walk[N1 + h], walk[N2 + h], walk[N3 + h]
        then[LOSS + h] = n1 * loss1 + n2 * loss2 + n3 * loss3
        then[WORK + h] = n1 * work1 + n2 * work2 + n3 * work3
    for h in range(len(keys)):
        wait, loss, peak = then[TIME + h], then[LOSS + h], now[PEAK + h]
        then[TIME + h] = now[TIME + h] + wait
        then[LOST + h] = now[LOST + h] + now[LOSS + h] * wait
        then[PEAK + h] = loss if loss > peak else peak
    for h in range(len(keys)):
        number = np.uint32(walk[DUE + h])
        transition = number % np.uint32(3)
        walk[LEFT0 + transition * BLOCK + h] = _draw(keys, cycle, draws, number, h)


@kernel(allocates=False)
def is_short(step: Array, time: float, loss: float, size: int) -> bool:
    """Whether a history has got neither past this time nor to this loss."""
    short = 0
    for h in range(size):
        short += (step[TIME + h] <= time) & (step[PEAK + h] < loss)
    return short > 0


@kernel(allocates=False)
def step_at(path: Array, h: int, time: float, guess: int, last: int) -> Any:
    """The step, up to `last`, in which a history is at a time. A near guess makes it quick."""
    step, one = np.uint64(min(guess, last)), np.uint64(1)  # unsigned indices need no check
    while path[step, TIME + h] > time:
        step -= one
    while step < last and path[step + one, TIME + h] <= time:
        step += one
    return step


@kernel(allocates=False)
def last_within(path: Array, offset: int, level: float, steps: Array, size: int) -> None:
    """Each history's last step with TIME or PEAK at most `level`. Counting beats a search."""
    for h in range(size):
        steps[h] = 0.0
    for step in range(1, len(path)):
        values, within = path[step, offset:], 0
        for h in range(size):
            steps[h] += 1.0 if values[h] <= level else 0.0
            within += values[h] <= level
        if not within:
            break
