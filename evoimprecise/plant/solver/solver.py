"""A plant's outputs for a batch of designs and points, from the results of its modules."""

from collections.abc import Collection, Sequence
from dataclasses import dataclass
from functools import lru_cache
from typing import Any

import numpy as np

from evoimprecise.plant.description.plant import Plant
from evoimprecise.plant.description.works import Gate
from evoimprecise.uncertainty.fitness import Array

from . import curves
from .batch import Batch
from .module_results import COST, FAILURES, PLANNED_COST, ModuleResults
from .modules import Module, find_modules
from .rows import groups
from .solution import Request
from .stops import Downtime, Stops
from .structure import Structure
from .timeline import ModuleRows

_OF_THE_STRUCTURE = {"unavailability", "lost_production", "stop_rate", "unreliability"}
_KEPT_BYTES = 400_000_000
_ROWS_AT_ONCE = {True: 4096, False: 1 << 20}  # with and without curves


@dataclass(frozen=True)
class Section:
    """Some of a plant's modules, and the structure that they make. None never fails."""

    modules: Sequence[int]
    structure: Structure | None


class Solver:
    def __init__(self, plant: Plant, outputs: Collection[str]) -> None:
        self.plant, self.outputs = plant, set(outputs)
        self.priced = plant.system.downtime_cost != 0 and bool({"cost", "cost_rate"} & self.outputs)
        self.request = Request(
            curves=self.priced or bool(_OF_THE_STRUCTURE & self.outputs),
            flows="stop_rate" in outputs,
            final="unreliability" in outputs,
        )
        self.modules, structure = _split(plant)
        self.module_of = structure.module_of
        self.results = _results(plant, self.request)
        self.whole = Section(range(len(self.modules)), structure)
        self._levels: dict[frozenset[int], Structure] = {}

    def run(self, batch: Batch, section: Section | None = None) -> dict[str, Array]:
        """Each output as (designs, points, batches). What is wholly solved has one batch."""
        designs, points = batch.shape
        step = max(_ROWS_AT_ONCE[self.request.curves] // points, 1)
        found = []
        for start in range(0, designs, step):
            if (section or self.whole) is self.whole and sum(
                each.bytes for each in self.results
            ) > _KEPT_BYTES:
                for each in self.results:
                    each.clear()
            own, shape = slice(start, start + step), (min(step, designs - start), points)
            columns = batch.columns
            if step < designs:
                columns = {k: v[own] if len(v) > 1 else v for k, v in columns.items()}
            found.append(self._run(Batch(columns, shape, batch.simulation), section or self.whole))
        width = max(each.shape[1] for own in found for each in own.values())
        return {
            name: np.concatenate(
                [np.broadcast_to(own[name], (len(own[name]), width)) for own in found]
            ).reshape(designs, points, width)
            for name in self.outputs
        }

    def module_rows(self, batch: Batch, number: int) -> ModuleRows:
        inputs = batch.distinct(self.modules[number].inputs)
        return ModuleRows(self.results[number].of(inputs.values, batch.simulation), inputs.index)

    def idle_spares(self, batch: Batch) -> Array:
        """What the spares that no job uses cost for each unit of time."""
        used = {spare for module in self.modules for spare in module.spares}
        idle = [each for name, each in self.plant.system.spares.items() if name not in used]
        return sum(
            (batch.of(each.stock) * batch.of(each.holding_cost) for each in idle), np.zeros(1)
        )

    def level_structure(self, levels: frozenset[int]) -> Structure:
        """That any of these levels works."""
        if levels not in self._levels:
            gate = Gate("or", tuple(self.plant.levels[k][1] for k in sorted(levels)))
            self._levels[levels] = Structure(gate, self.module_of)
        return self._levels[levels]

    def _run(self, batch: Batch, section: Section) -> dict[str, Array]:
        system, modules = self.plant.system, {}
        wanted = [COST, PLANNED_COST, FAILURES]
        names = [{"cost", "cost_rate"}, {"planned_cost"}, {"failures"}]
        sums: dict[int, list[Any]] = {k: [0.0, 0.0] for k in wanted if names[k] & self.outputs}
        for number in section.modules:
            rows = self.module_rows(batch, number)
            if self.request.curves:
                modules[number] = rows
            for kind, table in enumerate(_totals(rows) if sums else ()):
                for total, own in sums.items():
                    if table is not None:
                        own[kind] = own[kind] + table[:, total].take(rows.index, axis=0)
        found = {
            k: np.zeros((batch.size, 1)) + solved + simulated
            for k, (solved, simulated) in sums.items()
        }
        horizon = batch.of(system.horizon)[:, None]
        annuity = curves.annuity(batch.of(system.discount_rate)[:, None], 0.0, horizon)
        cost = found.get(COST, 0.0)
        if section is self.whole:
            cost = cost + self.idle_spares(batch)[:, None] * annuity
        outputs = {"planned_cost": found.get(PLANNED_COST), "failures": found.get(FAILURES)}
        if self.request.curves:
            stops = Stops(self.plant, batch, modules, self.modules, self.request)
            down = stops.downtime(section.structure)
            lost = down
            if self.plant.levels and (self.priced or "lost_production" in self.outputs):
                lost = self._lost(batch, stops, annuity)
            cost = cost + batch.of(system.downtime_cost)[:, None] * lost.present
            outputs |= {
                "unavailability": np.clip(down.time / horizon, 0, 1),
                "lost_production": np.clip(lost.time / horizon, 0, 1),
                "stop_rate": down.stops / horizon,
                "unreliability": np.clip(down.at_end, 0, 1),
            }
        outputs |= {"cost": cost, "cost_rate": cost / annuity}
        return {name: np.asarray(outputs[name]) for name in self.outputs}

    def _lost(self, batch: Batch, stops: Stops, annuity: Array) -> Downtime:
        """What each share exceeds the next by is lost while no level as high as it works."""
        shares = np.array([np.broadcast_to(batch.of(s), batch.size) for s, _ in self.plant.levels])
        order = np.argsort(-shares, axis=0, kind="stable")
        ranked = np.take_along_axis(shares, order, 0)[..., None]
        steps = ranked - np.append(ranked[1:], 0 * ranked[:1], axis=0)
        time = (1 - ranked[0]) * batch.of(self.plant.system.horizon)[:, None]
        present = (1 - ranked[0]) * annuity
        for rows in groups(list(order), batch.size):
            own = np.isin(np.arange(batch.size), rows)[:, None]
            for rank, step in enumerate(steps):
                levels = frozenset(order[: rank + 1, rows[0]].tolist())
                down = stops.downtime(self.level_structure(levels))
                time, present = time + own * step * down.time, present + own * step * down.present
        return Downtime(time, present, 0 * time, 0 * time)


@lru_cache(maxsize=16)
def solver_of(plant: Plant, outputs: frozenset[str]) -> Solver:
    return Solver(plant, outputs)


@lru_cache(maxsize=4)
def _split(plant: Plant) -> tuple[list[Module], Structure]:
    modules = find_modules(plant)
    module_of = {name: number for number, each in enumerate(modules) for name in each.names}
    return modules, Structure(plant.structure, module_of)


@lru_cache(maxsize=4)
def _results(plant: Plant, request: Request) -> list[ModuleResults]:
    """Solvers that ask the same of the modules share their results."""
    return [ModuleResults(plant, module, request) for module in _split(plant)[0]]


def _totals(rows: ModuleRows) -> tuple[Array | None, Array | None]:
    """Those of the distinct rows that were solved, and of those simulated. They are summed apart,
    so that hundreds of solved modules need no axis for batches."""
    totals = [result.totals for result in rows.results]
    width = max(each.shape[1] for each in totals)
    if width == 1:
        return np.array(totals), None
    solved = [each if each.shape[1] == 1 else np.zeros((3, 1)) for each in totals]
    simulated = [each if each.shape[1] > 1 else np.zeros((3, width)) for each in totals]
    return np.array(solved), np.array(simulated)
