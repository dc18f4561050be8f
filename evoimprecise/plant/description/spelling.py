"""A plant's numbers with their units, singly or as the range over many components."""

from collections.abc import Sequence
from dataclasses import dataclass

from evoimprecise.reading.units import unit

from .plant_units import PlantUnits
from .quantities import PURE, TIME, Input, Kind, Quantity
from .ranges import Ranges


@dataclass(frozen=True)
class Number:
    quantity: Quantity
    kind: Kind = PURE
    component: str = ""  # whose unit of wear it has


def spelt(numbers: Sequence[Number], ranges: Ranges) -> str:
    """An input of the study is written as <name>."""
    first, plant = numbers[0], ranges.plant
    units = plant.units_of(first.component)
    quantities = list(dict.fromkeys(each.quantity for each in numbers))
    ends = [end for each in quantities for end in ranges.of(each)]
    low, high = min(ends), max(ends)
    if low != high:
        values = _with_unit(f"{_digits(low)} to {_digits(high)}", first.kind, units)
    elif first.kind == TIME:
        values = spelt_time(low, units)
    else:
        values = _with_unit(_digits(low), first.kind, units)
    inputs = [each for each in quantities if isinstance(each, Input)]
    if not inputs:
        return values
    if len(quantities) == 1:
        known = not inputs[0].states and (low, high) != (0, float("inf"))
        return f"<{inputs[0].name}> ({values})" if known else f"<{inputs[0].name}>"
    names = {name for each in inputs for name in each.names}
    said = ["to be chosen"] if any(name in ranges.definition.variables for name in names) else []
    said += ["imprecise"] if any(name in ranges.definition.parameters for name in names) else []
    return f"{values} ({', '.join(said)})" if said else values


def spelt_time(value: float, units: PlantUnits) -> str:
    """A long time is also given in years, and a short one in hours, so that a slip shows."""
    text, own = _with_unit(_digits(value), TIME, units), unit(units.time)
    if own.kinds != {"time": 1} or not 0 < value < float("inf"):
        return text
    hours, year = value * float(own.size), float(unit("y").size)
    if hours >= year > own.size:
        return f"{text} = {_digits(hours / year, 3)} y"
    return f"{text} = {_digits(hours, 3)} h" if value < 1 < own.size else text


def _digits(value: float, digits: int = 6) -> str:
    return f"{float(f'{value:.{digits}g}') if abs(value) < 1e5 else round(value, 0):,.12g}"


def _with_unit(text: str, kind: Kind, units: PlantUnits) -> str:
    return f"{text} {units.label(kind)}".strip()
