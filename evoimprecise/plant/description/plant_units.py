"""The units in which a plant is worked out, which are those of its plain numbers."""

import re
from collections.abc import Iterable
from dataclasses import dataclass
from fractions import Fraction
from functools import lru_cache

from evoimprecise.errors import InputError
from evoimprecise.reading.units import Unit, unit

from .quantities import MONEY, MONEY_RATE, PURE, RATE, TIME, WEAR, Kind

HOURS = "h"
SHORT_FOR_MONTH = re.compile(r"(^|/ ?|\bper )m$")  # or for minutes, or metres
_KINDS = {
    PURE: "a share or a pure number",
    TIME: "a time",
    RATE: "a rate",
    MONEY: "money",
    MONEY_RATE: "money for each unit of time",
    WEAR: "an amount of wear",
}
_PHYSICAL = {"time", "length", "mass", "energy", "pressure", "cycles", "Celsius", "Fahrenheit"}


@dataclass(frozen=True)
class PlantUnits:
    """Time may also be counted in cycles, km or a word of the user's. Wear has a unit for each
    component. An empty label is a unit that the study never names."""

    time: str = ""
    money: str = ""
    wear: str = ""

    @lru_cache(maxsize=256)  # noqa: B019 (there are few, and they are small)
    def measure(self, label: str, wanted: Kind | None = None) -> tuple[Kind | None, Fraction]:
        """A unit's kind and its size in these units. The kind is None if the label tells none.

        Words that are no units, as in "EUR per pump", are passed over, or stand for money.
        """
        own = unit(label)
        if label and self.wear and own.kinds == unit(self.wear).kinds:
            return WEAR, own.size / unit(self.wear).size
        time, money = (_power(own, unit(base)) for base in (self.time, self.money))
        size = own.size / unit(self.time).size ** time / unit(self.money).size ** money
        kind = Kind(time, money)
        implied = not (own.known and self.money) or re.match(r"1? ?(/|per\b)", label)
        if (kind, wanted) == (RATE, MONEY_RATE) and implied:
            kind = MONEY_RATE
        if label and (own.known or (kind != PURE and wanted in (None, kind))):
            return kind, size
        return None, Fraction(1)

    @lru_cache(maxsize=256)  # noqa: B019
    def is_foreign(self, label: str) -> bool:
        """Whether it measures something that is none of the plant's time, money and wear."""
        own = {kind for base in (self.time, self.money, self.wear) for kind in unit(base).kinds}
        others = [kind for kind in unit(label).kinds if is_measurable(kind) and kind not in own]
        return bool(others) and unit(label).known

    def label(self, kind: Kind) -> str:
        """The unit of a plain number of that kind, to follow it."""
        per = f"per {self.time or 'unit of time'}"
        labels = {TIME: self.time, RATE: per, MONEY: self.money, WEAR: self.wear}
        return (labels | {MONEY_RATE: f"{self.money} {per}".strip()}).get(kind, "")

    def mismatch(self, found: str, kind: Kind, label: str = "") -> InputError:
        usual = PlantUnits(self.time or HOURS, self.money or "EUR", self.wear or "mm")
        remedy = f"give a unit of that kind, such as {usual.label(kind) or '%'!r}, or none"
        if kind.time and SHORT_FOR_MONTH.search(label):
            remedy = "'m' is metres, so write 'month' or 'min'"
        return InputError(f"{found}, but this must be {_KINDS[kind]}; {remedy}.")


def _power(own: Unit, base: Unit) -> int:
    axis = next(filter(is_measurable, base.kinds), next(iter(base.kinds), ""))
    return own.kinds.get(axis, 0)


def kind_name(kind: Kind) -> str:
    return _KINDS.get(kind, "another kind of quantity")


def is_measurable(kind: str) -> bool:
    return kind in _PHYSICAL or _is_currency(kind)


def _is_currency(kind: str) -> bool:
    return kind.isupper() and unit(kind).known


def currency(label: str) -> str:
    """The money in a unit: kEUR of "kEUR/y"."""
    if not any(map(_is_currency, unit(label).kinds)):
        return ""
    above = re.split(r"/|\bper\b", label)[0].strip()
    if not unit(above).known:  # as in "kEUR discounted"
        above = " ".join(word for word in above.split() if unit(word).known)
    is_money = [*map(_is_currency, unit(above).kinds)] == [True]
    return above if is_money else plain_currency(label)


def plain_currency(label: str) -> str:
    return next(filter(_is_currency, unit(label).kinds), "")


def time_in(label: str, kind: Kind) -> str:
    """The unit of time that an input's unit implies: y of "5 %/y", and h of FIT."""
    own = unit(label)
    if "time" in own.kinds:
        if kind == TIME and own.kinds == {"time": 1}:
            return label
        words = [w for w in re.findall(r"[^\W\d]+", label) if unit(w).kinds == {"time": 1}]
        return words[-1] if words else HOURS
    if kind != TIME:
        label = (re.split(r"/|\bper\b", label)[1:] or [""])[-1].strip()
    return label if is_clock(label) else ""


def is_clock(label: str) -> bool:
    """Whether lives can be counted in it: time, use, distance, throughput or an unknown word."""
    own = unit(label)
    if not own.known:
        return not any(map(is_measurable, own.kinds)) and bool(re.search(r"[^\W\d]", label))
    distance = own.kinds == {"length": 1} and own.size >= 1000
    counts = ("time", "cycles", "demands", "mass", "energy")
    return distance or any(own.kinds == {kind: 1} for kind in counts)


def differ(first: str, second: str) -> bool:
    """Whether two labels are surely different units. Free text, such as PFDavg, tells nothing."""
    a, b = unit(first), unit(second)
    measured = [{k: power for k, power in u.kinds.items() if is_measurable(k)} for u in (a, b)]
    tell = all(u.known or kinds for u, kinds in zip((a, b), measured, strict=True))
    return tell and (a.size != b.size or measured[0] != measured[1])


def distinct(labels: Iterable[str]) -> list[str]:
    """One label for each different unit, the known ones if there are any."""
    given = [label for label in dict.fromkeys(labels) if label]
    known = [label for label in given if unit(label).known] or given
    sizes = {(unit(each).size, *unit(each).kinds): each for each in reversed(known)}
    return list(sizes.values())[::-1]
