"""Quantities and arithmetic on them, as trees. They are interpreted, never executed."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from fractions import Fraction
from functools import reduce
from typing import Any

import numpy as np

FUNCTIONS: dict[str, Any] = {
    "exp": np.exp,
    "log": np.log,
    "sqrt": np.sqrt,
    "min": np.minimum,
    "max": np.maximum,
}
_OPERATORS = {"+": np.add, "-": np.subtract, "*": np.multiply, "/": np.divide, "^": np.power}


@dataclass(frozen=True)
class Measured:
    """A number with its unit. Only a formula that is not yet converted has any."""

    value: float
    unit: str


@dataclass(frozen=True)
class Named:
    """An input of the study. `factor` turns its unit into the plant's."""

    name: str
    factor: Fraction = Fraction(1)


@dataclass(frozen=True)
class Operation:
    symbol: str
    operands: tuple["Formula", ...]


Formula = float | Measured | Named | Operation


def terms(formula: Formula) -> Iterator[Formula]:
    if isinstance(formula, Operation):
        for operand in formula.operands:
            yield from terms(operand)
    else:
        yield formula


def names_in(formula: Formula) -> list[str]:
    return list(dict.fromkeys(each.name for each in terms(formula) if isinstance(each, Named)))


def evaluate(formula: Formula, value_of: Callable[[str], Any]) -> Any:
    """A converted formula's value, which is NaN where it has none."""
    if isinstance(formula, Named):
        return times(value_of(formula.name), formula.factor)
    if not isinstance(formula, Operation):
        return formula
    function = _OPERATORS.get(formula.symbol) or FUNCTIONS[formula.symbol]
    operands = [evaluate(each, value_of) for each in formula.operands]
    with np.errstate(all="ignore"):
        return function(*operands) if function.nin == 1 else reduce(function, operands)


def times(values: Any, factor: Fraction) -> Any:
    """Dividing last keeps round numbers round: 18 months are exactly 1.5 years."""
    return values if factor == 1 else values * float(factor.numerator) / float(factor.denominator)
