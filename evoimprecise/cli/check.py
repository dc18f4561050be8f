"""The command that tries a study before it is run."""

import math
import sys
from contextlib import redirect_stdout
from dataclasses import asdict
from typing import TYPE_CHECKING, Any

import click

from evoimprecise.cli import options, study_options

if TYPE_CHECKING:
    from evoimprecise.study.definition import StudyDefinition
    from evoimprecise.uncertainty.fits import Fit

_MOST_DIGITS = 4300  # of a whole number that Python will write or read


@click.command()
@options.together(options.search, study_options.study, options.as_json)
def check(objectives: tuple[str, ...], as_json: bool, **flags: Any) -> None:
    """Validate a study, show its evidence, try its model, and say how long it will take."""
    from evoimprecise.cli import printing
    from evoimprecise.jobs.check import check as try_out

    with redirect_stdout(sys.stderr):
        study = study_options.load(**flags)
        size = try_out(study.resolved.focused(objectives or list(study.objectives)))
    definition = study.resolved.definition
    size["evidence"] = [asdict(each) for each in definition.statements()]
    size["records"] = [_counts(fit) for fit in definition.fits]
    size["notes"] = list(dict.fromkeys([*definition.evidence_notes(), *size["notes"]]))
    if as_json:
        for key in ("space", "boxes"):
            size[f"{key}_log10"] = math.log10(size[key]) if size[key] else None
            if size[key] and size[key] >= 10**_MOST_DIGITS:
                size[key] = None
        printing.document(size)
    else:
        printing.line(f"{size['name']} is valid.")
        printing.table(_size_rows(size), left=2)
        for text in size["plant"]:
            printing.line()
            printing.paragraph(text)
        for fit in definition.fits:
            printing.line(f"\nThe records in {fit.source}: {fit}.")
            for text in fit.account():
                printing.paragraph(text, indent=2)
        _print_evidence("The evidence, as it was understood:", definition)
        if study.resolved.fuzzy_opinions:
            _print_evidence("For the fuzzy method:", study.resolved.for_fuzzy_method().definition)
    printing.notes(size["notes"])


def _size_rows(size: dict[str, Any]) -> list[list[str]]:
    from evoimprecise.study.limits import counted

    space = counted(size["space"]) if size["space"] else "a continuous space"
    boxes = f"{counted(size['boxes'])} (a box is one opinion for each parameter)"
    if size["boxes_used"] != size["boxes"]:
        boxes += f", {size['boxes_used']:,} of them sampled"
    histories = f"{size['histories']:,} simulated at each point, {size['total_histories']:,} in all"
    rows = {
        "designs": f"up to {size['designs']:,} of {space}",
        "calls": f"up to {size['calls'] or 0:,} of the model, to which a surrogate is fitted",
        "boxes": boxes,
        "points": f"{size['points']:,} sets of parameter values for each design",
        "histories": histories if size["total_histories"] else "none, since nothing is simulated",
        "time": f"about {_duration(size['seconds'])} on this machine, without cache or Dask",
    }
    unused = ("designs", "points") if size["calls"] else ("calls",)
    return [[f"  {name}", text] for name, text in rows.items() if name not in unused]


def _counts(fit: "Fit") -> dict[str, Any]:
    return {
        "file": fit.source,
        "items": fit.items,
        "lives": fit.lives,
        "failures": fit.failures,
        "time": fit.exposure,
        "unit": fit.time_unit,
        "left_out": fit.left_out,
    }


def _print_evidence(title: str, definition: "StudyDefinition") -> None:
    from evoimprecise.cli import printing
    from evoimprecise.results.wording import titled

    rows = [
        [f"  {titled(each.parameter, each.unit)}", each.expert, each.says, each.source]
        for each in definition.statements()
    ]
    imprecise = set(definition.evidence.names)
    for name, each in definition.parameters.items():
        if name not in imprecise:
            rows.append([f"  {titled(name, each.unit)}", "", f"exactly {each.nominal:.7g}", ""])
    if rows:
        printing.line(f"\n{title}")
        printing.table([["  parameter", "from", "says", "source"], *rows], left=4)


def _duration(seconds: float) -> str:
    for unit, length in (("days", 86_400), ("h", 3600), ("min", 60)):
        if seconds >= 2 * length:
            return f"{seconds / length:,.0f} {unit}"
    return f"{seconds:.0f} s"
