"""Flags that several commands share, and the objects that they make."""

import sys
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager, redirect_stdout
from functools import reduce
from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

import evoimprecise
from evoimprecise.errors import InputError

if TYPE_CHECKING:
    from evoimprecise import Run, Study

Decorator = Callable[[Any], Any]
PATH = click.Path(path_type=Path)


def together(*decorators: Decorator) -> Decorator:
    return lambda command: reduce(lambda result, add: add(result), reversed(decorators), command)


def pairs(flag: str, name: str, text: str) -> Decorator:
    """A repeatable NAME=VALUE option, delivered as a dict."""

    def parse(context: click.Context, option: click.Parameter, given: Sequence[str]) -> Any:
        found: dict[str, str] = {}
        for item in given:
            key, equals, value = (part.strip() for part in item.partition("="))
            if not (key and equals):
                raise InputError(f"{flag} {item!r} needs the form NAME=VALUE.")
            if found.setdefault(key, value) != value:
                raise InputError(f"{flag} gives {key} as both {found[key]} and {value}; keep one.")
        return found

    return click.option(flag, name, multiple=True, metavar="NAME=VALUE", callback=parse, help=text)


as_json = click.option("--json", "as_json", is_flag=True, help="Print one JSON document.")

encoding = click.option("--encoding", help="The table's code page, if not UTF-8 or Windows-1252.")
study = together(
    click.argument("study"),
    click.option(
        "--evidence", type=PATH, metavar="TABLE", help="Experts' table: CSV, TSV or xlsx."
    ),
    encoding,
    pairs("--set", "values", "Fix a parameter or a variable, or change a constant."),
    click.option("--histories", type=int, help="Histories at each parameter point (N_T)."),
    click.option("--samples", type=int, help="Sampled parameter points (N_S)."),
    click.option(
        "--bounds", type=click.Choice(["corners", "sample", "search"]), help="How to bound a box."
    ),
    click.option("--seed", type=int, help="Seed of all random numbers (default 0)."),
    pairs("--setting", "more_settings", "Change any other key of the study's [settings]."),
)
design = together(
    pairs("--design", "design", "A decision variable's value."),
    click.argument("more_design", nargs=-1, metavar=""),
)
ranking = together(
    click.option("--ties", type=click.Choice(["layers", "chain"]), help="The tie rule."),
    click.option(
        "--threshold", type=float, metavar="T", help="T_l, from 0 to below 0.5 (default 0.3)."
    ),
)
search = together(
    click.option(
        "--objective", "objectives", multiple=True, metavar="NAME", help="Use only this one."
    ),
    click.option(
        "--algorithm", type=click.Choice(["nsga2", "paper", "exhaustive"]), help="The search."
    ),
    click.option("--budget", type=int, metavar="DESIGNS", help="The most designs to evaluate."),
)
cache = together(
    click.option("--cache", type=PATH, metavar="DIR", help="The cache folder (default: your own)."),
    click.option("--no-cache", is_flag=True, help="Neither read nor write the cache."),
)
cluster = together(
    click.option(
        "--workers", type=click.IntRange(1, 1024), metavar="N", help="Start N Dask workers."
    ),
    click.option("--scheduler", metavar="ADDRESS", help="Join a running Dask scheduler."),
)
runs = together(click.argument("runs", nargs=-1, required=True, metavar="RUN..."), ranking)


def load(
    study: str,
    evidence: Path | None,
    encoding: str | None,
    values: dict[str, str],
    more_settings: dict[str, str],
    **settings: Any,
) -> "Study":
    loaded = evoimprecise.load_study(study)
    if evidence:
        loaded = loaded.with_evidence(evidence, encoding=encoding)
    given = {name: value for name, value in settings.items() if value is not None}
    return loaded.with_values(values).with_settings(**more_settings | given)


def whole_design(flags: dict[str, Any]) -> dict[str, str]:
    """Take the design out of the flags. One --design may be followed by several pairs."""
    found = flags.pop("design")
    for item in flags.pop("more_design"):
        name, equals, value = item.partition("=")
        if not equals or name in found:
            raise InputError(
                f"unexpected {item!r}; give each variable once, as --design NAME=VALUE."
            )
        found[name] = value
    return found


@contextmanager
def job(flags: dict[str, Any]) -> Iterator[tuple["Study", dict[str, Any]]]:
    """The study and the resources that the flags ask for. A model's prints go to standard error."""
    from evoimprecise.propagation.runners import cluster

    folder, uncached = flags.pop("cache", None), flags.pop("no_cache", None)
    if folder and uncached:
        raise InputError("give either --cache or --no-cache, not both.")
    workers, scheduler = flags.pop("workers"), flags.pop("scheduler")
    loaded = load(**flags)
    with redirect_stdout(sys.stderr), cluster(workers, scheduler) as client:
        yield loaded, {"cache": folder or not uncached, "client": client, "progress": True}


def merged(runs: Sequence[str], ties: Any, threshold: float | None) -> "Run":
    run = evoimprecise.merge_runs([evoimprecise.load_run(path) for path in runs])
    return run if ties is None and threshold is None else run.rerank(threshold=threshold, ties=ties)
