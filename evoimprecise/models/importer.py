"""Imports a snapshot of model files as a private package.

Two studies may each have a `helper.py`, and a file may change while Python runs. So neither
`sys.path` nor bytecode files are used, and numba's disk cache is kept apart for each snapshot,
since numba itself misses an edit in a called module.
"""

import builtins
import hashlib
import importlib
import os
import sys
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from importlib.machinery import ModuleSpec, PathFinder, SourceFileLoader
from importlib.util import module_from_spec, spec_from_file_location
from pathlib import Path
from types import ModuleType
from typing import Any

from evoimprecise.models import folders, random
from evoimprecise.models.sources import Sources


class _Package:
    """The finder of one snapshot's modules."""

    def __init__(self, name: str, sources: Sources) -> None:
        self.name = name
        self.sources = sources
        self.modules = {
            file.split("/")[0].removesuffix(".py") for file in sources.files if file.endswith(".py")
        }

    def find_spec(self, name: str, path: Any, target: Any = None) -> ModuleSpec | None:
        if not name.startswith(f"{self.name}."):
            return None
        spec = PathFinder.find_spec(name, path)
        if spec and spec.origin and spec.origin.endswith(".py"):
            spec.loader = _Loader(name, spec.origin, self)
        return spec

    def redirect(
        self,
        name: str,
        globals: Any = None,
        locals: Any = None,
        fromlist: Sequence[str] = (),
        level: int = 0,
    ) -> ModuleType:
        """The model's `import` statement: files beside it come first."""
        top = name.split(".")[0]
        if level or top not in self.modules:
            return builtins.__import__(name, globals, locals, fromlist, level)
        module = builtins.__import__(f"{self.name}.{name}", globals, locals, fromlist)
        return module if fromlist else sys.modules[f"{self.name}.{top}"]


class _Loader(SourceFileLoader):
    def __init__(self, name: str, path: str, package: _Package) -> None:
        super().__init__(name, path)
        self.package = package

    def exec_module(self, module: ModuleType) -> None:
        sources = self.package.sources
        file = Path(self.path).relative_to(sources.folder).as_posix()
        source = sources.files[file] if file in sources.files else self.get_data(self.path)
        vars(module)["__builtins__"] = {**vars(builtins), "__import__": self.package.redirect}
        vars(module)["__study_folder__"] = sources.folder
        with _compiled_code_apart(sources.digest):
            exec(compile(source, self.path, "exec", dont_inherit=True), vars(module))


def import_main(sources: Sources) -> ModuleType:
    where = hashlib.sha256(os.fsencode(sources.folder)).hexdigest()
    name = f"_evoimprecise_{sources.digest[:16]}_{where[:8]}"
    if main := sys.modules.get(f"{name}.__model__"):
        return main
    importlib.invalidate_caches()
    package = _Package(name, sources)
    root = ModuleSpec(name, None, is_package=True)
    root.submodule_search_locations = [str(sources.folder)]
    sys.modules[name] = module_from_spec(root)
    sys.meta_path.insert(0, package)
    loader = _Loader(f"{name}.__model__", str(sources.folder / sources.main), package)
    spec = spec_from_file_location(loader.name, loader.path, loader=loader)
    assert spec
    sys.modules[loader.name] = main = module_from_spec(spec)
    try:
        loader.exec_module(main)
    except BaseException:
        del sys.modules[loader.name]
        raise
    return main


@contextmanager
def _compiled_code_apart(digest: str) -> Iterator[None]:
    generator = Path(random.__file__).read_bytes()
    key = hashlib.sha256(digest.encode() + generator).hexdigest()[:24]
    before = os.environ.get("NUMBA_CACHE_DIR")
    _point_numba_at(str(folders.writable("compiled") / key))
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
