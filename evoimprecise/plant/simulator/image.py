"""What a new copy of the engine's record holds, and where the study's inputs belong in it."""

import mmap
from collections import Counter
from typing import Any

import numpy as np

from evoimprecise.plant.description.quantities import Input
from evoimprecise.study.limits import check_limit
from evoimprecise.uncertainty.fitness import Array

from .memory import PLANT


class Image:
    """`bindings` has each `Input` with its position among the record's floats."""

    def __init__(self) -> None:
        self.bindings: list[tuple[int, Input]] = []
        self.counts: Counter[str] = Counter()
        self._written: dict[Any, dict[int, Any]] = {}
        self._arrays: list[tuple[Any, Array, Array]] = []

    def set(self, **fields: Any) -> None:
        self._put(0, PLANT, fields)

    def add(self, array: str, rows: list[Any]) -> dict[str, int]:
        """Append to one of the record's arrays. Returns the span of the rows."""
        assert PLANT.fields
        whole, offset = PLANT.fields[array][:2]
        start = self.counts[array]
        self.counts[array] += len(rows)
        check_limit("links within the plant", self.counts[array], whole.shape[0], "split it")
        for number, row in enumerate(rows, start):
            self._put(offset + number * whole.base.itemsize, whole.base, row)
        return {"start": start, "stop": self.counts[array]}

    def new(self) -> Array:
        """A copy, as bytes. The pages that are never touched cost nothing."""
        self._arrays = self._arrays or [
            (kind, np.array([*own], np.int64), np.array([*own.values()], kind))
            for kind, own in self._written.items()
        ]
        memory = np.frombuffer(mmap.mmap(-1, PLANT.itemsize, access=mmap.ACCESS_COPY), np.uint8)
        for kind, positions, values in self._arrays:
            memory.view(kind)[positions] = values
        return memory

    def _put(self, offset: int, kind: Any, value: Any) -> None:
        if isinstance(value, dict):
            for name, part in value.items():
                own, start = kind.fields[name]
                self._put(offset + start, own, part)
        elif isinstance(value, Input):
            self.bindings.append((offset // kind.itemsize, value))
        elif value:
            self._written.setdefault(kind, {})[offset // kind.itemsize] = value
