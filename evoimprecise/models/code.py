"""A model's code, from a file or from Python: its digest, its function, and its way to workers."""

import os
import pickle
import sys
import sysconfig
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from functools import cache, cached_property
from pathlib import Path
from typing import Any

from evoimprecise.errors import InputError, at, check_name
from evoimprecise.models.bundled import bundled_folder
from evoimprecise.models.fingerprint import Fingerprint
from evoimprecise.models.importer import import_main
from evoimprecise.models.sources import Sources
from evoimprecise.study.model import Model

Function = Callable[..., Any]

_NOT_THE_USERS = {"site-packages", "__pycache__", "evoimprecise"}

_loading = threading.RLock()
_unpacked: dict[str, Sources] = {}
_watched = threading.local()


@dataclass(frozen=True)
class FileCode:
    sources: Sources
    name: str

    @property
    def digest(self) -> str:
        return f"{self.sources.digest}:{self.name}"

    @property
    def file(self) -> str:
        return str(self.sources.folder / self.sources.main)

    @contextmanager
    def running(self) -> Iterator[Function]:
        """The function. Reading a file beside it that the digest does not cover is an error."""
        _watch_opened_files()
        opened: set[str | bytes] = set()
        _watched.opened = opened
        try:
            with _loading:
                module = import_main(self.sources)
            with at("model.function"):
                check_name(
                    "function", self.name, [k for k, v in vars(module).items() if callable(v)]
                )
            yield getattr(module, self.name)
        finally:
            _watched.opened = None
        for path in opened:
            self._check_tracked(Path(os.fsdecode(path)).resolve())

    def _check_tracked(self, path: Path) -> None:
        if not path.is_relative_to(self.sources.folder) or not path.is_file():
            return
        inside = path.relative_to(self.sources.folder)
        if any(part.startswith(".") or part in _NOT_THE_USERS for part in inside.parts[:-1]):
            return
        if path.suffix in {".nbi", ".nbc"} or path.is_relative_to(sysconfig.get_path("stdlib")):
            return
        known = self.sources.files.get(inside.as_posix())
        if known is not None and path.suffix != ".py" and known != path.read_bytes():
            raise InputError(f"{inside} was edited during the job; run the command again.")
        if known is None:
            raise InputError(
                f"the model reads {inside}, whose edits the cache would miss; add it to the "
                f'study as files = ["{inside.as_posix()}"] under [model].'
            )

    def __reduce__(self) -> tuple[Any, ...]:
        return _on_worker, (self.sources, self.name)


def _on_worker(sources: Sources, name: str) -> FileCode:
    with _loading:
        if sources.digest not in _unpacked:
            # The library's own code is here already, and so may its machine code be.
            own = sources.folder.is_relative_to(Path(__file__).resolve().parents[1])
            _unpacked[sources.digest] = sources if own else sources.unpacked()
    return FileCode(_unpacked[sources.digest], name)


@cache
def _watch_opened_files() -> None:
    def hook(event: str, details: tuple[Any, ...]) -> None:
        if event == "open" and (opened := getattr(_watched, "opened", None)) is not None:
            path, _, flags = details
            if not isinstance(path, int) and not flags & (os.O_WRONLY | os.O_RDWR):
                opened.add(path)

    sys.addaudithook(hook)


@dataclass(frozen=True)
class PythonCode:
    function: Function

    @cached_property
    def _fingerprint(self) -> Fingerprint:
        return Fingerprint(self.function)

    @property
    def digest(self) -> str:
        return self._fingerprint.digest

    @property
    def file(self) -> str:
        return getattr(getattr(self.function, "__code__", None), "co_filename", "the model")

    @contextmanager
    def running(self) -> Iterator[Function]:
        yield self.function

    def __reduce__(self) -> tuple[Any, ...]:
        """Send the user's modules by value, since a worker cannot import them."""
        import cloudpickle

        names = self._fingerprint.modules - cloudpickle.list_registry_pickle_by_value()
        with _loading:
            for name in names:
                cloudpickle.register_pickle_by_value(sys.modules[name])
            try:
                return _from_pickle, (cloudpickle.dumps(self.function),)
            finally:
                for name in names:
                    cloudpickle.unregister_pickle_by_value(sys.modules[name])


def _from_pickle(function: bytes) -> PythonCode:
    return PythonCode(pickle.loads(function))


Code = FileCode | PythonCode


def snapshot(model: Model) -> Code:
    """The model as it is now. It stays the same through a job, even if its files are edited."""
    if callable(model.function):
        return PythonCode(model.function)
    file = model.file or bundled_folder(model.bundled or "") / "model.py"
    return FileCode(Sources.gather(file, model.files), model.function)
