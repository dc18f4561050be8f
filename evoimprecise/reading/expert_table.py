"""Evidence tables: a row for each opinion, or a pair of columns for each expert."""

import re
from collections import defaultdict
from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import Any

import numpy as np

from evoimprecise.errors import InputError, at, log, unknown
from evoimprecise.reading.numbers import Numbers
from evoimprecise.reading.tables import ENDS, Table, folded, heading, read_table, words
from evoimprecise.study import limits
from evoimprecise.study.parameters import Parameter
from evoimprecise.uncertainty.fitness import check_masses
from evoimprecise.uncertainty.opinions import Opinion

_NUMERIC = ("low", "high", "weight", "mass", "confidence")
_COLUMNS = {
    **{name: name for name in ("parameter", "expert", *_NUMERIC, "group", "unit")},
    **{"parameters": "parameter", "param": "parameter", "experts": "expert", "units": "unit"},
    **ENDS,
}
_PARTS = "|".join(sorted({*ENDS, *_NUMERIC}, key=len, reverse=True))
_PAIRED = (
    re.compile(rf"(?P<expert>.+?)[\s.:(\[/-]+(?P<part>{_PARTS})[)\]]?"),
    re.compile(rf"(?P<part>{_PARTS})(?:[\s.:(\[/-]+|(?=\d))(?P<expert>.+?)[)\]]?"),
)


def read_opinions(
    path: Path, parameters: Mapping[str, Parameter], encoding: str | None
) -> list[Opinion]:
    """The opinions in a table, about `parameters` only, whose names match in any letter case."""
    with at(path):
        table = read_table(path, encoding, "parameter, expert, low, high", _recognised)
        rows = _rows(table)
        opinions: list[Opinion] = []
        masses = defaultdict(list)
        for place, row, numbers in rows:
            limits.check_limit("opinions", len(opinions) + 1, limits.OPINIONS, "give fewer")
            opinion = _opinion(place, row, numbers, parameters)
            opinions.append(opinion)
            if row.get("mass", "") != "":
                masses[opinion.parameter].append(opinion.weight)
            unit, own = words(row.get("unit")), parameters[opinion.parameter].unit
            if unit and own and unit.casefold() != own.casefold():
                log.warning(
                    "%s, %s: %r is not converted to the study's %r.", path, place, unit, own
                )
        for name, mass in masses.items():
            with at(name):
                check_masses(np.array(mass))
        if not opinions:
            raise InputError("no expert gave an interval; fill in some.")
        return opinions


def _opinion(
    place: str, row: Mapping[str, Any], numbers: Numbers, parameters: Mapping[str, Parameter]
) -> Opinion:
    name = words(row["parameter"])
    if name not in parameters:
        alike = [known for known in parameters if folded(known) == folded(name)]
        if len(alike) != 1:
            raise InputError(f"{place}: {unknown('parameter', name, parameters)}")
        name = alike[0]
    values = {}
    for column in _NUMERIC:
        if column in {"low", "high"} or row.get(column, "") != "":
            with at(f"{place}, {column} of {name}"):
                values[column] = numbers.read(row[column])
                if column in {"low", "high"}:
                    parameters[name].check(values[column])
    if "mass" in values and values.setdefault("weight", values["mass"]) != values.pop("mass"):
        raise InputError(f"{place} has both a weight and a mass; keep one.")
    expert = words(row.get("expert", "expert" if "confidence" in values else place))
    return Opinion(name, expert, group=words(row.get("group")), place=place, **values)


def _recognised(name: str) -> bool:
    return name in _COLUMNS or _paired(name) is not None


def _paired(name: str) -> tuple[str, str] | None:
    """The expert and the column in a heading such as "expert 1 min" or "low_A"."""
    if name not in _COLUMNS:
        for pattern in _PAIRED:
            if match := pattern.fullmatch(name):
                return match["expert"], _COLUMNS[match["part"]]
    return None


def _headings(table: Table) -> list[str]:
    """The header's names. Where low and high repeat, the experts stand in the row above."""
    names = [heading(cell) for cell in table.header]
    if sum(ENDS.get(name) == "low" for name in names) > 1:
        above = [heading(cell) for cell in table.above] + [""] * len(names)
        expert, pairs = "", 0
        for i, name in enumerate(names):
            if ENDS.get(name) == "low":
                pairs += 1
                expert = above[i] or f"expert {pairs}"
            if expert and _COLUMNS.get(name) in _NUMERIC:
                names[i] = f"{expert} {name}"
            elif not name:
                names[i] = above[i]
    # "low (h)" and "high (h)" in a table with an expert column carry a unit, not an expert.
    if "expert" in names:
        names = [re.sub(r"\s*[(\[].*[)\]]$", "", name) for name in names]
    return names


def _rows(table: Table) -> Iterator[tuple[str, dict[str, Any], Numbers]]:
    names = _headings(table)
    pairs = {} if "expert" in names else {name: p for name in names if (p := _paired(name))}
    experts = dict(pairs.values())
    for expert in experts:
        if missing := {"low", "high"} - {part for own, part in pairs.values() if own == expert}:
            stray = [name for name in names if name and not _recognised(name)]
            hint = f" Is {stray[0]!r} misspelt?" if stray else ""
            raise InputError(
                f"row {table.header_row}: there is no column '{expert} {min(missing)}'; each "
                f"expert needs a low and a high one.{hint}"
            )
    known = _COLUMNS | {name: " ".join(pair) for name, pair in pairs.items()}
    if pairs:
        known = {name: column for name, column in known.items() if column not in {"low", "high"}}
    columns = table.columns(names, known)
    numbers = table.numbers(i for name, i in columns.items() if name.endswith(_NUMERIC))
    headings = " ".join(map(words, (*table.header, *table.above)))
    required = ["parameter"] if pairs else ["parameter", "low", "high"]
    for place, row in table.rows(columns, required, ("parameter", "expert")):
        if not pairs:
            yield place, row, numbers
        for expert in experts:
            own = {part: row[key] for part in _NUMERIC if (key := f"{expert} {part}") in row}
            if (own["low"], own["high"]) not in {("", ""), ("-", "-")}:
                typed = re.search(
                    rf"(?<![^\W_]){re.escape(expert)}(?![^\W_])", headings, re.IGNORECASE
                )
                name = typed[0] if typed else expert
                yield f"{place} ({name})", row | own | {"expert": name}, numbers
