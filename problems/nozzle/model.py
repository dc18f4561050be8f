"""Eroding turbine nozzles under inspection and condition monitoring. Rules: docs/problems.md.

A design only picks where a cycle's degradation path stops. So each path is simulated once, and
every design in the batch is read off it. A policy is a pair (II, T_E). Those with the same II
have the same history until one's threshold is reached, so each follows the one with the highest
threshold until then.
"""

from typing import Any

import numpy as np
from erosion import LOSS, LOST, PEAK, TIME, WORK, walk

from evoimprecise import Batch, InputError, Random
from evoimprecise.kernels import branch, kernel

Array = Any

DAY = 1 / 365
ROUNDING = 1e-9  # twenty losses of 0.5% reach 10%
MOST_CYCLES = 1_000_000
ZERO, ONE = np.uint64(0), np.uint64(1)  # unsigned indices need no check for negative ones
BY_STATE: tuple[str, ...] = ("T1", "T2", "T3", "loss_d1", "loss_d2", "loss_d3")
BY_STATE += ("repair_days_d1", "repair_days_d2", "repair_days_d3")
PLANT: tuple[str, ...] = ("nozzles", "horizon", "income", "inspection_days", "operator_cost")
PLANT += ("replacement_days", "replacement_cost")
# From `start`, a policy has a book for each of its `crews`. Those from `follower` up to a leader
# still follow it.
INDICES = ("start", "crews", "leader", "lowest", "follower")
POLICY = np.dtype([("II", float), ("T_E", float), *((name, np.uint64) for name in INDICES)])
BOOK = np.dtype([(name, float) for name in ("crew", "share", "clock", "down", "cost")])


def simulate(x: Batch, random: Random) -> dict[str, Array]:
    for name in (*BY_STATE, *PLANT):
        x.require(name, x[name] >= 0, "0 or more")
    for name in ("II", "N_mo", "horizon"):
        x.require(name, x[name] > 0, "positive")
    x.require("T_E", (x.T_E > 1e-6) & (x.T_E <= 1), "a share from 1e-6 to 1, as 0.3 for 30%")
    x.require("nozzles", (x.nozzles % 1 == 0) & (x.nozzles <= 1e5), "a whole number up to 100,000")
    states, plants = x.by_point(*BY_STATE).reshape(-1, 3, 3), x.by_point(*PLANT)
    states[:, 0] = 1 / states[:, 0].clip(1e-12, 1e100)  # rates; unbounded evidence gives 0 and inf
    policies, books, places = _lay_out(x.by_design("II", "T_E", "N_mo"))
    path, reach = np.empty((3 * int(np.max(x.nozzles)) + 2, 5)), np.empty((len(policies), 2))
    scratch = (path, reach, np.empty((2, len(policies)), np.uint64))
    outputs = np.empty((2, *x.batch_shape, random.histories))
    _histories(policies, books, places, scratch, states, plants, random.keys, outputs)
    return {"unavailability": outputs[0], "cost": outputs[1]}


def _lay_out(designs: Array) -> tuple[Array, Array, Array]:
    """The sorted policies, their books, and each design's policy and crew among them."""
    # Complex numbers sort like pairs, and much faster.
    pairs, policy = np.unique(designs[:, 0] + 1j * designs[:, 1], return_inverse=True)
    crews, crew = np.unique(designs[:, 0] + 1j * designs[:, 2], return_inverse=True)
    first, last = (crews.real.searchsorted(pairs.real, side) for side in ("left", "right"))
    start = np.cumsum(last - first) - (last - first)
    policies, books = np.zeros(len(pairs), POLICY), np.zeros((last - first).sum(), BOOK)
    policies["II"], policies["T_E"] = pairs.real, pairs.imag - ROUNDING
    policies["start"], policies["crews"] = start, last - first
    policies["lowest"] = pairs.real.searchsorted(pairs.real, "left")
    policies["leader"] = pairs.real.searchsorted(pairs.real, "right") - 1
    books["crew"] = crews.imag[np.arange(len(books)) + np.repeat(first - start, last - first)]
    books["share"] = 1 / books["crew"]
    return policies, books, np.column_stack([policy, crew - first[policy]]).astype(np.uint64)


