"""A workbook's numbers as their cells show them: with a percent sign, a unit, or as a duration."""

import re
from functools import lru_cache

from evoimprecise.reading.cells import Formatted, percentage
from evoimprecise.reading.units import is_unit, unit

_ELAPSED = {"h": ("h", 24), "m": ("min", 1440), "s": ("s", 86_400)}  # each with its number a day
_TEXT = re.compile(
    r'"([^"]*)"|\\(.)|\[\$([^\]-]*)[^\]]*\]|([$\u00a3\u00a5\u20ac])|[_*].|\[[^\]]*\]'
)


def as_shown(value: float, number_format: str) -> float | str:
    """A quoted or escaped % scales nothing."""
    if "%" in number_format and "%" in re.sub(r'"[^"]*"|[\\_*].', "", number_format):
        return percentage(value)
    if elapsed := _elapsed(number_format):
        return duration(value, elapsed)
    return with_unit(value, _label(number_format))


def is_duration(number_format: str) -> bool:
    return bool(_elapsed(number_format))


def duration(days: float, letter: str) -> float:
    """In hours, minutes or seconds, as the letter of its format says."""
    label, size = _ELAPSED[letter]
    return Formatted(round(days * size, 9), label)


def with_unit(value: float, label: str) -> float:
    label = label.strip()
    return Formatted(value, label) if is_unit(label) and unit(label).kinds else float(value)


@lru_cache(maxsize=256)
def _elapsed(number_format: str) -> str:
    match = re.match(r"(?:\[\$[^\]]*\])?\[(h|m|s)\1?\]", number_format.lower())
    return match[1] if match else ""


@lru_cache(maxsize=256)
def _label(number_format: str) -> str:
    """The text beside the digits. A comma after them shows thousands, of which it may speak."""
    first = number_format.split(";")[0]
    if re.search(r"[0#],+(?![0#,])", first):
        return ""
    return "".join("".join(parts) for parts in _TEXT.findall(first))
