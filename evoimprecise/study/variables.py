"""Decision variables, and designs as values of them."""

import json
import math
from bisect import bisect_left
from collections.abc import Iterator, Mapping, Sequence
from decimal import Decimal
from functools import cached_property, lru_cache
from itertools import product
from numbers import Real
from typing import Annotated, Any, Self

import numpy as np
from pydantic import Field, field_validator, model_validator

from evoimprecise.errors import InputError, check_name
from evoimprecise.lists import first_few
from evoimprecise.study.spec import Count, Name, Number, Plain, RuleText, Spec
from evoimprecise.uncertainty.fitness import Array

Value = float | int | str
# None stands for a variable that its `when` rule leaves unused.
Design = dict[str, Any]

MOST_LABELLED = 30


class Variable(Spec):
    """Something that can be chosen: a real number, a grid, a category or a switch.

    Attributes:
        low: The least value. With `high` alone, the variable is real.
        high: The greatest value.
        step: Makes it a grid from `low`.
        bits: Or the grid of the `2**bits` values `low + k (high - low) / 2**bits`.
        integer: Whether it takes whole numbers only.
        values: Instead of a range, a list: numbers (with `inf` for "never"), words, or True
            and False.
        unit: Its unit.
        log: Whether it is searched on a logarithmic scale.
        when: A rule, such as `"policy == 'age'"`. The variable is unused unless that holds.
        label: Its name in reports.

    Examples:
        >>> interval = Variable(low=500, high=3000, step=500, unit="h")
        >>> interval.count, interval.nearest(1200)
        (6, 1000.0)
        >>> Variable(values=["standard", "premium"]).categorical
        True
    """

    low: Number | None = None
    high: Number | None = None
    step: Annotated[Number, Field(gt=0)] | None = None
    bits: Annotated[Count, Field(ge=1, le=30)] | None = None
    integer: bool = False
    values: tuple[Plain, ...] | None = None
    unit: str = ""
    log: bool = False
    when: RuleText | None = None
    label: Name | None = None

    @field_validator("values")
    @classmethod
    def _infinity_from_json(cls, values: tuple[Any, ...] | None) -> tuple[Any, ...] | None:
        if values and all(own in _INFINITIES for own in values if isinstance(own, str)):
            return tuple(map(from_json, values))
        return values

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        if self.values is not None:
            if (self.low, self.high, self.step, self.bits) != (None,) * 4:
                raise InputError("give either values, or low and high, but not both.")
            numbers = all(is_number(own) or own in (math.inf, -math.inf) for own in self.values)
            usable = self.categorical or self.switch or numbers
            if not self.values or not usable or len(set(self.values)) < len(self.values):
                raise InputError(
                    f"values is {list(self.values)!r:.200}; list distinct words, distinct "
                    "numbers, or true and false."
                )
        elif self.low is None or self.high is None:
            raise InputError("give low and high, or values.")
        elif self.low > self.high:
            raise InputError(f"low {self.low:g} is above high {self.high:g}; swap them.")
        elif self.bits and (self.step or self.integer):
            raise InputError("bits goes with neither step nor integer; remove one.")
        elif self.integer and any(x % 1 for x in (self.low, self.high, self.step or 1)):
            raise InputError(
                f"low is {self.low:g}, high {self.high:g} and step {self.step or 1:g}, and those "
                "of an integer variable must be whole numbers; round them, or remove integer."
            )
        elif (self.high - self.low) / (self._step or math.inf) > 2**30:
            raise InputError("the grid has over a billion values; take a larger step, or none.")
        if self.log and (self.categorical or self.switch or not self._least > 0):
            raise InputError("log needs numbers above 0; raise the lowest, or remove log.")
        return self

    @cached_property
    def categorical(self) -> bool:
        """Whether its values are words."""
        return self.values is not None and all(isinstance(value, str) for value in self.values)

    @cached_property
    def switch(self) -> bool:
        return self.values is not None and all(isinstance(value, bool) for value in self.values)

    @cached_property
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

    @cached_property
    def bounds(self) -> tuple[float, float]:
        """The least and greatest coordinate."""
        if self.count is None:
            return self._ends
        return self.coordinate(self.level(0)), self.coordinate(self.level(self.count - 1))

    def level(self, k: int) -> Value:
        """The k-th value of a variable that is not real."""
        if self.values is not None:
            return self._levels[k]
        low, high = self._ends
        if self.log and self.bits:
            return float(f"{low * (high / low) ** (k / 2**self.bits):.14g}")
        value = _on_grid(low, self._step, k)
        return round(value) if self.integer else value

    def coordinate(self, value: Value | None) -> float:
        """A value as a number: itself, or a word's position in `values` (-1 if it has none)."""
        if isinstance(value, str):
            return float(self._listed.get(value, -1))
        return math.nan if value is None else float(value)

    def nearest(self, x: float) -> Value:
        """The value nearest to a coordinate."""
        if self.values is not None:
            around = sorted(
                (self._levels[k] for k in self._around(x)), key=self._listed.__getitem__
            )
            return min(around, key=lambda value: _apart(self.coordinate(value), x))
        if self.count is None:
            return min(max(float(x), self.bounds[0]), self.bounds[1])
        return self.level(self.position(x))

    def position(self, x: float) -> int:
        """The k whose level is nearest to a coordinate."""
        count, (low, high) = self.count or 1, self._ends
        if self.values is not None:
            return min(self._around(x), key=lambda k: _apart(self.coordinate(self.level(k)), x))
        if count == 1:
            return 0
        x = min(max(x, low), high)
        if self.log and self.bits:
            return min(round(math.log(x / low) / math.log(high / low) * count), count - 1)
        return min(round((x - low) / self._step), count - 1)

    def accept(self, value: object) -> Value:
        """A user's value, which may lie off the grid or outside the range."""
        if self.categorical:
            check_name("value", value, self._listed)
            return str(value)
        text = str(value).strip().lower()
        if self.switch:
            check_name("value", text, ("true", "false"))
            return text == "true"
        if math.inf in (self.values or ()) and text in ("inf", "infinity", "never"):
            return math.inf
        if -math.inf in (self.values or ()) and text in ("-inf", "-infinity"):
            return -math.inf
        number = to_number(value)
        if self.integer and number % 1:
            raise InputError(f"found {number:g}; give a whole number.")
        listed = (own for own in self.values or () if own == number)
        return next(listed, int(number) if self.integer else number)

    @cached_property
    def _listed(self) -> dict[Any, int]:
        """Each of `values` with its place there."""
        return {value: k for k, value in enumerate(self.values or ())}

    @cached_property
    def _levels(self) -> list[Value]:
        return list(self._listed) if self.categorical else sorted(self._listed)

    def _around(self, x: float) -> range:
        """The k of the listed values on either side of a coordinate."""
        above = bisect_left(self._levels, x, key=self.coordinate)
        return range(max(above - 1, 0), min(above + 1, len(self._levels)))

    @property
    def _ends(self) -> tuple[float, float]:
        return self.low or 0.0, self.high or 0.0

    @property
    def _least(self) -> float:
        return min(self.values) if self.values else self._ends[0]

    @cached_property
    def _step(self) -> float:
        low, high = self._ends
        return (high - low) / 2**self.bits if self.bits else self.step or float(self.integer)


