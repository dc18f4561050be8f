"""Values typed after --set, read by the same grammar as tables."""

import json
import re
from typing import Any

import numpy as np

from evoimprecise.errors import InputError, check_name
from evoimprecise.reading.cell_values import Measure
from evoimprecise.reading.numbers import Numbers
from evoimprecise.study.variables import Variable, to_number


def number(value: Any, unit: str = "") -> float:
    """A finite number, in `unit` if it is typed with another."""
    if isinstance(value, str):
        text = re.sub(r"(?<=\d)_(?=\d)", "", value.strip())
        value = Measure(unit).value(text, Numbers([text], "."))
    return to_number(value)


def for_variable(value: Any, variable: Variable) -> Any:
    """Text that starts as a number does, as that number. Words are the variable's to judge."""
    if not isinstance(value, str) or variable.categorical or value in (variable.values or ()):
        return value
    return number(value, variable.unit) if re.match(r"\W*\d", value) else value


def like(old: Any, new: Any) -> Any:
    """A new value for a constant, read from text if need be, of the same kind as the old."""
    if isinstance(old, bool):
        check_name("value", str(new).strip().lower(), ("true", "false"))
        return str(new).strip().lower() == "true"
    if isinstance(old, list | tuple):
        if isinstance(new, str):
            new = _items(new, old)
        items = new if isinstance(new, list | tuple) else np.atleast_1d(new).tolist()
        return [like(old[0] if old else 0.0, item) for item in items]
    if isinstance(old, str):
        return str(new).strip()
    value = number(new)
    return int(value) if isinstance(old, int) and value.is_integer() else value


def _items(text: str, old: list[Any] | tuple[Any, ...]) -> Any:
    inside = text.strip().strip("[]")
    if old and isinstance(old[0], str):
        return [re.sub(r"""^\s*(["'])(.*)\1\s*$""", r"\2", item) for item in inside.split(",")]
    if ";" in inside and "[" not in inside:
        return inside.split(";")
    tight, spaced = re.search(r"\d,\d", inside), re.search(r"\d ?, ", inside)
    grouped = re.findall(r"\d{1,3}(?:,\d{3})+(?!\d)(?:\.\d+)?|[^,]+", inside)
    as_thousands = len(grouped) == len(old) != inside.count(",") + 1
    if (tight and spaced) or as_thousands or re.search(r"\d,0\d", inside):
        raise InputError(
            f"{text[:60]!r} is ambiguous: a comma may part two numbers or stand within one. Write "
            "them without commas inside and with a space between, as [1000, 2000.5]."
        )
    if old and isinstance(old[0], list | tuple):
        try:
            return json.loads(text)
        except (ValueError, RecursionError):
            raise InputError(f"found {text[:60]!r}; give lists, as [[1, 2], [3, 4]].") from None
    return inside.split(",")
