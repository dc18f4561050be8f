"""Numbers, intervals and names as people read them."""

import math
from collections.abc import Callable, Collection
from decimal import Decimal

from evoimprecise.study.objectives import Objective
from evoimprecise.study.parameters import Parameter
from evoimprecise.study.variables import Value, Variable, spelling
from evoimprecise.uncertainty.fitness import Interval

HANDFUL = 8  # up to this many variables fit a sentence, or the columns of a table


def are_many(variables: Collection[str]) -> bool:
    return len(variables) > HANDFUL


def figure(value: float, digits: int = 4) -> str:
    """261,120 or 0.001933."""
    if 10 ** (digits - 1) <= abs(value) < 1e12:
        return f"{value:,.0f}"
    return f"{value + 0.0:,.{digits}g}" if math.isfinite(value) else str(value)


def rough(value: float, digits: int = 3, unit: str = "", *, padded: bool = False) -> str:
    """Only so many digits, as 261,000 or 0.0000193. A column is `padded` with its last zeros."""
    if not value or not math.isfinite(value):
        return f"{figure(value)} {unit}".strip()
    number = Decimal(f"{value:.{digits - 1}e}")
    return f"{written(number if padded else number.normalize())} {unit}".strip()


def written(number: Decimal) -> str:
    return f"{number:,f}" if -7 < number.adjusted() < 12 else f"{number:e}"


def percent(share: float, rounding: Callable[[float], int]) -> str:
    """Rounded the way that claims less."""
    return f"{rounding(round(100 * share, 8))}%"


def rounded_up(count: float) -> int:
    """To two digits."""
    count = min(count, 1e18)
    step = 10 ** max(math.floor(math.log10(count)) - 1, 0)
    return math.ceil(count / step) * step


def span(interval: Interval, unit: str = "", digits: int = 4) -> str:
    low, high = (figure(end, digits) for end in interval)
    return f"{low if low == high else f'[{low}, {high}]'} {unit}".strip()


def spans(intervals: Collection[Interval]) -> list[str]:
    """A column, with as many digits (four to eight) as tell its rows apart."""
    finest = len({span(interval, digits=8) for interval in intervals})
    columns = ([span(interval, digits=digits) for interval in intervals] for digits in range(4, 9))
    return next(column for column in columns if len(set(column)) >= finest)


def setting(value: Value | None) -> str:
    """A value as it was typed."""
    return "-" if value is None else spelling(value, 7)


def titled(name: str, unit: str) -> str:
    return f"{name} ({unit})" if unit else name


def called(name: str, declared: Variable | Parameter | Objective) -> str:
    return declared.label or name


def introduced(name: str, declared: Variable | Parameter | Objective) -> str:
    """Its label, with the name that commands take."""
    return f"{declared.label} ({name})" if declared.label else name


def heading(name: str, declared: Variable | Parameter | Objective) -> str:
    return titled(called(name, declared), declared.unit)


def meaning(name: str, objective: Objective) -> str:
    output = objective.output or name
    text = (
        f"{objective.quantile:g} quantile of {output}" if objective.quantile else f"mean {output}"
    )
    if objective.above is not None:
        text = f"probability that {output} > {objective.above:g}"
    elif objective.at_most is not None:
        text = f"probability that {output} <= {objective.at_most:g}"
    return text if output == name else f"{name} ({text})"


def counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'' if count == 1 else 'es' if noun.endswith('x') else 's'}"
