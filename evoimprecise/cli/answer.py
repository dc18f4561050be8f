"""A run's answer on the terminal."""

from collections.abc import Sequence

from evoimprecise.cli.printing import line, paragraph, table
from evoimprecise.decision import findings, summary
from evoimprecise.decision.choice import alternatives, recommendation
from evoimprecise.decision.wording import between, counted, meaning, spelled
from evoimprecise.results.policy import Policy
from evoimprecise.results.run import Run


def policy(run: Run, chosen: Policy, title: str) -> None:
    definition = run.criteria.definition
    line(f"{title}: #{chosen.number}, {spelled(chosen.design, definition.variables)}")
    for name, fitness in chosen.reported.items():
        objective = definition.objectives[name]
        line(f"  {meaning(name, objective)}: {between(fitness.mean, objective.unit)}")


def pareto_set(run: Run, shown: Sequence[Policy], extra: Sequence[str] = ()) -> None:
    """`extra` is a further column, with its heading first."""
    settings, name = run.settings, run.criteria.definition.name
    line(
        f"{name}: {counted(len(run.pareto), 'Pareto design')} of {run.evaluated:,} "
        f"evaluated, {run.simulated:,} simulated ({settings.algorithm}, {settings.tie_rule} ties, "
        f"T_l {settings.threshold:g})\n"
    )
    if near := findings.nearest(run):
        line("No feasible design was found. The nearest are:")
        shown, extra = near, ["misses by", *(f"{policy.violation:.1%}" for policy in near)]
    if not run.pareto and not near:
        return
    choice = recommendation(run) if run.pareto else None
    rows = summary.policy_rows(run, shown)
    for row, own in zip(rows[1:], shown, strict=True):
        row[0] += "*" if choice and own.number == choice.policy.number else ""
    table([[*row, cell] for row, cell in zip(rows, extra, strict=True)] if extra else rows)
    if choice:
        line()
        paragraph(summary.bounds_basis(run))
        line()
        policy(run, choice.policy, "* Recommended by minimax regret")
        if rivals := alternatives(run, choice.policy):
            others = counted(len(rivals), "other design")
            paragraph(
                f"The evidence cannot tell it from {others}, with {summary.extent(run, rivals)}."
            )
        if advice := summary.advice(run):
            paragraph(advice)
