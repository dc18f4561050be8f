"""A design of many variables as a table, with a row for each and today's value beside it."""

import math
from collections.abc import Sequence

from evoimprecise.results.changes import Change, Changes, changed
from evoimprecise.results.policy import Policy
from evoimprecise.results.run import Run
from evoimprecise.results.wording import called, counted, figure, heading, setting, titled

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


def variable_rows(run: Run, policy: Policy, *, labelled: bool = False) -> list[list[str]]:
    """A header, then a row for each variable."""
    definition, names = run.criteria.definition, ordered(run, policy)
    columns = [["variable", *_titles(run, names, labelled)]]
    if today := definition.baseline:
        columns.append(["today", *(setting(today[name]) for name in names)])
    columns.append(["new" if today else "value", *(setting(policy.design[k]) for k in names)])
    if (found := changes_of(run, policy)) and found.by_variable:
        own = [found.by_variable.get(name) for name in names]
        for name, objective in definition.objectives.items():
            verb = "gains" if objective.maximize else "saves"
            title = f"{verb} in {called(name, objective) if labelled else name}"
            columns.append([titled(title, objective.unit), *(_saving(each, name) for each in own)])
            if any(each and each.std_error[name] for each in own):
                columns.append(["s.e.", *(figure(e.std_error[name], 2) if e else "" for e in own)])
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
        noise = f", on {found.histories:,} histories; s.e. is its paired error" if noisy else ""
        sentences.append(
            "Each saving is what would be lost if that variable alone went back to today's value, "
            f"with the parameters at their nominal values{noise}. It is no bound, and where "
            "changes interact the savings do not add up to the whole."
        )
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
    columns = [["variable", *_titles(run, names, labelled=False)]]
    today = run.criteria.definition.baseline
    if today and all(policy.design != today for policy in policies):
        columns.append(["today", *(setting(today[name]) for name in names)])
    columns += [[f"#{p.number}", *(setting(p.design[name]) for name in names)] for p in policies]
    return [list(row) for row in zip(*columns, strict=True)]


def _titles(run: Run, names: Sequence[str], labelled: bool) -> list[str]:
    variables = run.criteria.definition.variables
    return [heading(k, variables[k]) if labelled else titled(k, variables[k].unit) for k in names]


def _saving(change: Change | None, objective: str) -> str:
    return figure(change.saving[objective], 3) if change else ""
