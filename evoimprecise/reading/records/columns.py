"""Which column of a table of records holds what: as the study says, or else by its heading."""

import re
from collections import defaultdict
from collections.abc import Collection
from functools import partial

from evoimprecise.errors import InputError, at, unknown
from evoimprecise.reading.cells import Cells, folded, words
from evoimprecise.reading.finding import NoHeaderError, read_book
from evoimprecise.reading.headings import (
    ASIDES,
    Column,
    meant_as,
    pieces,
    role_and_unit,
    spellings,
    unit_in,
)
from evoimprecise.reading.records.lines import ADD, columns_line, some
from evoimprecise.reading.tables import Book, Table
from evoimprecise.reading.units import is_unit, unit
from evoimprecise.study.record_keys import Records

_UNIT_HEADINGS = "hours, days, weeks, months, years, cycles, demands, operating hours"
_STATUS = spellings(
    event="failed, failure, status, state",
    censored="suspended, right censored",
    count="counts, quantity, qty, number of items",
)
_AGES = (
    ASIDES
    | _STATUS
    | spellings(
        time="times, age, duration, life, lifetime, time to failure, operating time, "
        + _UNIT_HEADINGS,
        entry="entry time, entry age, age at entry, start age",
        failures="events, number of failures",
        exposure="exposure time, time in service",
    )
)
_DATES = _STATUS | spellings(
    item="id, tag, equipment, asset",
    start="start date, installed, install date, installation date, date installed",
    end="end date, removed, removal date, date removed",
    date="event date",
)
_MEASURED = {"time", "entry", "found", "exposure"}
_FORMS = (("start", "end", "event"), ("time", "event", "count"), ("item", "date", "event"))
# Words that suggest a role. They only fill in the line that an error offers.
_HINTS = {
    "count": r"number|count|qty|quantity|^n$",
    "start": r"install|start|fitted",
    "end": r"remov|^end",
    "date": r"date|finish|complet|closed",
    "time": r"time|hours|\bage\b|life|days|cycles",
    "item": r"equip|asset|\btag\b|item|machine|serial|location",
    "event": r"status|state|event|type|cause|reason|mode|fail",
}


def is_dated(keys: Records) -> bool:
    """Whether the study speaks of dates and not of ages."""
    named = {role for role, heading in keys.columns.items() if heading}
    if named & {"time", "exposure"}:
        return False
    return bool(named & {"start", "end", "date"} or keys.until or keys.dates)


def find_table(keys: Records) -> tuple[Book, bool]:
    """The book, and whether its table has dates."""
    read = partial(read_book, keys.file, keys.encoding, keys.sheet, "time, event")
    for dated in dict.fromkeys([is_dated(keys), True, False]):
        try:
            return read(partial(_score, keys=keys, dated=dated)), dated
        except NoHeaderError as error:
            headings = error.headings
    raise which_columns(keys, headings)


def _score(cells: Cells, keys: Records, dated: bool) -> int:
    texts = [cell for cell in cells if isinstance(cell, str)]
    named = {folded(heading) for heading in keys.columns.values() if heading}
    own = len(named.intersection(map(folded, texts)))
    roles = {role_and_unit(cell, _DATES if dated else _AGES)[0] for cell in texts} - {None, "note"}
    if dated and not own and roles.isdisjoint({"start", "date"}):
        return 0
    return 2 * own + (len(roles) if len(roles) > 1 else int("time" in roles))


def which_columns(keys: Records, headings: Cells) -> InputError:
    """The error for a table whose times or dates were not found."""
    names = [words(cell) for cell in headings if words(cell)]
    if not names:
        return InputError("found no header; start the table with the columns time, event.")
    guesses = [_guess(keys, names, form) for form in _FORMS]
    likely = (
        own
        for own in sorted(guesses, key=lambda own: "time" in own)
        if "HEADING" not in [*own.values()][:2]
    )
    line = columns_line(keys, **next(likely, guesses[2 if is_dated(keys) else 1]))
    return InputError(
        f"found the headings {some(map(repr, names), 30)}, but not which holds what. Name the "
        "columns time and event for ages; start, end and event for a removal log; item, date and "
        f"event for work orders; or failures and exposure. If it is right, {ADD}: {line}"
    )


