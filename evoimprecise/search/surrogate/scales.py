"""Designs and parameter points as coordinates from 0 to 1, on log scales where positive."""

import math
from collections.abc import Sequence
from typing import Any

import numpy as np

from evoimprecise.study.definition import StudyDefinition
from evoimprecise.study.variables import Design, Variable
from evoimprecise.uncertainty.fitness import Array

_RESOLUTION = 0.002  # of a range, at the coarsest
_FARTHEST = 1.0  # today's policy may lie outside the ranges, even at infinity


class Scales:
    def __init__(self, definition: StudyDefinition) -> None:
        self._space = definition.space
        self._stand_ins = definition.space.stand_ins
        self.variables = {k: each for k, each in definition.variables.items() if each.count != 1}
        hulls = [group.finite_hull() for group in definition.evidence.groups]
        self.low, self.high = np.hstack([np.empty((2, 0)), *hulls])

    def of_designs(self, designs: Sequence[Design]) -> Array:
        """(designs, columns). A category has a column for each of its words."""
        columns = [np.empty((len(designs), 0))]
        for name, variable in self.variables.items():
            values = [self._stand_ins[name] if d[name] is None else d[name] for d in designs]
            columns.append(_columns(variable, values))
        return np.hstack(columns)

    def of_points(self, points: Array) -> Array:
        columns = [
            _unit(column, low, high)
            for column, low, high in zip(points.T, self.low, self.high, strict=True)
        ]
        return np.reshape(columns, (len(columns), len(points))).T

    def design(self, genes: Array) -> Design:
        """The design at one number from 0 to 1 for each variable that varies."""
        design = {k: each.nearest(each.bounds[0]) for k, each in self._fixed()}
        for (name, variable), gene in zip(self.variables.items(), genes.tolist(), strict=True):
            design[name] = _value(variable, gene)
        return self._space.settled({name: design[name] for name in self._space.variables})

    def genes(self, design: Design) -> Array:
        """The inverse of `design`."""
        return np.array([_gene(each, design[name]) for name, each in self.variables.items()])

    def _fixed(self) -> list[tuple[str, Variable]]:
        return [(k, v) for k, v in self._space.variables.items() if k not in self.variables]


def _unit(x: Array, low: float, high: float) -> Array:
    if low > 0:
        x, low, high = np.log(np.maximum(x, low / 1e3)), math.log(low), math.log(high)
    return ((x - low) / (high - low or 1)).clip(-_FARTHEST, 1 + _FARTHEST)


def _columns(variable: Variable, values: list[Any]) -> Array:
    if variable.categorical:
        words = np.array(values)[:, None] == np.array(variable.values)
        return words / math.sqrt(2)  # two words lie 1 apart
    low, high = variable.bounds
    if math.isinf(low) or math.isinf(high):
        levels = np.array(sorted(variable.values or ()), dtype=float).clip(-1e300, 1e300)
        return np.interp(np.array(values, float), levels, np.linspace(0, 1, len(levels)))[:, None]
    return _unit(np.array(values, dtype=float), low, high)[:, None]


def _value(variable: Variable, gene: float) -> Any:
    if variable.values is not None:
        return variable.level(min(int(gene * len(variable.values)), len(variable.values) - 1))
    low, high = variable.bounds
    x = low * (high / low) ** gene if low > 0 else low + gene * (high - low)
    # Digits that the surrogate cannot tell apart would only crowd the answer with near twins.
    extent = x * math.log(high / low) if low > 0 else high - low
    if gene in (0, 1):
        return variable.nearest(high if gene else low)
    return variable.nearest(round(x, -math.floor(math.log10(_RESOLUTION * extent))))


def _gene(variable: Variable, value: Any) -> float:
    if value is None:
        return 0.5
    if variable.values is not None:
        return (variable.position(variable.coordinate(value)) + 0.5) / len(variable.values)
    return float(_unit(np.array(float(value)), *variable.bounds).clip(0, 1))
