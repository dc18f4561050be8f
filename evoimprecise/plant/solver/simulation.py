"""Simulates by itself a module that cannot be solved. Its units draw the same random numbers as
in a simulation of the whole plant."""

import copy
from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from functools import lru_cache
from itertools import product
from math import inf
from typing import Any

import numpy as np

from evoimprecise.errors import InputError
from evoimprecise.models.code import FileCode
from evoimprecise.plant.description.components import full_name
from evoimprecise.plant.description.modes import account_names
from evoimprecise.plant.description.plant import Plant
from evoimprecise.plant.description.works import Gate
from evoimprecise.propagation.evaluator import BATCHES
from evoimprecise.propagation.histories import Histories
from evoimprecise.results.breakdown import CAUSES
from evoimprecise.uncertainty.fitness import Array

from . import curves
from .binding import Numbers
from .modules import Module
from .solution import PREVENTIVE, REPAIR, Label, Request, Solution, Span
from .units import Unit, take

MOST_OUTCOMES = 256
_OUTPUTS = ("cost", "planned_cost", "failures")
_HELD_VALUES, _LOGGED_AT_ONCE, _MOST_CELLS = 1 << 21, 4096, 4096


@dataclass(frozen=True)
class Simulation:
    histories: Histories
    code: FileCode = field(compare=False)

    @property
    def batches(self) -> int:
        return min(self.histories.count, BATCHES)

    def solutions(self, module: Module, numbers: Numbers, request: Request) -> Iterator[Solution]:
        """One for each row, whose own rows are batches: history k is in batch k mod BATCHES."""
        plant, keys = _alone(numbers.plant, module), self.histories.keys(0, self.histories.count)
        step = 1 if request.curves else max(_HELD_VALUES // len(keys), 1)
        for start in range(0, numbers.size, step):
            columns = {k: each[start : start + step, None] for k, each in numbers.columns.items()}
            if request.curves:
                units = take(numbers.units(module), np.array([start]))
                span = Span(float(numbers.of(plant.system.horizon)[start]), np.zeros(1))
                yield self._over_time(plant, columns, keys, units, span, request)
            else:
                shape = (min(step, numbers.size - start), 1)
                outputs = self._run(plant, columns, shape, keys, _OUTPUTS).outputs
                yield from map(self._totals, outputs[:, :, 0].swapaxes(0, 1))

    def _run(self, *arguments: Any, **options: Any) -> Any:
        with replace(self.code, name="run_plant").running() as run:
            return run(*arguments, **options)

    def _totals(self, outputs: Array) -> Solution:
        means = [outputs[:, batch :: self.batches].mean(axis=1) for batch in range(self.batches)]
        cost, planned, failures = np.array(means).T
        costs = {("", PREVENTIVE): planned[:, None], ("", REPAIR): (cost - planned)[:, None]}
        return Solution(costs, failures, per_copy=False)

    def _over_time(
        self,
        plant: Plant,
        columns: Any,
        keys: Array,
        units: tuple[Unit, ...],
        span: Span,
        request: Request,
    ) -> Solution:
        edges, sizes = _edges(units, span, request), [int(unit.count[0]) + 1 for unit in units]
        periods = request.periods if request.causes else 0
        times: dict[int, Array] = {}
        outputs, accounts, start, step = [], np.zeros(1), 0, _LOGGED_AT_ONCE
        while len(own := keys[start : start + step]):
            run = self._run(plant, columns, (1, 1), own, _OUTPUTS, periods, logged=True)
            if run.log is None:
                step = _halved(len(own), units[0].name)
                continue
            order = np.argsort(own)
            history = start + order[np.searchsorted(own, run.log["key"], sorter=order)]
            for code in np.unique(run.log["code"]).tolist():
                rows = run.log["code"] == code
                spent = _time_in_cells(
                    run.log[rows], history[rows] % self.batches, self.batches, edges
                )
                times[code] = times.get(code, 0) + spent
            outputs.append(run.outputs[:, 0, 0])
            accounts, start = accounts + run.accounts, start + len(own)
        totals = self._totals(np.concatenate(outputs, axis=1))
        whole = np.bincount(np.arange(len(keys)) % self.batches)[:, None] * np.diff(edges)

        # An outcome has each component's copies that work, and if causes are wanted those out.
        best = tuple(
            (0 if unit.duties else size - 1, 0) for unit, size in zip(units, sizes, strict=True)
        )
        listed = (
            [] if request.causes else product(*([(k, 0) for k in range(size)] for size in sizes))
        )
        chances: dict[Any, Array] = {outcome: 0 * whole for outcome in listed if outcome != best}
        for code, spent in times.items():
            digits = np.reshape(np.unravel_index(code, np.repeat(sizes, 2)), (-1, 2))
            outcome = tuple((working, out * request.causes) for working, out in digits.tolist())
            if outcome != best:
                chances[outcome] = chances.get(outcome, 0) + spent / whole
        chances[best] = np.maximum(1 - sum(chances.values(), 0 * whole), 0)
        working, out = (
            {
                unit.name: tuple(outcome[k][side] for outcome in chances)
                for k, unit in enumerate(units)
            }
            for side in (0, 1)
        )
        series = np.array(list(chances.values()))[..., None]
        solution = replace(totals, edges=edges, chances=series, working=working, out=out)
        return _with_causes(solution, plant, accounts / len(keys)) if request.causes else solution


def _halved(histories: int, name: str) -> int:
    if histories == 1:
        raise InputError(
            f'{name} stops too often in one history to be simulated apart; set solver = "simulate".'
        )
    return histories // 2


@lru_cache(maxsize=1024)
def _alone(plant: Plant, module: Module) -> Plant:
    """The module as a plant that never runs, so that all time out is put down to its causes."""
    part, system = copy.copy(plant), plant.system
    part.system = system.model_copy(
        update={
            "components": {name: system.components[name] for name in module.names},
            "spares": {name: system.spares[name] for name in module.spares},
            **{"downtime_cost": 0.0, "crew_cost": 0.0, "crews": inf, "ages_while_down": 1.0},
        }
    )
    part.modes = {name: plant.modes[name] for name in module.names}
    part.causes = [plant.causes[number] for number in module.causes]
    part.structure = Gate("of", module.names, needed=1e9)
    part.gates, part.levels = [part.structure], []
    return part


def _edges(units: tuple[Unit, ...], span: Span, request: Request) -> Array:
    """The times at which many histories change together, and cells between them. Each cell holds
    a mean, so beside a redundant partner they must be short."""
    times = [span.marks(request), span.edges(16)]
    for unit in units:
        job, count = unit.preventive.duration.mean[0], int(unit.count[0])
        jobs = [0.0, job, *(mode.repair.duration.mean[0] for mode in unit.modes)]
        for test, number in product(unit.tests, range(count)):
            if span.horizon < _MOST_CELLS * test.interval[0]:
                due = test.times(span.horizon, number, count)
                times += [due, *(due + test.duration.mean[0] + each for each in jobs)]
        for cycle, lead in ((unit.interval[0], 0.0), (unit.age[0] + job, job)):
            if cycle < span.horizon + lead < _MOST_CELLS * cycle:
                due = cycle * np.arange(1, (span.horizon + lead) // cycle + 1) - lead
                times += [due, due + job]
    edges = curves.grid(span.horizon, times)
    long = np.diff(edges) > np.diff(edges).mean() / 2
    return curves.divided(edges, np.where(long, 12 if request.redundant else 2, 1))


def _time_in_cells(log: Array, batch: Array, batches: int, edges: Array) -> Array:
    """What the logged stretches have of each cell, as (batches, cells)."""
    cells = len(edges) - 1
    partial, whole = np.zeros((2, batches * cells))
    for times, sign in ((log["start"], 1), (log["end"], -1)):
        cell = np.minimum(np.searchsorted(edges, times, side="right") - 1, cells - 1)
        place = batch * cells + cell
        partial += sign * np.bincount(place, edges[cell + 1] - times, len(partial))
        whole += sign * np.bincount(place, minlength=len(whole))
    whole = whole.reshape(batches, cells)
    spent = partial.reshape(batches, cells) + (whole.cumsum(axis=1) - whole) * np.diff(edges)
    return np.maximum(spent, 0)


def _with_causes(solution: Solution, plant: Plant, accounts: Array) -> Solution:
    """As one batch. `accounts` are (periods, owners, downtime or cost, causes)."""
    middles = (solution.edges[1:] + solution.edges[:-1]) / 2
    period = (middles / solution.edges[-1] * len(accounts)).astype(int)
    costs: dict[Label, Array] = {}
    causes: dict[Label, Array] = {}
    for number, owner in enumerate(account_names(plant.modes)):
        for place, cause in enumerate(CAUSES):
            label = (full_name(*owner), cause)
            downtime, cost = accounts[:, number, :2, place].T
            if cost.any():
                costs[label] = cost[None]
            if number and downtime.any():
                causes[label] = downtime[period][None, None, :, None]
    failures, chances = (
        solution.failures.mean(keepdims=True),
        solution.chances.mean(axis=1, keepdims=True),
    )
    return replace(solution, costs=costs, failures=failures, chances=chances, causes=causes)
