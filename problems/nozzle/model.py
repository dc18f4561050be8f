"""Eroding turbine nozzles under inspection and condition monitoring. Rules: docs/problems.md.

A design only picks where a cycle's degradation path stops. So each path is walked once, as far as
some design needs it, and every design in the batch is read off it. The loops over a block of
histories have no branches where that lets them compile to vector code.
"""

from collections import namedtuple
from typing import Any

import erosion
import numpy as np
from erosion import (
    BLOCK,
    LOSS,
    LOST,
    PEAK,
    TIME,
    WORK,
    advance,
    begin,
    is_short,
    last_within,
    step_at,
)

from evoimprecise import Batch, InputError, Random
from evoimprecise.kernels import kernel

Array = Any

DAY = 1 / 365
ROUNDING = 1e-9  # twenty losses of 0.5% reach 10%
MOST_CYCLES = 1_000_000
KEPT = 64  # cycles whose paths are kept; later ones are walked again for each design
BY_STATE: tuple[str, ...] = ("T1", "T2", "T3", "loss_d1", "loss_d2", "loss_d3")
BY_STATE += ("repair_days_d1", "repair_days_d2", "repair_days_d3")
PLANT: tuple[str, ...] = ("nozzles", "horizon", "income", "inspection_days", "operator_cost")
PLANT += ("replacement_days", "replacement_cost")
# `highest` is the greatest T_E with the same II, and `lower` the row of the design that differs
# only by the next lower T_E, or -1.
DESIGN = np.dtype(
    [(k, float) for k in ("II", "T_E", "N_mo", "highest")] + [("place", int), ("lower", int)]
)
# What is known of a kept cycle: how many rows of its draws are cleared, how many steps are walked,
# and the II and T_E that its stops were read for.
SLOT = np.dtype([("cleared", int), ("steps", int), ("II", float), ("T_E", float), ("hit", int)])
Cycles = namedtuple("Cycles", "slots draws walks paths inspected stops")
# Offsets in a cycle's stops, and in a design's books. WORST is the peak loss by the inspection, and
# BELOW the last step under the threshold.
RUN, DAYS, REPAIR, WAGE, BILL, STEP, WORST, BELOW, STOP_SIZE = range(0, 9 * BLOCK, BLOCK)
CLOCK, DOWN, COST, LEFT, BOOK_SIZE = range(0, 5 * BLOCK, BLOCK)


def simulate(x: Batch, random: Random) -> dict[str, Array]:
    for name in (*BY_STATE, *PLANT):
        x.require(name, x[name] >= 0, "0 or more")
    for name in ("II", "N_mo", "horizon"):
        x.require(name, x[name] > 0, "positive")
    x.require("T_E", (x.T_E > 1e-6) & (x.T_E <= 1), "a share from 1e-6 to 1, as 0.3 for 30%")
    x.require("nozzles", (x.nozzles % 1 == 0) & (x.nozzles <= 1e5), "a whole number up to 100,000")
    states, plants = x.by_point(*BY_STATE).reshape(-1, 3, 3), x.by_point(*PLANT)
    states[:, 0] = 1 / states[:, 0].clip(1e-12, 1e100)  # rates; unbounded evidence gives 0 and inf
    designs = _in_order(x.by_design("II", "T_E", "N_mo"))
    outputs = np.empty((2, *x.batch_shape, random.histories))
    scratch = (np.empty(BOOK_SIZE), np.zeros(BLOCK, int))
    cycles, hit = _cycles(int(np.max(x.nozzles))), np.empty(len(designs), bool)
    _histories(designs, states, plants, random.keys, cycles, scratch, hit, outputs)
    return {"unavailability": outputs[0], "cost": outputs[1]}


