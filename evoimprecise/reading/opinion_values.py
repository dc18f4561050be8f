"""The numbers of one opinion: an interval, a triangle or quantiles."""

import math
import re
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from fractions import Fraction
from statistics import NormalDist
from typing import Any

import numpy as np

from evoimprecise.errors import InputError, at
from evoimprecise.reading.cell_values import Measure, stated_unit
from evoimprecise.reading.cells import folded, says_nothing, words
from evoimprecise.reading.expert_headings import ERROR_FACTOR, SHARES, Part, is_value
from evoimprecise.reading.expert_layout import Block
from evoimprecise.reading.intervals import open_end
from evoimprecise.reading.numbers import Numbers, not_a_number, scaled
from evoimprecise.reading.tables import Table
from evoimprecise.reading.unit_checks import UnitChecks, check_not_inverse
from evoimprecise.reading.units import UnitKindError
from evoimprecise.study.parameters import Parameter
from evoimprecise.uncertainty.fitness import Interval

Entry = tuple[str, dict[Any, Any], Block]  # a place, the cells by role, and their columns


class OpinionValues:
    """Reads the entries' numbers in the study's units, and keeps the doubts about those."""

    def __init__(self, parameters: Mapping[str, Parameter]) -> None:
        self.parameters = parameters
        self.measures = {name: Measure(each.unit, loose=True) for name, each in parameters.items()}
        self.units = UnitChecks()
        self.doubts: dict[tuple[str, str], str] = {}  # the first place of each, with its parameter

    def read(
        self, table: Table, entry: Entry, name: str, numbers: Numbers, unit: str
    ) -> tuple[dict[Any, Any], str]:
        """The values by role, and the units that they were converted from. `unit` is the row's."""
        (place, row, block), measure = entry, self.measures[name]
        values: dict[Any, Any] = {}
        for part, column in block.items():
            if (is_value(part) or part in SHARES) and not says_nothing(cell := row[part]):
                with at(f"{place}, {_called(part)} of {name}"):
                    if part in SHARES:
                        values[part] = _share(cell, numbers, column.unit)
                        continue
                    stated, heading = stated_unit(column.unit, unit), table.header[column.position]
                    check_not_inverse(words(heading), stated, name, self.parameters[name])
                    with _or_an_expert("" if "expert" in block else column.unit):
                        values[part], cell = self._value(name, part, cell, numbers, stated)
                    self.units.add(table.sheet, place, name, cell, numbers, stated, measure)
        with at(f"{place}, {name}"):
            self.units.check_row()
        if not says_nothing(row.get(ERROR_FACTOR, "")):
            with at(f"{place}, error factor of {name}"):
                heading = table.header[block["best"].position] if "best" in block else ""
                self._spread(name, values, row[ERROR_FACTOR], numbers, folded(heading))
        given = ", ".join(dict.fromkeys(measure.converted))
        for doubt in measure.doubts:
            self.doubts.setdefault((name, doubt), place)
        measure.converted.clear()
        measure.doubts.clear()
        return values, given

    def _value(
        self, name: str, part: Part, cell: Any, numbers: Numbers, stated: str
    ) -> tuple[Any, Any]:
        """A number or an interval, and the part of the cell that holds its numbers."""
        measure, parameter = self.measures[name], self.parameters[name]
        value: float | Interval
        if part != "interval":
            value = measure.value(cell, numbers, stated)
        elif found := open_end(cell):
            end, cell = found
            value = _closed(parameter, end, measure.value(cell, numbers, stated))
        else:
            value = measure.interval(cell, numbers, stated)
        parameter.check(*np.atleast_1d(value))
        return value, cell

    def _spread(
        self, name: str, values: dict[Any, Any], factor: Any, numbers: Numbers, heading: str
    ) -> None:
        """Add the quantiles of an error factor. `heading` is that of any best estimate."""
        if values.keys() <= {0.5, "best", *SHARES}:
            is_mean = bool(re.search("mean|average|expected", heading))
            values |= _lognormal_quantiles(values, numbers.read(factor), is_mean)
            self.parameters[name].check(values[0.05], values[0.95])
        else:
            doubt = "the error factor is not used beside other bounds; to use it, remove those"
            self.measures[name].doubts.append(doubt)


def statement(place: str, name: str, values: dict[Any, Any], row: dict[Any, Any]) -> dict[str, Any]:
    """The arguments of an `Opinion`, from the values by role."""
    if "interval" in values:
        if {"low", "high"} & set(values):
            raise InputError(f"{place} has both an interval and a low or high; keep one.")
        values["low"], values["high"] = values.pop("interval")
    quantiles = [(part, value) for part, value in values.items() if isinstance(part, float)]
    if quantiles:  # a low or high beside them is the 0% or 100% quantile
        quantiles += [(p, values[end]) for p, end in ((0.0, "low"), (1.0, "high")) if end in values]
        quantiles.sort()
        best = values.get("best", values.get("mode"))
        ends = {"low": quantiles[0][1], "high": quantiles[-1][1]}
        return ends | {"quantiles": tuple(quantiles), "best": best}
    for end in ("low", "high"):
        if end not in values:
            raise InputError(f"{place}, {end} of {name}: {not_a_number(row.get(end, ''))}")
    return values


@contextmanager
def _or_an_expert(label: str) -> Iterator[None]:
    """A heading's unit that does not convert may have been meant as a name."""
    try:
        yield
    except UnitKindError as error:
        if label.isalpha():
            error.args = (f"{error} If {label} is an expert, write 'expert {label} low'.",)
        raise


def _closed(parameter: Parameter, end: str, value: float) -> Interval:
    """An interval of which one `end` is given. The other is the parameter's own limit."""
    low = parameter.min if math.isfinite(parameter.min) else parameter.whole[0]
    high = parameter.max if math.isfinite(parameter.max) else parameter.whole[1]
    if end == "low":
        return value, max(high, value)
    if math.isinf(low):
        raise InputError("this has no low end; give one, or give the parameter a min in the study.")
    return min(low, value), value


def _lognormal_quantiles(values: dict[Any, Any], factor: float, is_mean: bool) -> dict[Any, float]:
    """The 5, 50 and 95% quantiles that a median, or a mean, and an error factor stand for."""
    if not 1 <= factor < 1e100:
        raise InputError(f"found {factor:g}; give 1 or more, the 95% quantile over the median.")
    if 0.5 not in values and not is_mean:
        raise InputError("it goes with a median or a mean; head the estimate's column as one.")
    sigma = math.log(factor) / NormalDist().inv_cdf(0.95)
    median = values[0.5] if 0.5 in values else values["best"] * math.exp(-(sigma**2) / 2)
    if not median > 0:
        raise InputError("it goes with a value above 0; give low and high instead.")
    return {0.05: median / factor, 0.5: median, 0.95: median * factor}


def _called(part: Part) -> str:
    return f"{100 * part:g}% quantile" if isinstance(part, float) else part


def _share(cell: Any, numbers: Numbers, unit: str) -> float:
    value = numbers.read(cell)
    return scaled(value, Fraction(1, 100)) if unit == "%" and "%" not in words(cell) else value
