"""Puts the curves of a batch's modules on common grids, for a structure to be evaluated on."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from evoimprecise.uncertainty.fitness import Array

from . import curves
from .module_results import Result
from .outcomes import Outcomes
from .rows import distinct, groups

_FEW_CELLS = 64


@dataclass(frozen=True)
class ModuleRows:
    """A module in a batch: its distinct results, and which of them each row has."""

    results: Sequence[Result]
    index: Array

    def take(self, rows: Array) -> "ModuleRows":
        if len(self.results) == 1:
            return ModuleRows(self.results, np.zeros(len(rows), np.int64))
        used, index = np.unique(self.index[rows], return_inverse=True)
        return ModuleRows([self.results[each] for each in used.tolist()], index)


def common_grids(modules: Sequence[ModuleRows], size: int) -> Iterator[tuple[Array, Array]]:
    """Rows whose modules have the same outcomes, and between them the same edges; and that grid."""
    shapes, places, outcomes = [], [], []
    for module in modules:
        numbers: dict[object, int] = {}
        own = np.array([numbers.setdefault(each.shape, len(numbers)) for each in module.results])
        shapes.append(list({each.shape: None for each in module.results if each.shape}))
        places.append(own[module.index] if len(numbers) > 1 else np.zeros(1, np.int64))
        tables = [tuple((shape.working or {}).values()) for shape in shapes[-1]]
        if len(set(tables)) > 1:
            outcomes.append(np.array([tables.index(each) for each in tables])[places[-1]])
    times = np.unique(np.concatenate([shape.edges for own in shapes for shape in own]))
    first, index = distinct(places, size)
    sets = [0] * len(first)
    for listed, place in zip(shapes, places, strict=True):
        bits = [_bits(np.searchsorted(times, shape.edges), len(times)) for shape in listed]
        chosen = np.broadcast_to(place, size)[first].tolist()
        sets = [union | bits[each] for union, each in zip(sets, chosen, strict=True)]
    numbered = {union: number for number, union in enumerate(dict.fromkeys(sets))}
    for rows in groups([np.array([numbered[each] for each in sets])[index], *outcomes], size):
        given = times[_places(sets[index[rows[0]]], len(times))]
        edges = curves.grid(given[-1], [given])
        # A product of many curves is of a high degree.
        yield rows, curves.divided(edges, 2) if 2 < len(edges) <= _FEW_CELLS else edges


class Sampler:
    """A module's outcomes at any times, for rows that share a grid."""

    def __init__(self, name: str, module: ModuleRows, counts: Array) -> None:
        """`name` and `counts` are those of its first component."""
        self.name, self.index = name, module.index
        self.size = len(module.results)
        by_shape: dict[object, list[int]] = {}
        for place, result in enumerate(module.results):
            by_shape.setdefault((result.shape, result.coefficients.shape), []).append(place)
        self.stacks = []
        for places in by_shape.values():
            stack = np.stack([module.results[place].coefficients for place in places], axis=1)
            shape = module.results[places[0]].shape
            assert shape
            self.stacks.append((places, shape.edges, stack))
            self.working = shape.working
        self.counts = np.zeros(self.size, np.int64)
        self.counts[self.index] = counts

    def at(self, times: Array) -> Outcomes:
        found = [curves.interpolate(edges, stack, times) for _, edges, stack in self.stacks]
        values = found[0]
        if len(found) > 1:
            rest = np.broadcast_shapes(*(each.shape[2:] for each in found))
            values = np.empty((len(values), self.size, *rest), np.result_type(*found))
            for (places, _, _), own in zip(self.stacks, found, strict=True):
                values[:, places] = own
        if self.working is not None:
            return Outcomes(self.working, list(values), self.index)
        return copies(self.name, values[0], self.counts, self.index)


def copies(name: str, out: Array, counts: Array, index: Array) -> Outcomes:
    """Of like copies that are each out with a chance (distinct rows, ...), independently."""
    most = int(counts.max())
    working = {name: tuple(range(most + 1))}
    if most == 1 and counts.min() == 1:
        return Outcomes(working, [out, 1 - out], index)
    counts = counts.reshape(-1, *[1] * (out.ndim - 1))
    powers = [np.ones_like(out)]
    for _ in range(most):
        powers.append(powers[-1] * out)
    table, up, chances = np.array(powers), powers[0], []
    sizes, size_of = np.unique(counts, return_inverse=True)
    for number in range(most + 1):
        ways = np.array([float(math.comb(n, number)) for n in sizes.tolist()])[size_of]
        others = table[np.maximum(counts.ravel() - number, 0), np.arange(len(out))]
        chances.append(ways.reshape(counts.shape) * up * others)
        up = up * (1 - out)
    return Outcomes(working, chances, index)


def _bits(places: Array, size: int) -> int:
    marks = np.zeros(size, bool)
    marks[places] = True
    return int.from_bytes(np.packbits(marks, bitorder="little").tobytes(), "little")


def _places(bits: int, size: int) -> Array:
    packed = np.frombuffer(bits.to_bytes(-(-size // 8), "little"), np.uint8)
    return np.flatnonzero(np.unpackbits(packed, bitorder="little"))
