"""What one heading of an experts' table says."""

import re
from collections.abc import Hashable
from dataclasses import dataclass
from decimal import Decimal
from functools import lru_cache

from evoimprecise.reading.cells import folded
from evoimprecise.reading.headings import ASIDES, ENDS, pieces, spellings, unit_in
from evoimprecise.reading.units import is_unit

Part = str | float  # a role, or a quantile's level

NAMES = ASIDES | spellings(
    parameter="parameters, param, parameter name",
    expert="experts, expert name, expert id, assessor, respondent",
    group="",
)
VALUES = ENDS | spellings(
    mode="most likely, most likely value, likeliest, likely, most probable",
    best="best estimate, best guess, point estimate, mean, average, nominal, expected",
    value="estimate",
)
SHARES = spellings(
    weight="weights, weighting, expert weight",
    mass="masses",
    confidence="confidence level",
    reliability="source reliability, expert reliability",
)
ERROR_FACTOR = "error factor"  # the 95% quantile over the median of a lognormal
PARTS = VALUES | SHARES | {ERROR_FACTOR: ERROR_FACTOR}

_NAMED_LEVELS = {"median": 0.5, "lower quartile": 0.25, "upper quartile": 0.75}
_PERCENT = r"\d{1,3}(?:[.,]\d{1,9})?"
_LEVEL = (
    rf"{_PERCENT}(?:e0)? ?%(?:[ -]?(?:ile|quantile|percentile|fractile))?"
    rf"|{_PERCENT}(?:st|nd|rd|th)(?: (?:percentile|pct|%ile))?|{_PERCENT} percentile"
    rf"|(?:quantile|percentile|[pq]) ?{_PERCENT} ?%?|{'|'.join(_NAMED_LEVELS)}"
)
# "from" and "to" are too common to be picked out of a longer heading.
_WORD = "|".join(sorted({*PARTS, "unit"} - {"from", "to"}, key=len, reverse=True))
_GAP = r"[\s.,:/-]+"
_PAIRED = [
    re.compile(pattern, re.IGNORECASE)
    for part in (_WORD, _LEVEL)
    for pattern in (
        rf"(?P<label>.+?)(?:[\s:/-]+|(?<!\d)[.,]\s*|[.,](?!\d))(?P<part>{part})",
        rf"(?P<part>{part})(?:{_GAP}|(?<=[a-z])(?=\d))(?P<label>.+)",
    )
]


@dataclass(frozen=True)
class Heading:
    """`labels` may be units, names or levels. If it is `owned`, the first is surely a name."""

    part: Part
    labels: tuple[str, ...] = ()
    owned: bool = False


def is_value(part: Part) -> bool:
    return isinstance(part, float) or part in VALUES


@lru_cache(maxsize=1024, typed=True)
def read_heading(cell: Hashable) -> Heading | None:
    text, labels = pieces(cell)
    if not labels and (match := re.fullmatch(r"(.+?),? ((?:in |per )?\S+)", text)):
        rest, last = match.groups()  # "A low in years", or "A_low_h" but not "low_expert_h"
        clear = (len(last) > 1 and last.islower()) or not _paired(text)
        if clear and _part(last) is None and is_unit(unit_in(last)) and _paired(rest):
            text, labels = rest, [last]
    if (part := _part(text)) is not None:
        return Heading(part, tuple(labels))
    for i, label in enumerate(labels):  # A (min)
        if text and folded(label) in PARTS and not _paired(text):
            return Heading(PARTS[folded(label)], (text, *labels[:i], *labels[i + 1 :]))
    if match := _paired(text):
        part = _part(match["part"])
        return None if part is None else Heading(part, (match["label"], *labels))
    for i, label in enumerate(labels):  # A (5%)
        if (level := level_in(label)) is not None:
            return Heading(level, (*filter(None, [text]), *labels[:i], *labels[i + 1 :]))
    return None


def level_in(text: str) -> float | None:
    """The probability in 5%, P5, q05, q0.05, q975, 5th percentile or median."""
    text = folded(text)
    if text in _NAMED_LEVELS:
        return _NAMED_LEVELS[text]
    if not re.fullmatch(_LEVEL, text):
        return None
    digits = re.findall(_PERCENT, text)[0].replace(",", ".")
    number = Decimal(digits)
    if "%" not in text and re.match("[pq](?!ercentile)", text):
        if 0 < number < 1:
            return float(number)
        if re.fullmatch(r"\d{3}", digits) and number != 100:
            return float(number / 1000)
    return float(number / 100) if number <= 100 else None


def _part(text: str) -> Part | None:
    name = folded(text)
    return NAMES.get(name) or PARTS.get(name) or level_in(name)


def _paired(text: str) -> re.Match[str] | None:
    return next(filter(None, (pattern.fullmatch(text) for pattern in _PAIRED)), None)
