"""The command that ranks results from another simulator."""

from pathlib import Path
from typing import Any

import click

from evoimprecise.cli import options, study_options


@click.command()
@click.argument("table", type=options.PATH)
@click.option(
    "--maximize", multiple=True, metavar="NAME", help="An objective where more is better."
)
@options.together(options.ranking, study_options.table, options.as_json)
def rank(
    table: Path,
    maximize: tuple[str, ...],
    encoding: str | None,
    sheet: str | None,
    as_json: bool,
    **ranking: Any,
) -> None:
    """Rank results from another simulator, given as intervals.

    TABLE has the columns design, objective, low, high and mass.
    """
    from evoimprecise.cli import printing
    from evoimprecise.jobs.rank import rank_table
    from evoimprecise.study.settings import Settings

    settings = Settings().changed(**ranking)
    result = rank_table(table, settings.threshold, settings.tie_rule, maximize, encoding, sheet)
    if as_json:
        printing.document(result)
    else:
        best, ranks = set(result["pareto"]), result["ranks"]
        rows = [
            [k, *map(str, own.values()), "yes" if k in best else ""] for k, own in ranks.items()
        ]
        header = ["design", *(f"rank in {name}" for name in ranks[rows[0][0]]), "Pareto"]
        printing.table([header, *sorted(rows, key=lambda row: not row[-1])])
    printing.notes(result["notes"])
