"""From a file of records to bounds on a study's parameters. SciPy loads only when it is needed."""

import math
import re
from collections.abc import Callable, Mapping
from itertools import product
from typing import TYPE_CHECKING

import numpy as np

from evoimprecise.errors import InputError, at, log
from evoimprecise.reading.record_table import Log, read_records
from evoimprecise.reading.units import factor, unit
from evoimprecise.study.parameters import Parameter
from evoimprecise.study.record_keys import Records
from evoimprecise.uncertainty.fitness import Array, Interval
from evoimprecise.uncertainty.records import Fit, Lives, Survival

if TYPE_CHECKING:
    from evoimprecise.uncertainty.likelihood import Profile


def fit_records(records: Records, parameters: Mapping[str, Parameter]) -> Fit:
    key, name = next(iter(records.names.items()))
    with at(records.file):
        found = read_records(records, _time_unit(key, parameters[name].unit))
        fit = _constant_rate if records.law == "exponential" else _life
        profiles, survival = fit(records, found, parameters[name])
        bounds, estimates, unbounded = {}, {}, []
        for (key, name), profile in zip(records.names.items(), profiles, strict=True):
            own = parameters[name]
            open_ends = {math.inf, -math.inf} if key in {"rate", "mu"} else {math.inf, 0}
            if open_ends.intersection(profile.intervals[-1]):
                unbounded.append(name)
            with at(name):
                bounds[name] = [_within(own, each, open_ends) for each in profile.intervals]
            if profile.estimate is not None and math.isfinite(profile.estimate):
                estimates[name] = min(max(profile.estimate, own.min), own.max)
    result = Fit(
        records.file.name + (f", sheet {records.sheet!r}" if records.sheet else ""),
        records.law,
        bounds,
        estimates,
        found.failures,
        float(found.lives.count.sum()) if found.lives else None,
        found.exposure,
        found.time_unit,
        survival,
        unbounded,
        records.weight,
        records.reliability,
    )
    # The model may fail on such values, before any note is shown.
    if free := [
        k for k in unbounded if not parameters[k].range and parameters[k].combine == "pool"
    ]:
        log.warning("%s cannot bound %s; give a range.", records.file, " and ".join(free))
    return result


def _time_unit(key: str, label: str) -> str:
    """The unit of time that a parameter's own unit implies, if any."""
    if key != "rate":
        return "" if key == "mu" else label
    match = re.fullmatch(r"(?:1|failures?)? ?(?:/|per )(\D+)|(\D+?)(?:\^?-1|\u207b\u00b9)", label)
    return (match[1] or match[2]).strip() if match else ""


def _within(parameter: Parameter, interval: Interval, open_ends: set[float]) -> Interval:
    """An end that the records leave open stops at the range, and every end at min and max."""
    low, high = interval
    if high < parameter.min or low > parameter.max:
        raise InputError(
            f"the records put it in [{low:.4g}, {high:.4g}], outside its min and max; check the "
            "unit of their times, or widen the limits."
        )
    if low in open_ends:
        low = min(max(low, parameter.whole[0]), high)
    if high in open_ends:
        high = max(min(high, parameter.whole[1]), low)
    return max(low, parameter.min), min(high, parameter.max)


def _constant_rate(
    records: Records, found: Log, parameter: Parameter
) -> tuple[list["Profile"], Survival | None]:
    from evoimprecise.uncertainty.likelihood import poisson_limits

    rate = poisson_limits(found.failures, found.exposure)
    rates = [rate.estimate or 0.0, *rate.intervals[-1]]
    curve = _survival(found.lives, lambda ages: [np.exp(-each * ages) for each in rates])
    if not records.rate:
        return [rate.mapped(lambda x: 1 / x if x else math.inf)], curve
    ratio = factor(f"per {found.time_unit}", parameter.unit) if found.time_unit else None
    if ratio is None and unit(parameter.unit).known and unit(parameter.unit).kinds:
        raise InputError(
            f"{records.rate} is in {parameter.unit!r}, and the times have no unit that converts "
            'to it; add one under [[records]], such as unit = "h".'
        )
    return [rate.mapped(lambda x: x * float(ratio or 1))], curve


def _life(records: Records, found: Log, _: Parameter) -> tuple[list["Profile"], Survival | None]:
    from evoimprecise.uncertainty.likelihood import profiles, survival

    if found.lives is None:
        raise InputError(
            f"counts over an exposure cannot give a {records.law} life; give each item's time and "
            'event, or use law = "exponential".'
        )
    location, spread = profiles(records.law, found.lives)

    def curves(ages: Array) -> list[Array]:
        if location.estimate is None or spread.estimate is None:
            return []
        corners = product(location.intervals[-1], spread.intervals[-1])
        points = [(location.estimate, spread.estimate), *corners]
        return [survival(records.law, ages, *point) for point in points]

    sign = -1 if records.law == "weibull" else 1
    size = location if records.mu else location.mapped(math.exp)
    return [size, spread.mapped(lambda x: math.exp(sign * x))], _survival(found.lives, curves)


def _survival(lives: Lives | None, curves: Callable[[Array], list[Array]]) -> Survival | None:
    """`curves` gives the fitted one first, and then those at the corners of the widest box."""
    if lives is None:
        return None
    ages = np.linspace(0, lives.time.max(), 101)[1:]
    if not (found := curves(ages)):
        return Survival(*lives.kaplan_meier(), [], [], [], [])
    fitted, least, greatest = found[0], np.min(found, axis=0), np.max(found, axis=0)
    starting = ([1.0, *curve.tolist()] for curve in (fitted, least, greatest))
    return Survival(*lives.kaplan_meier(), [0.0, *ages.tolist()], *starting)
