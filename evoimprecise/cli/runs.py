"""The commands that work on stored runs, and never run a model."""

from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

import evoimprecise
from evoimprecise.cli import options

if TYPE_CHECKING:
    from evoimprecise import Run

_RULES = ["minimax-regret", "worst-case", "hurwicz", "lexicographic"]


@click.command()
@click.option("--all", "everything", is_flag=True, help="List every evaluated design.")
@click.option("--where", multiple=True, metavar="RULE", help='Filter, as "cost <= 3e5 and II > 2".')
@click.option("--sort", metavar="NAME", help="Sort by a variable or an objective.")
@click.option("--descending", is_flag=True, help="Reverse the order.")
@click.option("--top", type=click.IntRange(1), metavar="N", help="List only the first N.")
@click.option("--compare", type=int, nargs=2, metavar="A B", help="Compare two policies by number.")
@click.option("--stability", is_flag=True, help="Show the thresholds that keep each in the set.")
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
    from evoimprecise.cli import answer, printing
    from evoimprecise.decision.queries import select, standing
    from evoimprecise.report.documents import policy_documents, run_document
    from evoimprecise.results.outcomes import outcomes
    from evoimprecise.text import findings

    run = options.merged(**flags)
    if compare:
        _compare(run, *compare, as_json)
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


def _compare(run: "Run", a: int, b: int, as_json: bool) -> None:
    from evoimprecise.cli import answer, printing
    from evoimprecise.decision.pairs import duel
    from evoimprecise.report.documents import policy_documents, run_document
    from evoimprecise.results.wording import column_variables, figure, span
    from evoimprecise.results.worst_cases import AT_POINTS_RUN
    from evoimprecise.text.changes import differing_rows
    from evoimprecise.text.summary import policy_rows

    pair = [run.policy(a), run.policy(b)]
    verdicts = duel(run, *pair)
    if as_json:
        extras: dict[str, Any] = {"policies": policy_documents(run, pair), "comparison": verdicts}
        extras["basis"] = "predicted" if run.surrogate else AT_POINTS_RUN
        printing.document(run_document(run, run.pareto) | extras)
        return
    if run.criteria.shared and not all(policy.confirmed for policy in pair):
        pair = [
            replace(p, confirmed={}, regret=None, replications=p.replications[:1]) for p in pair
        ]
    printing.table(policy_rows(run, [[policy] for policy in pair]))
    if a != b and not column_variables(pair[0].design, [policy.design for policy in pair]):
        answer.variable_table(differing_rows(run, pair))
    else:
        printing.line()
    for name, verdict in verdicts.items():
        low, high = verdict["probability"]
        outcome = f"#{verdict['winner']} wins" if verdict["winner"] else "a tie"
        text = f"{name}: #{a} is better with probability {low:.3g} to {high:.3g}; {outcome}."
        if gap := verdict.get("difference"):
            error = f", with a paired error of {figure(gap.std_error, 2)}" if gap.std_error else ""
            text += f" #{a} less #{b} is {span(gap.mean)}{error}."
        printing.line(text)
    if run.surrogate:
        printing.line("All of this is the surrogate's prediction.")
    printing.line(f"This holds {AT_POINTS_RUN}; other values within the evidence may widen it.")


@click.command()
@click.option("--rule", type=click.Choice(_RULES), default=_RULES[0], show_default=True)
@options.pairs("--weight", "weights", "An objective's weight (default: the study's).")
@options.pairs("--limit", "limits", "The worst that an objective's pessimistic bound may be.")
@click.option("--optimism", type=float, default=0.5, show_default=True, help="For hurwicz, 0 to 1.")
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
