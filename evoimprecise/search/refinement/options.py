"""Picks one option for each part, within gaps that are sums over the parts.

A `choice` has a weight for each option, and a part's weights add up to 1. A smooth part may lie
between its options. The programmes are solved by HiGHS, which stops by a count and not by a clock.
"""

import math
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
from scipy import sparse

from evoimprecise.uncertainty.fitness import Array

_LISTED_CHOICES = 2000
_MOST_WHOLE, _MOST_NODES = 20_000, 300
_CUTTING_ROUNDS = 12
_HUGE = 1e6


@dataclass(frozen=True, eq=False)
class Options:
    sizes: Array  # by part; its first option is to stay
    whole: Array  # by part: whether it must take one option
    effects: Any  # on the gaps, as a sparse (gaps, options)

    @cached_property
    def first(self) -> Array:
        return np.cumsum(self.sizes) - self.sizes

    @cached_property
    def part(self) -> Array:
        """Each option's."""
        return np.repeat(np.arange(len(self.sizes)), self.sizes)

    @cached_property
    def scale(self) -> Array:
        """By gap, a usual effect on it."""
        rows = np.split(abs(self.effects.data), self.effects.indptr[1:-1])[: self.effects.shape[0]]
        return np.array([np.median(own[own > 0]) if own.any() else 1.0 for own in rows])

    def lowest(self, costs: Array) -> Array:
        """Each part's least of (options, ...), as (parts, ...)."""
        return np.minimum.reduceat(costs, self.first, axis=0)

    def picked(self, options: Array) -> Array:
        """The choice of these options."""
        choice = np.zeros(len(self.part))
        choice[options] = 1
        return choice

    def best(self, cost: Array) -> Array:
        """Each part's first option of least cost, whatever the gaps."""
        return np.lexsort((cost, self.part))[self.first]

    def cheapest(self, cost: Array, room: Array) -> Array:
        """The choice of least cost whose effects fit the room, or else come nearest to that."""
        free = self.picked(self.best(cost))
        if (self.effects @ free <= room).all():
            return free
        return self._solve(_scaled(cost)[0], room)

    def prices(self, cost: Array, room: Array) -> Array:
        """The cost that a unit more of each gap's room would save."""
        if (self.effects @ self.picked(self.best(cost)) <= room).all():
            return np.zeros(len(room))
        from scipy.optimize import linprog

        scaled, unit = _scaled(cost)
        ones = np.ones(len(self.sizes))
        found = linprog(scaled, self._rows, room / self.scale, self._one_each, ones)
        return -found.ineqlin.marginals * unit / self.scale if found.success else 0 * room

    def minimax(
        self, costs: Array, offsets: Array, groups: list[Array], mass: Array, room: Array
    ) -> Array:
        """The least mass-weighted sum of each group's greatest column of `offsets + costs`."""
        if not len(room) and math.prod(self.sizes.tolist()) <= _LISTED_CHOICES:
            listed = self.first + np.array(list(np.ndindex(*self.sizes)))
            totals = offsets + costs[listed].sum(axis=1)
            scores = np.array([totals[:, own].max(axis=1) for own in groups]).T @ mass
            return self.picked(listed[scores.argmin()])
        # Few columns bind, so each round takes in only those that are worst at its choice.
        unit = abs(offsets).max() or abs(costs).max() or 1.0
        choice, pairs = self.picked(self.first), dict[tuple[int, int], None]()
        for _ in range(_CUTTING_ROUNDS):
            totals, count = offsets + choice @ costs, len(pairs)
            for group, own in enumerate(groups):
                worst = own[np.argsort(-totals[own], kind="stable")[: 1 + 8 // len(groups)]]
                pairs |= dict.fromkeys((group, column) for column in worst.tolist())
            if len(pairs) == count:
                break
            group_of, columns = np.transpose(list(pairs))
            bounds = (-np.ones(len(pairs)), (np.arange(len(pairs)), group_of))
            rows = sparse.hstack(
                [
                    sparse.csr_array((costs[:, columns].T / unit).clip(-_HUGE, _HUGE)),
                    sparse.csr_array(bounds, shape=(len(pairs), len(groups))),
                ]
            )
            cost = np.concatenate([np.zeros(len(self.part)), mass])
            choice = self._solve(cost, room, (rows, -offsets[columns] / unit))
        return choice

    def _solve(self, cost: Array, room: Array, more: tuple[Any, Array] | None = None) -> Array:
        """`cost` goes on over the free unknowns that `more` rows bring."""
        extra = len(cost) - len(self.part)
        rows = [(_widened(self._rows, extra), room / self.scale), *([more] if more else [])]
        found = self._programme(cost, rows, -np.inf)
        if found is None:
            over = sparse.hstack([self._rows, -sparse.eye_array(len(room))])
            moved = 1e-6 * (1 - self.picked(self.first))
            cost = np.concatenate([moved, np.ones(len(room))])
            found = self._programme(cost, [(over, room / self.scale)], 0)
        return self.picked(self.first) if found is None else found

    def _programme(self, cost: Array, rows: list[tuple[Any, Array]], least: float) -> Array | None:
        from scipy.optimize import Bounds, LinearConstraint, milp

        count, extra = len(self.part), len(cost) - len(self.part)
        whole = self.whole[self.part]
        constraints = [LinearConstraint(_widened(self._one_each, extra), 1, 1)]
        constraints += [LinearConstraint(own, ub=most) for own, most in rows if len(most)]
        found = milp(
            cost,
            integrality=np.pad(whole & (whole.sum() <= _MOST_WHOLE), (0, extra)),
            bounds=Bounds(np.pad(np.zeros(count), (0, extra), constant_values=least), np.inf),
            constraints=constraints,
            options={"node_limit": _MOST_NODES, "presolve": False},
        )
        return None if found.x is None else found.x[:count].round(9).clip(0, 1)

    @cached_property
    def _rows(self) -> Any:
        rows = sparse.csr_array(sparse.diags_array(1 / self.scale) @ self.effects)
        rows.data = rows.data.clip(-_HUGE, _HUGE)
        return rows

    @cached_property
    def _one_each(self) -> Any:
        count = len(self.part)
        return sparse.csr_array((np.ones(count), (self.part, np.arange(count))))


def _scaled(cost: Array) -> tuple[Array, float]:
    """In units of the greatest saving, which the solver's tolerances then refer to."""
    unit = float(max(-cost.min(), 0) or abs(cost).mean() or 1)
    return np.minimum(cost / unit, _HUGE), unit


def _widened(rows: Any, columns: int) -> Any:
    return sparse.hstack([rows, sparse.csr_array((rows.shape[0], columns))]) if columns else rows
