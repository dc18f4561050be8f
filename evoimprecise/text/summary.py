"""A run in words and rows, for the terminal and the page alike."""

import math
from collections import Counter
from collections.abc import Iterable, Sequence

from evoimprecise.decision.pairs import twins
from evoimprecise.lists import first_few, listed
from evoimprecise.results.changes import changed, distance
from evoimprecise.results.policy import Policy, worst_cases
from evoimprecise.results.run import Run
from evoimprecise.results.wording import (
    are_many,
    called,
    choices,
    column_variables,
    counted,
    either,
    figure,
    heading,
    setting,
    titled,
)
from evoimprecise.results.worst_cases import AT_POINTS_RUN
from evoimprecise.text import surrogate
from evoimprecise.text.rounding import column

# The policies of one outcome, the one that stands for them first.
Group = Sequence[Policy]

_FURTHEST = 3


def settings_of(run: Run, group: Group) -> dict[str, str]:
    """Each variable's values in a group, as far as any combination of them is in it."""
    variables = run.criteria.definition.variables
    if len(group) == 1:
        return {name: setting(group[0].design[name]) for name in variables}
    free: list[str] = []
    values = {name: {value} for name, value in group[0].design.items()}
    spread = {name: len({policy.design[name] for policy in group}) for name in variables}
    varying = sorted((name for name in variables if spread[name] > 1), key=lambda k: -spread[k])
    for name in varying:
        others = [k for k in varying if k != name]
        inside = [p for p in group if all(p.design[k] in values[k] for k in others)]
        full = math.prod(len(values[k]) for k in free)
        seen = Counter(policy.design[name] for policy in inside)
        values[name] = {value for value, count in seen.items() if count == full} or values[name]
        free.append(name)
    return {name: choices(variables[name], own) for name, own in values.items()}


def policy_rows(run: Run, groups: Sequence[Group], *, labelled: bool = False) -> list[list[str]]:
    """A header, then a row for each outcome with its reported bounds."""
    definition, policies = run.criteria.definition, [group[0] for group in groups]
    columns = [["#", *(str(policy.number or "-") for policy in policies)]]
    names = column_variables(definition.variables, [p.design for group in groups for p in group])
    settings = [settings_of(run, group) for group in groups] if names else []
    for name in names:
        variable = definition.variables[name]
        title = heading(name, variable) if labelled else titled(name, variable.unit)
        columns.append([title, *(own[name] for own in settings)])
    if are_many(definition.variables) and (today := definition.baseline):
        columns.append(["changes", *(f"{len(changed(p.design, today)):,}" for p in policies)])
    if any(len(group) > 1 for group in groups):
        columns.append(["designs", *(f"{len(group):,}" for group in groups)])
    if run.surrogate:
        columns.append(["from", *(surrogate.source(run, policy) for policy in policies)])
    simulated = all(policy.objectives for policy in policies)
    for name, objective in definition.objectives.items() if simulated else ():
        fitnesses = [policy.reported[name] for policy in policies]
        title = heading(name, objective) if labelled else titled(name, objective.unit)
        columns.append([title, *column(fitnesses)])
        if any(f.std_error for f in fitnesses):
            errors = [figure(f.std_error, 2) for f in fitnesses]
            real = [not surrogate.is_predicted(run, policy) for policy in policies]
            columns.append(
                ["s.e.", *(e if own else "-" for e, own in zip(errors, real, strict=True))]
            )
        if name in run.objectives and run.criteria.comparison.by_ranks:
            columns.append(["rank", *(str(policy.ranks.get(name, "-")) for policy in policies)])
    # A regret is comparable only with those from the same histories.
    fresh = {bool(policy.confirmed and not run.surrogate) for policy in (*policies, *run.pareto)}
    if len(fresh) == 1 and any(policy.regret is not None for policy in policies):
        regrets = ("-" if p.regret is None else figure(p.regret, 3) for p in policies)
        columns.append([regret_title(run), *regrets])
    histories = [f"{p.latest.histories:,}" if p.replications else "-" for p in policies]
    if len(set(histories)) > 1 and not run.criteria.exact:
        columns.append(["histories", *histories])
    return [list(row) for row in zip(*columns, strict=True)]


def columns_left_out(run: Run) -> str:
    """What stands for the variables in the rows, if they are many."""
    definition = run.criteria.definition
    if not are_many(definition.variables):
        return ""
    text = f"The {len(definition.variables):,} variables are too many for a column each"
    return text + ("; changes counts those that differ from today." if definition.baseline else ".")


