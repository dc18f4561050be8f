"""The cache and the workers that a command's flags ask for."""

import sys
from collections.abc import Iterator
from contextlib import contextmanager, redirect_stdout
from typing import TYPE_CHECKING, Any

from evoimprecise.cli.study_options import load
from evoimprecise.errors import InputError

if TYPE_CHECKING:
    from evoimprecise import Study


@contextmanager
def job(flags: dict[str, Any]) -> Iterator[tuple["Study", dict[str, Any]]]:
    """The study and the resources that the flags ask for. A model's prints go to standard error."""
    from evoimprecise.propagation.cluster import cluster

    folder, uncached = flags.pop("cache", None), flags.pop("no_cache", None)
    if folder and uncached:
        raise InputError("give either --cache or --no-cache, not both.")
    workers, scheduler = flags.pop("workers"), flags.pop("scheduler")
    loaded = load(**flags)
    with redirect_stdout(sys.stderr), cluster(workers, scheduler) as client:
        yield loaded, {"cache": folder or not uncached, "client": client, "progress": True}
