"""What may be amiss with the units of an experts' table, beyond any one cell."""

import re
from collections import defaultdict
from collections.abc import Hashable, Iterator
from typing import NamedTuple

from evoimprecise.errors import InputError
from evoimprecise.lists import first_few
from evoimprecise.reading.cell_values import Measure, shares_unit
from evoimprecise.reading.cells import Formatted, folded
from evoimprecise.reading.intervals import halves
from evoimprecise.reading.numbers import Numbers
from evoimprecise.reading.units import factor, is_unit, unit
from evoimprecise.study.parameters import Parameter

_MEAN_TIME = re.compile(r"\bmt[bt][fr]\b|\bmean (time|life)\b")
_RATE = re.compile(r"\b(rate|lambda|frequency)\b")


class _Number(NamedTuple):
    place: str
    typed: float
    label: str  # its unit, if it has one
    in_cell: bool
    ratio: float
    wanted: str


class UnitChecks:
    """Collects each parameter's numbers, to see whether a unit typed once may hold for others."""

    def __init__(self) -> None:
        self.numbers: dict[tuple[str, str], list[_Number]] = defaultdict(list)
        self.row: list[_Number] = []

    def add(
        self,
        sheet: str,
        place: str,
        name: str,
        cell: Hashable,
        numbers: Numbers,
        stated: str,
        measure: Measure,
    ) -> None:
        """A cell that has been read."""
        typed, own = _as_typed(cell, numbers)
        label = own or stated
        converted = label in measure.converted and own != "%"
        ratio = float(factor(label, measure.wanted) or 1) if converted else 1.0
        number = _Number(place, typed, label, bool(own), ratio, measure.wanted)
        self.numbers[sheet, name].append(number)
        self.row.append(number)

    def check_row(self) -> None:
        """In "2, 3 years" the 2 may be years too. In "500, 3 years" it cannot be."""
        row, self.row = self.row, []
        bare = [each.typed for each in row if not each.label and each.typed]
        for own in (each for each in row if each.ratio != 1):
            if any((x <= own.typed) == (x <= own.typed * own.ratio) for x in bare):
                raise InputError(
                    f"{bare[0]:g} has no unit, and may be in {own.label!r} like {own.typed:g} or "
                    f"in the study's {own.wanted!r}; write the unit in each cell."
                )

    def doubts(self) -> dict[tuple[str, str], str]:
        """The place of each doubt about a parameter. A likely slip is refused."""
        found = {}
        for (_, name), own in self.numbers.items():
            bare = [each for each in own if not each.label and each.typed]
            others = [each for each in own if each.ratio != 1]
            mixed = {each.place for each in others}  # in which the order settled it
            if others and (bare := [each for each in bare if each.place not in mixed]):
                first, other = bare[0], others[0]
                typed, converted = zip(*((n.typed, n.typed * n.ratio) for n in others), strict=True)
                if shares_unit([each.typed for each in bare], typed, converted):
                    raise InputError(
                        f"{first.place}, {name}: {first.typed:g} has no unit, and may be in "
                        f"{other.label!r} as in {other.place} or in the study's {first.wanted!r}; "
                        "give each row its unit."
                    )
                doubt = (
                    f"no unit, so read in {first.wanted!r}, not {other.label!r} as in "
                    f"{other.place}; if that is wrong, add the unit"
                )
                if first.place.partition(" (")[0] != other.place.partition(" (")[0]:
                    found[name, doubt] = first.place  # side by side, experts' units often differ
        return found

    def conversions(self, file: str) -> Iterator[tuple[str, str]]:
        """For each parameter that a heading or a unit column converts, a note on them all."""
        said: dict[str, dict[str, None]] = defaultdict(dict)
        for (_, name), own in self.numbers.items():
            for each in own:
                if each.ratio != 1 and not each.in_cell and each.wanted:
                    text = f"{name} from {each.label} to {each.wanted} (x {each.ratio:.6g})"
                    said[name][text] = None
        texts = [text for own in said.values() for text in own]
        for name in said:
            yield name, f"{file}: converted to the study's units: {first_few(texts, 5)}."


def _as_typed(cell: Hashable, numbers: Numbers) -> tuple[float, str]:
    """A cell's number and its own unit. Of an interval, the centre or else the second end."""
    if pair := halves(cell):
        main, other = (pair.first, pair.second) if pair.around else (pair.second, pair.first)
        number, own = numbers.quantity(main)
        return number, own or pair.unit or numbers.quantity(other)[1]
    number, own = numbers.quantity(cell)
    return number, own or (cell.unit if isinstance(cell, Formatted) else "")


def check_not_inverse(heading: str, stated: str, name: str, parameter: Parameter) -> None:
    """An MTBF is no rate, nor a rate a mean time. `stated` is what the table gives as the unit."""
    kinds = unit(parameter.unit).kinds if is_unit(parameter.unit) else None
    labels, own = (folded(text).replace("_", " ") for text in (f"{stated} {heading}", name))
    match = None
    if kinds == {"time": -1} or (kinds is None and _RATE.search(own)):
        match = _MEAN_TIME.search(labels)
    elif kinds == {"time": 1}:
        match = _RATE.search(folded(stated))
    if match:
        raise InputError(
            f"the table gives {match[0]!r}, and {name} is its inverse. Give 1 / high as low and "
            "1 / low as high, or let the model take what the table gives."
        )