def _in_order(table: Array) -> Array:
    """The designs by II, then T_E, then N_mo, so that neighbours share most."""
    designs = np.empty(len(table), DESIGN)
    designs["place"] = np.lexsort(table.T[::-1])
    interval, threshold, crew = table[designs["place"]].T
    designs["II"], designs["T_E"], designs["N_mo"] = interval, threshold - ROUNDING, crew
    designs["highest"] = designs["T_E"][interval.searchsorted(interval, "right") - 1]
    rows = np.lexsort([threshold, crew, interval])
    alike = (np.diff(interval[rows]) == 0) & (np.diff(crew[rows]) == 0)
    designs["lower"][rows] = [-1, *np.where(alike, rows[:-1], -1).tolist()]
    return designs


def _cycles(nozzles: int) -> Cycles:
    """Room for the kept cycles and one more. Memory that is never written to costs nothing."""
    steps = 3 * nozzles + 1
    count = min(KEPT, 20_000 // steps) + 1
    return Cycles(
        slots=np.empty(count, SLOT),
        draws=np.empty((count, 3 * steps, BLOCK)),
        walks=np.empty((count, erosion.WALK_SIZE)),
        paths=np.empty((count, steps, erosion.STEP_SIZE)),
        inspected=np.zeros((count, STOP_SIZE)),
        stops=np.empty((count, STOP_SIZE)),
    )


@kernel(allocates=False)
def _copy(source: Array, target: Array, size: int) -> None:
    for i in range(size):
        target[i] = source[i]


@kernel(allocates=False)
def _walk(
    cycles: Any, k: int, cycle: int, design: Any, states: Array, nozzles: float, keys: Array
) -> None:
    """Lengthen the paths in slot k until each has passed II, or the highest threshold with it."""
    slot, draws, walk, path = cycles.slots[k], cycles.draws[k], cycles.walks[k], cycles.paths[k]
    while slot.steps < 3 * nozzles:
        if slot.steps >= 0 and not is_short(path[slot.steps], design.II, design.highest, len(keys)):
            break
        slot.steps += 1
        if slot.cleared <= min(slot.steps, nozzles):
            draws[3 * slot.cleared : 3 * slot.cleared + 3] = 0.0
            slot.cleared += 1
        if slot.steps:
            advance(keys, cycle, states, draws, walk, path[slot.steps - 1], path[slot.steps])
        else:
            begin(keys, cycle, nozzles, draws, walk, path)


@kernel(allocates=False)
def _inspect(
    path: Array, steps: int, interval: float, plant: Array, stop: Array, size: int
) -> None:
    """Each history's stop, were it to run until the inspection."""
    _, _, income, days, wage, _, _ = plant
    last_within(path[: steps + 1], TIME, interval, stop[STEP:], size)
    for h in range(size):
        step = np.uint32(stop[STEP + h])
        stop[WORST + h], stop[REPAIR + h] = path[step, PEAK + h], path[step, WORK + h]
        stop[BILL + h] = income * _lost(path, step, h, interval)
    for h in range(size):
        stop[RUN + h], stop[DAYS + h], stop[WAGE + h] = interval, days, wage


@kernel(allocates=False)
def _lost(path: Array, step: int, h: int, time: float) -> float:
    return path[step, LOST + h] + path[step, LOSS + h] * (time - path[step, TIME + h])


@kernel(allocates=False)
def _watch(
    path: Array,
    steps: int,
    threshold: float,
    plant: Array,
    inspected: Array,
    stop: Array,
    size: int,
) -> int:
    """How many histories reach the threshold before the inspection. If any do, fills `stop`."""
    _, _, income, _, _, days, price = plant
    hits = 0
    for h in range(size):
        hits += inspected[WORST + h] >= threshold
    if hits:
        _copy(inspected, stop, WORST)
        last_within(path[:steps], PEAK, threshold, stop[BELOW:], size)
        for h in range(size):
            if inspected[WORST + h] >= threshold:
                step = np.uint32(stop[BELOW + h] + 1)
                stop[RUN + h], stop[STEP + h] = path[step, TIME + h], step
                stop[DAYS + h], stop[REPAIR + h], stop[WAGE + h] = days, 0.0, 0.0
                stop[BILL + h] = price + income * path[step, LOST + h]
    return hits


@kernel(allocates=False)
def _book(books: Array, stop: Array, crew: float, plant: Array, size: int) -> tuple[int, int]:
    """Enter a cycle. Returns how many histories go on, and how many meet the horizon running."""
    horizon, income, share = plant[1], plant[2], 1 / crew
    going = ending = 0
    for h in range(size):
        run, left = stop[RUN + h], horizon - books[CLOCK + h]
        whole = left > run + ROUNDING
        length = stop[DAYS + h] + stop[REPAIR + h] * share
        down = length * DAY if length * DAY < left - run else left - run
        cost = stop[BILL + h] + length * crew * stop[WAGE + h] + income * down
        books[CLOCK + h] = books[CLOCK + h] + (run + down) if whole else horizon
        books[DOWN + h] += down if whole else 0.0
        books[COST + h] += cost if whole else 0.0
        books[LEFT + h] = -1.0 if whole else left
        going += whole
        ending += (not whole) & (left > 0)
    return going, ending


@kernel(allocates=False)
def _close(books: Array, stop: Array, path: Array, income: float, last: Array) -> None:
    """Pay for the efficiency lost in a cycle that the horizon cuts short."""
    for h in range(len(last)):
        left = books[LEFT + h]
        if left > 0:
            last[h] = step = step_at(path, h, left, last[h], int(stop[STEP + h]))
            books[COST + h] += income * _lost(path, step, h, left)


@kernel(allocates=False)
def _design(
    design: Any, states: Array, plant: Array, keys: Array, cycles: Any, scratch: Any
) -> int:
    """Fill the books for a block of histories. Returns how often the threshold was reached."""
    books, last = scratch[0], scratch[1][: len(keys)]
    books[:] = 0.0
    spare, hits = len(cycles.slots) - 1, 0
    for cycle in range(MOST_CYCLES):
        k = min(cycle, spare)
        slot, path = cycles.slots[k], cycles.paths[k]
        inspected, watched = cycles.inspected[k], cycles.stops[k]
        if k == spare:
            slot.cleared, slot.steps, slot.II = 0, -1, 0.0
        if slot.II != design.II:
            _walk(cycles, k, cycle, design, states, plant[0], keys)
            _inspect(path, slot.steps, design.II, plant, inspected, len(keys))
            slot.II, slot.T_E = design.II, 0.0
        if slot.T_E != design.T_E:
            slot.hit = _watch(path, slot.steps, design.T_E, plant, inspected, watched, len(keys))
            slot.T_E = design.T_E
        hits += slot.hit
        stop = watched if slot.hit else inspected
        going, ending = _book(books, stop, design.N_mo, plant, len(keys))
        if ending:
            _close(books, stop, path, plant[2], last)
        if not going:
            return hits
        if cycle == MOST_CYCLES // 100 and books[CLOCK] < plant[1] / 200:
            break  # at this pace it would take twice the limit
    raise InputError("a history has over a million stops; shorten the horizon.")


@kernel(allocates=False)
def _histories(
    designs: Array,
    states: Array,
    plants: Array,
    keys: Array,
    cycles: Any,
    scratch: Any,
    hit: Array,
    outputs: Array,
) -> None:
    books = scratch[0]
    for first in range(0, len(keys), BLOCK):
        block = keys[first : first + BLOCK]
        for slot in cycles.slots:
            slot.cleared = 0
        for p in range(len(plants)):
            for slot in cycles.slots:
                slot.steps, slot.II = -1, 0.0
            for d in range(len(designs)):
                design = designs[d]
                # If a lower threshold was never reached, nor is this one: the books are the same.
                hit[d] = design.lower < 0 or hit[design.lower]
                down, cost = (
                    outputs[0, design.place, p, first:],
                    outputs[1, design.place, p, first:],
                )
                if hit[d]:
                    hit[d] = _design(design, states[p], plants[p], block, cycles, scratch) > 0
                    for h in range(len(block)):
                        down[h], cost[h] = books[DOWN + h] / plants[p, 1], books[COST + h]
                else:
                    same = designs[design.lower].place
                    _copy(outputs[0, same, p, first:], down, len(block))
                    _copy(outputs[1, same, p, first:], cost, len(block))
