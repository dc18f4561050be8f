"""A snapshot of a model file and of the files beside it that it imports or names."""

import ast
import hashlib
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path

from evoimprecise.errors import InputError, ModelError
from evoimprecise.models import folders
from evoimprecise.study import limits


@dataclass(frozen=True)
class Sources:
    folder: Path
    main: str
    files: dict[str, bytes]

    @classmethod
    def gather(cls, main: Path, patterns: Iterable[str]) -> "Sources":
        """Follow imports and file names from `main`, and from the files that `patterns` match."""
        folder = main.parent.resolve()
        if not main.is_file():
            raise InputError(f"the model file {main} does not exist; correct model.file.")
        waiting = [folder / main.name]
        for pattern in patterns:
            if not (found := list(_matches(folder, pattern))):
                raise InputError(f"model.files: nothing in {folder} matches {pattern!r}.")
            waiting += found
        files: dict[str, bytes] = {}
        size = 0
        while waiting:
            path = waiting.pop()
            name = path.relative_to(folder).as_posix()
            if name not in files:
                size += path.stat().st_size
                limits.check_limit("bytes of model files", size, limits.MODEL_BYTES, "shrink them")
                files[name] = path.read_bytes()
                if path.suffix == ".py":
                    waiting += _referenced(folder, path, files[name])
        return cls(folder, main.name, files)

    @cached_property
    def digest(self) -> str:
        total = hashlib.sha256()
        for name, content in sorted(self.files.items()):
            # A checkout on Windows changes line ends but not the program.
            text = content.replace(b"\r\n", b"\n") if name.endswith(".py") else content
            total.update(name.encode() + b"\0" + hashlib.sha256(text).digest())
        return total.hexdigest()

    def unpacked(self) -> "Sources":
        """The snapshot written to private scratch space, for a worker that lacks the folder."""
        folder = folders.scratch() / self.digest
        for name, content in self.files.items():
            (folder / name).parent.mkdir(parents=True, exist_ok=True)
            (folder / name).write_bytes(content)
        return Sources(folder.resolve(), self.main, self.files)


def _referenced(folder: Path, path: Path, source: bytes) -> Iterator[Path]:
    try:
        tree = ast.parse(source, str(path))
    except (SyntaxError, ValueError) as error:
        line = getattr(error, "lineno", 1)
        raise ModelError(f"{path}, line {line}: {error.args[0]}; correct the syntax.") from None
    strings = {_as_pattern(node) for node in ast.walk(tree) if isinstance(node, ast.Constant)}
    subfolders = strings & {each.name for each in folder.iterdir() if each.is_dir()}
    for node in ast.walk(tree):
        if isinstance(node, ast.Import | ast.ImportFrom):
            module = getattr(node, "module", None)
            for name in [module] if module else [alias.name for alias in node.names]:
                top = name.split(".")[0]
                if top != "evoimprecise":  # a study may lie in a clone of the library
                    yield from _matches(folder, f"{top}.py")
                    yield from _matches(folder, f"{top}/**/*.py")
        elif isinstance(node, ast.Constant | ast.JoinedStr):
            pattern = _as_pattern(node)
            if "." in pattern.strip(".") and any(letter.isalpha() for letter in pattern):
                pattern = pattern.removeprefix("*/").removeprefix("/")
                yield from _matches(folder, pattern)
                for subfolder in subfolders:  # as in folder / "data" / "curve.csv"
                    yield from _matches(folder, f"{subfolder}/{pattern}")
            elif pattern.isidentifier():  # as in import_module("helper")
                yield from _matches(folder, f"{pattern}.py")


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
