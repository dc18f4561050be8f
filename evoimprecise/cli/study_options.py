"""The flags that name a study and change it."""

from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

import evoimprecise
from evoimprecise.cli.options import PATH, pairs, together
from evoimprecise.errors import at

if TYPE_CHECKING:
    from evoimprecise import Study

table = together(
    click.option("--encoding", help="The table's code page, if not UTF-8 or Windows-1252."),
    click.option("--sheet", metavar="NAME", help="The sheet to read, if the table is a workbook."),
)
study = together(
    click.argument("study"),
    click.option(
        "--evidence", type=PATH, metavar="TABLE", help="Experts' table: CSV, TSV, xlsx, xls or ods."
    ),
    table,
    pairs("--set", "values", "Fix a parameter or a variable, or change a constant."),
    click.option(
        "--histories", type=int, help="Simulated lives for each set of parameter values (N_T)."
    ),
    click.option("--samples", type=int, help="Sets of parameter values drawn at random (N_S)."),
    click.option(
        "--bounds",
        type=click.Choice(["corners", "sample", "search"]),
        help="Where in the experts' intervals to look: also at their ends (default), only at the "
        "samples, or also by a search inside.",
    ),
    click.option("--seed", type=int, help="Seed of all random numbers (default 0)."),
    pairs("--setting", "more_settings", "Change any other key of the study's [settings]."),
)


def load(
    study: str,
    evidence: Path | None,
    encoding: str | None,
    sheet: str | None,
    values: dict[str, str],
    more_settings: dict[str, str],
    baseline: dict[str, str] | None = None,
    **settings: Any,
) -> "Study":
    loaded = evoimprecise.load_study(study, sheet=None if evidence else sheet)
    if evidence:
        loaded = loaded.with_evidence(evidence, encoding=encoding, sheet=sheet)
    if baseline:  # before --set, which may fix a variable at another value than today's
        fixed = {name: value for name, value in values.items() if name in loaded.variables}
        defaults = {} if loaded.resolved.definition.baseline else fixed
        loaded.resolved = loaded.resolved.with_baseline(typed_design(loaded, defaults | baseline))
    given = {name: value for name, value in settings.items() if value is not None}
    changes: dict[str, Any] = more_settings | given
    return loaded.with_values(values).with_settings(**changes)


def typed_design(study: "Study", given: dict[str, str]) -> dict[str, Any]:
    """A design's values read as --set reads them, units and all."""
    from evoimprecise.reading.typed_values import for_variable

    design: dict[str, Any] = dict(given)
    for name in given.keys() & study.variables.keys():
        with at(name):
            design[name] = for_variable(given[name], study.variables[name])
    return design
