"""The commands that work on stored runs, and never run a model."""

from pathlib import Path
from typing import Any

import click

import evoimprecise
from evoimprecise.cli import options

_RULES = ["minimax-regret", "worst-case", "hurwicz", "lexicographic"]


@click.command()
@click.option("--all", "everything", is_flag=True, help="List every evaluated design.")
@click.option("--where", multiple=True, metavar="RULE", help='Filter, as "cost <= 3e5 and II > 2".')
@click.option("--sort", metavar="NAME", help="Sort by a variable or an objective.")
@click.option("--descending", is_flag=True, help="Reverse the order.")
@click.option("--top", type=click.IntRange(1), metavar="N", help="List only the first N.")
@click.option("--compare", type=int, nargs=2, metavar="A B", help="Compare two policies by number.")
@click.option("--stability", is_flag=True, help="Try the Pareto set at other thresholds.")
@options.together(options.runs, options.as_json)
def show(
    everything: bool,
    where: tuple[str, ...],
    sort: str | None,
    descending: bool,
    top: int | None,
    compare: tuple[int, int] | None,
    stability: bool,
    as_json: bool,
    **flags: Any,
) -> None:
    """List, filter, compare, re-rank or merge runs."""
    from evoimprecise.cli import answer, comparison, printing
    from evoimprecise.decision.queries import select, standing
    from evoimprecise.report.documents import policy_documents, run_document
    from evoimprecise.results.outcomes import outcomes
    from evoimprecise.text import findings

    run = options.merged(**flags)
    if compare:
        comparison.compare(run, *compare, as_json)
        return
    kept = run.stability() if stability else {}
    others = [p for p in run.policies if not p.pareto and (everything or p.number in kept)]
    selected = select(run, [*run.pareto, *others], where, sort, descending)
    groups = outcomes(selected)[:top]
    shown = selected[:top]
    if as_json:
        document = run_document(run, shown)
        if everything or stability:
            document["policies"] = policy_documents(run, shown)
        printing.document(document | ({"stability": kept} if stability else {}))
    else:
        extra: answer.Column | None = None
        if stability:
            extra = (
                "in the Pareto set at the thresholds",
                lambda p: _thresholds(kept.get(p.number, [])),
            )
        elif everything:
            extra = "", standing
        answer.pareto_set(run, groups, extra)
    printing.notes(findings.notes(run))


def _thresholds(thresholds: list[float]) -> str:
    return " ".join(f"{threshold:g}" for threshold in thresholds)


@click.command()
@click.option("--rule", type=click.Choice(_RULES), default=_RULES[0], help="Default: least regret.")
@options.pairs("--weight", "weights", "An objective's weight (default: the study's).")
@options.pairs("--limit", "limits", "The worst value that an objective may be expected to have.")
@click.option(
    "--optimism",
    type=float,
    default=0.5,
    show_default=True,
    help="For hurwicz: the share of the best case, 0 to 1.",
)
@options.together(options.runs, options.as_json)
def choose(
    rule: Any, weights: Any, limits: Any, optimism: float, as_json: bool, **flags: Any
) -> None:
    """Pick one design from a run's Pareto set, and say why."""
    from evoimprecise.cli import answer, printing
    from evoimprecise.report.documents import baseline_document, policy_document
    from evoimprecise.text.findings import notes

    run = options.merged(**flags)
    choice = evoimprecise.choose(run, rule, weights=weights, limits=limits, optimism=optimism)
    if as_json:
        extras = {"rule": rule, "reason": choice.reason}
        baseline = {"baseline": baseline_document(run, choice.policy)}
        printing.document(policy_document(run, choice.policy) | extras | baseline)
    else:
        answer.decision(run, choice.policy, f"Chosen by {rule}")
        printing.paragraph(choice.reason)
    printing.notes(notes(run, choice.policy))


@click.command()
@click.option("--out", type=options.PATH, metavar="FILE", help="Default: report.html in the run.")
@options.together(options.runs, options.as_json)
def report(out: Path | None, as_json: bool, **flags: Any) -> None:
    """Write a run's HTML report."""
    _written([evoimprecise.write_report(options.merged(**flags), out)], as_json)


@click.command()
@click.option("--out", type=options.PATH, metavar="DIR", required=True, help="The folder to fill.")
@click.option("--format", "kind", type=click.Choice(["png", "svg", "pdf"]), default="png")
@options.together(options.runs, options.as_json)
def plot(out: Path, kind: str, as_json: bool, **flags: Any) -> None:
    """Save the report's figures as files."""
    from evoimprecise.report.images.files import images
    from evoimprecise.storage.files import write_atomically

    files = []
    for name, image in images(options.merged(**flags), kind):
        files.append(out / f"{name}.{kind}")
        write_atomically(files[-1], image)
    _written(files, as_json)


@click.command()
@click.option(
    "--out", type=options.PATH, metavar="FILE", required=True, help=".csv, .xlsx or .json"
)
@click.option("--pareto-only", is_flag=True, help="Leave out the other evaluated designs.")
@click.option("--designs", is_flag=True, help="Write the designs, even if there is a register.")
@options.together(options.runs, options.as_json)
def export(out: Path, pareto_only: bool, designs: bool, as_json: bool, **flags: Any) -> None:
    """Write a run's designs, or its register with the answer, as CSV, xlsx or JSON."""
    run = options.merged(**flags)
    _written([evoimprecise.export(run, out, pareto_only=pareto_only, designs=designs)], as_json)


def _written(files: list[Path], as_json: bool) -> None:
    from evoimprecise.cli import printing

    if as_json:
        printing.document({"files": list(map(str, files))})
    else:
        printing.line("\n".join(map(str, files)))
