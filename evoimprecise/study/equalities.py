"""Linear equalities among the variables, such as shares that sum to 1.

A search would almost never meet one by chance, so designs are moved onto them.
"""

import math
from collections.abc import Callable, Mapping, Sequence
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
        rows = [self._row(gap, constants) for text in texts for gap in rules.equations(text)]
        table, self.dependent = _reduced([row for row in rows if row is not None])
        self.matrix, self.target = table[:, :-1], table[:, -1]

    @property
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
        span = self.high - self.low
        correction = span[:, None] * np.linalg.pinv(self.matrix * span)
        for _ in range(_PROJECTIONS):
            moved = x + correction @ (self.target - self.matrix @ x)
            x = moved.clip(self.low, self.high)
            if np.array_equal(x, moved):
                break
        nearest = {k: self.variables[k].nearest(own) for k, own in zip(self.names, x, strict=True)}
        return self.completed(design | nearest)

    def _row(self, gap: Callable[..., float], constants: Mapping[str, Any]) -> Array | None:
        """The coefficients and the target of an equation; None if it is not linear in these."""

        def at(x: Array) -> float:
            return gap({**constants, **dict(zip(self.names, x.tolist(), strict=True))})

        trials = np.random.default_rng(0).uniform(self.low, self.high, (3, len(self.names)))
        try:
            origin = at(np.zeros(len(self.names)))
            slopes = np.array([at(unit) - origin for unit in np.eye(len(self.names))])
            linear = np.allclose([at(x) for x in trials], trials @ slopes + origin, 1e-9, 1e-12)
        except (KeyError, ArithmeticError, TypeError, ValueError):
            return None
        tidy = [float(f"{slope:.12g}") for slope in slopes]
        return np.array([*tidy, -origin]) if linear and any(tidy) else None


def _reduced(rows: list[Array]) -> tuple[Array, list[int]]:
    """Gauss-Jordan elimination: the independent rows, and the column that each is solved for."""
    kept: list[Array] = []
    columns: list[int] = []
    for row in rows:
        size = abs(row[:-1]).max()
        for other, column in zip(kept, columns, strict=True):
            row = row - row[column] * other
        if len(usable := np.flatnonzero(abs(row[:-1]) > 1e-10 * size)):
            row = row / row[usable[0]]
            kept = [*(other - other[usable[0]] * row for other in kept), row]
            columns.append(int(usable[0]))
    return np.array(kept, ndmin=2) if kept else np.zeros((0, 1)), columns
