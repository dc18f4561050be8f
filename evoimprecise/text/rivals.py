"""The designs that do as well as a policy, or that the evidence cannot tell from it."""

from collections.abc import Sequence

from evoimprecise.decision.pairs import twins
from evoimprecise.lists import first_few, listed
from evoimprecise.results.changes import distance
from evoimprecise.results.designs import cell, either
from evoimprecise.results.policy import Policy
from evoimprecise.results.run import Run
from evoimprecise.results.wording import are_many, called, counted
from evoimprecise.text.tables import settings_of

_FURTHEST = 3


def same_outcome(run: Run, policy: Policy) -> str:
    """The other settings that give the same result; empty if there are none."""
    group = sorted(twins(run, policy), key=lambda twin: twin.number != policy.number)
    if len(group) == 1:
        return ""
    study = run.criteria.definition
    free = [
        f"{called(name, study.variables[name])}: {text}"
        for name, text in settings_of(run, group).items()
        if text != cell(study, name, policy.design[name])
    ]
    which = f" ({first_few(free) if are_many(free) else listed(free)})" if free else ""
    return f"{counted(len(group), 'design')} give the very same results{which}."


def closest(run: Run, policy: Policy, rivals: Sequence[Policy]) -> str:
    """A policy's alternatives, by the variables in which they differ most; empty without any."""
    if not rivals:
        return ""
    apart = {k: max(distance(p.design[k], own) for p in rivals) for k, own in policy.design.items()}
    names = sorted((name for name in apart if apart[name]), key=lambda name: -apart[name])
    text = "By the surrogate, the" if run.surrogate else "The"
    text += f" evidence cannot tell it from {counted(len(rivals), 'other design')}"
    extents = listed(_extent(run, rivals, name) for name in names[:_FURTHEST])
    if len(names) <= _FURTHEST:
        return f"{text}, with {extents}."
    differ = "It differs" if len(rivals) == 1 else "They differ"
    return f"{text}. {differ} in {len(names):,} variables, furthest with {extents}."


def _extent(run: Run, policies: Sequence[Policy], name: str) -> str:
    """The values that a variable takes among some policies."""
    study = run.criteria.definition
    variable, used = study.variables[name], {policy.design[name] for policy in policies} - {None}
    values, title = [cell(study, name, own) for own in sorted(used)], called(name, variable)
    if not values:
        return f"{title} unused"
    if variable.categorical or variable.switch or len(values) == 1:
        return f"{title} {either(values)} {variable.unit}".strip()
    return f"{title} from {values[0]} to {values[-1]} {variable.unit}".strip()
