"""A component's keys written with dots, and the defaults that fit a row."""

from collections.abc import Mapping
from typing import Any

from evoimprecise.errors import InputError
from evoimprecise.lists import first_few
from evoimprecise.plant.description.components import WAYS

Keys = dict[str, Any]

_MEASURES = {"mean", "rate", "scale", "median", "b10"}
_EVIDENCE = {"intervals", "triangular", "trapezoidal"}


def is_variable(value: Any) -> bool:
    return isinstance(value, dict) and bool({"low", "high", "values"} & value.keys())


def is_parameter(value: Any) -> bool:
    return isinstance(value, dict) and bool(_EVIDENCE & value.keys())


def dotted(table: Mapping[str, Any], prefix: str = "") -> Keys:
    """A variable's or a parameter's table stays whole."""
    keys: Keys = {}
    for name, value in table.items():
        if name == "states" and isinstance(value, list):
            value = {str(number): state for number, state in enumerate(value, 1)}
        if isinstance(value, dict) and not (is_variable(value) or is_parameter(value)):
            keys |= dotted(value, f"{prefix}{name}.")
        else:
            keys[f"{prefix}{name}"] = value
    return keys


def nested(keys: Keys) -> Keys:
    table: Keys = {}
    for key, value in keys.items():
        *path, last = key.split(".")
        own = table
        for part in path:
            own = own.setdefault(part, {})
            if not isinstance(own, dict):
                break
        if not isinstance(own, dict) or last in own:
            raise InputError(f"{key} and a part of it are both given; keep one.")
        own[last] = value
    for each in (table, *_tables(table.get("modes"))):
        if isinstance(states := each.get("states"), dict):
            numbers = [str(number) for number in range(1, len(states) + 1)]
            if set(states) != set(numbers):
                raise InputError(
                    f"the states are numbered {first_few(list(states), 6)}; number them from 1 "
                    "without a gap, as in states.1.stay.mean."
                )
            each["states"] = [states[number] for number in numbers]
    return table


def _tables(modes: Any) -> list[Keys]:
    return [m for m in modes.values() if isinstance(m, dict)] if isinstance(modes, dict) else []


def fitting(defaults: Keys, row: Keys) -> Keys:
    """Without those that belong to another way of failing or another law than the row's, or to
    a test that it does not have. Only the keys of `row` matter, and its laws."""
    ways = {key.split(".")[0] for key in row} & {*WAYS, "modes"}
    kept = {}
    for key, value in defaults.items():
        first, (table, _, last) = key.split(".")[0], key.rpartition(".")
        other_way = ways and first in (*WAYS, "modes") and first not in ways
        law = f"{table}.law"
        other_law = law in row and row[law] != defaults.get(law, row[law])
        is_law = law in row or law in defaults
        other_measure = (
            is_law and last in _MEASURES and any(f"{table}.{m}" in row for m in _MEASURES)
        )
        test = ".".join(key.split(".")[: {"test": 1, "tests": 2}.get(first, 0)])
        untested = test and f"{test}.interval" not in row and f"{test}.interval" not in defaults
        if not (table in row or other_way or other_law or other_measure or untested):
            kept[key] = value
    return kept
