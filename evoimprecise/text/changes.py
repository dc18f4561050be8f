"""A design of many variables as a table, with a row for each and today's value beside it."""

import math
from collections.abc import Iterable, Sequence

from evoimprecise.results.changes import Change, Changes, changed
from evoimprecise.results.designs import cell
from evoimprecise.results.policy import Policy
from evoimprecise.results.run import Run
from evoimprecise.results.wording import called, counted, heading, rough, titled
from evoimprecise.study.objectives import Objective
from evoimprecise.study.variables import Design
from evoimprecise.text.downtime import downtime

_ALONE = "+"


def changes_of(run: Run, policy: Policy) -> Changes | None:
    """They are worked out for the design that the search recommended, and for no other."""
    return run.changes if run.changes and run.changes.design == policy.design else None


def headline(run: Run, policy: Policy) -> str:
    """As "changes 97 of the 100 variables"."""
    today, count = run.criteria.definition.baseline, len(policy.design)
    if today is None:
        return f"sets {count:,} variables"
    moved = len(changed(policy.design, today))
    if moved in (0, count):
        return f"{'changes' if moved else 'keeps'} all {count:,} variables"
    return f"changes {moved:,} of the {count:,} variables"


def ordered(run: Run, policy: Policy) -> list[str]:
    """The changes that save most come first; without savings, the study's order stands."""
    found, today = changes_of(run, policy), run.criteria.definition.baseline
    if not found or not found.by_variable or today is None:
        return list(policy.design)
    shares = dict.fromkeys(found.by_variable, 0.0)
    for objective in run.objectives:
        savings = {name: each.saving[objective] for name, each in found.by_variable.items()}
        total = math.fsum(abs(x) for x in savings.values() if math.isfinite(x)) or 1.0
        shares = {name: shares[name] + savings[name] / total for name in shares}
    first = sorted(shares, key=lambda name: -shares[name])
    return list(dict.fromkeys([*first, *changed(policy.design, today), *policy.design]))


def variable_rows(run: Run, policy: Policy) -> list[list[str]]:
    """A header, then a row for each variable."""
    study, names = run.criteria.definition, ordered(run, policy)
    designs = {"today": study.baseline, "new": policy.design} if study.baseline else {}
    columns = _value_columns(run, names, designs or {"value": policy.design})
    if (found := changes_of(run, policy)) and found.by_variable:
        own = [found.by_variable.get(name) for name in names]
        for name, objective in study.objectives.items():
            columns += _saving_columns(name, objective, own)
        if any(each and each.alone for each in own):
            columns.append(["", *(_ALONE if each and each.alone else "" for each in own)])
    return [list(row) for row in zip(*columns, strict=True)]


def savings_basis(run: Run, policy: Policy) -> str:
    """What the savings in the rows rest on, and why some have none."""
    found, today = changes_of(run, policy), run.criteria.definition.baseline
    if found is None or today is None:
        return ""
    sentences = []
    if found.by_variable:
        noisy = any(any(each.std_error.values()) for each in found.by_variable.values())
        sentences.append(
            "Each saving is what would be lost if that variable alone went back to today's value, "
            "with each parameter at one nominal value. So it is an estimate, and where changes "
            "interact the savings do not add up to the whole."
        )
        if noisy:
            sentences.append(f"Noise is its standard error over {found.histories:,} histories.")
        if any(min(each.saving.values()) < 0 for each in found.by_variable.values()):
            sentences.append("Below 0, today's value does better there.")
        if len(run.objectives) > 1:
            sentences.append("The order gives the objectives equal weight.")
    if any(each.alone for each in found.by_variable.values()):
        sentences.append(
            f"Where going back would break a rule ({_ALONE}), it is the saving of making only that "
            "change to today's policy."
        )
    lack = f"{counted(found.untried, 'change')} {'has' if found.untried == 1 else 'have'} no figure"
    if found.limit == "budget":
        sentences.append(f"{lack}, since each takes a design and the budget is spent.")
    elif found.limit:
        sentences.append(f"{lack}: of so many, only those that move furthest are run.")
    if rest := len(changed(policy.design, today)) - len(found.by_variable) - found.untried:
        sentences.append(
            f"{counted(rest, 'change')} cannot be run alone, because of a rule or because the "
            "model fails."
        )
    return " ".join(sentences)


def differing_rows(run: Run, policies: Sequence[Policy]) -> list[list[str]]:
    """A header, then a row for each variable in which the policies differ."""
    names = [k for k in policies[0].design if len({p.design[k] for p in policies}) > 1]
    designs = {f"#{policy.number}": policy.design for policy in policies}
    today = run.criteria.definition.baseline
    if today and today not in designs.values():
        designs = {"today": today, **designs}
    return [list(row) for row in zip(*_value_columns(run, names, designs), strict=True)]


def _value_columns(run: Run, names: Sequence[str], designs: dict[str, Design]) -> list[list[str]]:
    study = run.criteria.definition
    return [
        ["variable", *(heading(name, study.variables[name]) for name in names)],
        *([title, *(cell(study, k, own[k]) for k in names)] for title, own in designs.items()),
    ]


def _saving_columns(
    name: str, objective: Objective, changes: Sequence[Change | None]
) -> list[list[str]]:
    def cells(values: Iterable[float | None], digits: int = 3, scale: float = 1) -> list[str]:
        return ["" if x is None else rough(scale * x, digits, padded=True) for x in values]

    savings = [each.saving[name] if each else None for each in changes]
    title = f"{'gains' if objective.maximize else 'saves'} in {called(name, objective)}"
    columns = [[titled(title, objective.unit), *cells(savings)]]
    if time := downtime(name, objective, max(abs(x or 0) for x in savings)):
        columns.append([time.unit, *cells(savings, scale=time.scale)])
    errors = [each.std_error[name] if each else None for each in changes]
    return [*columns, ["noise", *cells(errors, 2)]] if any(errors) else columns
