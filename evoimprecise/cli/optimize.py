"""The command for the main job."""

from pathlib import Path
from typing import Any

import click

import evoimprecise
from evoimprecise.cli import options, study_options
from evoimprecise.cli.resources import job
from evoimprecise.errors import log

_LISTED = 20


@click.command()
@options.search
@options.ranking
@options.comparison
@options.pairs("--baseline", "baseline", "A variable's value in today's policy.")
@click.option(
    "--out", type=options.PATH, metavar="RUN", help="The run's folder (default: in runs/)."
)
@click.option("--search-seed", type=int, help="Another seed for the search alone.")
@click.option("--confirmation", type=int, metavar="N", help="Confirm with N times the histories.")
@click.option(
    "--on-error", type=click.Choice(["stop", "skip"]), help="If the model fails on a design."
)
@click.option("--time-limit", type=float, metavar="SECONDS", help="The longest for one design.")
@click.option("--no-report", is_flag=True, help="Do not write the HTML report.")
@options.together(study_options.study, options.more_pairs, options.cache, options.cluster)
@options.as_json
def optimize(
    objectives: tuple[str, ...], out: Path | None, no_report: bool, as_json: bool, **flags: Any
) -> None:
    """Search for the best designs, and recommend a policy."""
    from evoimprecise.assessment.context import RunContext
    from evoimprecise.cli import answer, printing
    from evoimprecise.decision.choice import spread
    from evoimprecise.jobs.identity import default_folder
    from evoimprecise.jobs.optimize import prepare, run_optimization
    from evoimprecise.report.documents import run_document
    from evoimprecise.results.run import pareto_outcomes
    from evoimprecise.text import findings

    flags["baseline"] = options.whole_design(flags, "baseline")
    with job(flags) as (study, resources):
        context = prepare(RunContext.of(study.resolved, **resources))
        out = out or default_folder(context, objectives)
        run = run_optimization(context, objectives, out)
    if as_json:
        report = None if no_report else _report(run)
        printing.document(run_document(run, run.pareto) | {"run": str(out), "report": report})
    else:
        groups = pareto_outcomes(run)
        listed = {policy.number for policy in spread(run, _LISTED)}
        shown = [group for group in groups if group[0].number in listed]
        try:
            answer.pareto_set(run, shown)
        finally:  # a closed pipe, as after `| head`, must not cost the report
            report = None if no_report else _report(run)
        printing.line(f"\nRun:    {out}" + (f"\nReport: {report}" if report else ""))
        if len(groups) > len(shown):
            printing.line(
                f"The table has {len(shown)} of {len(groups):,} rows. All: evoimprecise show {out}"
            )
    printing.notes(findings.notes(run))


def _report(run: "evoimprecise.Run") -> str | None:
    """Whatever goes wrong here, the answer stands."""
    try:
        return str(evoimprecise.write_report(run))
    except Exception as error:
        log.warning(
            "the report could not be written (%s: %s). The run is saved; to try again: "
            "evoimprecise report %s",
            *(type(error).__name__, error, run.folder),
        )
        return None
