"""A check valve that goes Good, Medium, Bad, and may fail from each. Rules: docs/problems.md.

Every stop leaves the valve as new. So a cycle's random draws serve all parameter points, and its
lifetimes all designs. The inner loops run over histories without branches, as vector code
(numba's min and max would prevent that).
"""

import math
from typing import Any

import numpy as np

from evoimprecise import Batch, InputError, Random
from evoimprecise.kernels import branch, kernel, uniform

Array = Any

BLOCK = 256  # histories at a time
KEPT = 64  # cycles whose draws and lifetimes are kept; later ones are made again when needed
MOST_CYCLES = 1_000_000
LAWS = ("eta12", "beta12", "eta23", "beta23", "lambda1", "lambda2", "lambda3")
CAUSES = ("inspection", "preventive", "corrective")
TERMS = ("horizon", *(f"{cause}_{what}" for what in ("hours", "cost") for cause in CAUSES))
CLOCK, GAP, DOWN, COST, BEGAN, CAUSE = range(0, 6 * BLOCK, BLOCK)  # offsets in the state
# Offsets in a cycle's lifetimes: the two stays, the time of failure, and the laws of the stays.
GOOD, WORN, FAILURE, MADE = range(0, 4 * BLOCK, BLOCK)
SERIES = tuple(1 / math.factorial(k) for k in range(8))


def simulate(x: Batch, random: Random) -> dict[str, Array]:
    down, cost = _run(x, random, 0)[0]
    return {"unavailability": down, "cost": cost}


def over_time(x: Batch, random: Random) -> dict[str, Array]:
    """The share of each bin that the valve is down, in all and by cause."""
    shares = _run(x, random, math.ceil(x.horizon / x.bin_hours - 1e-9))[1]
    return dict(zip((*CAUSES, "unavailability"), shares.swapaxes(-1, -2), strict=True))


def _run(x: Batch, random: Random, bins: int) -> tuple[Array, Array]:
    for name in (*LAWS, *TERMS):
        x.require(name, x[name] >= 0, "0 or more")
    x.require("horizon", x.horizon > 0, "positive")
    stop = np.maximum(x.inspection_hours, x.preventive_hours)
    x.require("II", stop < x.II, f"longer than an inspection, which takes up to {np.max(stop):g} h")
    laws = x.by_point(*LAWS).clip(1e-100, 1e100)  # unbounded evidence gives 0 and inf
    laws[:, [0, 2]] = np.log(laws[:, [0, 2]])
    laws[:, [1, 3, 4, 5, 6]] = 1 / laws[:, [1, 3, 4, 5, 6]]
    totals = np.empty((2, *x.batch_shape, random.histories))
    shares = np.zeros((4, *x.batch_shape, bins, random.histories))
    intervals, terms = x.by_design("II")[:, 0].copy(), x.by_point(*TERMS)
    _histories(intervals, laws, terms, random.keys, totals, float(x.bin_hours), shares)
    return totals, shares


@kernel(allocates=False)
def _exp(x: float) -> float:
    """exp(x) to 8 digits in plain arithmetic, which vectorises where the C library's does not."""
    x = -700.0 if x < -700 else 700.0 if x > 700 else x
    shifted = x * (1 / math.log(2)) + 1.5 * 2.0**52  # its low bits are the nearest power of 2
    rest = x - (shifted - 1.5 * 2.0**52) * math.log(2)
    square, c = rest * rest, SERIES  # in pairs, so that the products do not wait for each other
    low = (c[0] + c[1] * rest) + (c[2] + c[3] * rest) * square
    high = (c[4] + c[5] * rest) + (c[6] + c[7] * rest) * square
    value = low + high * (square * square)
    return value * np.int64((np.float64(shifted).view(np.int64) + 1023) << 52).view(np.float64)


@kernel(allocates=False)
def _draw(keys: Array, cycle: int, draws: Array) -> None:
    """Five unit exponentials a history; the first two, for the Weibull stays, as logarithms."""
    for h in range(len(keys)):
        key = branch(keys[h], cycle)
        for i in range(5):
            exponential = -math.log(uniform(key, i))
            draws[i, h] = math.log(exponential) if i < 2 else exponential


@kernel(allocates=False)
def _weibull(draws: Array, log_scale: float, power: float, stays: Array, size: int) -> None:
    for h in range(size):
        stays[h] = _exp(log_scale + power * draws[h])


