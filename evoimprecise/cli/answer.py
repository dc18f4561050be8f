"""A run's answer on the terminal."""

from collections.abc import Callable, Sequence
from dataclasses import astuple

from evoimprecise.cli.printing import line, paragraph, table
from evoimprecise.decision.choice import recommendation
from evoimprecise.decision.pairs import recommended_alternatives
from evoimprecise.decision.reasons import front_size
from evoimprecise.results.policy import Policy, verdict
from evoimprecise.results.run import Run
from evoimprecise.results.wording import are_many, introduced, meaning, setting
from evoimprecise.text import changes, feasibility, findings, opening, savings, summary, surrogate
from evoimprecise.text.advice import advice
from evoimprecise.text.convergence import still_improving
from evoimprecise.text.summary import Group
from evoimprecise.text.trade_offs import exchange_rate

# A further column: its heading, and its cell for a policy.
Column = tuple[str, Callable[[Policy], str]]

_MOST_VARIABLES = 200


def decision(run: Run, chosen: Policy, title: str) -> None:
    """What to do, what to expect of it, what it saves, and how sure that is."""
    definition, many = run.criteria.definition, are_many(run.criteria.definition.variables)
    if many:
        paragraph(f"{title}: #{chosen.number}, which {changes.headline(run, chosen)}")
    else:
        line(f"{title}: #{chosen.number}")
        for name, variable in definition.variables.items():
            if (value := chosen.design[name]) is not None:
                line(f"  {introduced(name, variable)} = {setting(value)} {variable.unit}".rstrip())
    line("Expect:")
    for name, objective in definition.objectives.items():
        bounds = opening.expected(run, chosen, name)
        line(f"  {objective.label or meaning(name, objective)}: {bounds}")
    start, texts = savings.against_today(run, chosen)
    paragraphs([start])
    paragraphs([" ".join(filter(None, astuple(text))) for text in texts], indent=2)
    paragraphs([opening.bounds_caveat(run, chosen), *feasibility.margin_sentences(run, chosen)])
    paragraphs([exchange_rate(run, chosen), summary.same_outcome(run, chosen, labelled=True)])
    if many:
        variable_table(changes.variable_rows(run, chosen))
        paragraphs([changes.savings_basis(run, chosen)])


def paragraphs(texts: Sequence[str], indent: int = 0) -> None:
    for text in filter(None, texts):
        paragraph(text, indent)


def variable_table(rows: list[list[str]]) -> None:
    line()
    table([[f"  {title}", *cells] for title, *cells in rows[: 1 + _MOST_VARIABLES]])
    if rest := len(rows[1 + _MOST_VARIABLES :]):
        line(f"  and {rest:,} more; --json has them all")
    line()


def pareto_set(run: Run, shown: Sequence[Group], extra: Column | None = None) -> None:
    """The decision, and then the designs that it was made among."""
    choice, settings = recommendation(run), run.settings
    if warning := still_improving(run):
        text, _, command = warning.partition("\n")
        paragraph(text)
        line(f"  {command}\n" if command else "")
    if warning := surrogate.warning(run):
        paragraph(warning)
        line()
    work = f"evaluated, {run.simulated:,} simulated"
    if run.surrogate:
        work = f"predicted from {run.surrogate.calls:,} calls, {run.surrogate.made:,} made"
    if choice:
        decision(run, choice.policy, "Recommended policy")
        rivals = recommended_alternatives(run)
        closest = summary.closest(run, choice.policy, rivals, labelled=True)
        paragraphs([opening.regret_sentence(run, choice.policy), closest, advice(run)])
        line()
    line(
        f"{run.criteria.definition.name}: {front_size(run)} of {run.evaluated:,} {work} "
        f"({settings.algorithm}, {run.criteria.comparison.title}, "
        f"threshold {settings.threshold:g})\n"
    )
    if near := findings.nearest(run):
        if all(policy.violation for policy in near):
            line("No feasible design was found. The nearest are:")
        else:
            line("No design is shown to meet the constraints. The nearest are:")
        shown, extra = [[policy] for policy in near], ("misses by", _miss)
    if not run.pareto and not near:
        return
    rows = summary.policy_rows(run, shown)
    for row, group in zip(rows[1:], shown, strict=True):
        if choice and any(policy.number == choice.policy.number for policy in group):
            row[0] += "*"
        if extra:
            row.append(extra[1](group[0]))
    if extra:
        rows[0].append(extra[0])
    table(rows)
    if run.pareto:
        line()
        star = "* is the recommended policy, which has the least regret. " if choice else ""
        paragraph(f"{star}{summary.bounds_basis(run)} {run.record.computed}".strip())
        if left_out := summary.columns_left_out(run):
            paragraph(f"{left_out} show --compare A B lists them for any two designs.")


def _miss(policy: Policy) -> str:
    if not policy.violation and verdict(policy) == "unsettled":
        return "unsettled"
    return f"{policy.violation:.1%}"
