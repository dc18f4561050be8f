"""Tables of Bel/Pl results that another simulator computed."""

from collections import defaultdict
from collections.abc import Iterator
from fractions import Fraction
from pathlib import Path
from typing import Any

from evoimprecise.errors import InputError, at, log
from evoimprecise.reading.cell_values import Measure, stated_unit
from evoimprecise.reading.cells import Cells, folded, name_in
from evoimprecise.reading.finding import read_book
from evoimprecise.reading.headings import (
    ASIDES,
    ENDS,
    Column,
    find_columns,
    require,
    role_and_unit,
    spellings,
)
from evoimprecise.reading.intervals import halves
from evoimprecise.reading.numbers import Numbers, scaled
from evoimprecise.reading.tables import Table
from evoimprecise.reading.units import is_unit, unit
from evoimprecise.study import limits
from evoimprecise.uncertainty.fitness import Fitness

_COLUMNS = ENDS | ASIDES | spellings(design="", objective="", mass="masses, weight, probability")


def read_results(
    path: Path, encoding: str | None, sheet: str | None = None
) -> dict[str, dict[str, Fitness]]:
    """Each objective's fitness by design, with the designs in the table's order."""
    focal: dict[tuple[str, str], list[list[float]]] = defaultdict(list)
    places: dict[tuple[str, str], str] = {}
    with at(path):
        book = read_book(path, encoding, sheet, "design, objective, low, high, mass", _score)
        for place, key, values in _rows(path, book.only()):
            places.setdefault(key, place)
            focal[key].append(values)
        designs = list(dict.fromkeys(design for design, _ in focal))
        limits.check_limit("designs", len(designs), limits.DESIGNS, "rank fewer")
        results: dict[str, dict[str, Fitness]] = {name: {} for _, name in focal}
        for name, own in results.items():
            for design in designs:
                if (design, name) not in focal:
                    first = next(place for key, place in places.items() if key[1] == name)
                    raise InputError(
                        f"design {design!r} has no row for the objective {name!r} of {first}; add "
                        f"one, or correct the spelling. Objectives: {', '.join([*results][:20])}."
                    )
                with at(f"design {design!r}, objective {name!r}, from {places[design, name]}"):
                    own[design] = Fitness(*zip(*focal[design, name], strict=True))
    book.account()
    return results


def _score(cells: Cells) -> int:
    roles = {role_and_unit(cell, _COLUMNS)[0] for cell in cells} - {None, "note"}
    return len(roles) if len(roles) > 1 else 0


def _rows(path: Path, table: Table) -> Iterator[tuple[str, tuple[str, str], list[float]]]:
    """Each row's place, its design and objective, and its low, high and any mass."""
    columns = find_columns(table, _COLUMNS)
    ends = ["interval"] if "interval" in columns and "low" not in columns else ["low", "high"]
    require(table, columns, "design", "objective", *ends)
    if other := {"low", "high", "interval"}.intersection(columns).difference(ends):
        raise InputError(f"there are both {min(other)} and {ends[0]} columns; keep one form.")
    for name in ends:
        if "%" in (label := columns[name].unit) and label[0].isdigit():
            raise InputError(
                f"{name} ({label}) is a quantile; give intervals that surely hold the value, each "
                "with its share of the evidence under 'mass'."
            )
    numbers = table.numbers(
        (columns[name].position for name in ("low", "high", "mass") if name in columns),
        (columns[name].position for name in ends if name == "interval"),
    )
    spelling: dict[str, str] = {}
    objectives: dict[str, _Objective] = defaultdict(_Objective)
    positions = {name: column.position for name, column in columns.items()}
    for place, row in table.rows(positions, ("design", "objective")):
        try:
            for name in ("design", "objective"):
                if not name_in(row[name]):
                    raise InputError("the cell is empty; fill it in.")
            objective = spelling.setdefault(folded(row["objective"]), name_in(row["objective"]))
            values: list[float] = []
            for name in ends:
                values += objectives[objective].read(name, row, columns[name], numbers)
            if (name := "mass") in row:
                share = columns[name].unit == "%" and "%" not in str(row[name])
                values.append(scaled(numbers.read(row[name]), Fraction(1, 100 if share else 1)))
        except InputError as error:
            raise InputError(f"{place}, {name}: {error}") from None
        if values[0] > values[1]:
            raise InputError(f"{place}: [{values[0]:g}, {values[1]:g}] is reversed; swap them.")
        yield place, (name_in(row["design"]), objective), values
    for name, own in objectives.items():
        if own.unlabelled and own.measure.converted and own.measure.wanted:
            raise InputError(f"{name} is in several units, and some values have none; add them.")
        for doubt in dict.fromkeys(own.measure.doubts):
            if own.measure.wanted:
                log.warning("%s, %s: %s.", path, name, doubt.replace("the study's", "the first"))


class _Objective:
    """Reads one objective's values in the first unit that it is given in."""

    def __init__(self) -> None:
        self.measure = Measure("")
        self.unlabelled = False

    def read(self, name: str, row: dict[str, Any], column: Column, numbers: Numbers) -> list[float]:
        cell = row[name]
        stated = stated_unit(column.unit, row["unit"]) if "unit" in row else column.unit
        pair = halves(cell) if name == "interval" else None
        value, own = numbers.quantity(pair.second if pair else cell)
        if not (pair or own or stated):
            self.unlabelled = True
            return [value, value] if name == "interval" else [value]
        if pair and own in {"", "%"}:
            own = pair.unit or numbers.quantity(pair.first)[1]
        label = own if is_unit(own) and own != "%" else stated
        self.unlabelled |= not label
        if not self.measure.wanted and unit(label).kinds:
            self.measure.wanted = label
        if name == "interval":
            return list(self.measure.interval(cell, numbers, stated))
        return [self.measure.value(cell, numbers, stated)]
