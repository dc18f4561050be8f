"""Results on standard output, notes on standard error."""

import re
import textwrap
from collections.abc import Iterable, Sequence
from typing import Any

import click

from evoimprecise.decision import findings, summary
from evoimprecise.decision.choice import alternatives, choose
from evoimprecise.decision.wording import between, counted, meaning, spelled
from evoimprecise.report.documents import dumps
from evoimprecise.storage.run import Policy, Run

_WIDTH = 100


def line(text: str = "") -> None:
    click.echo(re.sub(r"[\x00-\x09\x0b-\x1f\x7f-\x9f]", " ", text))


def paragraph(text: str) -> None:
    line(textwrap.fill(text, _WIDTH, break_on_hyphens=False, break_long_words=False))


def table(rows: Sequence[Sequence[str]], left: int = 1) -> None:
    """Aligned columns, the first `left` of them flush left."""
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    for row in rows:
        cells = enumerate(zip(row, widths, strict=True))
        line("  ".join(c.ljust(w) if i < left else c.rjust(w) for i, (c, w) in cells).rstrip())


def document(content: Any) -> None:
    click.echo(dumps(content))


def notes(texts: Iterable[str]) -> None:
    for text in texts:
        click.echo(f"note: {text}", err=True)


def policy(run: Run, chosen: Policy, title: str) -> None:
    definition = run._definition
    line(f"{title}: #{chosen.number}, {spelled(chosen.design, definition.variables)}")
    for name, fitness in chosen.reported.items():
        objective = definition.objectives[name]
        line(f"  {meaning(name, objective)}: {between(fitness.mean, objective.unit)}")


def pareto_set(run: Run, shown: Sequence[Policy], extra: Sequence[str] = ()) -> None:
    """`extra` is a further column, with its heading first."""
    settings = run.settings
    line(
        f"{run._definition.name}: {counted(len(run.pareto), 'Pareto design')} of {run.evaluated:,} "
        f"evaluated, {run.simulated:,} simulated ({settings.algorithm}, {settings.tie_rule} ties, "
        f"T_l {settings.threshold:g})\n"
    )
    if near := findings.nearest(run):
        line("No feasible design was found. The nearest are:")
        shown, extra = near, ["misses by", *(f"{policy.violation:.1%}" for policy in near)]
    if not run.pareto and not near:
        return
    choice = choose(run) if run.pareto else None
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
