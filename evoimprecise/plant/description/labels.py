"""What a study's unit labels mean to a plant, where engineers write more or less than a unit."""

import re
from collections.abc import Iterable, Iterator
from math import isclose

from evoimprecise.reading.units import unit
from evoimprecise.study.definition import StudyDefinition

from .outputs import OUTPUTS
from .plant_units import PlantUnits, is_clock, plain_currency

_PRICE_YEAR = re.compile(r"(?<![\d.,/^])(?<!per )\b(?:19[5-9]\d|20(?!00)\d\d)\b")
_SIGNS = {"$": {"CAD", "AUD"}, "\u00a5": {"CNY"}}  # which stand for these too
_CALENDAR = 0.003  # a year may have 52 weeks or 366 days


def input_labels(definition: StudyDefinition) -> dict[str, str]:
    inputs = definition.variables | definition.parameters
    return {name: each.unit for name, each in inputs.items() if each.unit}


def output_labels(definition: StudyDefinition) -> Iterator[tuple[str, str, str]]:
    """Each objective that gives an output a unit, with that output and its label."""
    for name, each in definition.objectives.items():
        if (each.output or name) in OUTPUTS and each.unit and not each.is_probability:
            yield name, each.output or name, each.unit


def as_units(labels: Iterable[str]) -> dict[str, str]:
    """Each of a study's labels as its unit: "2024 $ a year" is "CAD per year" beside CAD."""
    units = {label: label for label in labels}
    named = {plain_currency(label) for label in units if not any(s in label for s in _SIGNS)}
    for label in filter(plain_currency, units):
        own = re.sub(r"(?<=\S) an? (?=\w)", " per ", _PRICE_YEAR.sub("", label)).strip()
        for sign, currencies in _SIGNS.items():
            for meant in sorted(currencies & named):
                own = own.replace(sign, meant)
        units[label] = own
    return units


def split_period(label: str) -> tuple[str, str]:
    """EUR and y of "EUR/y". A label without a period stays whole."""
    found = re.fullmatch(r"(.*)(?:/|\bper\b)(.*)", label)
    if found and unit(found[2]).known and is_clock(found[2]):
        return found[1].strip(), found[2].strip()
    return label, ""


def is_cost_in_kind(label: str, units: PlantUnits) -> bool:
    """Whether it counts a cost in hours of work, MWh or tonnes, in a study that names no money."""
    amount, period = split_period(label)
    if units.money or (period and unit(period) != unit(units.time)):
        return False
    kinds = unit(amount).kinds
    return kinds == {"time": 1} or "energy" in kinds or "mass" in kinds


def lasts(period: str, time: float, time_unit: str) -> bool:
    """Whether a time is that period. In a unit that is not known, any usual one will do."""
    own = unit(period)
    usual = ("h", "d", "wk", "mo", "y", "cycles", "demands", "km", "miles")
    units = map(unit, [time_unit] if time_unit and unit(time_unit).known else usual)
    sizes = [own.size, unit("30 d").size] if own == unit("month") else [own.size]
    return any(
        each.kinds == own.kinds and isclose(time * each.size, size, rel_tol=_CALENDAR)
        for each in units
        for size in sizes
    )
