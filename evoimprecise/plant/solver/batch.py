"""A plant's numbers for some designs and points. Each pair of them is a row."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from evoimprecise.plant.description.quantities import Input, Quantity
from evoimprecise.uncertainty.fitness import Array

from .rows import Table, distinct
from .simulation import Simulation


@dataclass(frozen=True)
class Batch:
    """`columns` has each of the plant's inputs, as an array that broadcasts to the `shape`."""

    columns: Mapping[Input, Array]
    shape: tuple[int, int]  # designs and points
    simulation: Simulation | None = None  # for modules that cannot be solved

    @property
    def size(self) -> int:
        return self.shape[0] * self.shape[1]

    def of(self, quantity: Quantity) -> Array:
        """A value for each row, or one for all."""
        given = self.columns[quantity] if isinstance(quantity, Input) else np.array(quantity)
        return given.ravel() if given.size == 1 else np.broadcast_to(given, self.shape).ravel()

    def distinct(self, inputs: Sequence[Input]) -> Table:
        """The distinct rows of some inputs. Most vary with the design alone or with the point
        alone, which saves sorting all the pairs."""
        own = [self.columns[each] for each in inputs]
        if any(min(column.shape) > 1 for column in own):
            first, index = distinct(map(self.of, inputs), self.size)
            designs, points = np.divmod(first, self.shape[1])
        else:
            designs, by_design = distinct([each[:, 0] for each in own], self.shape[0])
            points, by_point = distinct([each[0] for each in own], self.shape[1])
            index = (by_design[:, None] * len(points) + by_point).ravel()
            designs = designs[:, None]
        values = np.empty((*np.broadcast(designs, points).shape, len(own)))
        for place, column in enumerate(own):
            height, width = column.shape
            values[..., place] = column[designs if height > 1 else 0, points if width > 1 else 0]
        return Table(values.reshape(math.prod(values.shape[:-1]), len(own)), index)
