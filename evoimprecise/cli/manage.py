"""The commands that set up studies and look after the cache."""

import json
import math
import sys
from contextlib import redirect_stdout
from pathlib import Path
from typing import Any

import click

from evoimprecise.cli import options


@click.command(name="list")
@options.as_json
def list_problems(as_json: bool) -> None:
    """List the bundled problems."""
    from evoimprecise.study.bundled import bundled, bundled_study

    problems = {name: bundled_study(name)["description"] for name in bundled()}
    if as_json:
        click.echo(json.dumps({"problems": problems}))
    else:
        click.echo("\n".join(f"{name:<17}{text}" for name, text in problems.items()))


@click.command()
@click.argument("folder", metavar="DIR", type=options.PATH)
@click.option("--from", "problem", required=True, metavar="PROBLEM", help="A bundled problem.")
@options.as_json
def new(folder: Path, problem: str, as_json: bool) -> None:
    """Start a study as a copy of a bundled problem."""
    from evoimprecise.study.bundled import copy_problem

    files = copy_problem(problem, folder)
    if as_json:
        click.echo(json.dumps({"files": [str(folder / name) for name in files]}))
    else:
        click.echo(
            f"{folder} has {', '.join(files)}.\nEdit them, then: evoimprecise check {folder}"
        )


@click.command()
@options.together(options.search, options.study, options.as_json)
def check(objectives: tuple[str, ...], as_json: bool, **flags: Any) -> None:
    """Validate a study, try its model, and say how long it will take."""
    from evoimprecise.cli import printing
    from evoimprecise.study import sizing

    with redirect_stdout(sys.stderr):
        study = options.load(**flags)
        size = sizing.check(study._focused(objectives) if objectives else study)
    if as_json:
        printing.document(size)
    else:
        space = f"of {size['space']:,}" if size["space"] else "of a continuous space"
        sampled = f", {size['boxes_used']:,} of them sampled" * (
            size["boxes_used"] != size["boxes"]
        )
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
    printing.notes(size["notes"])


def _duration(seconds: float) -> str:
    for unit, length in (("days", 86_400), ("h", 3600), ("min", 60)):
        if seconds >= 2 * length:
            return f"{seconds / length:,.0f} {unit}"
    return f"{seconds:.0f} s"


@click.command()
@click.option("--cache", "folder", type=options.PATH, metavar="DIR", help="Default: your own.")
@click.option("--compact", is_flag=True, help="Merge small shards.")
@click.option("--prune", is_flag=True, help="Remove damaged shards and what is idle for 30 days.")
@click.option("--older-than", type=click.FloatRange(0), metavar="DAYS", help="Prune by this age.")
@click.option("--max-size", type=click.FloatRange(0), metavar="MB", help="Prune the idlest to fit.")
@options.as_json
def cache(
    folder: Path | None,
    compact: bool,
    prune: bool,
    older_than: float | None,
    max_size: float | None,
    as_json: bool,
) -> None:
    """Show the cache's size, compact it or prune it."""
    from evoimprecise.cli import printing
    from evoimprecise.storage import upkeep

    root = upkeep.cache_folder(folder or True)
    assert root
    if prune or older_than is not None or max_size is not None:
        days = older_than if older_than is not None else 30 if max_size is None else math.inf
        upkeep.prune(root, days, math.inf if max_size is None else max_size * 1e6)
    if compact:
        upkeep.compact(root)
    keys = upkeep.describe(root)
    totals = {name: sum(key[name] for key in keys) for name in ("entries", "shards", "bytes")}
    if as_json:
        printing.document({"folder": str(root), **totals, "keys": keys})
        return
    printing.line(f"{root}: {totals['entries']:,} entries, {totals['bytes'] / 1e6:,.1f} MB")
    rows = [["study", "entries", "shards", "MB", "days idle"]]
    for study in dict.fromkeys(key["study"] for key in keys):
        own = [key for key in keys if key["study"] == study]
        entries, shards, size = (sum(key[name] for key in own) for name in totals)
        idle = own[0]["idle_days"]
        rows.append([study, f"{entries:,}", f"{shards:,}", f"{size / 1e6:,.2f}", f"{idle:.0f}"])
    if keys:
        printing.table(rows)


COMMANDS = (list_problems, new, check, cache)
