"""Each module's results, kept by its own inputs: most designs and points leave it as it was."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from typing import cast

import numpy as np

from evoimprecise.errors import InputError
from evoimprecise.plant.description.plant import Plant
from evoimprecise.uncertainty.fitness import Array

from . import curves
from .binding import Numbers
from .methods import solutions
from .modules import Module
from .simulation import Simulation
from .solution import PREVENTIVE, TEST, Request, Solution

COST, PLANNED_COST, FAILURES = range(3)
FLOW = (
    1e-30  # a curve's imaginary part is this much of its flow, which so passes through a structure
)


@dataclass(frozen=True, eq=False)
class Shape:
    """What the curves of several rows have in common."""

    edges: Array
    working: Mapping[str, tuple[int, ...]] | None


@dataclass(frozen=True)
class Result:
    """Of one row. A simulated one has several batches of histories, and a solved one a single."""

    totals: Array  # (COST and the rest, batches)
    shape: Shape | None = None
    coefficients: Array = field(
        default_factory=lambda: np.zeros(0)
    )  # (series, batches, cells, powers)


class ModuleResults:
    def __init__(self, plant: Plant, module: Module, request: Request) -> None:
        self.plant, self.module = plant, module
        self.request = replace(request, redundant=module.redundant)
        self.bytes = 0
        self._kept: dict[
            tuple[bytes, Simulation | None], Result | None
        ] = {}  # None if it cannot be solved
        self._shapes: dict[tuple[object, ...], Shape] = {}

    def clear(self) -> None:
        self._kept, self._shapes, self.bytes = {}, {}, 0

    def of(self, rows: Array, simulation: Simulation | None) -> list[Result]:
        """`rows` has a column for each of the module's inputs."""
        keys, kept = [row.tobytes() for row in rows], self._kept
        if new := [place for place, key in enumerate(keys) if (key, None) not in kept]:
            for some, solution in solutions(self.module, self.numbers(rows[new]), self.request):
                results = (
                    [None] * len(some) if isinstance(solution, str) else self._results(solution)
                )
                kept.update(zip(((keys[new[row]], None) for row in some), results, strict=True))
        found = [kept[key, None] or kept.get((key, simulation)) for key in keys]
        if waiting := [place for place, result in enumerate(found) if result is None]:
            if simulation is None or self.request.flows or self.request.final:
                name = self.module.names[0]
                raise InputError(
                    f"{name} cannot be solved with these inputs, and the study's outputs do not "
                    'let it be simulated apart; set solver = "simulate".'
                )
            simulated = simulation.solutions(self.module, self.numbers(rows[waiting]), self.request)
            for place, solution in zip(waiting, simulated, strict=True):
                found[place] = kept[keys[place], simulation] = _as_batches(self._results(solution))
        return cast(list[Result], found)

    def numbers(self, rows: Array) -> Numbers:
        columns = dict(zip(self.module.inputs, np.ascontiguousarray(rows.T), strict=True))
        return Numbers(self.plant, columns, len(rows))

    def _results(self, solution: Solution) -> list[Result]:
        totals = np.zeros((len(solution.failures), 3, 1))
        totals[:, FAILURES, 0] = solution.failures
        for (_, cause), amounts in solution.costs.items():
            totals[:, COST] += amounts
            totals[:, PLANNED_COST] += amounts if cause in (TEST, PREVENTIVE) else 0
        self.bytes += 500 * len(totals)
        if not self.request.curves:
            return [Result(each) for each in totals]
        coefficients = curves.fit(solution.chances)
        if solution.flows is not None:
            coefficients = coefficients + 1j * FLOW * curves.fit(solution.flows)
        self.bytes += coefficients.nbytes
        key = (solution.edges.tobytes(), *(solution.working or {}).values())
        shape = self._shapes.setdefault(key, Shape(solution.edges, solution.working))
        return [Result(own, shape, coefficients[:, row, None]) for row, own in enumerate(totals)]


def _as_batches(results: list[Result]) -> Result:
    totals, shape = np.concatenate([each.totals for each in results], axis=1), results[0].shape
    if shape is None:
        return Result(totals)
    return Result(totals, shape, np.concatenate([each.coefficients for each in results], axis=1))
