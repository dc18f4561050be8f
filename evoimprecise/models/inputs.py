"""What a model is called with."""

from collections.abc import Mapping
from functools import cached_property
from pathlib import Path
from typing import Any

import numpy as np

from evoimprecise.errors import InputError, unknown
from evoimprecise.models import folders
from evoimprecise.uncertainty.fitness import Array


class Inputs:
    """The decision variables, parameters and constants by name: `x.age` or `x["age"]`.

    In a batch, a variable has the shape (designs, 1, 1) and an imprecise parameter the shape
    (1, points, 1), so that they broadcast against the histories.
    """

    def __init__(self, values: Mapping[str, Any]) -> None:
        self.__dict__.update(values)

    def __getitem__(self, name: str) -> Any:
        if name not in self.__dict__:
            raise unknown("input", name, self.__dict__)
        return self.__dict__[name]

    def __getattr__(self, name: str) -> Any:
        raise AttributeError(str(unknown("input", name, self.__dict__)))

    @cached_property
    def scratch(self) -> Path:
        """An empty folder for this call alone, as for an outside program's files."""
        return folders.for_one_call()

    def __contains__(self, name: str) -> bool:
        return name in self.__dict__


class Batch(Inputs):
    """The inputs of a batch model, with helpers that lay them out for a kernel."""

    __slots__ = ("batch_shape", "wanted_outputs")

    def __init__(self, values: Mapping[str, Any], designs: int, points: int) -> None:
        super().__init__(values)
        self.batch_shape = (designs, points)
        self.wanted_outputs: tuple[str, ...] = ()  # if any are named, others may be left out

    def by_design(self, *names: str) -> Array:
        """Variables or constants as an array (designs, names)."""
        return self._table(names, 0, "be an imprecise parameter")

    def by_point(self, *names: str) -> Array:
        """Parameters or constants as an array (points, names)."""
        return self._table(names, 1, "be a decision variable")

    def require(self, name: str, holds: Any, wanted: str) -> None:
        """Refuse the input `name` unless `holds` is true throughout; `wanted` is the remedy."""
        if not np.all(holds):
            values, valid = np.broadcast_arrays(self[name], holds)
            raise InputError(f"{name} is {values[~valid][0]:g}; it must be {wanted}.")

    def _table(self, names: tuple[str, ...], axis: int, role: str) -> Array:
        table = np.empty((self.batch_shape[axis], len(names)))
        for column, name in enumerate(names):
            values = np.array(self[name], dtype=float, ndmin=3)
            if values.shape[1 - axis] > 1:
                raise InputError(f"{name} cannot {role} in this model; make it a constant.")
            table[:, column] = values.ravel()
        return table
