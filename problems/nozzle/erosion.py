"""The degradation path of one cycle, as counts of nozzles in each state."""

import math
from typing import Any

import numpy as np

from evoimprecise.kernels import kernel, uniform

Array = Any

# The columns of a path: LOST is the integral of LOSS, PEAK its greatest value so far, and WORK
# the days of repair that the nozzles need.
TIME, LOSS, PEAK, LOST, WORK = range(5)


@kernel(allocates=False)
def walk(key: int, nozzles: float, states: Array, reach: Array, path: Array) -> None:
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
