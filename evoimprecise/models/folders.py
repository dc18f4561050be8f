"""Where caches and compiled code are kept."""

import atexit
import os
import shutil
import tempfile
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


def writable(name: str) -> Path:
    """The folder `name` in the home, or in scratch space if the home cannot be written."""
    try:
        folder = home() / name
        folder.mkdir(parents=True, exist_ok=True)
        tempfile.TemporaryFile(dir=folder).close()
    except OSError:
        folder = scratch() / name
        folder.mkdir(parents=True, exist_ok=True)
    return folder
