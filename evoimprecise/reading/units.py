"""Units as exact sizes of a kind. A word that is not listed here is a kind of its own."""

import re
from collections import Counter
from dataclasses import dataclass
from fractions import Fraction
from functools import lru_cache

from evoimprecise.errors import InputError
from evoimprecise.reading.cells import folded
from evoimprecise.reading.numbers import tidy

Kinds = dict[str, int]  # each base kind's power


def _listed(kinds: Kinds, sizes: dict[str, str]) -> dict[str, tuple[Fraction, Kinds]]:
    return {
        name: (Fraction(size), kinds) for names, size in sizes.items() for name in names.split()
    }


_TIMES = {
    "sec second": "1/3600",
    "min minute": "1/60",
    "h hr hour": "1",
    "d day": "24",
    "wk week": "168",
    "mo mth month": "730",
    "y yr year annum": "8760",
}
_PURE = {
    "failure event fault fraction probability dimensionless x": "1",
    "operating calendar": "1",
    "% percent pct": "1e-2",
    "\u2030": "1e-3",
    "ppm": "1e-6",
    "thousand": "1e3",
    "million": "1e6",
    "billion": "1e9",
}
_MONEY = {"EUR": "\u20ac euro", "USD": "$ dollar", "GBP": "\u00a3", "JPY": "\u00a5"}
_MONEY |= dict.fromkeys(("CHF", "CAD", "AUD", "CNY", "INR", "NOK", "SEK", "DKK", "PLN", "BRL"), "")

# Words hold in any letter case, and in the plural.
_WORDS = {
    **_listed({"time": 1}, _TIMES),
    **_listed({"time": -1}, {"fit": "1e-9", "fpmh": "1e-6"}),
    **_listed({}, _PURE),
    **_listed({"length": 1}, {"metre meter": "1", "inch": "0.0254", "mile": "1609.344"}),
    **_listed({"mass": 1}, {"tonne": "1e6"}),
    **_listed({"cycles": 1}, {"cycle": "1"}),
    **_listed({"demands": 1}, {"demand": "1"}),
    **_listed({"Celsius": 1}, {"\u00b0c": "1"}),
    **_listed({"Fahrenheit": 1}, {"\u00b0f": "1"}),
    **{
        name.lower(): (Fraction(1), {code: 1})
        for code, others in _MONEY.items()
        for name in (code, *others.split())
    },
}
# Symbols hold only as they are written.
_SYMBOLS = {
    **_listed({"time": 1}, {"s": "1/3600", "a": "8760"}),
    **_listed({"length": 1}, {"m": "1", "cm": "0.01"}),
    **_listed({"mass": 1}, {"g": "1", "t": "1e6"}),
    **_listed({"energy": 1}, {"Wh": "1", "J": "1/3600"}),
    **_listed({"energy": 1, "time": -1}, {"W": "1"}),
    **_listed({"pressure": 1}, {"Pa": "1", "bar": "1e5"}),
}
_PREFIXES = {"\u00b5": -6, "\u03bc": -6, "m": -3, "k": 3, "K": 3, "M": 6, "G": 9}
_TERM = re.compile(
    r"""[ *\u00b7\u00d7]*(?: (?P<per>/|per\b) | x?10\^(?P<ten>[+-]?\d\d?)
      | x?(?P<number>[1-9]\d{0,2}(?:[, ]000)+ | \d{1,12}(?:e[+-]?\d\d?)?) | x?e(?P<e>[+-]\d\d?)
      | (?P<word>[^\d\s/*^\u00b7\u00d7.,()-]+) (?:\^(?P<power>[+-]?\d)|(?P<inverse>-1))? )
    (?!(?<!/)\d|,|\.\d)\.?""",
    re.IGNORECASE | re.VERBOSE,
)


class UnitKindError(InputError):
    """Two known units do not convert to each other."""


@dataclass(frozen=True)
class Unit:
    size: Fraction
    kinds: Kinds
    known: bool


@lru_cache(maxsize=256)
def unit(label: str) -> Unit:
    """A product of numbers and words. All that follows a slash or "per" divides."""
    text = re.sub(r"[()\[\]]", " ", tidy(label)).strip()
    opaque = Unit(Fraction(1), {folded(label): 1}, False)
    size, known, side, position = Fraction(1), True, 1, 0
    kinds: Counter[str] = Counter()
    worded = False
    while position < len(text):
        term = _TERM.match(text, position) if len(text) < 60 else None
        if not term:
            return opaque
        position = term.end()
        if term["per"]:
            side, worded = -1, False
        elif term["word"]:
            worded = worded or term["word"] != "x"
            word, power = _word(term["word"]), side * int(term["power"] or term["inverse"] or 1)
            size, known = size * word.size**power, known and word.known
            kinds.update({kind: own * power for kind, own in word.kinds.items()})
        elif worded and not re.search("[x*\u00d7]", term[0]):  # "1 h 30" is no product
            return opaque
        elif number := Fraction(
            re.sub("[, ]", "", term["number"] or f"1e{term['ten'] or term['e']}")
        ):
            size *= number**side
        else:
            return opaque
    return Unit(size, {kind: power for kind, power in kinds.items() if power}, known)


def is_unit(label: str) -> bool:
    """Whether the label is a known unit, and more than a bare number."""
    return unit(label).known and bool(re.search(r"[^\d\s/.()\[\]]|000", label))


def are_related(first: str, second: str) -> bool:
    """Whether one might be given for the other, as years for a rate or dollars for euros."""
    a, b = ({"money" if k in _MONEY else k for k in unit(own).kinds} for own in (first, second))
    return a == b or not a.isdisjoint(b)


def factor(given: str, wanted: str) -> Fraction | None:
    """What turns values in one unit into the other; None where the labels cannot tell."""
    source, target = unit(given), unit(wanted)
    if given != wanted and re.search(r"(?<![\d.,])10(-\d|[2-9](?!\d))", tidy(given)):
        raise InputError(f"{given!r} seems to have lost a raised digit; write a power as 10^6.")
    if source.kinds == target.kinds:
        return source.size / target.size
    if folded(given) == folded(wanted):
        return Fraction(1)
    if wanted and source.known and target.known:
        raise UnitKindError(
            f"{given!r} and {wanted!r} are units of different kinds; give the value in {wanted}, "
            "or in a unit of that kind."
        )
    return None


def _word(word: str) -> Unit:
    if found := _unprefixed(word):
        return Unit(*found, True)
    if word[0] in _PREFIXES and (found := _unprefixed(word[1:])):
        size, kinds = found
        # mEUR is as often a million as a thousandth, and MH or MD is a man's hour or day.
        doubtful = (word[0] == "m" and word[1:] not in _SYMBOLS) or word in {"MH", "MD", "MY"}
        if kinds and not doubtful and word[1:] not in {"a", "t"}:
            return Unit(size * Fraction(10) ** _PREFIXES[word[0]], kinds, True)
    return Unit(Fraction(1), {folded(word).removesuffix("s") or "s": 1}, False)


def _unprefixed(word: str) -> tuple[Fraction, Kinds] | None:
    lower = word.lower()
    singular = lower.removesuffix("s") if len(lower) > 2 else lower
    return _SYMBOLS.get(word) or _WORDS.get(lower) or _WORDS.get(singular)
