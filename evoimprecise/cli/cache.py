"""The command that looks after the cache."""

import math
from pathlib import Path

import click

from evoimprecise.cli import options


@click.command()
@click.option("--cache", "folder", type=options.PATH, metavar="DIR", help="Default: your own.")
@click.option("--compact", is_flag=True, help="Merge small files.")
@click.option("--prune", is_flag=True, help="Remove bad files and what is idle for 30 days.")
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
    rows = [["study", "entries", "files", "MB", "days idle"]]
    for study in dict.fromkeys(key["study"] for key in keys):
        own = [key for key in keys if key["study"] == study]
        entries, shards, size = (sum(key[name] for key in own) for name in totals)
        idle = own[0]["idle_days"]
        rows.append([study, f"{entries:,}", f"{shards:,}", f"{size / 1e6:,.2f}", f"{idle:.0f}"])
    if keys:
        printing.table(rows)
