"""Flags that several commands share, and the objects that they make."""

from collections.abc import Callable, Sequence
from functools import reduce
from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

import evoimprecise
from evoimprecise.algorithms import ALGORITHMS
from evoimprecise.errors import InputError

if TYPE_CHECKING:
    from evoimprecise import Run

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

more_pairs = click.argument("more_pairs", nargs=-1, metavar="")
design = together(pairs("--design", "design", "A decision variable's value."), more_pairs)
comparison = click.option(
    "--comparison",
    type=click.Choice(["paired", "independent"]),
    help="Compare designs at the same parameter values (default), or as published.",
)
ranking = together(
    click.option(
        "--ties", type=click.Choice(["layers", "chain"]), help="The published ranking's tie rule."
    ),
    click.option(
        "--threshold",
        type=float,
        metavar="T",
        help="The share of the evidence that may stay in doubt when one design beats another "
        "(T_l): from 0 to below 0.5, by default 0.3.",
    ),
)
search = together(
    click.option(
        "--objective",
        "objectives",
        multiple=True,
        metavar="NAME",
        help="Use only the objectives named.",
    ),
    click.option(
        "--algorithm", type=click.Choice(list(ALGORITHMS)), help="How to search (default: nsga2)."
    ),
    click.option("--budget", type=int, metavar="DESIGNS", help="The most designs to evaluate."),
    click.option("--calls", type=int, metavar="N", help="The most calls of a costly model."),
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
runs = together(
    click.argument("runs", nargs=-1, required=True, metavar="RUN..."), ranking, comparison
)


def whole_design(flags: dict[str, Any], flag: str = "design") -> dict[str, str]:
    """Take a design out of the flags. Its flag may be followed by several pairs."""
    found = flags.pop(flag)
    for item in flags.pop("more_pairs"):
        name, equals, value = item.partition("=")
        if not equals or name in found or (flag != "design" and not found):
            raise InputError(
                f"unexpected {item!r}; give each variable once, as --{flag} NAME=VALUE."
            )
        found[name] = value
    return found


def merged(runs: Sequence[str], **ranking: Any) -> "Run":
    run = evoimprecise.merge_runs([evoimprecise.load_run(path) for path in runs])
    return run.rerank(**ranking) if any(value is not None for value in ranking.values()) else run
