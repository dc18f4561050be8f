"""Numbers, intervals and designs as people read them."""

import math
from collections.abc import Iterable, Mapping

from evoimprecise.study.objectives import Objective
from evoimprecise.study.variables import Design, Value, Variable
from evoimprecise.uncertainty.fitness import Interval


def figure(value: float, digits: int = 4) -> str:
    """261,120 or 0.001933."""
    if 10 ** (digits - 1) <= abs(value) < 1e12:
        return f"{value:,.0f}"
    return f"{value + 0.0:,.{digits}g}" if math.isfinite(value) else str(value)


def span(interval: Interval, unit: str = "") -> str:
    low, high = (figure(end) for end in interval)
    return f"{low if low == high else f'[{low}, {high}]'} {unit}".strip()


def between(interval: Interval, unit: str = "") -> str:
    low, high = (figure(end) for end in interval)
    return f"{low if low == high else f'between {low} and {high}'} {unit}".strip()


def domain(variable: Variable) -> str:
    if variable.values is not None:
        return f"{', '.join(map(setting, variable.values))} {variable.unit}".strip()
    low, high = map(setting, variable.bounds)
    kind = counted(variable.count, "value") if variable.count else "any value"
    return f"{kind} from {low} to {high} {variable.unit}".strip()


def setting(value: Value) -> str:
    return value if isinstance(value, str) else f"{value:.7g}"


def titled(name: str, unit: str) -> str:
    return f"{name} ({unit})" if unit else name


def spelled(design: Design, variables: Mapping[str, Variable]) -> str:
    parts = (f"{k} = {setting(value)} {variables[k].unit}".strip() for k, value in design.items())
    return ", ".join(parts) or "the only design"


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


def listed(names: Iterable[str]) -> str:
    *rest, last = names
    return f"{', '.join(rest)} and {last}" if rest else last


def counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'' if count == 1 else 'es' if noun.endswith('x') else 's'}"
