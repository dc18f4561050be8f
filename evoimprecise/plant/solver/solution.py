"""What is asked of a module, and what a method gives back."""

from collections.abc import Mapping
from dataclasses import dataclass, field

import numpy as np

from evoimprecise.uncertainty.fitness import Array

from . import curves

REPAIR, PREVENTIVE, TEST = "repair", "preventive", "test"
HIDDEN, COMMON, RUNNING = "hidden failure", "common cause", "running"
PURCHASE, DOWNTIME = "purchase", "downtime"

Label = tuple[str, str]  # a component or `component.mode`, and one of the breakdown's causes


@dataclass(frozen=True)
class Request:
    """`curves` asks for chances over time, `redundant` for their shape as well as their means,
    `flows` for how fast failures change them, `final` for their values at the horizon, and `causes`
    for why copies are out."""

    curves: bool = False
    redundant: bool = False
    flows: bool = False
    final: bool = False
    causes: bool = False
    periods: int = 1


@dataclass(frozen=True)
class Span:
    """The time over which rows are solved together, with each row's discount rate."""

    horizon: float
    discount: Array

    def present(self, amounts: Array, times: Array, periods: int) -> Array:
        """The present values in each period, of amounts (rows, times) paid at those times."""
        if self.discount.any():
            amounts = amounts * np.exp(-self.discount[:, None] * times)
        return curves.by_period(amounts, times, self.horizon, periods)

    def integral(self, values: Array, edges: Array, periods: int) -> Array:
        """Likewise, of what is paid at the rates `values` (rows, cells, NODES)."""
        amounts = (values * curves.weights(edges)).reshape(len(values), -1)
        return self.present(amounts, curves.nodes(edges).ravel(), periods)

    def edges(self, periods: int) -> Array:
        return np.linspace(0, self.horizon, periods + 1)

    def marks(self, request: Request) -> Array:
        """Edges that every grid needs. A sliver of a cell gives the value at an end."""
        slivers = [1e-9] * request.flows + [1 - 1e-9] * request.final
        return np.sort([*self.edges(request.periods), *(self.horizon * each for each in slivers)])


@dataclass(frozen=True)
class Solution:
    """Of some rows of a module, which share a grid.

    With `working` and `out`, as in `Outcomes`, there is a series of `chances` for each outcome.
    Without them, the one series is a copy's chance of being out. `causes` are in proportion
    to the copies that are out for each reason, in each outcome or in all.
    """

    costs: Mapping[Label, Array]  # (rows, periods)
    failures: Array  # (rows,)
    edges: Array = field(default_factory=lambda: np.zeros(0))
    chances: Array = field(default_factory=lambda: np.zeros(0))  # (series, rows, cells, NODES)
    flows: Array | None = None
    causes: Mapping[Label, Array] = field(default_factory=dict)
    working: Mapping[str, tuple[int, ...]] | None = None
    out: Mapping[str, tuple[int, ...]] | None = None
    per_copy: bool = True  # of the costs and failures
