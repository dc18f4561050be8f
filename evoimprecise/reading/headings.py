"""Headings: a known word, and around it a unit or somebody's name."""

import difflib
import re
from collections.abc import Collection, Hashable, Iterable, Mapping
from dataclasses import dataclass

from evoimprecise.errors import InputError, at
from evoimprecise.reading.cells import folded, says_nothing, words
from evoimprecise.reading.tables import Table
from evoimprecise.reading.units import is_unit, unit

_WORDY = {"parameter", "expert", "group", "unit", "design", "objective", "event", "censored"}
_BRACKETS = re.compile(r"\[([^\[\]]*)\]|\(((?:[^()]|\([^()]*\))*)\)")


def spellings(**roles: str) -> dict[str, str]:
    """Each role by its own name, and by the others that are listed with commas."""
    return {
        name.strip(): role
        for role, names in roles.items()
        for name in (role, *names.split(","))
        if name
    }


ENDS = spellings(
    low="lo, min, minimum, lower, lower bound, lower limit, lowest, from",
    high="hi, max, maximum, upper, upper bound, upper limit, highest, to",
    interval="range, bounds",
)
ASIDES = spellings(
    unit="units, uom, unit of measure, time unit",
    note="notes, comment, comments, remark, remarks, description, descriptions, source, sources, "
    "date, dates",
)


@dataclass(frozen=True)
class Column:
    position: int
    unit: str = ""


def pieces(cell: Hashable) -> tuple[str, list[str]]:
    """A heading's text outside brackets, and that in each pair of them."""
    text = words(words(cell)[:200].replace("_", " ").strip("#:*"))
    inside = [(a or b).strip() for a, b in _BRACKETS.findall(text)]
    return words(_BRACKETS.sub(" ", text)), [label for label in inside if label]


def unit_in(label: str) -> str:
    return re.sub(r"(?i)^in ", "", label)


def role_and_unit(cell: Hashable, known: Mapping[str, str]) -> tuple[str | None, str]:
    """Of a heading such as "time", "Time (h)", "time_h" or "time in years"."""
    text, labels = pieces(cell)
    if folded(text) in known:
        return known[folded(text)], unit_in(" ".join(labels))
    for gap in re.finditer("[ ,/]+", text):
        name, label = folded(text[: gap.start()]), unit_in(text[gap.end() :])
        if name in known and is_unit(label) and not labels:
            return known[name], label
    return None, ""


def find_columns(table: Table, known: Mapping[str, str]) -> dict[str, Column]:
    """Each role's column. The others are noted as unused."""
    found: dict[str, Column] = {}
    strays = []
    with at(table.place(table.header_row)):
        for position, cell in enumerate(table.header):
            role, label = role_and_unit(cell, known)
            if role is None:
                strays.append(position)
            elif role in found and role != "note":
                raise InputError(f"there are two {role!r} columns; remove one.")
            else:
                found[role] = Column(position, label)
        set_aside(table, strays, known, found)
    table.check_headed([cell != "" for cell in table.header])
    return found


def set_aside(
    table: Table, positions: Iterable[int], known: Mapping[str, str], found: Collection[str]
) -> None:
    """Note columns as unused, but refuse one that is probably a missing column, misspelt."""
    for position in positions:
        heading = table.header[position]
        if meant := meant_as(table, position, known, found):
            raise InputError(
                f"unknown column {words(heading)!r}. Did you mean {meant!r}? If not, call it "
                "'note'."
            )
        if heading != "":
            table.unused.append(f"{'row' if table.transposed else 'column'} {words(heading)!r}")


def meant_as(table: Table, position: int, known: Mapping[str, str], found: Collection[str]) -> str:
    """The heading of a missing column that this one probably is, if any."""
    if "unit" not in found and _holds_units(table, position):
        return "unit"
    missing = [name for name, role in known.items() if role not in found and role != "note"]
    name = folded(pieces(table.header[position])[0])
    alike = [each for each in missing if name not in known and _misspells(name, each)]
    if alike and is_wordy(table, position):  # "model" is no "mode", nor "country" a "count"
        alike = [each for each in alike if known[each] in _WORDY]
    return alike[0] if alike else ""


def require(table: Table, found: Collection[str], *roles: str) -> None:
    for role in roles:
        if role not in found:
            raise InputError(
                f"{table.place(table.header_row)}: there is no {role!r} column; add it."
            )


def is_wordy(table: Table, position: int) -> bool:
    """Whether a column has text, and no digit."""
    said = {cell for cell in table.column(position) if not says_nothing(cell)}
    return bool(said) and all(isinstance(c, str) and not re.search(r"[\d%]", c) for c in said)


def _holds_units(table: Table, position: int) -> bool:
    labels = {words(cell) for cell in table.column(position) if not says_nothing(cell)}
    initials = all(len(label) == 1 and label.isupper() for label in labels)
    return not initials and all(is_unit(label) and unit(label).kinds for label in labels)


def _misspells(name: str, known: str) -> bool:
    """Two letters have changed places, or nearly all are right."""
    swaps = (known[:i] + known[i + 1] + known[i] + known[i + 2 :] for i in range(len(known) - 1))
    if len(name) == len(known) > 2 and name in swaps:
        return True
    similar = name[:1] == known[0] and abs(len(name) - len(known)) < 4
    return similar and difflib.SequenceMatcher(None, name, known).ratio() > 0.8
