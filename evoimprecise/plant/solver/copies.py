"""From the solution for one copy of a component to that for all."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace

import numpy as np

from evoimprecise.uncertainty.fitness import Array

from . import curves
from .rows import groups
from .solution import DOWNTIME, PURCHASE, Label, Request, Solution, Span
from .units import Unit

Results = Iterator[tuple[Array, Solution | str]]


def one_copy(solution: Solution) -> Solution:
    """A chain's outcomes, as the chance of being out."""
    solution = replace(solution, per_copy=True)
    if solution.working is None:
        return solution
    (working,) = solution.working.values()
    out = np.array(working) == 0

    def only_out(series: Array) -> Array:
        return series[out].sum(axis=0, keepdims=True)

    return replace(
        solution,
        chances=only_out(solution.chances),
        flows=None if solution.flows is None else only_out(solution.flows),
        causes={label: only_out(each) for label, each in solution.causes.items()},
        working=None,
        out=None,
    )


def all_copies(solution: Solution, units: Sequence[Unit], span: Span, periods: int) -> Solution:
    """With the costs and failures of every copy, and with their prices and own downtime."""
    count = units[0].count if solution.per_copy else np.ones(len(span.discount))
    costs = {label: count[:, None] * each for label, each in solution.costs.items()}
    for unit in units:
        if unit.price[0]:
            costs[unit.name, PURCHASE] = (unit.price * unit.count)[:, None] * (
                np.arange(periods) == 0
            )
        if unit.downtime_cost[0]:
            copies = np.array(solution.out[unit.name] if solution.out else [count[0]])
            out, edges = (
                (copies[:, None, None, None] * solution.chances).sum(axis=0),
                solution.edges,
            )
            if out.shape[-1] == 1:  # it is constant
                edges = span.edges(periods)
                time = out[:, 0] * curves.annuity(span.discount[:, None], edges[:-1], edges[1:])
            else:
                time = span.integral(out, edges, periods)
            costs[unit.name, DOWNTIME] = unit.downtime_cost[:, None] * time
    return replace(solution, costs=costs, failures=count * solution.failures)


def staggered_copies(
    unit: Unit, solve: Callable[[Unit], Results], span: Span, request: Request
) -> Results:
    """They are independent but not alike, so each is solved, and those that work are counted."""
    count, size = int(unit.count[0]), len(unit.count)
    results: list[list[tuple[Array, Solution | str]]] = []
    for copy in range(count):
        tests = [
            replace(t, staggered=0 * t.staggered, offset=t.offset + t.interval * copy / count)
            if t.staggered[0] and copy and t.interval[0] < np.inf
            else t
            for t in unit.tests
        ]
        results.append(list(solve(replace(unit, count=np.ones(size), tests=tuple(tests)))))
    which, place = np.full((2, count, size), -1)
    for copy, own in enumerate(results):
        for number, (rows, _) in enumerate(own):
            which[copy, rows], place[copy, rows] = number, np.arange(len(rows))
    for rows in groups(list(which + 1), size):
        found = [
            (own[k][1], places[rows])
            for own, k, places in zip(results, which[:, rows[0]], place, strict=True)
            if k >= 0
        ]
        solved = [(each, places) for each, places in found if isinstance(each, Solution)]
        if reasons := [each for each, _ in found if isinstance(each, str)]:
            yield rows, reasons[0]
        elif solved:
            yield rows, _counted(unit.name, solved, span.horizon, request)


def _counted(
    name: str, copies: Sequence[tuple[Solution, Array]], horizon: float, request: Request
) -> Solution:
    costs: dict[Label, Array] = {}
    for solution, rows in copies:
        for label, each in solution.costs.items():
            costs[label] = costs.get(label, 0) + each[rows]
    failures = np.sum([solution.failures[rows] for solution, rows in copies], axis=0)
    if not request.curves:
        return Solution(costs, failures, per_copy=False)
    edges = curves.grid(horizon, [solution.edges for solution, _ in copies])
    times = curves.nodes(edges)

    def sampled(solution: Solution, series: Array, rows: Array) -> Array:
        values = curves.interpolate(solution.edges, curves.fit(series[0, rows]), times.ravel())
        return np.broadcast_to(values, (len(rows), times.size)).reshape(-1, *times.shape)

    tally = np.zeros((len(copies) + 1, len(failures), *times.shape))
    tally[0], flows = 1, np.zeros_like(tally)
    causes: dict[Label, Array] = {}
    for solution, rows in copies:
        out, one_more = sampled(solution, solution.chances, rows), np.roll(tally, 1, axis=0)
        if solution.flows is not None:
            flows = flows * out + np.roll(flows, 1, axis=0) * (1 - out)
            flows += (tally - one_more) * sampled(solution, solution.flows, rows)
        tally = tally * out + one_more * (1 - out)
        for label, each in solution.causes.items() if request.causes else ():
            causes[label] = causes.get(label, 0) + sampled(solution, each, rows)[None]
    working = tuple(range(len(copies) + 1))
    return Solution(
        costs,
        failures,
        edges,
        tally,
        flows if request.flows else None,
        causes,
        {name: working},
        {name: working[::-1]},
        False,
    )
