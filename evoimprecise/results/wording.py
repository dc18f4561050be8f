"""Numbers, intervals and designs as people read them."""

import math
from collections import defaultdict
from collections.abc import Collection, Mapping, Sequence
from functools import partial
from typing import Any

from evoimprecise.lists import first_few
from evoimprecise.study.objectives import Objective
from evoimprecise.study.variables import Design, Value, Variable, spelling
from evoimprecise.uncertainty.fitness import Interval

HANDFUL = 8  # up to this many variables fit a sentence, or the columns of a table
_EXAMPLES, _MOST_LISTED = 3, 40


def are_many(variables: Collection[str]) -> bool:
    return len(variables) > HANDFUL


def column_variables(variables: Collection[str], designs: Sequence[Design]) -> list[str]:
    """Those that get a column. Of many, only those that tell the designs apart, if they are few."""
    if not are_many(variables):
        return list(variables)
    varying = [name for name in variables if len({design[name] for design in designs}) > 1]
    return varying if len(varying) <= HANDFUL // 2 else []


def figure(value: float, digits: int = 4) -> str:
    """261,120 or 0.001933."""
    if 10 ** (digits - 1) <= abs(value) < 1e12:
        return f"{value:,.0f}"
    return f"{value + 0.0:,.{digits}g}" if math.isfinite(value) else str(value)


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


def domain(variable: Variable) -> str:
    scale = ", on a log scale" if variable.log else ""
    return _values(variable) + scale + (f", when {variable.when}" if variable.when else "")


def domains(variables: Mapping[str, Variable]) -> list[str]:
    """A line for each variable. Of many, those with the same values share one."""
    names = {k: f"{k} ({each.label})" if each.label else k for k, each in variables.items()}
    if not are_many(variables):
        return [f"{names[name]}: {domain(each)}" for name, each in variables.items()]
    alike = defaultdict(list)
    for name, each in variables.items():
        alike[domain(each)].append(names[name])
    return [f"{', '.join(own)}: {text}" for text, own in alike.items()]


def _values(variable: Variable) -> str:
    if variable.values is not None:
        values = [setting(value) for value in variable.values]
        text = ", ".join(values) if len(values) <= _MOST_LISTED else first_few(values, _MOST_LISTED)
        return f"{text} {variable.unit}".strip()
    low, high = map(setting, variable.bounds)
    kind = counted(variable.count, "value") if variable.count else "any value"
    return f"{kind} from {low} to {high} {variable.unit}".strip()


def setting(value: Value | None) -> str:
    return "-" if value is None else spelling(value, 7)


def titled(name: str, unit: str) -> str:
    return f"{name} ({unit})" if unit else name


def called(name: str, declared: Variable | Objective) -> str:
    return declared.label or name


def introduced(name: str, declared: Variable | Objective) -> str:
    """Its label, with the name that commands take."""
    return f"{declared.label} ({name})" if declared.label else name


def heading(name: str, declared: Variable | Objective) -> str:
    return titled(called(name, declared), declared.unit)


def described(design: Design, variables: Mapping[str, Variable], labelled: bool = True) -> str:
    """As "age = 4 y", with the variables' labels or else their names. Of many, the first."""
    parts = [
        f"{called(name, own) if labelled else name} = {setting(design[name])} {own.unit}".strip()
        for name, own in variables.items()
        if design[name] is not None
    ]
    if are_many(parts):
        return f"{first_few(parts)} variables"
    return ", ".join(parts) or "the only design"


spelled = partial(described, labelled=False)


def choices(variable: Variable, values: Collection[Any]) -> str:
    """Several values of a variable, as "any from 0.25 up". Only a full stretch is "any"."""
    if None in values:
        used = [value for value in values if value is not None]
        return f"{choices(variable, used)}, or unused" if used else setting(None)
    ordered = sorted(set(values), key=variable.coordinate)
    first, last = setting(ordered[0]), setting(ordered[-1])
    if len(ordered) == 1:
        return first
    if len(ordered) == variable.count:
        return "any"
    if variable.count and not variable.categorical and len(ordered) > 2:
        low, high = (variable.position(variable.coordinate(ordered[i])) for i in (0, -1))
        if high - low + 1 == len(ordered):
            if high + 1 == variable.count:
                return f"any from {first} up"
            return f"any from {first} to {last}" if low else f"any up to {last}"
    if len(ordered) <= 2 or variable.categorical:
        return either([setting(value) for value in ordered])
    return f"{len(ordered)} values, {first} to {last}"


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


def either(values: Sequence[str]) -> str:
    more = f"one of {len(values) - _EXAMPLES:,} more"
    return " or ".join([*values[:_EXAMPLES], more] if are_many(values) else values)


def counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'' if count == 1 else 'es' if noun.endswith('x') else 's'}"