@kernel(allocates=False)
def _book(policy: Any, books: Array, path: Array, step: Any, plant: Array) -> bool:
    """Enter a cycle whose inspection would fall in `step`. Returns whether another follows."""
    _, horizon, income, days, wage, replacement_days, replacement_cost = plant
    run, work, bill = policy.II, path[step, WORK], 0.0
    if path[step, PEAK] >= policy.T_E:
        while path[step - ONE, PEAK] >= policy.T_E:
            step -= ONE
        run, days, work, wage, bill = path[step, TIME], replacement_days, 0.0, 0.0, replacement_cost
    bill += income * (path[step, LOST] + path[step, LOSS] * (run - path[step, TIME]))
    unfinished, last = False, step
    for i in range(policy.start, policy.start + policy.crews):
        book = books[i]
        left = horizon - book.clock
        if left > run + ROUNDING:
            length = days + work * book.share
            stop = length * DAY if length * DAY < left - run else left - run
            book.clock += run + stop
            book.down += stop
            book.cost += bill + length * book.crew * wage + income * stop
            unfinished = True
        elif left > 0:
            while path[last, TIME] > left:
                last -= ONE
            while last < step and path[last + ONE, TIME] <= left:
                last += ONE
            book.clock = horizon
            book.cost += income * (path[last, LOST] + path[last, LOSS] * (left - path[last, TIME]))
    return unfinished


@kernel(allocates=False)
def _cycle(
    policies: Array, books: Array, path: Array, plant: Array, running: Array, upcoming: Array
) -> int:
    """Read a cycle off the path for the running policies, and list and count those that go on."""
    count, step = 0, ZERO
    for k in running:
        policy = policies[k]
        while path[step + ONE, TIME] <= policy.II:
            step += ONE
        while policy.follower < k and path[step, PEAK] >= policies[policy.follower].T_E:
            parting = policies[policy.follower]
            for i in range(policy.crews):
                books[parting.start + i] = books[policy.start + i]
            upcoming[count] = policy.follower
            count += _book(parting, books, path, step, plant)
            policy.follower += ONE
        upcoming[count] = k
        count += _book(policy, books, path, step, plant)
    return count


@kernel(allocates=False)
def _begin(policies: Array, books: Array, running: Array) -> int:
    """Start a history with only the leaders running, and count them."""
    count = 0
    for k in range(len(policies)):
        policy = policies[k]
        policy.follower = k
        if policy.leader == k:
            policy.follower, running[count] = policy.lowest, k
            count += 1
            for i in range(policy.start, policy.start + policy.crews):
                books[i].clock = books[i].down = books[i].cost = 0.0
    return count


@kernel(allocates=False)
def _histories(
    policies: Array,
    books: Array,
    places: Array,
    scratch: Any,
    states: Array,
    plants: Array,
    keys: Array,
    outputs: Array,
) -> None:
    path, reach, lists = scratch
    for p in range(len(plants)):
        nozzles, horizon = plants[p, 0], plants[p, 1]
        for h in range(len(keys)):
            count, cycle = _begin(policies, books, lists[0]), 0
            while count:
                if cycle == MOST_CYCLES:
                    raise InputError("a history has over a million stops; shorten the horizon.")
                running, limit = lists[cycle % 2, :count], 0.0
                for i in range(count - 1, -1, -1):
                    limit = max(limit, policies[running[i]].T_E)
                    reach[i, TIME], reach[i, LOSS] = policies[running[i]].II, limit
                walk(branch(keys[h], cycle), nozzles, states[p], reach[:count], path)
                cycle += 1
                count = _cycle(policies, books, path, plants[p], running, lists[cycle % 2])
            for d in range(len(places)):
                policy = policies[places[d, 0]]
                leader = policies[policy.leader]
                book = books[
                    (policy.start if places[d, 0] < leader.follower else leader.start)
                    + places[d, 1]
                ]
                outputs[0, d, p, h], outputs[1, d, p, h] = book.down / horizon, book.cost
