"""A snapshot of a model's code, and the data files that travel with it to workers."""

import ast
import hashlib
import os
import re
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass, replace
from functools import cached_property
from pathlib import Path

from evoimprecise.errors import InputError, ModelError
from evoimprecise.models import folders
from evoimprecise.study import limits


@dataclass(frozen=True)
class ModelFiles:
    """`files` are the main file, the modules beside it that it imports, and those listed.

    `named` are others there whose names stand in the source. They may be outputs or logs, so they
    are no part of the digest.
    """

    folder: Path
    main: str
    files: dict[str, bytes]
    named: tuple[str, ...]

    @classmethod
    def gather(cls, main: Path, patterns: Iterable[str], follow: bool = True) -> "ModelFiles":
        """Unless `follow`, the patterns name all that it needs, and no file is parsed."""
        folder = main.parent.resolve()
        if not main.is_file():
            raise InputError(f"the model file {main} does not exist; correct model.file.")
        waiting = [folder / main.name]
        for pattern in patterns:
            if not (found := list(_matches(folder, pattern))):
                raise InputError(
                    f"model.files: nothing in {folder} matches {pattern!r}; correct or remove it."
                )
            waiting += found
        files: dict[str, bytes] = {}
        named: set[str] = set()
        size = 0
        while waiting:
            path = waiting.pop()
            name = path.relative_to(folder).as_posix()
            if name not in files:
                size += path.stat().st_size
                limits.check_limit("bytes of model files", size, limits.MODEL_BYTES, "shrink them")
                files[name] = path.read_bytes()
                is_source = follow and path.suffix == ".py"
                for other in _referenced(folder, path, files[name]) if is_source else ():
                    if other.suffix == ".py":
                        waiting.append(other)
                    else:
                        named.add(other.relative_to(folder).as_posix())
        return cls(folder, main.name, files, tuple(sorted(named - set(files))))

    @cached_property
    def digest(self) -> str:
        return digest_of_files(self.files)

    def data(self) -> dict[str, bytes]:
        """The named files as they are now, but for those too large to send."""
        found, room = {}, limits.MODEL_BYTES
        for name in self.named:
            path = self.folder / name
            if os.access(path, os.R_OK) and path.stat().st_size <= room:
                found[name] = path.read_bytes()
                room -= len(found[name])
        return found

    def copied(
        self, folder: Path, data: Mapping[str, bytes], programs: Iterable[str]
    ) -> "ModelFiles":
        """The snapshot and its data written to another folder."""
        for name, content in {**self.files, **data}.items():
            folders.write_whole(folder / name, content)
        for name in programs:
            (folder / name).chmod(0o755)
        return replace(self, folder=folder.resolve())


def digest_of_files(files: Mapping[str, bytes]) -> str:
    total = hashlib.sha256()
    for name, content in sorted(files.items()):
        # A checkout on Windows changes line ends but not the program.
        text = content.replace(b"\r\n", b"\n") if name.endswith(".py") else content
        total.update(name.encode() + b"\0" + hashlib.sha256(text).digest())
    return total.hexdigest()


def _referenced(folder: Path, path: Path, source: bytes) -> Iterator[Path]:
    try:
        tree = ast.parse(source, str(path))
    except (SyntaxError, ValueError) as error:
        line = getattr(error, "lineno", 1)
        raise ModelError(f"{path}, line {line}: {error.args[0]}; correct the syntax.") from None
    nodes = list(ast.walk(tree))
    strings = {_as_pattern(node) for node in nodes if isinstance(node, ast.Constant)}
    subfolders = strings & {each.name for each in folder.iterdir() if each.is_dir()}
    for node in nodes:
        if isinstance(node, ast.Import | ast.ImportFrom):
            module = getattr(node, "module", None)
            for name in [module] if module else [alias.name for alias in node.names]:
                top = name.split(".")[0]
                if top != "evoimprecise":  # a study may lie in a clone of the library
                    yield from _matches(folder, f"{top}.py")
                    yield from _matches(folder, f"{top}/**/*.py")
        elif isinstance(node, ast.Constant | ast.JoinedStr):
            pattern = _as_pattern(node)
            if re.search("[./-]", pattern.strip(".")) and any(map(str.isalpha, pattern)):
                pattern = pattern.removeprefix("*/").removeprefix("/")
                yield from _matches(folder, pattern)
                for subfolder in subfolders:  # as in folder / "data" / "curve.csv"
                    yield from _matches(folder, f"{subfolder}/{pattern}")
            elif pattern.isidentifier():  # as in import_module("helper")
                yield from _matches(folder, f"{pattern}.py")
                yield from _matches(folder, pattern)  # a program, say


def _as_pattern(node: ast.expr) -> str:
    """A string in the source as a file pattern: f"curve_{n}.csv" is "curve_*.csv"."""
    if isinstance(node, ast.JoinedStr):
        return "".join(_as_pattern(part) or "*" for part in node.values)
    return node.value if isinstance(node, ast.Constant) and isinstance(node.value, str) else ""


def _matches(folder: Path, pattern: str) -> Iterator[Path]:
    if ".." in Path(pattern).parts or len(pattern) > 200:
        return
    try:
        yield from sorted(path for path in folder.glob(pattern) if path.is_file())
    except (ValueError, NotImplementedError, OSError):
        return
