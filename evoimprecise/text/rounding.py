"""Bounds with no more digits than their width and their noise support."""

import math
from collections.abc import Sequence
from decimal import ROUND_CEILING, ROUND_FLOOR, ROUND_HALF_EVEN, Decimal
from statistics import median_high

from evoimprecise.results.wording import spans, written
from evoimprecise.uncertainty.fitness import Interval


def roughly(interval: Interval, unit: str = "", error: float = 0.0) -> str:
    """As "between 256,000 and 281,000 EUR". The ends move outwards, so bounds stay bounds."""
    low, high = interval
    if not math.isfinite(low) and not math.isfinite(high):
        return "infinite" if low == high else "unbounded"
    first, second = _last_places(interval, error)
    least, most = _rounded(low, first, ROUND_FLOOR), _rounded(high, second, ROUND_CEILING)
    if low == high:
        text = f"{'about ' if error else ''}{_rounded(low, first, ROUND_HALF_EVEN)}"
    elif math.isinf(high):
        text = f"at least {least}"
    elif math.isinf(low):
        text = f"at most {most}"
    else:
        text = least if least == most else f"between {least} and {most}"
    return f"{text} {unit}".strip()


def column(intervals: Sequence[Interval], errors: Sequence[float]) -> list[str]:
    """Cells such as "[256,000, 281,000]". Exact values keep what tells them apart.

    Ends that would stop within one digit of most others stop where those do.
    """
    if not any(errors) and all(low == high for low, high in intervals):
        return spans(intervals)
    places = [_last_places(*row) for row in zip(intervals, errors, strict=True)]
    usual = median_high([place for row in places for place in row if place is not None] or [0])
    cells = []
    for (low, high), row in zip(intervals, places, strict=True):
        first, second = (_near(place, usual) for place in row)
        if low == high:
            cells.append(_rounded(low, first, ROUND_HALF_EVEN, padded=True))
        else:
            least = _rounded(low, first, ROUND_FLOOR, padded=True)
            cells.append(f"[{least}, {_rounded(high, second, ROUND_CEILING, padded=True)}]")
    return cells


def _near(place: int | None, other: int | None) -> int | None:
    return other if place is not None and other is not None and abs(place - other) <= 1 else place


def _last_places(interval: Interval, error: float) -> list[int | None]:
    """For each end, the power of ten of its last digit. 0 and infinity have none."""
    low, high = interval
    places: list[int | None] = []
    for end in interval:
        if not end or not math.isfinite(end):
            places.append(None)
            continue
        grain = _grain(end, high - low, error) or abs(end) / 1000  # an exact value has four digits
        places.append(_decimal(grain).adjusted())
    return places


def _grain(end: float, width: float, error: float) -> float:
    """One or two digits of the width and two of the end, but none below the error's first."""
    if math.isinf(width):
        return abs(end) / 100
    return max(min(width / 5, abs(end) / 10), error if math.isfinite(error) else 0)


def _rounded(value: float, place: int | None, way: str, padded: bool = False) -> str:
    if place is None:
        return f"{value + 0.0:g}"
    number = _decimal(value)
    # One to seven digits, so that a small end does not become 0.
    place = min(max(place, number.adjusted() - 6), number.adjusted())
    number = number.quantize(Decimal(1).scaleb(place), way)
    return written(number if padded else number.normalize())


def _decimal(value: float) -> Decimal:
    return Decimal(f"{value:.12g}")  # without the dust of floating point
