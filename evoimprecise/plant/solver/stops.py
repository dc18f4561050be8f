"""How long and how often a structure is down, by integrating its chance over time."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from evoimprecise.plant.description.plant import Plant
from evoimprecise.uncertainty.fitness import Array

from . import curves
from .batch import Batch
from .module_results import FLOW
from .modules import Module
from .outcomes import Rows
from .rows import distinct
from .solution import Request
from .structure import Structure
from .timeline import ModuleRows, Sampler, common_grids

_BLOCK = 32  # cells that are summed together, whatever the batch
_HELD_VALUES = 1 << 18  # rows times batches times nodes


@dataclass(frozen=True)
class Downtime:
    """Each is (rows, batches). `present` is the time with each moment discounted."""

    time: Array
    present: Array
    stops: Array
    at_end: Array


@dataclass(frozen=True)
class Group:
    """Rows of a batch that share a grid."""

    plant: Plant
    batch: Batch
    rows: Array
    edges: Array
    samplers: Mapping[int, Sampler]

    def of(self, quantity: Any) -> Array:
        given = self.batch.of(quantity)
        return given if given.size == 1 else given[self.rows]

    def at(self, times: Array) -> Rows:
        return Rows(
            len(self.rows),
            lambda module: self.samplers[module].at(times),
            lambda name: self.of(self.plant.system.components[name].count),
            self.of,
        )


class Stops:
    def __init__(
        self,
        plant: Plant,
        batch: Batch,
        results: Mapping[int, ModuleRows],
        modules: Sequence[Module],
        request: Request,
    ) -> None:
        self.plant, self.batch, self.results = plant, batch, results
        self.modules, self.request = modules, request
        self.batches = max(r.totals.shape[1] for own in results.values() for r in own.results)

    def groups(self) -> Iterator[Group]:
        for rows, edges in common_grids(list(self.results.values()), self.batch.size):
            samplers: dict[int, Sampler] = {}
            group = Group(self.plant, self.batch, rows, edges, samplers)
            for number, own in self.results.items():
                name = self.modules[number].names[0]
                counts = group.of(self.plant.system.components[name].count)
                own = own if len(rows) == self.batch.size else own.take(rows)
                samplers[number] = Sampler(name, own, counts)
            yield group

    def downtime(self, structure: Structure | None) -> Downtime:
        found = np.zeros((4, self.batch.size, self.batches))
        if structure:
            for group in self.groups():
                found[:, group.rows] = self._integrated(structure, group)
        return Downtime(*found)

    def _integrated(self, structure: Structure, group: Group) -> Array:
        discount = group.of(self.plant.system.discount_rate)
        found = np.zeros((4, len(group.rows), self.batches))
        cells = _BLOCK * max(_HELD_VALUES // (found[0].size * _BLOCK * curves.NODES), 1)
        for start in range(0, len(group.edges) - 1, cells):
            edges = group.edges[start : start + cells + 1]
            times, weights = curves.nodes(edges).ravel(), curves.weights(edges).ravel()
            down = structure.failed(group.at(times))
            amounts = down.values * weights
            _add(found[0], amounts.real, down.index)
            if self.request.flows:
                _add(found[2], amounts.imag / FLOW, down.index)
                found[2] += (
                    down.values.real[down.index, :, 0] if start == 0 else 0
                )  # down from the start
            if discount.any():
                first, index = distinct([down.index, discount], len(group.rows))
                rates = discount if discount.size == 1 else discount[first]
                factors = np.exp(-rates[:, None, None] * times)
                _add(found[1], amounts.real[down.index[first]] * factors, index)
            found[3] = down.values.real[down.index, :, -1]
        if len(group.edges) == 2 and down.values.shape[-1] == 1:  # a constant needs no rounding
            found[0] = found[3] * group.edges[-1]
        if not discount.any():
            found[1] = found[0]
        return found


def _add(totals: Array, amounts: Array, index: Array) -> None:
    for start in range(0, amounts.shape[-1], _BLOCK * curves.NODES):
        block = np.ascontiguousarray(amounts[..., start : start + _BLOCK * curves.NODES])
        totals += block.sum(axis=-1)[index]
