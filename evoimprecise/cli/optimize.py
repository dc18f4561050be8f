"""The command for the main job."""

from pathlib import Path
from typing import Any

import click

import evoimprecise
from evoimprecise.cli import options, study_options
from evoimprecise.cli.resources import job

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
@options.together(study_options.study, options.cache, options.cluster, options.as_json)
def optimize(
    objectives: tuple[str, ...], out: Path | None, no_report: bool, as_json: bool, **flags: Any
) -> None:
    """Search for the Pareto set, and recommend a policy."""
    from evoimprecise.cli import answer, printing
    from evoimprecise.decision import findings
    from evoimprecise.decision.choice import spread
    from evoimprecise.jobs.optimize import default_folder
    from evoimprecise.report.documents import run_document

    with job(flags) as (study, resources):
        out = out or default_folder(study, objectives)
        run = evoimprecise.optimize(study, objectives=objectives, out=out, **resources)
    report = None if no_report else str(evoimprecise.write_report(run))
    if as_json:
        printing.document(run_document(run, run.pareto) | {"run": str(out), "report": report})
    else:
        shown = spread(run, _LISTED)
        answer.pareto_set(run, shown)
        printing.line(f"\nRun:    {out}" + (f"\nReport: {report}" if report else ""))
        if len(run.pareto) > len(shown):
            printing.line(
                f"The table has {len(shown)} designs along the front. All: evoimprecise show {out}"
            )
    printing.notes(findings.notes(run))
