"""Designs as the rows of a table, and how to read them, for the terminal and the page alike."""

import math
from collections import Counter
from collections.abc import Sequence

from evoimprecise.lists import listed
from evoimprecise.results.changes import changed
from evoimprecise.results.designs import cell, choices, column_variables
from evoimprecise.results.policy import Policy, worst_cases
from evoimprecise.results.run import Run
from evoimprecise.results.wording import are_many, called, heading, rough, titled
from evoimprecise.results.worst_cases import AT_VALUES_TRIED
from evoimprecise.study.objectives import Objective
from evoimprecise.text import surrogate
from evoimprecise.text.downtime import downtime
from evoimprecise.text.rounding import column
from evoimprecise.uncertainty.fitness import Interval

# The policies of one outcome, the one that stands for them first.
Group = Sequence[Policy]


def settings_of(run: Run, group: Group) -> dict[str, str]:
    """Each variable's values in a group, as far as any combination of them is in it."""
    study, design = run.criteria.definition, group[0].design
    if len(group) == 1:
        return {name: cell(study, name, design[name]) for name in study.variables}
    free: list[str] = []
    values = {name: {design[name]} for name in study.variables}
    spread = {name: len({policy.design[name] for policy in group}) for name in values}
    varying = sorted((name for name in values if spread[name] > 1), key=lambda k: -spread[k])
    for name in varying:
        others = [k for k in varying if k != name]
        inside = [p for p in group if all(p.design[k] in values[k] for k in others)]
        full = math.prod(len(values[k]) for k in free)
        seen = Counter(policy.design[name] for policy in inside)
        values[name] = {value for value, count in seen.items() if count == full} or values[name]
        free.append(name)
    return {name: choices(study, name, own) for name, own in values.items()}


def policy_rows(run: Run, groups: Sequence[Group]) -> list[list[str]]:
    """A header, then a row for each outcome with its reported bounds."""
    study, policies = run.criteria.definition, [group[0] for group in groups]
    columns = [["#", *(str(policy.number or "-") for policy in policies)]]
    names = column_variables(study.variables, [p.design for group in groups for p in group])
    settings = [settings_of(run, group) for group in groups] if names else []
    columns += [[heading(k, study.variables[k]), *(own[k] for own in settings)] for k in names]
    if are_many(study.variables) and (today := study.baseline):
        columns.append(["changes", *(f"{len(changed(p.design, today)):,}" for p in policies)])
    if run.surrogate:
        columns.append(["from", *(surrogate.source(run, policy) for policy in policies)])
    simulated = all(policy.objectives for policy in policies)
    for name, objective in study.objectives.items() if simulated else ():
        fitnesses = [policy.reported[name] for policy in policies]
        means, errors = [own.mean for own in fitnesses], [own.std_error for own in fitnesses]
        columns += objective_columns(name, objective, means, errors)
        if name in run.objectives and run.criteria.comparison.by_ranks:
            columns.append(["rank", *(str(policy.ranks.get(name, "-")) for policy in policies)])
    if _have_regrets(run, policies):
        columns.append([regret_title(run), *(_regret(run, policy) for policy in policies)])
    histories = [f"{p.latest.histories:,}" if p.replications else "-" for p in policies]
    if len(set(histories)) > 1 and not run.criteria.exact:
        columns.append(["histories", *histories])
    return [list(row) for row in zip(*columns, strict=True)]


