"""Bounds with no more digits than their width and their noise support."""

import math
from collections.abc import Sequence
from decimal import ROUND_CEILING, ROUND_FLOOR, ROUND_HALF_EVEN, Decimal

from evoimprecise.results.wording import spans
from evoimprecise.uncertainty.fitness import Fitness, Interval


def roughly(interval: Interval, unit: str = "", error: float = 0.0) -> str:
    """As "between 256,000 and 281,000 EUR". The ends move outwards, so bounds stay bounds."""
    low, high = interval
    if not math.isfinite(low) and not math.isfinite(high):
        return "infinite" if low == high else "unbounded"
    least, most = _outwards(low, high, error)
    if low == high:
        text = f"{'about ' if error else ''}{_rounded(low, _grain(low, 0, error), ROUND_HALF_EVEN)}"
    elif math.isinf(high):
        text = f"at least {least}"
    elif math.isinf(low):
        text = f"at most {most}"
    else:
        text = least if least == most else f"between {least} and {most}"
    return f"{text} {unit}".strip()


def column(fitnesses: Sequence[Fitness]) -> list[str]:
    """Mean bounds for a table, as "[256,000, 281,000]". Exact values keep what tells them apart."""
    if not any(own.std_error or own.mean[0] < own.mean[1] for own in fitnesses):
        return spans([own.mean for own in fitnesses])
    cells = []
    for own in fitnesses:
        (low, high), error = own.mean, own.std_error
        ends = _outwards(low, high, error)
        single = _rounded(low, _grain(low, 0, error), ROUND_HALF_EVEN)
        cells.append(single if low == high else f"[{', '.join(ends)}]")
    return cells


def _outwards(low: float, high: float, error: float) -> tuple[str, str]:
    least = _rounded(low, _grain(low, high - low, error), ROUND_FLOOR)
    return least, _rounded(high, _grain(high, high - low, error), ROUND_CEILING)


def _grain(end: float, width: float, error: float) -> float:
    """One or two digits of the width and two of the end, but none below the error's first."""
    if math.isinf(width):
        return math.inf
    return max(min(width / 5, abs(end) / 10), error if math.isfinite(error) else 0)


def _rounded(value: float, grain: float, way: str) -> str:
    if not value or not math.isfinite(value):
        return f"{value + 0.0:g}"
    number = Decimal(f"{value:.12g}")  # without the dust of floating point
    first = number.adjusted()
    if 0 < grain < math.inf:
        last = Decimal(f"{grain:.12g}").adjusted()
    else:
        last = first - (2 if grain else 3)
    # One to seven digits, so that a small end does not become 0.
    last = min(max(last, first - 6), first)
    number = number.quantize(Decimal(1).scaleb(last), way).normalize()
    return f"{number:,f}" if -7 < first < 12 else f"{number:e}"
