"""The command that tries a study before it is run."""

import sys
from contextlib import redirect_stdout
from typing import Any

import click

from evoimprecise.cli import options, study_options


@click.command()
@options.together(options.search, study_options.study, options.as_json)
def check(objectives: tuple[str, ...], as_json: bool, **flags: Any) -> None:
    """Validate a study, try its model, and say how long it will take."""
    from evoimprecise.cli import printing
    from evoimprecise.jobs.check import check as try_out

    with redirect_stdout(sys.stderr):
        study = study_options.load(**flags)
        size = try_out(study.case.focused(objectives) if objectives else study.case)
    if as_json:
        printing.document(size)
    else:
        space = f"of {size['space']:,}" if size["space"] else "of a continuous space"
        sampled = ""
        if size["boxes_used"] != size["boxes"]:
            sampled = f", {size['boxes_used']:,} of them sampled"
        printing.line(f"{size['name']} is valid.")
        rows = [
            ["  designs", f"up to {size['designs']:,} {space} ({study.settings.algorithm})"],
            ["  boxes", f"{size['boxes']:,}{sampled}"],
            ["  points", f"{size['points']:,} for each design"],
            [
                "  histories",
                f"{size['histories']:,} at each point, {size['total_histories']:,} in all",
            ],
            [
                "  time",
                f"about {_duration(size['seconds'])} on this machine, without cache or Dask",
            ],
        ]
        printing.table(rows, left=2)
        for text in size["plant"]:
            printing.line()
            printing.paragraph(text)
    printing.notes(size["notes"])


def _duration(seconds: float) -> str:
    for unit, length in (("days", 86_400), ("h", 3600), ("min", 60)):
        if seconds >= 2 * length:
            return f"{seconds / length:,.0f} {unit}"
    return f"{seconds:.0f} s"
