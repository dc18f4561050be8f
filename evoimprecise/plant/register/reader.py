"""A study with its register read into components, parameters, variables and a baseline."""

import math
from collections.abc import Sequence
from contextlib import suppress
from pathlib import Path
from typing import Any

from pydantic import Field

from evoimprecise.errors import InputError, at
from evoimprecise.plant.description import limits
from evoimprecise.plant.description.of_study import input_names, plant_of
from evoimprecise.plant.description.plant import Plant
from evoimprecise.reading.cells import name_in, words
from evoimprecise.reading.finding import read_book
from evoimprecise.reading.numbers import Numbers
from evoimprecise.reading.tables import Table
from evoimprecise.study.assets import AssetTable
from evoimprecise.study.definition import StudyDefinition
from evoimprecise.study.limits import check_limit
from evoimprecise.study.spec import Spec

from .baseline import baseline, never, plain_units
from .columns import TAG, Column, find_columns, header_score
from .defaults import dotted
from .rows import Asset, holds_numbers


class _Keys(Spec):
    """Those under [system] that concern the register, whose own key is `register`."""

    file: Path
    sheet: str | None = None
    columns: dict[str, str] = Field(default_factory=dict)
    defaults: dict[str, Any] = Field(default_factory=dict)
    components: dict[str, Any] = Field(default_factory=dict)


def with_register(definition: StudyDefinition) -> StudyDefinition:
    system = dict(definition.system)
    given = {key: system.pop(key) for key in ("sheet", "columns", "defaults") if key in system}
    if "register" not in system:
        if given:
            raise InputError(f'system.{min(given)} needs a register; add register = "assets.csv".')
        return definition
    if not isinstance(file := system.pop("register"), str | Path):
        raise InputError(f'system.register is {file!r:.40}; give a file, as "assets.csv".')
    if isinstance(given.get("columns"), dict):
        given["columns"] = dotted(given["columns"])
    with at("system"):
        keys = _Keys(file=Path(file), components=system.get("components", {}), **given)

    with at(file):
        expected = "tag and a component's keys, or name yours under [system.columns]"
        book = read_book(
            keys.file, None, keys.sheet, expected, lambda c: header_score(c, keys.columns)
        )
        table = book.only('sheet = "NAME" under [system]')
    source = f"{file}, sheet {table.sheet!r}" if table.sheet else str(file)
    with at(source):
        columns = find_columns(table, keys.columns, str(system.get("time_unit", "")))
        assets = _assets(table, columns, definition, keys)
        defaults = dotted(keys.defaults)
        components = {asset.tag: asset.component(defaults) for asset in assets}
    definition = definition.changed(
        system=system | {"components": components | keys.components},
        variables=definition.variables | {k: v for a in assets for k, v in a.variables.items()},
        parameters=definition.parameters | {k: v for a in assets for k, v in a.parameters.items()},
    )
    plant = _checked(definition, assets, source)
    with at(source):
        today = baseline(assets, definition, plant)
    book.account()
    return definition.changed(
        baseline=today, assets=_kept(table, columns, assets, definition, plant)
    )


def _assets(
    table: Table, columns: Sequence[Column], definition: StudyDefinition, keys: _Keys
) -> list[Asset]:
    check_limit("rows", len(table.lines), limits.COMPONENTS, "split the plant")
    numbers = table.numbers([], [each.position for each in columns if holds_numbers(each.key)])
    tags = next(each for each in columns if each.key == TAG)
    names = set(input_names(definition))
    assets: dict[str, Asset] = {}
    for place, row in table.rows({each: each.position for each in columns}):
        with at(f"{place}, {tags.place}"):
            tag = name_in(row.pop(tags))
            if not tag or len(tag) > 100:
                found = f"has {len(tag):,} characters" if tag else "is empty"
                raise InputError(f"the tag {found}; give one of 1 to 100 characters.")
            if tag in assets or tag in keys.components:
                other = assets[tag].place if tag in assets else "system.components"
                raise InputError(f"the tag {tag!r} is also in {other}; give each asset its own.")
        assets[tag] = asset = Asset(tag, place, numbers, names)
        for column, cell in row.items():
            asset.add(column, cell)
    return list(assets.values())


def _checked(definition: StudyDefinition, assets: Sequence[Asset], source: str) -> Plant:
    """An error in an asset names its cell."""
    try:
        return plant_of(definition)
    except InputError as error:
        message = str(error)
    with at(source):
        for asset in assets:
            asset.check()
    for asset in sorted(assets, key=lambda each: -len(each.tag)):
        _, found, rest = message.partition(f"components.{asset.tag}.")
        if found and message.startswith("system"):
            raise InputError(f"{source}: {asset.place_of(rest)}: {rest}")
    raise InputError(message)


def _kept(
    table: Table,
    columns: Sequence[Column],
    assets: Sequence[Asset],
    definition: StudyDefinition,
    plant: Plant,
) -> AssetTable:
    """The table as it was, and which variable decides each key of each row."""
    numeric = {each.position for each in columns if holds_numbers(each.key)}
    rows = [
        [
            _plain(cells[i] if i < len(cells) else "", asset.numbers if i in numeric else None)
            for i in range(len(table.header))
        ]
        for (_, cells), asset in zip(table.lines, assets, strict=True)
    ]
    tags = next(each for each in columns if each.key == TAG)
    units = plain_units(plant)
    decided: dict[str, dict[int, str]] = {}
    for number, asset in enumerate(assets):
        rows[number][tags.position] = asset.tag
        for key, name in asset.keys.items():
            if isinstance(name, str) and name in definition.variables and holds_numbers(key):
                unit = definition.variables[name].unit or units.get(name, "")
                heading = f"{key} recommended" + (f" ({unit})" if unit else "")
                decided.setdefault(heading, {})[number] = name
    header, undone = tuple(map(words, table.header)), never(assets, definition, plant)
    return AssetTable(header=header, rows=rows, decided=decided, never=undone)


def _plain(cell: Any, numbers: Numbers | None) -> Any:
    """As an archive can hold it: a number, or else text."""
    if numbers and isinstance(cell, str):
        with suppress(InputError):
            value, unit = numbers.quantity(cell)
            cell = cell if unit else value
    if isinstance(cell, float) and math.isfinite(cell):
        return int(cell) if cell.is_integer() and abs(cell) < 1e15 else cell
    return words(cell)
