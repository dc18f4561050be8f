"""An interval in one cell: 1200-1500, 1200 to 1500, [1200, 1500] or 1200 ± 100."""

import re
from collections.abc import Hashable
from typing import NamedTuple

from evoimprecise.errors import InputError
from evoimprecise.reading.cells import words
from evoimprecise.reading.numbers import parts, tidy

_BETWEEN = r"(?<!\d[eE])(?<![\^/+])-|\.\.\.?|\u2026|~|\u00f7|;|\bto\b|\band\b"
_AROUND = r"\u00b1|\+/?-"
_OPEN = re.compile(
    r"(?:(?P<high><=?|\u2264|less than|under|below|at most|up to)"
    r"|>=?|\u2265|more than|over|above|at least) ?(?P<end>.+)",
    re.IGNORECASE,
)
_BRACKETS = re.compile(r"[\[(](.*)[\])] ?([^\[\]()]*)")


class Halves(NamedTuple):
    """The two ends, or else a centre and what lies `around` it. `unit` follows any brackets."""

    first: str
    second: str
    around: bool
    unit: str


def splits(cell: Hashable) -> list[Halves]:
    """Every way in which the cell is two numbers."""
    if not isinstance(cell, str) or len(cell) > 200:
        return []
    text, unit = re.sub("(?i)^(between|from) ", "", tidy(cell)), ""
    separators = f"(?P<around>{_AROUND})|{_BETWEEN}"
    if match := _BRACKETS.fullmatch(text):
        text, unit = match.groups()
        separators += "" if ";" in text else "|, " if ", " in text else "|,"
    found = []
    for separator in re.finditer(separators, text, re.IGNORECASE):
        first, second = text[: separator.start()].strip(), text[separator.end() :].strip()
        if parts(first) and parts(second):
            found.append(Halves(first, second, bool(separator["around"]), unit))
    return found


def open_end(cell: Hashable) -> tuple[str, str] | None:
    """In "<5" or "at least 5", the end that is given, "low" or "high", and its text."""
    match = _OPEN.fullmatch(tidy(cell)) if isinstance(cell, str) else None
    return ("high" if match["high"] else "low", match["end"]) if match else None


def halves(cell: Hashable) -> Halves | None:
    """The cell's one reading as two numbers, if it has any."""
    found = splits(cell)
    if len(found) > 1 or (found and _may_share_exponent(found[0])):
        raise InputError(
            f"{words(cell)!r} can be read in more than one way; write both ends in full, as "
            "'1.5e3 to 2e3'."
        )
    return found[0] if found else None


def _may_share_exponent(pair: Halves) -> bool:
    """1-3e6 may start at one or at a million."""
    first, second = parts(pair.first), parts(pair.second)
    if not (first and second and first["digits"] and second["exponent"]):
        return False
    if first["exponent"] or first["unit"]:
        return False
    a, b = (_rough(each["digits"]) for each in (first, second))
    return a >= 1 if pair.around else 0 < a <= b


def _rough(digits: str) -> float:
    whole, fraction, *_ = (*re.split("[.,]", re.sub("[ ']", "", digits)), "")
    return float(f"0{whole}.{fraction}")
