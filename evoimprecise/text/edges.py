"""Whether a variable's range, or its scale, may have held the search back."""

import math

from evoimprecise.decision.pairs import twins
from evoimprecise.results.policy import Policy
from evoimprecise.results.run import Run
from evoimprecise.results.wording import setting
from evoimprecise.study.variables import Variable

_OF_RANGE, _OF_END = 0.01, 0.05


def decades(variable: Variable) -> float:
    """How many powers of ten a range spans that is searched on a linear scale."""
    low, high = variable.bounds
    linear = variable.values is None and not variable.log
    return math.log10(high / low) if linear and low > 0 else 0.0


def log_hint(name: str) -> str:
    return (
        f"{name} spans several powers of ten, and a search on a linear scale hardly visits its "
        "small values; give it log = true."
    )


def edge_notes(run: Run, policy: Policy) -> list[str]:
    same, notes = twins(run, policy), []
    for name, variable in run.criteria.definition.variables.items():
        value = policy.design[name]
        if value is None or variable.categorical or len({p.design[name] for p in same}) > 1:
            continue
        if side := _side(run, name, value):
            where = f"{variable.label} ({name} = " if variable.label else f"{name} ("
            notes.append(
                f"The chosen design lies on the {side} edge of the search range in "
                f"{where}{setting(value)}); a better one may lie beyond it."
            )
        small = value < _OF_RANGE * variable.bounds[1]
        if not run.settings.search.lists_all and decades(variable) >= (3 if small else 5):
            notes.append(log_hint(name))
    return notes


def _side(run: Run, name: str, value: float) -> str | None:
    variable = run.criteria.definition.variables[name]
    low, high = variable.bounds
    if (variable.count or 3) <= 2 or math.isinf(value):
        return None
    if variable.count:
        return "lower" if value <= low else "upper" if value >= high else None
    tried = [policy.design[name] for policy in run.policies if policy.design[name] is not None]
    for side, end, outermost in (("lower", low, min(tried)), ("upper", high, max(tried))):
        # In a wide range, a hundredth of it can be far from a small end.
        near_end = abs(value - end) <= _OF_END * abs(end) or (
            value == outermost and not variable.log
        )
        if near_end and (variable.log or abs(value - end) <= _OF_RANGE * (high - low)):
            return side
    return "lower" if value < low else "upper" if value > high else None
