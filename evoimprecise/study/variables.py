"""Decision variables, and designs as values of them."""

import json
import math
from collections.abc import Iterator, Mapping, Sequence
from itertools import product
from numbers import Real
from typing import Annotated, Any, Self

import numpy as np
from numpy.random import Generator
from pydantic import Field, model_validator

from evoimprecise.errors import InputError, at, check_name, unknown
from evoimprecise.study.spec import Count, Number, Plain, Spec
from evoimprecise.uncertainty.fitness import Array

Value = float | int | str
Design = dict[str, Value]


class Variable(Spec):
    """A decision variable.

    Real: `low` and `high`. Integer: add `integer=True`. A grid: add `step`, or `bits` for the
    2**bits values `low + k (high - low) / 2**bits`, or list numbers as `values`. Categorical:
    list words as `values`.
    """

    low: Number | None = None
    high: Number | None = None
    step: Annotated[Number, Field(gt=0)] | None = None
    bits: Annotated[Count, Field(ge=1, le=30)] | None = None
    integer: bool = False
    values: tuple[Plain, ...] | None = None
    unit: str = ""

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        if self.values is not None:
            if (self.low, self.high, self.step, self.bits) != (None,) * 4:
                raise InputError("give either values, or low and high, but not both.")
            usable = self.categorical or all(is_number(value) for value in self.values)
            if not self.values or not usable or len(set(self.values)) < len(self.values):
                raise InputError(f"values is {list(self.values)}; list distinct words or numbers.")
        elif self.low is None or self.high is None:
            raise InputError("give low and high, or values.")
        elif self.low > self.high:
            raise InputError(f"low {self.low:g} is above high {self.high:g}; swap them.")
        elif self.bits and (self.step or self.integer):
            raise InputError("bits goes with neither step nor integer; remove one.")
        elif self.integer and any(x % 1 for x in (self.low, self.high, self.step or 1)):
            raise InputError("low, high and step of an integer variable must be whole numbers.")
        elif (self.high - self.low) / (self._step or math.inf) > 2**30:
            raise InputError("the grid has over 2**30 values; take a larger step, or none.")
        return self

    @property
    def categorical(self) -> bool:
        return self.values is not None and all(isinstance(value, str) for value in self.values)

    @property
    def count(self) -> int | None:
        """How many values it takes; None if it is real."""
        if self.values is not None:
            return len(self.values)
        low, high = self._ends
        if low == high:
            return 1
        if self.bits:
            return 2**self.bits
        return int((high - low) / self._step + 1e-9) + 1 if self._step else None

    @property
    def bounds(self) -> tuple[float, float]:
        """The least and greatest coordinate."""
        if self.count is None:
            return self._ends
        return self.coordinate(self.level(0)), self.coordinate(self.level(self.count - 1))

    def level(self, k: int) -> Value:
        """The k-th value of a variable that is not real."""
        if self.values is not None:
            return self.values[k] if self.categorical else sorted(self.values)[k]
        value = float(f"{self._ends[0] + k * self._step:.14g}")
        return round(value) if self.integer else value

    def coordinate(self, value: Value) -> float:
        """A value as a number: itself, or a word's position in `values` (-1 if it has none)."""
        if isinstance(value, str):
            return float(self.values.index(value) if self.values and value in self.values else -1)
        return float(value)

    def nearest(self, x: float) -> Value:
        """The value nearest to a coordinate."""
        if self.values is not None:
            return min(self.values, key=lambda value: abs(self.coordinate(value) - x))
        low, high = self._ends
        if self.count is None or low == high:
            return self.accept(min(max(float(x), low), high))
        return self.level(self.position(x))

    def position(self, x: float) -> int:
        """The k whose level is nearest to a coordinate."""
        count = self.count or 1
        if self.values is not None or count == 1:
            return min(range(count), key=lambda k: abs(self.coordinate(self.level(k)) - x))
        return min(max(round((x - self._ends[0]) / self._step), 0), count - 1)

    def accept(self, value: object) -> Value:
        """A user's value, which may lie off the grid or outside the range."""
        if self.categorical:
            check_name("value", value, self.values or ())
            return str(value)
        number = to_number(value)
        if self.integer and number % 1:
            raise InputError(f"found {number:g}; give a whole number.")
        listed = (own for own in self.values or () if own == number)
        return next(listed, int(number) if self.integer else number)

    @property
    def _ends(self) -> tuple[float, float]:
        return self.low or 0.0, self.high or 0.0

    @property
    def _step(self) -> float:
        low, high = self._ends
        return (high - low) / 2**self.bits if self.bits else self.step or float(self.integer)


def is_number(value: object) -> bool:
    return isinstance(value, Real) and not isinstance(value, bool) and math.isfinite(value)


def to_number(value: Any) -> float:
    try:
        if math.isfinite(number := float(value)):
            return number
    except (TypeError, ValueError, OverflowError):
        pass
    raise InputError(f"found {value!r:.60}; give a finite number, such as 2.5 or 1e-4.")


def accept_design(
    variables: Mapping[str, Variable], given: Mapping[str, object], others: Design | None = None
) -> Design:
    """A complete design from a user's values, and from `others` for those left out.

    A variable with one value needs neither.
    """
    for name in given:
        if name not in variables:
            raise unknown("decision variable", name, variables)
    design = {}
    for name, variable in variables.items():
        if name in given:
            with at(name):
                design[name] = variable.accept(given[name])
        elif others and name in others:
            design[name] = others[name]
        elif variable.count == 1:
            design[name] = variable.level(0)
        else:
            example = label({name: variable.nearest(sum(variable.bounds) / 2)})
            raise InputError(f"the design has no value for {name}; add one, such as {example}.")
    return design


def within(variables: Mapping[str, Variable], design: Design) -> bool:
    """Whether each value is in its variable's range, on the grid or not."""
    return all(
        each.bounds[0] <= each.coordinate(design[name]) <= each.bounds[1]
        for name, each in variables.items()
    )


def space_size(variables: Mapping[str, Variable]) -> float:
    return math.prod(variable.count or math.inf for variable in variables.values())


def all_designs(variables: Mapping[str, Variable]) -> Iterator[Design]:
    levels = [[each.level(k) for k in range(each.count or 0)] for each in variables.values()]
    return (dict(zip(variables, values, strict=True)) for values in product(*levels))


def random_design(variables: Mapping[str, Variable], generator: Generator) -> Design:
    return {
        name: each.level(int(generator.integers(each.count)))
        if each.count
        else generator.uniform(*each.bounds)
        for name, each in variables.items()
    }


def coordinates(variables: Mapping[str, Variable], designs: Sequence[Design]) -> Array:
    """The designs as numbers, (designs, variables)."""
    rows = [[each.coordinate(design[k]) for k, each in variables.items()] for design in designs]
    return np.reshape(rows, (len(designs), len(variables)))


def design_key(design: Mapping[str, Value]) -> str:
    """The same text for equal designs."""
    return json.dumps(
        {k: v if isinstance(v, str) else float(v) for k, v in design.items()}, sort_keys=True
    )


def label(values: Mapping[str, Any], digits: int = 8) -> str:
    return ", ".join(
        f"{name}={value}" if isinstance(value, str) else f"{name}={value:.{digits}g}"
        for name, value in values.items()
    )
