"""The commands that run a model."""

from pathlib import Path
from typing import Any

import click

import evoimprecise
from evoimprecise.cli import options

_LISTED = 20


@click.command()
@options.search
@options.ranking
@click.option(
    "--out", type=options.PATH, metavar="RUN", help="The run's folder (default: in runs/)."
)
@click.option("--search-seed", type=int, help="Another seed for the search alone.")
@click.option("--confirmation", type=int, metavar="N", help="Confirm with N times the histories.")
@click.option("--no-report", is_flag=True, help="Do not write the HTML report.")
@options.together(options.study, options.cache, options.cluster, options.as_json)
def optimize(
    objectives: tuple[str, ...], out: Path | None, no_report: bool, as_json: bool, **flags: Any
) -> None:
    """Search for the Pareto set, and recommend a policy."""
    from evoimprecise.cli import printing
    from evoimprecise.decision import findings
    from evoimprecise.decision.choice import spread
    from evoimprecise.report.documents import run_document
    from evoimprecise.search.optimization import default_folder

    with options.job(flags) as (study, resources):
        out = out or default_folder(study, objectives)
        run = evoimprecise.optimize(study, objectives=objectives, out=out, **resources)
    report = None if no_report else str(evoimprecise.write_report(run))
    if as_json:
        printing.document(run_document(run, run.pareto) | {"run": str(out), "report": report})
    else:
        shown = spread(run, _LISTED)
        printing.pareto_set(run, shown)
        printing.line(f"\nRun:    {out}" + (f"\nReport: {report}" if report else ""))
        if len(run.pareto) > len(shown):
            printing.line(
                f"The table has {len(shown)} designs along the front. All: evoimprecise show {out}"
            )
    printing.notes(findings.notes(run))


@click.command()
@click.option(
    "--method", type=click.Choice(["dste", "nominal", "fuzzy", "double-loop"]), default="dste"
)
@click.option(
    "--alpha", "alphas", type=float, multiple=True, help="A cut for Ferson's bounds (fuzzy)."
)
@click.option("--over-time", is_flag=True, help="Also bound the outputs in each bin of time.")
@options.together(options.study, options.design, options.cache, options.cluster, options.as_json)
def evaluate(
    method: Any, alphas: tuple[float, ...], over_time: bool, as_json: bool, **flags: Any
) -> None:
    """Bound one design's objectives."""
    from evoimprecise.cli import results

    design = options.whole_design(flags)
    with options.job(flags) as (study, resources):
        timeline = (
            evoimprecise.over_time(study, design, method=method, **resources) if over_time else None
        )
        resources |= {"alphas": alphas} if alphas else {}
        result = evoimprecise.evaluate(study, design, method=method, **resources)
    results.evaluation(study, result, timeline, as_json)


@click.command()
@click.option(
    "--alpha", type=float, default=0.05, show_default=True, help="The cut for Ferson's bounds."
)
@click.option(
    "--quantile", type=float, default=0.95, show_default=True, help="Of the time to failure."
)
@options.together(options.study, options.design, options.cluster, options.as_json)
def prognose(alpha: float, quantile: float, as_json: bool, **flags: Any) -> None:
    """Predict reliability and time to failure from a measurement."""
    from evoimprecise.cli import results

    design = options.whole_design(flags)
    with options.job(flags) as (study, resources):
        del resources["cache"]
        result = evoimprecise.prognose(study, design, alpha=alpha, quantile=quantile, **resources)
    results.prognosis(study, result, alpha, quantile, as_json)


@click.command()
@options.together(options.study, options.design, options.cache, options.cluster, options.as_json)
def sensitivity(as_json: bool, **flags: Any) -> None:
    """Find the parameter worth asking the experts about again."""
    from evoimprecise.cli import results

    design = options.whole_design(flags)
    with options.job(flags) as (study, resources):
        result = evoimprecise.sensitivity(study, design, histories=flags["histories"], **resources)
    results.sensitivity(study, result, as_json)


COMMANDS = (optimize, evaluate, prognose, sensitivity)
