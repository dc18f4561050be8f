"""Keeps numba's machine code on disk without letting it go stale.

numba freezes globals and called functions into the code, but its own cache notices only an edit
of the function's file. So the folder that it uses is named after a digest of all that is frozen.
"""

import hashlib
import os
import sys
import threading
import uuid
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from functools import cache
from pathlib import Path
from typing import Any
from weakref import WeakKeyDictionary

from evoimprecise.errors import log
from evoimprecise.models import folders
from evoimprecise.models.digest import digest_of, is_jitted, is_users, reachable

_lock = threading.RLock()
_compiled_from: WeakKeyDictionary[Any, str] = WeakKeyDictionary()


def keep_on_disk(functions: Sequence[Any], sources: str) -> None:
    """`sources` is a digest of the files that the functions come from."""
    key = hashlib.sha256((sources + digest_of(list(functions))).encode())
    for name in ("random.py", "stream.py", "compiled.py"):  # this library's share of the code
        key.update(Path(__file__).with_name(name).read_bytes())
    _announce_compiling()
    with _cached_in(folders.writable("compiled") / key.hexdigest()[:16]):
        for function in functions:
            # The name keeps the symbols of two versions apart within one process.
            function.py_func.__qualname__ = f"{function.py_func.__name__}_{key.hexdigest()[:6]}"
            function.enable_caching()


@cache
def _announce_compiling() -> None:
    """A first use can take half a minute, which should not look like a hang."""
    from numba.core import event

    class Listener(event.Listener):
        announced = False

        def on_start(self, event: Any) -> None:
            if not self.announced:
                self.announced = True
                log.info("compiling the model; later runs will not need to.")

        def on_end(self, event: Any) -> None:
            pass

    event.register("numba:compile", Listener())


@contextmanager
def nothing_cached() -> Iterator[None]:
    """While a model is imported, it is not yet known what its functions will freeze."""
    with _cached_in(folders.scratch() / uuid.uuid4().hex[:8]):
        yield


def refresh(function: object) -> None:
    """Compile anew the user's functions that a Python model calls, if their globals changed."""
    for each in reversed(list(reachable(function))):  # those that are called come first
        jitted: Any = each
        if is_jitted(jitted) and is_users(jitted.py_func.__code__.co_filename):
            now = digest_of(jitted)
            if jitted.signatures and _compiled_from.get(jitted) != now:
                jitted.recompile()
            _compiled_from[jitted] = now


@contextmanager
def _cached_in(folder: Path) -> Iterator[None]:
    with _lock:
        before = os.environ.get("NUMBA_CACHE_DIR")
        _point_numba_at(str(folder))
        try:
            yield
        finally:
            _point_numba_at(before)


def _point_numba_at(folder: str | None) -> None:
    if folder is None:
        del os.environ["NUMBA_CACHE_DIR"]
    else:
        os.environ["NUMBA_CACHE_DIR"] = folder
    if "numba" in sys.modules:
        sys.modules["numba"].config.reload_config()
