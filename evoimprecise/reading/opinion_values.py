"""The numbers of one opinion: an interval, a triangle or quantiles."""

import math
from statistics import NormalDist
from typing import Any

from evoimprecise.errors import InputError
from evoimprecise.reading.numbers import not_a_number
from evoimprecise.study.parameters import Parameter
from evoimprecise.uncertainty.fitness import Interval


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


def closed(parameter: Parameter, end: str, value: float) -> Interval:
    """An interval of which one `end` is given. The other is the parameter's own limit."""
    low = parameter.min if math.isfinite(parameter.min) else parameter.whole[0]
    high = parameter.max if math.isfinite(parameter.max) else parameter.whole[1]
    if end == "low":
        return value, max(high, value)
    if math.isinf(low):
        raise InputError("this has no low end; give one, or give the parameter a min in the study.")
    return min(low, value), value


def lognormal_quantiles(values: dict[Any, Any], factor: float, is_mean: bool) -> dict[Any, float]:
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
