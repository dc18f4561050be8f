"""A run on a surrogate in words: what is predicted, what is real, and how far to trust it."""

from evoimprecise.lists import listed
from evoimprecise.results.policy import Policy
from evoimprecise.results.run import Run
from evoimprecise.results.surrogate import Doubt
from evoimprecise.results.wording import called, counted, rough

PREDICTED, REAL = "predicted", "real calls"


def is_predicted(run: Run, policy: Policy) -> bool:
    """Whether the bounds and margins reported for it are the surrogate's."""
    return run.surrogate is not None and not policy.confirmed


def source(run: Run, policy: Policy) -> str:
    return PREDICTED if is_predicted(run, policy) else REAL


def verdict(run: Run, policy: Policy, word: str) -> str:
    """A prediction never shows a limit to be met."""
    return PREDICTED if word == "met" and is_predicted(run, policy) else word


def marked(run: Run, title: str) -> str:
    """An axis's title. Only the recommended design was run for real."""
    if run.surrogate is None:
        return title
    real = [f"#{policy.number}" for policy in run.policies if policy.confirmed]
    return f"{title}, {PREDICTED}" + (f" but for {real[0]}" if real else "")


def warning(run: Run) -> str:
    """Empty unless there is a reason to doubt the surrogate."""
    if run.surrogate is None or not run.surrogate.doubts:
        return ""
    reasons = "; and ".join(_reason(run, doubt) for doubt in run.surrogate.doubts)
    remedy = f"The same command with --calls {2 * (run.settings.calls or 0)} carries on from here."
    if jumps := [doubt.variable for doubt in run.surrogate.doubts if doubt.variable]:
        remedy = f"Find where it jumps in {jumps[0]}, and search each side with its own range."
    return (
        f"The surrogate is not to be trusted: {reasons}. A better design than the recommended one "
        f"may have been missed, and what is marked as predicted may be well off. {remedy}"
    )


def _reason(run: Run, doubt: Doubt) -> str:
    objective = run.criteria.definition.objectives[doubt.objective]
    name = called(doubt.objective, objective)
    size = rough(doubt.size, 2, objective.unit)
    if doubt.kind == "jump":
        return f"near the best design, {name} jumps by about {size} along {doubt.variable}"
    if doubt.kind == "miss":
        return f"it missed {name} by about {size} in the last calls, which it had not seen"
    return f"it knows the regret in {name} only to about {size}"


def table_basis(run: Run) -> str:
    if run.surrogate is None:
        return ""
    return (
        f"Rows marked {PREDICTED}, and all regrets and savings, come from the surrogate: a quick "
        f"imitation of the model, fitted to {counted(run.surrogate.calls, 'call')} of it."
    )


def bounds_basis(run: Run, policy: Policy) -> str:
    assert run.surrogate
    if is_predicted(run, policy):
        return "These bounds are only predicted. evaluate runs the model on this design."
    text = f"These bounds come from {counted(run.surrogate.at_recommendation, 'real call')}"
    if not run.criteria.definition.evidence.names:
        return f"{text}."
    text += ", where the surrogate puts the best and worst cases; no others were searched for."
    if run.surrogate.own_ends < 1:
        text += (
            f" The calls covered {run.surrogate.own_ends:.0%} of the combinations of opinions. The "
            "rest take a more extreme call's value, so the bounds are somewhat wide."
        )
    return text


def notes(run: Run) -> list[str]:
    """The warning, if there is one, and how well unseen calls were predicted."""
    if run.surrogate is None:
        return []
    declared, found = run.criteria.definition.objectives, [warning(run)]
    validation, misses = run.surrogate.validation, []
    for name, own in validation.items():
        size = rough(own.miss, 2, declared[name].unit)
        if run.record.noise == "random":
            size = f"{size} beyond the noise" if own.miss else "no more than the noise"
        misses.append(f"{called(name, declared[name])} by {size}")
    if misses:
        count = next(iter(validation.values())).decisive
        found.append(
            f"In the last {count} calls, which it had not seen, the surrogate typically missed "
            f"{listed(misses)}. That touches the choice and all that is marked as predicted; "
            "more --calls would lessen it. What no call came near, the surrogate cannot know."
        )
    if not run.pareto and run.complete:
        found.append(
            "Real calls did not show any design to run and to keep the limits, so none is "
            "recommended. A larger --calls carries on from here."
        )
    return list(filter(None, found))
