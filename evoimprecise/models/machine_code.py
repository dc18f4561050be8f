"""Keeps numba's machine code on disk without letting it go stale.

numba freezes globals and called functions into the code, but its own cache notices only an edit
of the function's file. So the code is kept under a digest of all that is frozen.

That is the function, those that it calls, and every constant, array and Enum that they name, in
installed packages too. So a witness runs today's values. Code that the digest cannot see into is
not kept.
"""

import os
import sys
import threading
import uuid
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from functools import cache
from typing import Any
from weakref import WeakKeyDictionary

from evoimprecise.errors import log
from evoimprecise.models import folders
from evoimprecise.models.digest import is_jitted, is_users, reachable
from evoimprecise.models.frozen import Frozen

_lock = threading.RLock()
_compiled_from: WeakKeyDictionary[Any, str] = WeakKeyDictionary()


def keep_on_disk(functions: Sequence[Any], sources: str | None) -> None:
    """`sources` is a digest of the files that the functions come from. With None, keep nothing."""
    from numba.core.caching import NullCache

    from evoimprecise.models.code_store import CodeStore

    for function in filter(is_jitted, functions):  # under NUMBA_DISABLE_JIT, none is
        store = NullCache()
        if sources is not None:
            _announce_compiling()
            store = CodeStore(function, sources)
            # The name keeps the symbols of two versions apart within one process.
            function.py_func.__qualname__ = f"{function.py_func.__name__}_{store.key[:6]}"
        function._cache = store  # noqa: SLF001


def jit_is_off() -> bool:
    """Whether NUMBA_DISABLE_JIT is set, as it is to debug a model."""
    if "numba" in sys.modules:
        return bool(sys.modules["numba"].config.DISABLE_JIT)
    return os.environ.get("NUMBA_DISABLE_JIT", "0") not in ("", "0")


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
    with _lock:
        before = os.environ.get("NUMBA_CACHE_DIR")
        _point_numba_at(str(folders.scratch() / uuid.uuid4().hex[:8]))
        try:
            yield
        finally:
            _point_numba_at(before)


def refresh(function: object) -> None:
    """Compile anew the user's functions that a Python model calls, if their globals changed."""
    for each in reversed(list(reachable(function))):  # those that are called come first
        jitted: Any = each
        if is_jitted(jitted) and is_users(jitted.py_func.__code__.co_filename):
            now = Frozen(jitted).digest
            if jitted.signatures and _compiled_from.get(jitted) != now:
                jitted.recompile()
            _compiled_from[jitted] = now


def _point_numba_at(folder: str | None) -> None:
    if folder is None:
        del os.environ["NUMBA_CACHE_DIR"]
    else:
        os.environ["NUMBA_CACHE_DIR"] = folder
    if "numba" in sys.modules:
        sys.modules["numba"].config.reload_config()