_INFINITIES = {"Infinity": math.inf, "-Infinity": -math.inf}


def from_json(value: Any) -> Any:
    """An archive spells infinite values as words."""
    return _INFINITIES.get(value, value) if isinstance(value, str) else value


@lru_cache(maxsize=4096)
def _on_grid(low: float, step: float, k: int) -> float:
    """In decimals, as they were typed: -0.3 + 3 x 0.1 is 0."""
    return float(f"{float(Decimal(repr(low)) + k * Decimal(repr(step))):.14g}")


def _apart(a: float, b: float) -> float:
    return 0.0 if a == b else abs(a - b)


def is_number(value: object) -> bool:
    return isinstance(value, Real) and not isinstance(value, bool) and math.isfinite(value)


def to_number(value: Any) -> float:
    try:
        if math.isfinite(number := float(value)):
            return number
    except (TypeError, ValueError, OverflowError):
        pass
    raise InputError(f"found {value!r:.60}; give a finite number, such as 2.5 or 1e-4.")


def within(variables: Mapping[str, Variable], design: Design) -> bool:
    """Whether each value is in its variable's range, on the grid or not."""
    return all(
        each.bounds[0] <= each.coordinate(design[name]) <= each.bounds[1]
        for name, each in variables.items()
        if design[name] is not None
    )


def all_designs(variables: Mapping[str, Variable]) -> Iterator[Design]:
    levels = [[each.level(k) for k in range(each.count or 0)] for each in variables.values()]
    return (dict(zip(variables, values, strict=True)) for values in product(*levels))


def coordinates(variables: Mapping[str, Variable], designs: Sequence[Design]) -> Array:
    """The designs as numbers, (designs, variables)."""
    rows = [[each.coordinate(design[k]) for k, each in variables.items()] for design in designs]
    return np.reshape(rows, (len(designs), len(variables)))


_KEYS = json.JSONEncoder(sort_keys=True)


def design_key(design: Mapping[str, Value]) -> str:
    """The same text for equal designs."""
    return _KEYS.encode(
        {k: v if v is None or isinstance(v, str) else float(v) for k, v in design.items()}
    )


def design_order(design: Design) -> list[tuple[Any, ...]]:
    """A key that sorts designs by their variables, unused ones first."""
    return [() if value is None else (value,) for value in design.values()]


def spelling(value: Value, digits: int) -> str:
    if isinstance(value, bool):
        return str(value).lower()
    return value if isinstance(value, str) else f"{value:.{digits}g}"


def label(values: Mapping[str, Any], digits: int = 8) -> str:
    """As "age=4, crew=2". Of very many values, the first."""
    used = [(name, value) for name, value in values.items() if value is not None]
    parts = [f"{name}={spelling(value, digits)}" for name, value in used]
    return ", ".join(parts) if len(parts) <= MOST_LABELLED else first_few(parts, 6)
