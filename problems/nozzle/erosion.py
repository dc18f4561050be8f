"""The degradation paths of one cycle, for a block of histories side by side.

The loops over histories have no branches and fixed offsets, so that they compile to vector code.
The shortest go by an array's length, as a fixed count would be unrolled instead.
"""

import math
from typing import Any

import numpy as np

from evoimprecise.kernels import branch, kernel, uniform

Array = Any

BLOCK = 40  # histories at a time
# Offsets in a step of a path: LOST is the integral of LOSS, PEAK its greatest value so far, and
# WORK the days of repair that the nozzles need.
TIME, LOSS, PEAK, LOST, WORK, STEP_SIZE = range(0, 6 * BLOCK, BLOCK)
# Offsets in a walk: the nozzles in each state, what is left of each transition's exponential, the
# offset of the one that is used up, and the number of the draw that is due in its place.
N0, N1, N2, N3, LEFT0, LEFT1, LEFT2, USED, DUE, WALK_SIZE = range(0, 10 * BLOCK, BLOCK)


@kernel(allocates=False)
def _draw(keys: Array, cycle: int, draws: Array, number: int, h: int) -> float:
    """A unit exponential. It is the same at every parameter point, so `draws` keeps it."""
    if draws[number, h] == 0:
        draws[number, h] = -math.log(uniform(branch(keys[h], cycle), number))
    return draws[number, h]


@kernel(allocates=False)
def begin(keys: Array, cycle: int, nozzles: float, draws: Array, walk: Array) -> None:
    for h in range(BLOCK):
        walk[N0 + h] = nozzles
        walk[N1 + h] = walk[N2 + h] = walk[N3 + h] = 0.0
    for transition in range(3):
        for h in range(BLOCK):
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
    for h in range(BLOCK):
        n0, n1, n2, n3 = walk[N0 + h], walk[N1 + h], walk[N2 + h], walk[N3 + h]
        left0, left1, left2 = walk[LEFT0 + h], walk[LEFT1 + h], walk[LEFT2 + h]
        wait0, wait1, wait2 = left0 / (n0 * rate0), left1 / (n1 * rate1), left2 / (n2 * rate2)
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
        transition = second + 2 * third
        walk[USED + h] = LEFT0 + transition * BLOCK
        walk[DUE + h] = 3 * (first * n1 + (first + second) * n2 + n3) + transition
        loss, peak = n1 * loss1 + n2 * loss2 + n3 * loss3, now[PEAK + h]
        then[TIME + h] = now[TIME + h] + wait
        then[LOST + h] = now[LOST + h] + now[LOSS + h] * wait
        then[LOSS + h], then[PEAK + h] = loss, loss if loss > peak else peak
        then[WORK + h] = n1 * work1 + n2 * work2 + n3 * work3
    for h in range(BLOCK):
        draw = _draw(keys, cycle, draws, np.uint32(walk[DUE + h]), h)
        walk[np.uint32(walk[USED + h]) + np.uint32(h)] = draw


@kernel(allocates=False)
def is_short(step: Array, time: float, loss: float) -> bool:
    """Whether a history has got neither past this time nor to this loss."""
    short = 0
    for h in range(BLOCK):
        short += (step[TIME + h] <= time) & (step[PEAK + h] < loss)
    return short > 0


@kernel(allocates=False)
def lost_by(path: Array, step: int, h: int, time: float) -> float:
    """The efficiency that a history has lost by a time within this step, in years."""
    return path[step, LOST + h] + path[step, LOSS + h] * (time - path[step, TIME + h])


@kernel(allocates=False)
def step_at(path: Array, h: int, time: float, guess: int, last: int) -> Any:
    """The step, up to `last`, in which a history is at a time. A near guess makes it quick."""
    step, one = np.uint64(min(guess, last)), np.uint64(1)  # unsigned indices need no check
    while path[step, TIME + h] > time:
        step -= one
    while step < np.uint64(last) and path[step + one, TIME + h] <= time:
        step += one
    return step


@kernel(allocates=False)
def last_within(path: Array, offset: int, level: float, reached: int, steps: Array) -> int:
    """Each history's last step with TIME or PEAK at most `level`. Counting beats a search.

    All are known to have `reached` some step. Returns the last one that all reach.
    """
    for h in range(len(steps)):
        steps[h] = reached
    for step in range(reached + 1, len(path)):
        values, within = path[step, offset:], 0
        for h in range(BLOCK):
            steps[h] += values[h] <= level
            within += values[h] <= level
        if within == BLOCK:
            reached = step
        elif not within:
            break
    return reached
