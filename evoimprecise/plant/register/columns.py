"""Which key each column of a register gives, and in what unit."""

import difflib
import re
from collections.abc import Hashable, Mapping
from dataclasses import dataclass

from evoimprecise.errors import InputError, at, unknown
from evoimprecise.plant.description.components import Component
from evoimprecise.reading.cells import Cells, folded, letters, words
from evoimprecise.reading.headings import ASIDES, unit_in
from evoimprecise.reading.tables import Table
from evoimprecise.reading.units import is_unit

TAG = "tag"
ROLES = ("low", "high", "from", "to", "step", "today")
_KEYS = (TAG, *Component.model_fields)
_TIMED = re.compile(
    r"(mean|median|b10|rate|\bage|_age|interval|location|offset|duration|(life|stay).scale)$"
)
_BRACKETS = re.compile(r"\[([^\[\]]*)\]|\(((?:[^()]|\([^()]*\))*)\)")


@dataclass(frozen=True)
class Column:
    """`role` is one of ROLES, or empty for the key's own value."""

    key: str
    role: str
    unit: str
    position: int
    place: str  # for errors


def header_score(cells: Cells, columns: Mapping[str, str]) -> int:
    """How many of a line's cells are headings of a register."""
    mapped = {spelling for heading in columns.values() for spelling in _spellings(heading)}
    known = [c for c in cells if _spellings(c) & mapped or _key(_split(c)[0])]
    return len(known) + any(folded(cell) == folded(columns.get(TAG, TAG)) for cell in cells)


def find_columns(table: Table, columns: Mapping[str, str], time_unit: str) -> list[Column]:
    """`columns` maps keys to the user's own headings. Other columns are noted as unused."""
    named = [(name, _position(table, name, heading)) for name, heading in columns.items()]
    taken, given = {position for _, position in named}, {_key(_split(name)[0]) for name in columns}
    for position, cell in enumerate(table.header):
        if position in taken or cell == "":
            continue
        key = _key(text := _split(cell)[0])
        if key and key not in given:
            named.append((words(cell), position))
        elif "." in text and not key and _is_misspelt(text):
            with at(table.place(table.header_row)):
                raise unknown("column", text.split(".")[0], _KEYS)
        elif ASIDES.get(folded(text)) != "note":
            table.unused.append(f"{'row' if table.transposed else 'column'} {words(cell)!r}")
    table.check_headed([cell != "" for cell in table.header])

    found: dict[tuple[str, str], Column] = {}
    for name, position in named:
        text, label = _split(name)
        if not (key := _key(text)):
            with at(f"system.columns.{name}"):
                raise unknown("key", text.split(".")[0], _KEYS)
        if key in found:
            raise InputError(
                f"{table.place(table.header_row)}: two columns give {text}; remove one."
            )
        heading = table.header[position]
        where = f"row {position + 1}" if table.transposed else f"column {letters(position + 1)}"
        where += f" ({words(heading)!r:.40})"
        with at(where):
            label = _unit(key[0], label or _split(heading)[1], time_unit)
        found[key] = Column(*key, label, position, where)
    if (TAG, "") not in found:
        raise InputError(
            f"{table.place(table.header_row)}: there is no 'tag' column; add one, or name yours "
            'under [system.columns], as tag = "Asset".'
        )
    return list(found.values())


def _unit(key: str, label: str, time_unit: str) -> str:
    """Other words in brackets are remarks, but a time's might be a unit that is not known."""
    if not label or is_unit(label) or label == time_unit:
        return label
    if _TIMED.search(key):
        raise InputError(
            f"the unit {label!r} is not known; write one such as h or years, there or under "
            f'[system.columns], as in "{key} (h)".'
        )
    return ""


def _position(table: Table, name: str, heading: str) -> int:
    matches = [i for i, cell in enumerate(table.header) if folded(cell) == folded(heading)]
    matches = matches or [
        i for i, cell in enumerate(table.header) if folded(heading) in _spellings(cell)
    ]
    with at(f"system.columns.{name}"):
        if not matches:
            raise unknown("heading", heading, map(words, table.header))
        if len(matches) > 1:
            raise InputError(f"several columns are headed {heading!r}; rename one.")
    return matches[0]


def _split(heading: Hashable) -> tuple[str, str]:
    """Its text, and the unit in its last brackets."""
    text = words(heading)[:300]
    labels = [(a or b).strip() for a, b in _BRACKETS.findall(text)]
    return words(_BRACKETS.sub(" ", text)), unit_in(labels[-1]).strip("-") if labels else ""


def _spellings(heading: Hashable) -> set[str]:
    return {folded(heading), folded(_split(heading)[0])}


def _key(text: str) -> tuple[str, str] | None:
    """A key and its role. Only the names of modes and tests keep their letter case."""
    key, _, role = text.rpartition(" ")
    key, role = (key, role.lower()) if role.lower() in ROLES else (text, "")
    parts = key.split(".")
    own = 1 if parts[0].lower() in ("modes", "tests") else None
    parts = [part if number == own else part.lower() for number, part in enumerate(parts)]
    is_key = parts[0] in _KEYS and not any(" " in p for n, p in enumerate(parts) if n != own)
    return (".".join(parts), role) if is_key else None


def _is_misspelt(text: str) -> bool:
    first = text.split(".")[0].lower()
    return " " not in text and bool(difflib.get_close_matches(first, _KEYS, cutoff=0.75))
