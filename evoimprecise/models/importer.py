"""Imports a snapshot of a model's files as a private package, anew for each job.

Two studies may each have a `helper.py`, and a file may change while Python runs. So the user's
modules are always compiled from source, and leave `sys.modules` when another model is loaded.
"""

import builtins
import hashlib
import importlib
import os
import sys
import threading
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from importlib.machinery import ModuleSpec, PathFinder, SourceFileLoader
from importlib.util import module_from_spec, spec_from_file_location
from pathlib import Path
from types import ModuleType
from typing import Any

from evoimprecise.models import machine_code
from evoimprecise.models.digest import is_jitted, is_users
from evoimprecise.models.frozen import Frozen
from evoimprecise.models.model_files import ModelFiles

_lock = threading.RLock()
_running = threading.local()
_installed: list["Package"] = []  # the one whose modules are in sys.modules


class Package:
    """The modules of one snapshot, and those of the user's from elsewhere that it imports.

    Tracebacks and numba see its files under `shown`, which stays the same from run to run.
    """

    def __init__(self, sources: ModelFiles, shown: Path, keeps_machine_code: bool) -> None:
        self.sources = sources
        self.shown = shown
        self.keeps_machine_code = keeps_machine_code
        where = hashlib.sha256(os.fsencode(shown)).hexdigest()
        self.name = f"_evoimprecise_{sources.digest[:16]}_{where[:8]}"
        root = ModuleSpec(self.name, None, is_package=True)
        root.submodule_search_locations = [str(sources.folder)]
        self.modules: dict[str, ModuleType] = {self.name: module_from_spec(root)}
        self.read: dict[Path, bytes] = {}  # the files beyond the snapshot that it was made from
        self.main: ModuleType | None = None
        self._frozen = ""  # a digest of the values that its numba functions were imported with
        self._siblings = {
            file.split("/")[0].removesuffix(".py") for file in sources.files if file.endswith(".py")
        }

    @contextmanager
    def running(self) -> Iterator[ModuleType]:
        """The main module. Meanwhile, imports in this thread are the package's."""
        before, _running.package = getattr(_running, "package", None), self
        try:
            with _lock:
                self._install()
                self.main = self.main or self._import_main()
            yield self.main
        finally:
            _running.package = before

    def jitted(self) -> list[Any]:
        """Its numba functions, each once."""
        found = [each for own in self.modules.values() for each in vars(own).values()]
        homes = {id(vars(module)) for module in self.modules.values()}
        own = [each for each in found if is_jitted(each) and id(each.py_func.__globals__) in homes]
        return list({id(each): each for each in own}.values())

    def is_current(self) -> bool:
        if Frozen(self.jitted()).digest != self._frozen:
            return False
        return all(path.is_file() and path.read_bytes() == old for path, old in self.read.items())

    def find(self, name: str, path: Any) -> ModuleSpec | None:
        spec = None if name in sys.builtin_module_names else PathFinder.find_spec(name, path)
        if spec is None and path is None and PathFinder.find_spec(name, [str(self.sources.folder)]):
            return ModuleSpec(name, _Alias(name, f"{self.name}.{name}"))  # as for pickle
        private = name.startswith(self.name)
        if spec and str(spec.origin).endswith(".py") and (private or is_users(spec.origin)):
            spec.loader = _Loader(name, str(spec.origin))
            return spec
        return None

    def execute(self, module: ModuleType, path: Path) -> None:
        folder = self.sources.folder
        name = path.relative_to(folder).as_posix() if path.is_relative_to(folder) else ""
        if name in self.sources.files:
            source, path = self.sources.files[name], self.shown / name
        else:
            source = self.read[path] = path.read_bytes()
        if module.__name__.startswith(self.name):
            vars(module)["__builtins__"] = {**vars(builtins), "__import__": self._redirect}
        vars(module)["__study_folder__"] = folder
        with machine_code.nothing_cached():
            exec(compile(source, str(path), "exec", dont_inherit=True), vars(module))
        self.modules[module.__name__] = module

    def _install(self) -> None:
        if _Finder not in sys.meta_path:
            sys.meta_path.insert(0, _Finder)
        if self not in _installed:
            for other in _installed:
                for name in [
                    k for k in sys.modules if k in other.modules or k.startswith(other.name)
                ]:
                    other.modules[name] = sys.modules.pop(name)
            sys.modules.update(self.modules)
            _installed[:] = [self]

    def _import_main(self) -> ModuleType:
        importlib.invalidate_caches()
        path = self.sources.folder / self.sources.main
        name = f"{self.name}.__model__"
        spec = spec_from_file_location(name, path, loader=_Loader(name, str(path)))
        assert spec
        main = sys.modules[name] = module_from_spec(spec)
        self.execute(main, path)
        cached = [each for each in self.jitted() if each.stats.cache_path]
        if self.jitted():
            self.read |= {self.sources.folder / k: data for k, data in self.sources.data().items()}
            self._frozen = Frozen(self.jitted()).digest
        if cached:
            sources = self.code_digest() if self.keeps_machine_code else None
            machine_code.keep_on_disk(cached, sources)
        return main

    def code_digest(self) -> str:
        modules = [text for path, text in sorted(self.read.items()) if path.suffix == ".py"]
        return self.name + hashlib.sha256(b"\0".join(modules)).hexdigest()

    def _redirect(
        self,
        name: str,
        globals: Any = None,
        locals: Any = None,
        fromlist: Sequence[str] = (),
        level: int = 0,
    ) -> ModuleType:
        """The model's `import` statement: files beside it come first."""
        top = name.split(".")[0]
        if level or top not in self._siblings:
            return builtins.__import__(name, globals, locals, fromlist, level)
        module = builtins.__import__(f"{self.name}.{name}", globals, locals, fromlist)
        return module if fromlist else sys.modules[f"{self.name}.{top}"]


class _Finder:
    @staticmethod
    def find_spec(name: str, path: Any, target: Any = None) -> ModuleSpec | None:
        package = getattr(_running, "package", None)
        return package.find(name, path) if package else None


class _Loader(SourceFileLoader):
    def exec_module(self, module: ModuleType) -> None:
        _running.package.execute(module, Path(self.path))


class _Alias(SourceFileLoader):
    """Gives a module of the private package, whose name is `path`, under its plain name."""

    def exec_module(self, module: ModuleType) -> None:
        private = importlib.import_module(self.path)
        sys.modules[self.name] = _running.package.modules[self.name] = private
