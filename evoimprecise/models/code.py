"""A model's code, from a file or from Python: its digest, its function, and its way to workers."""

import hashlib
import os
import pickle
import sys
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, replace
from functools import cached_property
from pathlib import Path
from typing import Any

from evoimprecise.errors import InputError, at, check_name
from evoimprecise.models import folders, machine_code
from evoimprecise.models.bundled import RELEASED_AS, bundled, bundled_folder
from evoimprecise.models.digest import digest_of, is_users
from evoimprecise.models.extras import extras_of
from evoimprecise.models.importer import Package
from evoimprecise.models.model_files import ModelFiles
from evoimprecise.study.model import BUILT_IN, Model

Function = Callable[..., Any]

_lock = threading.RLock()
_with_kernels: dict[tuple[Path, str], Package] = {}


@dataclass(frozen=True)
class FileCode:
    """The function `name` of a package."""

    package: Package
    name: str
    version: str | None = None  # which stands for the source in the digest

    @property
    def digest(self) -> str:
        source = self.package.sources.digest
        return f"{self.version or RELEASED_AS.get(source, source)}:{self.name}"

    @property
    def file(self) -> str:
        return str(self.package.shown / self.package.sources.main)

    @property
    def machine_code_key(self) -> str | None:
        """Under which compiled code may be kept on disk, once the model is loaded."""
        return self.package.code_digest() if self.package.keeps_machine_code else None

    @contextmanager
    def running(self) -> Iterator[Function]:
        with self.package.running() as module:
            with at("model.function"):
                check_name(
                    "function", self.name, [k for k, v in vars(module).items() if callable(v)]
                )
            yield getattr(module, self.name)

    def packed(self) -> Any:
        """What unpickles to this code on a machine that lacks the folder."""
        sources = self.package.sources
        data = sources.data()
        programs = [k for k in (*sources.files, *data) if os.access(sources.folder / k, os.X_OK)]
        return _Parcel(sources, data, programs, self.name, self.package.keeps_machine_code)

    def __reduce__(self) -> tuple[Any, ...]:
        package = self.package
        return _file_code, (package.sources, package.shown, package.keeps_machine_code, self.name)


def _file_code(sources: ModelFiles, shown: Path, keeps_machine_code: bool, name: str) -> FileCode:
    """Compiling is slow, so a model with kernels is loaded again only if a file changed."""
    with _lock:
        package = _with_kernels.get(key := (sources.folder, sources.digest))
        if not (package and package.main and package.jitted() and package.is_current()):
            package = _with_kernels[key] = Package(sources, shown, keeps_machine_code)
    return FileCode(package, name)


@dataclass(frozen=True)
class _Parcel:
    sources: ModelFiles
    data: dict[str, bytes]
    programs: list[str]
    name: str
    keeps_machine_code: bool

    def __reduce__(self) -> tuple[Any, ...]:
        return _unpacked, tuple(vars(self).values())


def _unpacked(
    sources: ModelFiles, data: dict[str, bytes], programs: list[str], name: str, keeps: bool
) -> FileCode:
    """Each worker runs in a copy of its own. numba goes by a lasting one, to keep its cache."""
    with _lock:
        tag = hashlib.sha256((sources.digest + digest_of(data)).encode()).hexdigest()[:16]
        own = folders.scratch() / tag
        copy = replace(sources, folder=own.resolve())
        if not own.exists():
            copy = sources.copied(own, data, programs)
        shown = folders.writable("compiled") / sources.digest[:16]
        try:
            if not all((shown / file).exists() for file in sources.files):
                sources.copied(shown, {}, ())
        except OSError:  # as on a full disk
            shown = copy.folder
    return _file_code(copy, shown, keeps, name)


@dataclass(frozen=True)
class PythonCode:
    function: Function
    keeps_machine_code: bool = True

    @cached_property
    def digest(self) -> str:
        return digest_of(self.function)

    @property
    def file(self) -> str:
        function = getattr(self.function, "py_func", self.function)
        return getattr(getattr(function, "__code__", None), "co_filename", "the model")

    @property
    def machine_code_key(self) -> str | None:
        return "" if self.keeps_machine_code else None

    @contextmanager
    def running(self) -> Iterator[Function]:
        yield self.function

    def packed(self) -> "PythonCode":
        return self

    def __reduce__(self) -> tuple[Any, ...]:
        """Send the user's modules by value, since a worker cannot import them."""
        import cloudpickle

        with _lock:
            known = cloudpickle.list_registry_pickle_by_value()
            modules = [
                module
                for name, module in list(sys.modules.items())
                if _is_own_source(module) and module.__name__ == name and name not in known
            ]
            for module in modules:
                cloudpickle.register_pickle_by_value(module)
            try:
                return _from_pickle, (cloudpickle.dumps(self.function),)
            finally:
                for module in modules:
                    cloudpickle.unregister_pickle_by_value(module)


def _is_own_source(module: object) -> bool:
    file = str(getattr(module, "__dict__", {}).get("__file__"))
    return file.endswith(".py") and is_users(file)


def _from_pickle(function: bytes) -> PythonCode:
    return PythonCode(pickle.loads(function))


Code = FileCode | PythonCode


def snapshot(model: Model, cached: bool = True) -> Code:
    """The model as it is now. It stays the same through a job, even if its files are edited.

    Unless `cached`, machine code from earlier runs is used only for the library's own models.
    """
    if callable(model.function):
        machine_code.refresh(model.function)
        return PythonCode(model.function, cached)
    extras = extras_of(model)
    if model.bundled in BUILT_IN and machine_code.jit_is_off():
        raise InputError(f"a {extras.noun} runs only as compiled code; unset NUMBA_DISABLE_JIT.")
    file = model.file or extras.file or bundled_folder(model.bundled or "") / "model.py"
    if extras.file:
        sources = ModelFiles.gather(file, [*model.files, "**/*.py"], follow=False)
    else:
        sources = ModelFiles.gather(file, model.files)
    ours = model.bundled is not None or sources.folder in map(Path.resolve, bundled().values())
    code = _file_code(sources, sources.folder, cached or ours, model.function)
    return replace(code, version=extras.version)