def regret_title(run: Run) -> str:
    first, *others = run.criteria.weighed
    title = "predicted regret" if run.surrogate else "regret"
    return titled(title, "" if others else run.criteria.definition.objectives[first].unit)


def bounds_basis(run: Run) -> str:
    """How to read the rows."""
    if run.surrogate:
        return surrogate.table_basis(run)
    reading = "[low, high] is the range of each expected value that the evidence allows"
    if run.criteria.definition.evidence.names and len(run.pareto) > 1:
        searched = any(map(worst_cases, run.pareto))
        reading += f", {AT_POINTS_RUN}" + (
            " or, if recommended, at the worst found" if searched else ""
        )
    if not any(fitness.std_error for policy in run.pareto for fitness in policy.reported.values()):
        return f"{reading}."
    histories = run.settings.histories
    source = f"{histories:,} histories"
    if confirmed := [policy for policy in run.pareto if policy.confirmed]:
        counts = {p.latest.histories for p in confirmed if p.replications}
        counts = counts or {histories * run.settings.confirmation}
        source = f"{min(counts):,}{' or more' if len(counts) > 1 else ''} fresh histories"
        if run.criteria.comparison.by_ranks:
            source += f" where confirmed, and ranks from the search's {histories:,}"
        elif len(confirmed) < len(run.pareto):
            source += f" where confirmed, and otherwise from the search's {histories:,}"
        trials = [policy.latest for policy in confirmed if policy.replications]
        if any(m.histories > trial.histories for trial in trials for m in trial.margins):
            source += ", with more at parameter values near a limit"
    return f"{reading}; s.e. is the simulation's standard error. Bounds are from {source}."


def extent(run: Run, policies: Sequence[Policy], names: Iterable[str], labelled: bool) -> str:
    """The values that these variables take among some policies."""
    parts = []
    for name in names:
        variable = run.criteria.definition.variables[name]
        own = sorted({policy.design[name] for policy in policies} - {None})
        if not own:
            continue
        values = [setting(value) for value in own]
        name = called(name, variable) if labelled else name
        if variable.categorical or variable.switch or len(values) == 1:
            parts.append(f"{name} {either(values)} {variable.unit}".strip())
        else:
            parts.append(f"{name} from {values[0]} to {values[-1]} {variable.unit}".strip())
    return listed(parts or ["no variable in use"])


def same_outcome(run: Run, policy: Policy, *, labelled: bool = False) -> str:
    """The other settings that give the same result; empty if there are none."""
    group = sorted(twins(run, policy), key=lambda twin: twin.number != policy.number)
    if len(group) == 1:
        return ""
    own = settings_of(run, group)
    names = {
        k: called(k, v) if labelled else k for k, v in run.criteria.definition.variables.items()
    }
    free = [f"{names[k]}: {text}" for k, text in own.items() if text != setting(policy.design[k])]
    count = counted(len(group), "design")
    which = f" ({first_few(free) if are_many(free) else listed(free)})" if free else ""
    return f"{count} give this same outcome{which}."


def rival_noun(run: Run) -> str:
    return "design" if run.criteria.comparison.by_ranks else "Pareto design"


def closest(run: Run, policy: Policy, rivals: Sequence[Policy], *, labelled: bool = False) -> str:
    """A policy's alternatives in a sentence; empty if it has none."""
    if not rivals:
        return ""
    others = counted(len(rivals), f"other {rival_noun(run)}")
    opening, variables = (
        f"The evidence cannot tell it from {others}",
        run.criteria.definition.variables,
    )
    if run.surrogate:
        opening = f"By the surrogate, the evidence cannot tell it from {others}"
    if not are_many(variables):
        return f"{opening}, with {extent(run, rivals, variables, labelled)}."
    apart = {k: max(distance(p.design[k], own) for p in rivals) for k, own in policy.design.items()}
    names = sorted((name for name in apart if apart[name]), key=lambda name: -apart[name])
    differ = "differs" if len(rivals) == 1 else "differ"
    furthest = extent(run, rivals, names[:_FURTHEST], labelled)
    most = ", furthest with" if len(names) > _FURTHEST else ":"
    return (
        f"{opening}, which {differ} from it in {counted(len(names), 'variable')}{most} {furthest}."
    )
