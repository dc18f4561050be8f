"""Measuring and pruning a whole cache. Only files that the cache made are ever touched."""

import json
import time
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from evoimprecise.errors import InputError
from evoimprecise.models import folders
from evoimprecise.storage.cache import Shards, shards_in
from evoimprecise.storage.files import sweep

KEY_LENGTH = 32


@dataclass(frozen=True)
class Usage:
    folder: Path
    bytes: int
    shards: int
    idle_days: float


def cache_folder(cache: bool | str | Path) -> Path | None:
    if isinstance(cache, bool):
        return folders.home() / "fitness" if cache else None
    if Path(cache).is_file():
        raise InputError(f"the cache {cache} is a file; give a folder.")
    return Path(cache)


def usage(cache: Path) -> list[Usage]:
    """Each key's share, from the most recently used."""
    found = []
    for folder in cache.glob("[0-9a-f]" * KEY_LENGTH):
        with suppress(FileNotFoundError):  # another process is tidying too
            if files := _files(folder):
                idle = (time.time() - folder.stat().st_mtime) / 86_400
                found.append(Usage(folder, sum(f.stat().st_size for f in files), len(files), idle))
    return sorted(found, key=lambda each: each.idle_days)


def describe(cache: Path) -> list[dict[str, Any]]:
    rows = []
    for each in usage(cache):
        shards = Shards(each.folder)
        entries = len(shards)
        study = json.loads(shards.description or "{}").get("study", "")
        sizes = {"shards": each.shards, "bytes": each.bytes, "idle_days": each.idle_days}
        rows.append({"key": each.folder.name, "study": study, "entries": entries, **sizes})
    return rows


def compact(cache: Path) -> None:
    for each in usage(cache):
        shards = Shards(each.folder)
        if len(shards):
            shards.compact()


def prune(cache: Path, days: float, most_bytes: float) -> None:
    """Remove damaged and stale shards, keys idle for `days`, and the idlest until the rest fit."""
    total = 0
    for each in usage(cache):
        total += each.bytes
        if each.idle_days >= days or total > most_bytes:
            remove(each.folder)
        else:
            for file in _files(each.folder):
                if file.suffix != ".h5":
                    file.unlink(missing_ok=True)


def remove(folder: Path) -> None:
    for file in _files(folder):
        file.unlink(missing_ok=True)
    sweep(folder)
    with suppress(OSError):
        folder.rmdir()


def _files(folder: Path) -> list[Path]:
    return [path for suffix in (".h5", ".damaged", ".stale") for path in shards_in(folder, suffix)]
