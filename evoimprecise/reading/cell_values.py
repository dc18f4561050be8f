"""Cells as values in the study's units."""

import math
import re
import statistics
from collections.abc import Hashable, Sequence
from dataclasses import dataclass, field
from fractions import Fraction

from evoimprecise.errors import InputError
from evoimprecise.reading.cells import Formatted, folded, name_in, says_nothing, words
from evoimprecise.reading.intervals import Halves, halves
from evoimprecise.reading.numbers import Numbers, not_a_number, scaled
from evoimprecise.reading.units import factor, is_unit, unit
from evoimprecise.uncertainty.fitness import Interval


@dataclass
class Measure:
    """Brings all the values of one quantity into the unit `wanted`, which may be no unit.

    In its methods, `stated` is the unit that a cell's heading or row gives.
    """

    wanted: str
    doubts: list[str] = field(default_factory=list)  # for the reader to warn of
    converted: list[str] = field(default_factory=list)  # the unit of each value that changed
    loose: bool = False  # EUR/h will do for EUR, with a doubt
    _as_written: str = ""

    def value(self, cell: Hashable, numbers: Numbers, stated: str = "") -> float:
        if isinstance(cell, Formatted):
            stated = self._shown_unit(cell.unit, stated)
        return self._convert(cell, *numbers.quantity(cell), stated)

    def interval(self, cell: Hashable, numbers: Numbers, stated: str = "") -> Interval:
        pair = halves(cell)
        if pair is None:
            point = self.value(cell, numbers, stated)
            return point, point
        (a, a_unit), (b, b_unit) = numbers.quantity(pair.first), numbers.quantity(pair.second)
        if not a_unit and not pair.around:
            _check_thousands(cell, pair, a, b)
        a_unit, b_unit = a_unit or pair.unit, b_unit or pair.unit
        if pair.around and b_unit == "%" and a_unit != "%":
            self._check_relative(pair, a_unit or stated or self.wanted)
            b, b_unit = scaled(abs(a), Fraction(repr(b)) / 100) if b < math.inf else b, a_unit
        first = self._convert(cell, a, a_unit or b_unit, stated)
        second = self._convert(cell, b, b_unit or a_unit, stated)
        if not pair.around:
            return first, second
        if second < 0 or not abs(first) + second < 1e308:
            raise not_a_number(cell)
        centre, half = Fraction(repr(first)), Fraction(repr(second))
        return float(centre - half), float(centre + half)

    def _shown_unit(self, label: str, stated: str) -> str:
        """A format often shows only part of a unit, as EUR for EUR/h, or $ for any dollar."""
        own, other = unit(label).kinds, unit(stated or self.wanted).kinds
        if label == "$" and not other.keys().isdisjoint({"CAD", "AUD", "BRL"}):
            return stated
        if own != other and own.items() <= other.items():
            return stated
        if stated and own == other and "time" not in own:  # kEUR, in cells formatted as money
            return stated
        if stated and unit(stated).known and unit(stated) != unit(label):
            raise InputError(f"the cell shows {label!r} and the table says {stated!r}; keep one.")
        return label

    @staticmethod
    def _check_relative(pair: Halves, label: str) -> None:
        if "%" in label or pair.second.startswith("-"):
            raise InputError(
                f"{pair.second!r} around {pair.first} may be points or a share; give both ends."
            )

    def _convert(self, cell: Hashable, value: float, own: str, stated: str) -> float:
        if own == "%":
            value, own = self._percent(value, stated or self.wanted), ""
        label = own or stated
        if not label:
            return value
        if self.loose and not own and _differ_by_a_divisor(label, self.wanted):
            self.doubts.append(self._unconverted(label))
            return value
        ratio = factor(label, self.wanted)
        if own and folded(own) not in {folded(stated), folded(self.wanted)}:
            if ratio is None and is_unit(own):
                raise InputError(
                    f"found {words(cell)!r}, but the study gives no unit that {own!r} converts "
                    "to; add one there, or give a plain number."
                )
            if ratio is None or not (self.wanted or is_unit(own)):
                raise not_a_number(cell)
        if ratio is None:
            self._leave(label)
            return value
        if ratio != 1:
            self.converted.append(label)
            if not self.wanted and not own:
                self.doubts.append(
                    f"the study gives no unit, so 1 {label} is {float(ratio):g}; if the model "
                    f"takes {label}, give that unit there"
                )
        return scaled(value, ratio)

    @staticmethod
    def _percent(value: float, label: str) -> float:
        """5% is 5 where the unit is itself a percentage, and otherwise 0.05, as of a rate."""
        if any(word in folded(label) for word in ("%", "percent", "pct")):
            return value
        own = unit(label)
        if own.known and own.kinds and min(own.kinds.values()) > 0:
            factor("%", label)  # refuses a percentage of hours or euros
        return scaled(value, Fraction(1, 100) / (1 if own.kinds else own.size))

    def _leave(self, label: str) -> None:
        """Take a value as it is written, unless that would mix two known units."""
        if unit(label).known:
            self._as_written = self._as_written or label
            if unit(label) != unit(self._as_written):
                raise InputError(
                    f"it is given in both {self._as_written!r} and {label!r}, and the study has "
                    "no unit to convert them to; add one there."
                )
        self.doubts.append(self._unconverted(label))

    def _unconverted(self, label: str) -> str:
        target = f"to the study's {self.wanted!r}" if self.wanted else "as the study gives no unit"
        remedy = "convert them" if self.wanted else "give the study its unit"
        return (
            f"{label!r} is not converted {target}, so the numbers count as they stand; if "
            f"another scale is meant, {remedy}"
        )


def _differ_by_a_divisor(first: str, second: str) -> bool:
    """Whether one unit is the other per something, as EUR/h and EUR."""
    (a, *a_per), (b, *b_per) = (
        re.split(r"/|\bper\b", each, maxsplit=1) for each in (first, second)
    )
    known = unit(first).known and unit(second).known and unit(first).kinds != unit(second).kinds
    return bool(second) and known and bool(a_per) != bool(b_per) and unit(a) == unit(b)


def _check_thousands(cell: Hashable, pair: Halves, low: float, high: float) -> None:
    """20-30 000 may start at 20 or at 20 000."""
    grouped = re.match(r"\d{1,3}[ ,.'](000|\d00)(?![\d.,])", pair.second)
    plain = re.match(r"\d+000(?![\d.,])", pair.second) and high <= 3000 * low
    if (grouped or plain) and 1 <= low < 1000 and 1000 * low < high:
        raise InputError(
            f"{words(cell)!r} may start at {low:g} or at {1000 * low:g}; write '{1000 * low:g} to "
            f"{high:.0f}', or give the ends in the columns low and high."
        )


def shares_unit(bare: Sequence[float], typed: Sequence[float], converted: Sequence[float]) -> bool:
    """Whether numbers without a unit are more like others as they were typed than as converted."""
    sizes = [
        [math.log(abs(x)) for x in own if 0 < abs(x) < math.inf] for own in (bare, typed, converted)
    ]
    if not all(sizes):
        return False
    own, before, after = map(statistics.median, sizes)
    return abs(own - before) < abs(own - after)


def stated_unit(heading: str, cell: Hashable) -> str:
    """The unit of a cell, from its column's heading and its row's unit cell."""
    row = "" if says_nothing(cell) else name_in(cell)
    if heading and row and unit(heading) != unit(row):
        if unit(heading).known == unit(row).known:
            raise InputError(f"the heading says {heading!r} and the row says {row!r}; keep one.")
        return heading if unit(heading).known else row
    return row or heading