def _guess(keys: Records, names: list[str], form: tuple[str, ...]) -> dict[str, str]:
    guess: dict[str, str] = {}
    for role in form:
        free = (name for name in names if name not in (keys.columns | guess).values())
        fitting = (name for name in free if re.search(_HINTS[role], folded(name)))
        guess[role] = keys.columns.get(role) or next(fitting, "HEADING")
    return {role: name for role, name in guess.items() if (role, name) != ("count", "HEADING")}


def find_roles(table: Table, keys: Records, dated: bool) -> dict[str, Column]:
    """Each role's column. A role that the study gives the heading "" has none."""
    known = _DATES if dated else _AGES
    with at(table.place(table.header_row)):
        columns = _named(table, keys)
        taken = {column.position for column in columns.values()}
        settled = {*keys.columns, *_excluded_by(columns)}
        candidates, strays = defaultdict(list), []
        for position, cell in enumerate(table.header):
            role, label = role_and_unit(cell, known)
            if position not in taken and role and role not in settled:
                candidates[role].append(Column(position, label))
            elif position not in taken and not role:
                strays.append(position)
        for role, own in candidates.items():
            if len(own) > 1 and role != "note":
                first, second = (words(table.header[each.position]) for each in own[:2])
                raise InputError(
                    f"there are two {role!r} columns, {first!r} and {second!r}. To use the first, "
                    f"{ADD}: {columns_line(keys, **{role: first})}"
                )
            columns[role] = own[0]
        for position in () if dated else strays:
            if meant := meant_as(table, position, known, {*columns, *settled}):
                heading, role = words(table.header[position]), known[meant]
                raise InputError(
                    f"unknown column {heading!r}. Did you mean {meant!r}? Then {ADD}: "
                    f"{columns_line(keys, **{role: heading})} or if not: "
                    f"{columns_line(keys, **{role: ''})}"
                )
    table.check_headed([cell != "" for cell in table.header])
    for role in _MEASURED.intersection(columns):
        position = columns[role].position
        columns[role] = Column(position, columns[role].unit or _unit_of(table.header[position]))
    return columns


def position_of(table: Table, heading: str) -> int:
    """Of a heading as the study spells it, with or without what it has in brackets."""
    for spelt in (words, folded, lambda cell: folded(pieces(cell)[0])):
        wanted = words(heading) if spelt is words else folded(heading)
        found = [i for i, cell in enumerate(table.header) if spelt(cell) == wanted]
        if len(found) > 1:
            raise InputError(f"two columns are headed {heading!r}; rename one.")
        if found:
            return found[0]
    raise unknown("heading", heading, filter(None, map(words, table.header)))


def _named(table: Table, keys: Records) -> dict[str, Column]:
    columns: dict[str, Column] = {}
    for role, heading in keys.columns.items():
        with at(f"columns.{role}"):
            if heading:
                column = Column(position_of(table, heading))
                if other := next((k for k, own in columns.items() if own == column), None):
                    raise InputError(f"{heading!r} is the {other} column too; name it once.")
                columns[role] = column
    return columns


def _excluded_by(named: Collection[str]) -> set[str]:
    """The roles that no heading can take, once the study has named these."""
    rivals = {
        "event": {"censored", "failures"},
        "censored": {"event", "failures"},
        "exposure": {"time"},
        "time": {"exposure"},
        "date": {"end", "count"},
        "end": {"date"},
        "found": {"failures"},
    }
    return {role for each in named for role in rivals.get(each, ())}


def _unit_of(heading: object) -> str:
    """As in "Age (h)", "run hours" or "days in service"."""
    text, labels = pieces(heading)
    if known := [unit_in(label) for label in labels if is_unit(unit_in(label))]:
        return known[0]
    parts = text.split()
    for word in parts:
        measure = is_unit(word) and unit(word).kinds
        if measure and (word == parts[-1] or (len(word) > 2 and word.lower().endswith("s"))):
            return word.lower() if len(word) > 3 else word
    return ""
