"""Where caches and compiled code are kept."""

import atexit
import os
import shutil
import tempfile
import uuid
from functools import cache
from pathlib import Path

from platformdirs import user_cache_path


def home() -> Path:
    return Path(os.environ.get("EVOIMPRECISE_HOME") or user_cache_path("evoimprecise"))


@cache
def scratch() -> Path:
    """A private folder that lasts as long as the process."""
    folder = Path(tempfile.mkdtemp(prefix="evoimprecise-"))
    atexit.register(shutil.rmtree, folder, ignore_errors=True)
    return folder


def for_one_call() -> Path:
    folder = scratch() / "calls" / uuid.uuid4().hex[:12]
    folder.mkdir(parents=True)
    return folder


def writable(name: str) -> Path:
    """The folder `name` in the home, or in scratch space if the home cannot be written."""
    try:
        folder = home() / name
        folder.mkdir(parents=True, exist_ok=True)
        # tempfile would try for ever in a folder that Windows denies.
        probe = folder / f".{uuid.uuid4().hex[:8]}"
        probe.touch()
        probe.unlink()
    except OSError:
        folder = scratch() / name
        folder.mkdir(parents=True, exist_ok=True)
    return folder


def write_whole(path: Path, content: bytes) -> None:
    """Another process that reads the file meanwhile finds all of it, or none."""
    path.parent.mkdir(parents=True, exist_ok=True)
    partial = path.with_name(f".{uuid.uuid4().hex[:10]}.partial")
    try:
        partial.write_bytes(content)
        partial.replace(path)
    finally:
        partial.unlink(missing_ok=True)
