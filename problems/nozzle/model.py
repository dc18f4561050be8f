"""Eroding turbine nozzles under inspection and condition monitoring. Rules: docs/problems.md.

A design only picks where a cycle's degradation path stops. So each path is walked once, as far as
some design needs it (erosion.py), and every design in the batch is read off it (stops.py).
"""

import math
from collections import namedtuple
from typing import Any

import numpy as np
from erosion import BLOCK, STEP_SIZE, TIME, WALK_SIZE, advance, begin, is_short, last_within
from stops import BOOK_SIZE, CLOCK, COST, DOWN, ROUNDING, STOP_SIZE, book, close, inspect, watch

from evoimprecise import Batch, InputError, Random
from evoimprecise.kernels import kernel

Array = Any

MOST_CYCLES = 1_000_000
TOO_MANY = "a history has over a million stops; shorten the horizon."
KEPT = 64  # cycles whose draws are kept; later ones are drawn again at each parameter point
BY_STATE: tuple[str, ...] = ("T1", "T2", "T3", "loss_d1", "loss_d2", "loss_d3")
BY_STATE += ("repair_days_d1", "repair_days_d2", "repair_days_d3")
PLANT: tuple[str, ...] = ("nozzles", "horizon", "income", "inspection_days", "operator_cost")
PLANT += ("replacement_days", "replacement_cost")
# `level` numbers the distinct T_E. `lower` and `higher` are the rows of the designs that differ
# only by the next T_E, or -1. Until the lower one reaches its threshold, a design `follows` it, and
# has its `books`.
DESIGN = np.dtype(
    [(name, float) for name in ("II", "T_E", "N_mo")]
    + [(name, int) for name in ("place", "level", "lower", "higher", "books")]
    + [(name, bool) for name in ("follows", "running")],
    align=True,
)
Cycle = namedtuple(
    "Cycle", "draws cleared walk path inspected replaced is_replaced stop left steps last"
)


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
    blocks = np.resize(random.keys, (math.ceil(random.histories / BLOCK), BLOCK))  # all are full
    cycle = _room(int(np.max(x.nozzles)), designs["level"].max() + 1)
    books = np.empty((len(designs), BOOK_SIZE))
    outputs = np.empty((2, *x.batch_shape, blocks.size))
    _histories(designs, states, plants, blocks, cycle, books, outputs)
    down, cost = outputs[..., : random.histories]
    return {"unavailability": down, "cost": cost}


def _in_order(table: Array) -> Array:
    """The designs by II, then T_E, then N_mo, so that neighbours share most."""
    designs = np.empty(len(table), DESIGN)
    designs["place"] = np.lexsort(table.T[::-1])
    interval, threshold, crew = table[designs["place"]].T
    designs["II"], designs["T_E"], designs["N_mo"] = interval, threshold - ROUNDING, crew
    designs["level"] = np.unique(threshold, return_inverse=True)[1]
    rows = np.lexsort([threshold, crew, interval])
    alike = (np.diff(interval[rows]) == 0) & (np.diff(crew[rows]) == 0)
    designs["lower"][rows] = np.append(-1, np.where(alike, rows[:-1], -1))
    designs["higher"][rows] = np.append(np.where(alike, rows[1:], -1), -1)
    return designs


