"""Linear equalities among the variables, such as shares that sum to 1.

A search would almost never meet one by chance, so designs are moved onto them.
"""

import math
from collections.abc import Mapping, Sequence
from functools import cached_property
from typing import Any

import numpy as np

from evoimprecise.study import rules
from evoimprecise.study.variables import Design, Variable
from evoimprecise.uncertainty.fitness import Array

_PROJECTIONS = 50


class Equalities:
    """`matrix @ x = target`, solved for the `dependent` variables: one for each row."""

    def __init__(
        self, variables: Mapping[str, Variable], constants: Mapping[str, Any], texts: Sequence[str]
    ) -> None:
        numeric = {
            name: each
            for name, each in variables.items()
            if not (each.categorical or each.switch or each.when) and np.isfinite(each.bounds).all()
        }
        # The finest are solved for, as they are the likeliest to have the value needed.
        self.names = sorted(numeric, key=lambda name: -(numeric[name].count or math.inf))
        self.variables = variables
        self.low, self.high = np.reshape([numeric[name].bounds for name in self.names], (-1, 2)).T
        self._columns = {name: column for column, name in enumerate(self.names)}
        conditions = (each for text in texts if "==" in text for each in rules.conditions(text))
        rows = [self._row(each, constants) for each in conditions if each.is_equation]
        table, self.dependent = _reduced([row for row in rows if row is not None])
        self.matrix, self.target = table[:, :-1], table[:, -1]

    @cached_property
    def solved(self) -> list[str]:
        return [self.names[column] for column in self.dependent]

    def keeps(self, design: Design) -> bool:
        if not self.dependent:
            return True
        x = np.array([design[name] for name in self.names], dtype=float)
        size = abs(self.matrix) @ abs(x)
        return bool((abs(self.matrix @ x - self.target) <= 1e-13 * size).all())

    def completed(self, design: Design) -> Design:
        """With the dependent variables as near as they can be to what the others require."""
        if not self.dependent:
            return design
        x = np.array([design.get(name, 0) for name in self.names], dtype=float)
        x[self.dependent] = 0
        values = zip(self.solved, (self.target - self.matrix @ x).tolist(), strict=True)
        return design | {name: self.variables[name].nearest(value) for name, value in values}

    def projected(self, design: Design) -> Design:
        """A design nearby that keeps the equalities, if the ranges and grids allow one."""
        if self.keeps(design):
            return design
        x = np.array([design[name] for name in self.names], dtype=float)
        for _ in range(_PROJECTIONS):
            moved = x + self._correction @ (self.target - self.matrix @ x)
            x = moved.clip(self.low, self.high)
            if np.array_equal(x, moved):
                break
        nearest = {k: self.variables[k].nearest(own) for k, own in zip(self.names, x, strict=True)}
        return self.completed(design | nearest)

    @cached_property
    def _correction(self) -> Array:
        """The least move, in shares of the ranges, that makes up for each row's shortfall."""
        span = self.high - self.low
        return span[:, None] * np.linalg.pinv(self.matrix * span)

    def _row(self, equation: rules.Condition, constants: Mapping[str, Any]) -> Array | None:
        """The coefficients and the target of an equation; None if it is not linear in these."""
        slopes, offset = equation.linear(constants) or ({}, 0.0)
        if not any(slopes.values()) or not slopes.keys() <= self._columns.keys():
            return None
        row = np.zeros(len(self.names) + 1)
        row[[self._columns[name] for name in slopes]] = [f"{s:.12g}" for s in slopes.values()]
        row[-1] = -offset
        return row if np.isfinite(row).all() else None


def _reduced(rows: list[Array]) -> tuple[Array, list[int]]:
    """Gauss-Jordan elimination: the independent rows, and the column that each is solved for."""
    table = np.array(rows, ndmin=2) if rows else np.zeros((0, 1))
    sizes = abs(table[:, :-1]).max(axis=1, initial=0)
    kept, columns = [], []
    for k, row in enumerate(table):
        if len(usable := np.flatnonzero(abs(row[:-1]) > 1e-10 * sizes[k])):
            column = int(usable[0])
            row /= row[column]
            others = np.setdiff1d(np.flatnonzero(table[:, column]), k)
            table[others] -= np.outer(table[others, column], row)
            kept.append(k)
            columns.append(column)
    return table[kept], columns