def objective_columns(
    name: str, objective: Objective, intervals: Sequence[Interval], errors: Sequence[float]
) -> list[list[str]]:
    """An objective's column under its heading, and its downtime's if it has one."""
    columns = [[heading(name, objective), *column(intervals, errors)]]
    highs = sorted(high for _, high in intervals)
    if highs and (time := downtime(name, objective, highs[len(highs) // 2])):
        times = column([time.of(own) for own in intervals], [time.scale * own for own in errors])
        columns.append([time.unit, *times])
    return columns


def regret_title(run: Run) -> str:
    first, *others = run.criteria.weighed
    title = "predicted regret" if run.surrogate else "regret"
    return titled(title, "" if others else run.criteria.definition.objectives[first].unit)


def _have_regrets(run: Run, policies: Sequence[Policy]) -> bool:
    """A regret is comparable only with those from the same histories."""
    fresh = {bool(policy.confirmed and not run.surrogate) for policy in (*policies, *run.pareto)}
    return len(fresh) == 1 and any(policy.regret is not None for policy in policies)


def _regret(run: Run, policy: Policy) -> str:
    if policy.regret is None:
        return "-"
    if len(run.criteria.weighed) > 1:
        return f"{policy.regret:.3f}"
    return rough(policy.regret, padded=True)


def key(run: Run, groups: Sequence[Group]) -> list[str]:
    """How to read the rows, with a sentence or two for each thing."""
    study, policies = run.criteria.definition, [group[0] for group in groups]
    lines = [_bounds_key(run), noise_key(run, policies)]
    if _have_regrets(run, policies):
        scale = ", on a scale from 0 to 1" if len(run.criteria.weighed) > 1 else ""
        lines.append(f"Regret is how far a design can fall behind the best one{scale}.")
    if run.criteria.comparison.by_ranks:
        lines.append(f"Ranks are by the published method, with {run.settings.tie_rule} ties.")
    if any(len(group) > 1 for group in groups):
        lines.append("Designs that give the very same results are one outcome, and share a row.")
    if are_many(study.variables):
        counts = "; changes counts those that differ from today" if study.baseline else ""
        lines.append(f"The {len(study.variables):,} variables are too many for columns{counts}.")
    return list(filter(None, [*lines, surrogate.table_basis(run), run.record.computed]))


def pareto_key(run: Run) -> str:
    """What it takes to be in the Pareto set."""
    text = "A Pareto design is one that no other beats"
    if len(run.objectives) > 1:
        text += " in one objective without losing in another"
    if not run.criteria.definition.evidence.names:
        return f"{text}."
    share = f"{100 * (1 - run.settings.threshold):g}%"
    return f"{text}. To beat it, a design must be better in at least {share} of the evidence."


def _bounds_key(run: Run) -> str:
    if not run.criteria.definition.evidence.names:
        return ""
    text = "[low, high] is the range that the evidence (opinions and records) leaves open"
    if run.surrogate or len(run.pareto) < 2:
        return f"{text}."
    if any(map(worst_cases, run.pareto)):
        return f"{text}. Only the recommended policy had its worst case searched for."
    return f"{text}, {AT_VALUES_TRIED}."


def noise_key(run: Run, policies: Sequence[Policy]) -> str:
    real = [p for p in policies if p.objectives and not surrogate.is_predicted(run, p)]
    sizes = [
        f"{rough(error, 2, objective.unit)} in {called(name, objective)}"
        for name, objective in run.criteria.definition.objectives.items()
        if (error := max((policy.reported[name].std_error for policy in real), default=0))
    ]
    if not sizes:
        return ""
    noise = f"The simulation's noise (standard error) is up to {listed(sizes)}."
    return noise if run.surrogate else f"{noise} {_histories(run, real)}"


def _histories(run: Run, policies: Sequence[Policy]) -> str:
    searched, confirmed = run.settings.histories, [each for each in policies if each.confirmed]
    if not confirmed:
        return f"Each design ran {searched:,} random histories."
    trials = [policy.latest for policy in confirmed if policy.replications]
    counts = {trial.histories for trial in trials} or {searched * run.settings.confirmation}
    more = len(counts) > 1 or any(m.histories > t.histories for t in trials for m in t.margins)
    fresh = f"{min(counts):,}{' or more' if more else ''} fresh random histories"
    if len(confirmed) < len(policies):
        return f"The best designs were confirmed on {fresh}; the others ran {searched:,}."
    return f"After the search, these designs were confirmed on {fresh}."
