"""Whether a variable's range, or its scale, may have held the search back."""

import math

from evoimprecise.decision.pairs import twins
from evoimprecise.lists import first_few
from evoimprecise.results.designs import quantity
from evoimprecise.results.policy import Policy
from evoimprecise.results.run import Run
from evoimprecise.study.variables import Variable

_OF_RANGE, _OF_END = 0.01, 0.05
_MOST_NAMED = 5


def decades(variable: Variable) -> float:
    """How many powers of ten a range spans that is searched on a linear scale."""
    low, high = variable.bounds
    linear = variable.values is None and not variable.log
    return math.log10(high / low) if linear and low > 0 else 0.0


def log_hint(name: str) -> str:
    return (
        f"{name} spans several powers of ten, and a search on a linear scale hardly visits its "
        "small values, so it may miss the best design. Give it log = true."
    )


def edges_of(run: Run, policy: Policy) -> dict[str, str]:
    """The variables at an end of their range beyond which a value could lie, and which end."""
    same, edges = twins(run, policy), {}
    for name, variable in run.criteria.definition.variables.items():
        value = policy.design[name]
        if value is None or variable.categorical or len({p.design[name] for p in same}) > 1:
            continue
        if (side := _side(run, name, value)) and not _is_natural_end(variable, side):
            edges[name] = side
    return edges


def edge_notes(run: Run, policy: Policy, subject: str) -> list[str]:
    """One note on all the edges that a design lies on, and one on the scales."""
    variables, edges, notes = run.criteria.definition.variables, edges_of(run, policy), []
    parts = []
    for side in ("lower", "upper"):
        if named := [with_value(run, policy, name) for name in edges if edges[name] == side]:
            parts.append(f"the {side} edge of the search range in {first_few(named, _MOST_NAMED)}")
    if parts:
        notes.append(
            f"{subject.capitalize()} lies on {', and on '.join(parts)}, so a better one may lie "
            "beyond. If you could go further in practice, widen the range; if not, it stands."
        )
    wide = [
        name
        for name, own in variables.items()
        if policy.design[name] is not None
        and decades(own) >= 3
        and (decades(own) >= 5 or policy.design[name] < _OF_RANGE * own.bounds[1])
    ]
    if wide and not run.settings.search.lists_all:
        notes.append(log_hint(first_few(wide, _MOST_NAMED)))
    return notes


def with_value(run: Run, policy: Policy, name: str) -> str:
    """As "inspection interval (II = 8 y)", since a range is changed by its variable's name."""
    study = run.criteria.definition
    value, label = quantity(study, name, policy.design[name]), study.variables[name].label
    return f"{label} ({name} = {value})" if label else f"{name} ({value})"


def _is_natural_end(variable: Variable, side: str) -> bool:
    """Nothing lies below 0 or below a count of 1, or above the 1 of a share."""
    low, high = variable.bounds
    if side == "upper":
        return high == 1 and low >= 0 and not variable.unit
    whole = variable.integer or variable.values == tuple(range(1, (variable.count or 0) + 1))
    return low == 0 or (low == 1 and whole and not variable.unit)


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
