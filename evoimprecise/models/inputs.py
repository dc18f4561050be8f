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
    """The `x` of a model: its variables, parameters and constants, as `x.age` or `x["age"]`.

    Args:
        values: The inputs by name. Build one yourself to test a model.

    Examples:
        >>> x = Inputs({"age": 500, "scale": 1000})
        >>> x.age / x["scale"], "shape" in x
        (0.5, False)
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
        """An empty folder for this call alone, as for an outside program. It is removed after."""
        return folders.for_one_call()

    def __contains__(self, name: str) -> bool:
        return name in self.__dict__


class Batch(Inputs):
    """The `x` of a batch model: many designs and parameter points at once.

    A variable has the shape (designs, 1, 1) and an imprecise parameter (1, points, 1), so both
    broadcast against the histories. The methods lay them out for a kernel.

    Args:
        values: The inputs by name.
        designs: How many designs there are.
        points: How many parameter points there are.

    Attributes:
        batch_shape: (designs, points).

    Examples:
        >>> x = Batch({"age": np.reshape([200, 400], (2, 1, 1)), "scale": 900}, designs=2, points=1)
        >>> x.by_design("age").tolist(), x.by_point("scale").tolist()
        ([[200.0], [400.0]], [[900.0]])
        >>> x.require("age", x.age > 300, "over 300")
        Traceback (most recent call last):
        evoimprecise.errors.InputError: age is 200; it must be over 300.
    """

    __slots__ = ("batch_shape", "wanted_outputs")

    def __init__(self, values: Mapping[str, Any], designs: int, points: int) -> None:
        super().__init__(values)
        self.batch_shape = (designs, points)
        self.wanted_outputs: tuple[str, ...] = ()  # if any are named, others may be left out

    def by_design(self, *names: str) -> Array:
        """Lay out variables or constants with a row for each design.

        Args:
            *names: The inputs, one for each column.

        Returns:
            An array (designs, names).
        """
        return self._table(names, 0, "be an imprecise parameter")

    def by_point(self, *names: str) -> Array:
        """Lay out parameters or constants with a row for each parameter point.

        Args:
            *names: The inputs, one for each column.

        Returns:
            An array (points, names).
        """
        return self._table(names, 1, "be a decision variable")

    def require(self, name: str, holds: Any, wanted: str) -> None:
        """Refuse an input unless a condition holds throughout the batch.

        Args:
            name: The input.
            holds: The condition, as a truth value or an array of them.
            wanted: What completes "it must be ...".

        Raises:
            InputError: It does not hold. The message has the first value at fault.
        """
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
