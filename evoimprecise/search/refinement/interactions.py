"""Finds the variables whose moves do not add up, such as the unit types of one subsystem.

Real variables find their way by short steps. A count or a category has no short step, so it must
move together with those that it interacts with.
"""

import re
from itertools import combinations

import numpy as np

from evoimprecise.search.refinement.goals import Goal
from evoimprecise.search.refinement.moves import Moved
from evoimprecise.search.refinement.sweep import Sweep
from evoimprecise.search.refinement.trials import Trials
from evoimprecise.study import rules
from evoimprecise.study.variables import Design

_LARGEST_PART = 6
# Two moves interact if their sum is out by this share of the smaller.
_STRONG = 0.3
# Of more variables than this, only those that are declared or named alike are tried in pairs.
_ALL_PAIRS, _NEIGHBOURS = 64, 4
_STEP = 1 / 8


def interacting(trials: Trials, design: Design, goal: Goal) -> list[tuple[str, ...]]:
    """Groups of variables. A conditional variable goes with those that its rule names."""
    axes = trials.moves.axes
    ties = [
        (name, other)
        for name, axis in axes.items()
        if axis.variable.when
        for other in sorted(rules.names_in(axis.variable.when) & axes.keys())
    ]
    if any(axis.coarse for axis in axes.values()):
        ties += _strong_pairs(trials, design, goal)
    groups: dict[str, tuple[str, ...]] = {name: (name,) for name in axes}
    for first, second in ties:
        both = groups[first] + groups[second]
        if second not in groups[first] and len(both) <= _LARGEST_PART:
            groups |= dict.fromkeys(both, both)
    return [names for names in dict.fromkeys(groups.values()) if len(names) > 1]


def _strong_pairs(trials: Trials, design: Design, goal: Goal) -> list[tuple[str, str]]:
    """The strongest first."""
    moves, steps = trials.moves, dict.fromkeys(trials.moves.axes, _STEP)
    base = Sweep(trials, design, moves.near(design, steps), goal.points).roomier(goal.points)
    singles: dict[str, Design] = {}
    for part in moves.near(base, steps):
        allowed = (move for move in part.moves if trials.allows(moves.apply(base, move)))
        if move := next(allowed, None):
            singles[part.names[0]] = move
    pairs = {
        (a, b): both
        for a, b in _candidates(list(singles))
        if moves.axes[a].coarse or moves.axes[b].coarse
        if trials.allows(moves.apply(base, both := singles[a] | singles[b]))
    }
    designs = Moved(moves, [(base, move) for move in ({}, *singles.values(), *pairs.values())])
    with np.errstate(invalid="ignore", divide="ignore"):
        scores = goal.score(trials.measure(designs, goal.points)[0])
        changes = dict(zip([*singles, *pairs], scores[1:] - scores[0], strict=True))
        rounding = 1e-12 * abs(scores[0])
        strengths = {
            (a, b): (abs(changes[a, b] - changes[a] - changes[b]) - rounding)
            / max(min(abs(changes[a]), abs(changes[b])), rounding)
            for a, b in pairs
        }
    strong = [pair for pair in pairs if strengths[pair] > _STRONG]
    return sorted(strong, key=lambda pair: -strengths[pair])


def _candidates(names: list[str]) -> list[tuple[str, str]]:
    if len(names) <= _ALL_PAIRS:
        return list(combinations(names, 2))
    by_number = sorted(names, key=lambda name: re.findall(r"\d+", name))
    by_ending = sorted(names, key=lambda name: name[::-1])
    pairs = (
        (min(a, b), max(a, b))
        for order in (names, sorted(names), by_number, by_ending)
        for apart in range(1, _NEIGHBOURS + 1)
        for a, b in zip(order, order[apart:], strict=False)
    )
    return list(dict.fromkeys(pairs))
