"""Follows a chain's distribution from 0 to the horizon."""

from collections import defaultdict
from collections.abc import Sequence

import numpy as np

from evoimprecise.uncertainty.fitness import Array

from .. import curves
from ..solution import Label, Request, Solution, Span
from .chain import Chain, Event, MoveList
from .propagator import Propagator
from .states import FAILURES


def matrix(
    entries: Sequence[tuple[int, int, int]], products: Array, shape: tuple[int, int]
) -> Array:
    """(rows, *shape), from entries that are each a row, a column and a product's number."""
    table = np.zeros((shape[0] * shape[1], products.shape[1]))
    if entries:
        row, column, product = np.array(entries).T
        np.add.at(table, row * shape[1] + column, products[product])
    return np.ascontiguousarray(table.T).reshape(-1, *shape)


class Transient:
    """`products` are the chain's, as (products, rows). Cells double in length from `first_cell`
    after each jump, and the propagator takes `step`s."""

    def __init__(self, chain: Chain, products: Array, span: Span, request: Request) -> None:
        self.chain, self.products, self.span, self.request = chain, products, span, request
        self.size, self.states = products.shape[1], len(chain.states)
        self.faults: dict[Label, Array] = defaultdict(lambda: np.zeros(self.states))
        for number, state in enumerate(chain.states if request.causes else ()):
            for label in chain.faults(state):
                self.faults[label][number] += 1

    def solve(
        self, jumps: Array, events: list[list[Event]], first_cell: float, step: float
    ) -> Solution:
        chain, states = self.chain, self.states
        moves = [each for each in chain.by_chance.moves if each[0] != each[1]]
        propagator = Propagator(matrix(moves, self.products, (states, states)), step)
        gaps = np.diff(jumps)
        _, first, kinds = np.unique(
            np.round(gaps / self.span.horizon * 2.0**42), return_index=True, return_inverse=True
        )
        lengths = gaps[first]
        starts, paid = self._forward(events, kinds, [propagator.over(each) for each in lengths])

        cells = [_doubling(length, first_cell, self.span.horizon / 8) for length in lengths]
        offsets = [curves.nodes(each).ravel() for each in cells]
        after = propagator.expected(self._readings(), np.concatenate(offsets))
        counts = np.array([len(each) - 1 for each in cells])[kinds]
        begins = np.cumsum(counts) - counts
        edges = np.full(counts.sum() + 1, self.span.horizon)
        values = np.empty((self.size, counts.sum(), curves.NODES, after.shape[-1]))
        ends = np.cumsum([len(each) for each in offsets])
        for kind, own in enumerate(np.split(after, ends[:-1], axis=2)):
            stretches = np.flatnonzero(kinds == kind)
            places = (begins[stretches, None] + np.arange(len(cells[kind]) - 1)).ravel()
            edges[places] = (jumps[stretches, None] + cells[kind][:-1]).ravel()
            found = starts.take(stretches, axis=1) @ np.ascontiguousarray(own).reshape(
                self.size, states, -1
            )
            values[:, places] = found.reshape(self.size, len(places), curves.NODES, -1)
        return self._solution(
            np.ascontiguousarray(np.moveaxis(values, -1, 0)), edges, paid, jumps[:-1]
        )

    def _jump(self, moves: MoveList, sources: int) -> Array:
        """The chances of each target, and beside them what is tallied."""
        tallies = [
            (source, self.states + label, product) for source, label, product in moves.tallies
        ]
        return matrix(
            moves.moves + tallies, self.products, (sources, self.states + len(self.chain.labels))
        )

    def _forward(
        self, events: list[list[Event]], kinds: Array, steps: list[Array]
    ) -> tuple[Array, Array]:
        """The distribution just after each jump, and what is tallied at it."""
        states = self.states
        jumps = {
            event: self._jump(moves, states) for event, moves in self.chain.by_calendar.items()
        }
        starts = np.empty((self.size, len(events), states))
        paid = np.zeros((self.size, len(events), len(self.chain.labels)))
        now = self._jump(self.chain.at_start, 1)
        paid[:, :1], now = now[..., states:], now[..., :states]
        for stretch, (due, kind) in enumerate(zip(events, kinds.tolist(), strict=True)):
            for event in due:
                now = now @ jumps[event]
                paid[:, stretch] += now[:, 0, states:]
                now = now[..., :states]
            starts[:, stretch] = now[:, 0]
            now = now @ steps[kind]
        return starts, paid

    def _readings(self) -> Array:
        """What is wanted of each state, as (rows, states, columns): the rates of the tallies; its
        outcome; the flows between outcomes; and the faults in each outcome."""
        chain, states, outcomes = self.chain, self.states, len(self.chain.outcomes)
        member = np.eye(outcomes)[chain.outcome_of]
        columns = [matrix(chain.by_chance.tallies, self.products, (states, len(chain.labels)))]
        columns += [member] if self.request.curves else []
        if self.request.flows:
            into = matrix(chain.by_chance.failures, self.products, (states, outcomes)) * (
                1 - member
            )
            columns.append(into - member * into.sum(axis=2, keepdims=True))
        columns += [member * each[:, None] for each in self.faults.values()]
        return np.concatenate(
            [np.broadcast_to(each, (self.size, *each.shape[-2:])) for each in columns], 2
        )

    def _solution(self, values: Array, edges: Array, paid: Array, times: Array) -> Solution:
        chain, span, periods = self.chain, self.span, self.request.periods
        costs, failures = {}, np.zeros(self.size)
        for label, number in chain.labels.items():
            own = Span(span.horizon, 0 * span.discount) if label == FAILURES else span
            costs[label] = own.integral(values[number], edges, periods) + own.present(
                paid[..., number], times, periods
            )
        failures = failures + costs.pop(FAILURES, failures[:, None]).sum(axis=1)
        if not self.request.curves:
            return Solution(costs, failures, per_copy=False)
        # The outcome of a new module was numbered first, and is wanted last.
        outcomes = list(chain.outcomes)[::-1]
        series = iter(
            values[len(chain.labels) :].reshape(-1, len(outcomes), *values.shape[1:])[:, ::-1]
        )
        chances, flows = next(series), next(series) if self.request.flows else None
        working, out = (
            {
                unit.name: tuple(each[k][side] for each in outcomes)
                for k, unit in enumerate(chain.rules.units)
            }
            for side in (0, 1)
        )
        return Solution(
            costs,
            failures,
            edges,
            chances,
            flows,
            dict(zip(self.faults, series, strict=True)),
            working,
            out,
            False,
        )


def _doubling(length: float, first: float, longest: float) -> Array:
    """Edges from 0 to `length`: what a jump disturbs dies away, so cells may grow."""
    edges = [0.0]
    while (edge := edges[-1] + min(max(edges[-1], first), longest)) < length * 0.9:
        edges.append(edge)
    return np.array([*edges, length])
