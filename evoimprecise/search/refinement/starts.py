"""Sensible designs to start from."""

from collections import defaultdict

import numpy as np
from scipy import sparse

from evoimprecise.search.refinement.options import Options
from evoimprecise.search.refinement.sweep import table
from evoimprecise.search.refinement.trials import Trials
from evoimprecise.study.variables import Design
from evoimprecise.uncertainty.fitness import Array

_POSITIONS = np.linspace(0, 1, 9)
_LEVEL_STEPS = np.array([-1, 0, 1]) / 16
_MOST_KINDS = 4
_REPAIRS = 8


def like_variables(trials: Trials) -> list[list[str]]:
    """Those that are declared alike, for the few largest kinds."""
    kinds = defaultdict(list)
    for name, axis in trials.moves.axes.items():
        kinds[axis.variable.model_dump_json(exclude={"label", "when"})].append(name)
    several = [names for names in kinds.values() if len(names) > 1]
    return sorted(several, key=len, reverse=True)[:_MOST_KINDS]


def at_common_values(
    trials: Trials, design: Design, names: list[str], positions: Array = _POSITIONS
) -> list[Design]:
    """The design with these variables all at one place on their axes, for several places."""
    axes = trials.moves.axes
    moves = ({name: axes[name].value(position) for name in names} for position in positions)
    return [trials.moves.apply(design, move) for move in moves]


def levelled(trials: Trials, design: Design, names: list[str]) -> list[Design]:
    """The same for their median place, and a step to each side of it."""
    places = trials.moves.positions(design)
    if not (own := [places[name] for name in names if name in places]):
        return []
    return at_common_values(trials, design, names, (np.median(own) + _LEVEL_STEPS).clip(0, 1))


def repaired(trials: Trials, design: Design) -> Design:
    """A design near this one that keeps the rules, if one is found. Nothing is run."""
    moves = trials.moves
    for _ in range(_REPAIRS):
        parts, gaps = moves.far(design), trials.rules.of(design)
        if trials.allows(design) or not parts:
            break
        listed = [move for part in parts for move in [{}, *part.moves]]
        effects = [trials.rules.effect(design, gaps, moves.apply(design, m)) for m in listed]
        options = Options(
            np.array([1 + len(part.moves) for part in parts]),
            np.ones(len(parts), dtype=bool),
            sparse.csr_array(table(effects, len(gaps)).T),
        )
        distances = np.array([_distance(trials, design, move) for move in listed])
        choice = options.cheapest(
            distances, -gaps - 1e-5 * options.scale * (gaps > 0) * (gaps < 1e-8)
        )
        chosen = [listed[option] for option in options.best(-choice)]
        design = moves.apply(design, {k: value for move in chosen for k, value in move.items()})
    return design


def _distance(trials: Trials, design: Design, move: Design) -> float:
    total = 0.0
    for name, value in move.items():
        axis = trials.moves.axes[name]
        if axis.ordered and design[name] is not None:
            total += (axis.position(value) - axis.position(design[name])) ** 2
        else:
            total += value != design[name]
    return total