def _room(nozzles: int, thresholds: int) -> Cycle:
    """Memory that is never written to costs nothing."""
    rows = 3 * (nozzles + 1)
    slots = min(KEPT, 60_000 // rows) + 1  # the last serves all later cycles
    return Cycle(
        draws=np.empty((slots, rows, BLOCK)),
        cleared=np.empty(slots, int),  # how many rows of the draws are ready for use
        walk=np.empty(WALK_SIZE),
        path=np.zeros((rows, STEP_SIZE)),
        inspected=np.empty(STOP_SIZE),
        replaced=np.empty((thresholds, STOP_SIZE)),
        is_replaced=np.empty(thresholds, bool),  # whether that stop is this cycle's
        stop=np.empty(STOP_SIZE),
        left=np.empty(BLOCK),
        steps=np.empty(BLOCK, np.uint64),
        last=np.zeros(BLOCK, np.uint32),  # the step in which each history last met the horizon
    )


@kernel(allocates=False)
def _copy(source: Array, target: Array) -> None:
    for i in range(len(source)):
        target[i] = source[i]


@kernel(allocates=False)
def _walk(
    designs: Array, states: Array, nozzles: float, keys: Array, number: int, cycle: Any
) -> int:
    """Walk until all paths are past II or T_E of every running design. Returns the steps."""
    slot = min(number, len(cycle.cleared) - 1)
    draws, path = cycle.draws[slot], cycle.path
    if slot == len(cycle.cleared) - 1 or not cycle.cleared[slot]:
        draws[:3], cycle.cleared[slot] = 0.0, 3
    begin(keys, number, nozzles, draws, cycle.walk)
    steps, interval = 0, 0.0
    for design in designs[::-1]:
        if design.running and interval != design.II:  # of those with this II, the highest T_E
            interval = design.II
            while steps < 3 * nozzles and is_short(path[steps], interval, design.T_E):
                steps += 1
                if cycle.cleared[slot] <= 3 * min(steps, nozzles):
                    draws[3 * steps : 3 * steps + 3] = 0.0
                    cycle.cleared[slot] += 3
                advance(keys, number, states, draws, cycle.walk, path[steps - 1], path[steps])
    return steps


@kernel(allocates=False)
def _enter(designs: Array, path: Array, plant: Array, cycle: Any, books: Array) -> int:
    """Enter a cycle in the running designs' books. Returns the row after the last that runs on."""
    cycle.is_replaced[:] = False
    interval = threshold = 0.0
    reached, hit, end = 0, False, 0
    for d, design in enumerate(designs):
        if not design.running:
            continue
        if design.follows:
            design.running = designs[design.lower].running
        else:
            if interval != design.II:
                interval, threshold = design.II, 0.0
                reached = last_within(path, TIME, interval, reached, cycle.steps)
                inspect(path, interval, plant, cycle.steps, cycle.inspected)
            if threshold != design.T_E:
                threshold, hit = design.T_E, watch(path, design, plant, cycle)
            if hit and design.higher >= 0 and designs[design.higher].follows:
                designs[design.higher].follows = False
                _copy(books[d], books[design.higher])
            stop = cycle.stop if hit else cycle.inspected
            going, ending = book(books[d], stop, design.N_mo, plant, cycle.left)
            if ending:
                close(books[d], stop, path, plant[2], cycle)
            design.running = going > 0
        if design.running:
            end = d + 1
    return end


@kernel(allocates=False)
def _cycles(
    designs: Array, states: Array, plant: Array, keys: Array, cycle: Any, books: Array
) -> None:
    """Fill the books for one block of histories at one parameter point."""
    for d, design in enumerate(designs):
        design.follows, design.running = design.lower >= 0, True
        if not design.follows:
            books[d, :] = 0.0
    for number in range(MOST_CYCLES):
        steps = _walk(designs, states, plant[0], keys, number, cycle)
        designs = designs[: _enter(designs, cycle.path[: steps + 1], plant, cycle, books)]
        if not len(designs):
            return
        if number == MOST_CYCLES // 100:
            for d, design in enumerate(designs):
                if design.running and not design.follows and books[d, CLOCK] < plant[1] / 200:
                    raise InputError(TOO_MANY)  # at this pace it would take twice the limit
    raise InputError(TOO_MANY)


@kernel(allocates=False)
def _histories(
    designs: Array,
    states: Array,
    plants: Array,
    blocks: Array,
    cycle: Any,
    books: Array,
    outputs: Array,
) -> None:
    for b, keys in enumerate(blocks):
        cycle.cleared[:] = 0
        for p, plant in enumerate(plants):
            _cycles(designs, states[p], plant, keys, cycle, books)
            for d, design in enumerate(designs):
                design.books = designs[design.lower].books if design.follows else d
                own, horizon = books[design.books], plant[1]
                down = outputs[0, design.place, p, b * BLOCK :]
                cost = outputs[1, design.place, p, b * BLOCK :]
                for h in range(len(keys)):
                    down[h], cost[h] = own[DOWN + h] / horizon, own[COST + h]
