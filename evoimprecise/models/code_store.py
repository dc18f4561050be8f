"""The files that hold a numba function's machine code, in place of numba's own cache.

numba numbers its files in an index that it changes without a lock, so two processes can give one
signature the other's code. Here a file is named after all that decides its content, appears whole,
and has a checksum. One that cannot be read or written only costs a compilation.
"""

import hashlib
import pickle
import sys
from functools import cache
from pathlib import Path
from typing import Any

import numba
import numpy as np
from llvmlite.binding import address_of_symbol
from numba.core.caching import NullCache
from numba.core.compiler import CompileResult
from numba.core.runtime import rtsys
from numba.core.serialize import dumps

from evoimprecise.errors import log
from evoimprecise.models import folders
from evoimprecise.models.frozen import Frozen

_CHECKSUM_BYTES = 32
_LAYOUT = 2  # of a file's content
# numba's switches that change the code which it makes.
_SWITCHES = ("BOUNDSCHECK", "OPT", "LOOP_VECTORIZE", "SLP_VECTORIZE", "USING_SVML")


class CodeStore(NullCache):
    """`sources` is a digest of the files that the function comes from."""

    def __init__(self, function: Any, sources: str) -> None:
        self._function = function
        self._frozen = Frozen(function)
        self._folder = folders.writable("compiled")
        self.key = hashlib.sha256((sources + self._frozen.digest + _setting()).encode()).hexdigest()

    @property
    def cache_path(self) -> Any:
        return str(self._folder)

    def load_overload(self, sig: Any, target_context: Any) -> Any:
        if not self._is_current():
            return None
        try:
            content = self._path(sig, target_context.codegen()).read_bytes()
        except OSError:
            return None
        checksum, packed = content[:_CHECKSUM_BYTES], content[_CHECKSUM_BYTES:]
        if hashlib.sha256(packed).digest() != checksum:
            return None
        try:
            signature, symbols, parts = pickle.loads(packed)
        except (ImportError, AttributeError):  # it names a class that this process lacks
            return None
        if signature != sig:  # two types can have one name
            return None
        _provide(symbols, target_context)
        return CompileResult._rebuild(target_context, *parts)  # noqa: SLF001

    def save_overload(self, sig: Any, cres: Any) -> None:
        holds_addresses = cres.library.has_dynamic_globals or cres.lifted
        if holds_addresses or not self._is_current():
            return
        packed = dumps((sig, _outside_symbols(cres.library), cres._reduce()))  # noqa: SLF001
        content = hashlib.sha256(packed).digest() + packed
        try:
            folders.write_whole(self._path(sig, cres.codegen), content)
        except OSError as error:
            _warn_unwritable(self._folder, error.strerror)

    def _is_current(self) -> bool:
        """numba compiles at the first call, by when a global may have changed."""
        return self._frozen.complete and Frozen(self._function).digest == self._frozen.digest

    def _path(self, signature: Any, codegen: Any) -> Path:
        name = hashlib.sha256(f"{self.key}{signature}{codegen.magic_tuple()}".encode())
        return self._folder / f"{name.hexdigest()[:32]}.nbc"


def _outside_symbols(library: Any) -> list[str]:
    """The functions and variables that the code uses, but does not hold."""
    module = library._final_module  # noqa: SLF001
    used = [*module.functions, *module.global_variables]
    return [each.name for each in used if each.is_declaration and not each.name.startswith("llvm.")]


def _provide(symbols: list[str], target_context: Any) -> None:
    """numba's own cache loads the whole compiler, which takes half a second. Few need it."""
    rtsys.initialize(target_context)
    if not all(map(address_of_symbol, symbols)):
        target_context.refresh()


@cache
def _setting() -> str:
    """The versions and switches that the code is made with, and this library's share of it."""
    switches = [getattr(numba.config, name, None) for name in _SWITCHES]
    versions = f"{_LAYOUT}{sys.version}{numba.__version__}{np.__version__}"
    total = hashlib.sha256(f"{versions}{switches}".encode())
    for name in ("random.py", "stream.py", "compiled.py"):
        total.update(Path(__file__).with_name(name).read_bytes())
    return total.hexdigest()


@cache
def _warn_unwritable(folder: Path, reason: str) -> None:
    log.warning(
        "cannot keep compiled code in %s (%s). The answer is not affected, but it will be compiled "
        "again; free some space, or set EVOIMPRECISE_HOME to another folder.",
        *(folder, reason),
    )