@kernel(allocates=False)
def _lifetimes(draws: Array, law: Array, lives: Array, size: int) -> None:
    """The running times from new until the valve turns Medium, and until it fails."""
    for stay, row in enumerate((GOOD, WORN)):
        log_scale, power = law[2 * stay], law[2 * stay + 1]
        made = lives[MADE + 2 * stay :]
        if made[0] != log_scale or made[1] != power:  # neighbouring corners share most parameters
            _weibull(draws[stay], log_scale, power, lives[row:], size)
            made[0], made[1] = log_scale, power
    mean1, mean2, mean3 = law[4:]
    for h in range(size):
        good, worn = lives[GOOD + h], lives[WORN + h]
        shock1, shock2, shock3 = mean1 * draws[2, h], mean2 * draws[3, h], mean3 * draws[4, h]
        later = good + (shock2 if shock2 < worn else worn + shock3)
        lives[FAILURE + h] = shock1 if shock1 < good else later


@kernel(allocates=False)
def _advance(
    state: Array, lives: Array, interval: float, terms: Array, size: int, early: bool, logged: bool
) -> int:
    """Run each history to the end of its next stop. Returns how many are short of the horizon.

    In an `early` cycle none can reach it, which spares a third of the work.
    """
    horizon, hours0, hours1, hours2, cost0, cost1, cost2 = terms
    running = 0
    for h in range(size):
        gap, fails_at = state[GAP + h], lives[FAILURE + h]
        failed, worn = fails_at < gap, lives[GOOD + h] <= gap
        began = state[CLOCK + h] + (fails_at if failed else gap)
        hours, cost = (hours1, cost1) if worn else (hours0, cost0)
        hours, cost = (hours2, cost2) if failed else (hours, cost)
        started = early or began < horizon - 1e-9 * horizon
        left = horizon - began if started else 0.0
        state[DOWN + h] += hours if early or hours < left else left
        state[COST + h] += cost if started else 0.0
        state[CLOCK + h] = began + hours
        state[GAP + h] = interval if failed else interval - hours
        if logged:
            state[BEGAN + h] = began if started else np.inf
            state[CAUSE + h] = 2.0 if failed else 1.0 if worn else 0.0
        running += early or began + hours < horizon
    return running


@kernel(allocates=False)
def _tally(state: Array, size: int, horizon: float, width: float, shares: Any, at: Any) -> None:
    """Spread the latest stops over the bins that they touch."""
    d, p, first = at
    for h in range(size):
        began, ended = state[BEGAN + h], min(state[CLOCK + h], horizon)
        if began < ended:
            for k in range(int(began / width), min(int(ended / width) + 1, shares.shape[3])):
                start, end = k * width, min((k + 1) * width, horizon)
                share = (min(ended, end) - max(began, start)) / (end - start)
                shares[int(state[CAUSE + h]), d, p, k, first + h] += share
                shares[3, d, p, k, first + h] += share


@kernel
def _histories(
    intervals: Array,
    laws: Array,
    terms: Array,
    keys: Array,
    totals: Array,
    width: float,
    shares: Array,
) -> None:
    draws, lives = np.empty((KEPT + 1, 5, BLOCK)), np.empty((KEPT + 1, MADE + 4))
    state, logged = np.empty(6 * BLOCK), shares.size > 0
    for first in range(0, len(keys), BLOCK):
        size, drawn = min(BLOCK, len(keys) - first), 0
        for p in range(len(laws)):
            lived, horizon, longest = 0, terms[p, 0], terms[p, 1:4].max()
            for d, interval in enumerate(intervals):
                for h in range(BLOCK):
                    state[CLOCK + h], state[GAP + h] = 0.0, interval
                    state[DOWN + h] = state[COST + h] = 0.0
                running, cycle = size, 0
                while running:
                    if cycle == MOST_CYCLES:
                        raise InputError("a history has over a million stops; shorten the horizon.")
                    slot = min(cycle, KEPT)
                    if slot == drawn:
                        _draw(keys[first : first + size], cycle, draws[slot])
                        lives[slot, MADE:], drawn = np.nan, min(drawn + 1, KEPT)
                    if slot == lived:
                        _lifetimes(draws[slot], laws[p], lives[slot], size)
                        lived = min(lived + 1, KEPT)
                    cycle, life = cycle + 1, lives[slot]
                    if logged:
                        running = _advance(state, life, interval, terms[p], size, False, True)
                        _tally(state, size, horizon, width, shares, (d, p, first))
                    elif cycle * (interval + longest) < 0.999 * horizon:
                        _advance(state, life, interval, terms[p], size, True, False)
                    else:
                        running = _advance(state, life, interval, terms[p], size, False, False)
                down, cost = totals[0, d, p, first:], totals[1, d, p, first:]
                for h in range(size):
                    down[h], cost[h] = state[DOWN + h] / horizon, state[COST + h]
