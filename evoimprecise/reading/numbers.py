"""The one grammar of numbers, with the decimal mark decided by the whole table."""

import datetime
import math
import re
from collections.abc import Hashable, Iterable
from fractions import Fraction

from evoimprecise.errors import InputError
from evoimprecise.reading.cells import Unreadable, words

# The common case, which needs no second look.
_PLAIN = re.compile(
    r"-?((0|\d{4,30})[.,]\d{1,30}|\d{1,30}([.,](\d\d?|\d{4,30}))?)([eE][+-]?\d\d?)?", re.ASCII
)
# No unit starts as a damaged power (1x106), is a bare divisor (1/2) or is a footnote (12a).
_QUANTITY = re.compile(
    r"""(?P<sign>[+-]?)
    (?: (?P<infinite>inf(?:inity)?\b|\u221e)
      | 10\^(?P<power>[+-]?\d+)
      | (?P<digits>[.,]?\d(?:[\d.,']|[ ](?=\d{3}(?!\d)))*)
        (?:(?:e|[ ]?[x*\u00d7\u00b7\u22c5][ ]?10\^)(?P<exponent>[+-]?\d+))? )
    [ ]?(?P<unit> (?![xe][ +-]?\d | /[\d., ]*$ | (?<=\d)a$)
        (?:(?<=[ ])1[ ]?/ | [a-z%/$\u00a3\u00a5\u00b0\u00b5\u03bc\u2030\u20ac]) .* )?""",
    re.ASCII | re.IGNORECASE | re.VERBOSE,
)
_DIGITS = {
    mark: re.compile(
        rf"(\d+|[1-9]\d{{0,2}}([{group} '])\d{{3}}(\2\d{{3}})*{lakhs})"
        rf"([{mark}]\d*)?|[{mark}]\d+"
    )
    for mark, group, lakhs in ((".", ",", r"|[1-9]\d?(,\d\d)+,\d{3}"), (",", ".", ""))
}
_EITHER = re.compile(r"[1-9]\d{0,2}[.,]\d{3}", re.ASCII)  # 1,843: a fraction, or thousands?
_MONTH = "(jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec)[a-z]*"
_DATE = re.compile(
    rf"\d{{1,4}}([-/.])\d\d?\1(\d\d|\d{{4}})( .*)?|\d\d?[-. ]+{_MONTH}.*|{_MONTH}[-. ]+\d+", re.I
)
_RAISED = "\u2070\u00b9\u00b2\u00b3\u2074\u2075\u2076\u2077\u2078\u2079\u207a\u207b"
_LOOKALIKES = str.maketrans(
    dict(zip(_RAISED, "0123456789+-", strict=True))
    | {chr(0xFEE0 + code): chr(code) for code in range(33, 127)}  # full-width forms
    | dict.fromkeys("\u2010\u2011\u2012\u2013\u2014\u2212", "-")
    | {"\u2019": "'"}
)
_LONGEST = 200


class AmbiguousNumberError(InputError):
    """Its one mark may part thousands or a fraction."""

    def __init__(self, digits: str) -> None:
        self.mark, whole, fraction = digits[-4], digits[:-4], digits[-3:]
        self.as_thousands = float(whole + fraction)
        self.doubt = f"{digits!r} could be {whole}{fraction} or {whole}.{fraction}"
        super().__init__(
            f"{self.doubt}, and nothing else settles it; write {whole}{fraction}, or add a digit: "
            f"{digits}0."
        )


def tidy(cell: Hashable) -> str:
    """Text with plain signs, and ^ before every power. Raised digits never join the others."""
    text = re.sub(f"[{_RAISED}]+", r"^\g<0>", words(cell)).translate(_LOOKALIKES)
    text = re.sub(r"\^[({]([+-]?\d+)[)}]", r"^\1", text.replace("**", "^"))
    return text.removeprefix("'").strip()


def parts(text: str) -> re.Match[str] | None:
    """The parts of tidy text that is a number, perhaps with a unit."""
    text = re.sub(r"^([$\u00a3\u00a5\u20ac]) ?(.+)", r"\2 \1", text)
    match = _QUANTITY.fullmatch(text) if len(text) <= _LONGEST else None
    return match if match and (not match["digits"] or _marks(match["digits"])) else None


def scaled(value: float, factor: Fraction) -> float:
    """The product as a person would find it: 0.9 years are exactly 7884 hours."""
    if factor == 1 or not math.isfinite(value):
        return value
    try:
        return float(Fraction(repr(value)) * factor)
    except OverflowError:
        raise InputError(f"{value:g} is too large in the study's unit; correct it.") from None


def not_a_number(cell: Hashable) -> InputError:
    if isinstance(cell, Unreadable):
        return InputError(cell.reason)
    text = words(cell)[:60]
    if isinstance(cell, datetime.date | datetime.time | datetime.timedelta) or _DATE.match(text):
        return InputError(
            f"found {text!r}: the spreadsheet made a date or a time of it. Format the cell as a "
            "number, or as text for an interval, and type it again."
        )
    found = f"found {text!r}" if text else "the cell is empty"
    return InputError(f"{found}; give a number, such as 2.5 or 1e-4.")


def _marks(digits: str) -> list[str]:
    """The decimal marks under which the digits are a number."""
    return [mark for mark, pattern in _DIGITS.items() if pattern.fullmatch(digits)]


class Numbers:
    """Reads the numeric cells of one table. `usual` is the mark that its kind of file implies."""

    def __init__(self, cells: Iterable[Hashable], usual: str | None) -> None:
        self.usual = usual
        shown: set[str] = set()
        before_exponents: set[str] = set()
        for cell in set(cells):
            if not isinstance(cell, str) or cell.endswith("e0%"):  # a workbook's own number
                continue
            if _PLAIN.fullmatch(cell):
                shown.update("." if "." in cell else "," if "," in cell else "")
            elif not _EITHER.fullmatch(cell) and (match := parts(tidy(cell))) and match["digits"]:
                if len(marks := _marks(match["digits"])) == 1:
                    shown.update(marks)
                elif match["exponent"]:
                    before_exponents.update(re.findall("[.,]", match["digits"]))
        self.shown = shown or before_exponents

    def read(self, cell: Hashable) -> float:
        """A pure number or a percentage."""
        value, unit = self.quantity(cell)
        if unit not in {"", "%"}:
            raise not_a_number(cell)
        return scaled(value, Fraction(1, 100)) if unit else value

    def quantity(self, cell: Hashable) -> tuple[float, str]:
        """A number, and the text after it."""
        if isinstance(cell, str) and _PLAIN.fullmatch(cell):
            return float(cell.replace(",", ".")), ""
        if isinstance(cell, str) and _EITHER.fullmatch(cell):
            mark = self._decide(cell, exponent=False)
            return float(cell.replace(cell[-4], "." if mark in cell else "")), ""
        if isinstance(cell, float) and not math.isnan(cell):
            return float(cell), ""
        match = parts(tidy(cell))
        if not match:
            raise not_a_number(cell)
        sign, unit = match["sign"], match["unit"] or ""
        if match["infinite"]:
            return float(f"{sign}inf"), unit
        exponent = match["power"] or match["exponent"]
        digits = self._plain(match["digits"] or "1", bool(exponent))
        value = float(f"{sign}{digits}e{exponent or 0}")
        if math.isinf(value) or (float(digits) and not value):
            raise InputError(f"{words(cell)!r} is too large or too small to hold; correct it.")
        return value, unit

    def _plain(self, digits: str, exponent: bool) -> str:
        mark = self._decide(digits, exponent) if _EITHER.fullmatch(digits) else _marks(digits)[0]
        return re.sub(rf"[^\d{mark}]", "", digits).replace(mark, ".")

    def _decide(self, digits: str, exponent: bool) -> str:
        own = digits[-4]
        if exponent:  # nobody marks thousands before an exponent
            if own == "." or self.shown != {"."}:
                return own
        elif len(self.shown) == 1:
            return next(iter(self.shown))
        elif not self.shown and own == self.usual:
            return own
        raise AmbiguousNumberError(digits)
