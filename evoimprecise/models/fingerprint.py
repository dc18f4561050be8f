"""A digest of a Python function and of all the user's code and data that it refers to."""

import hashlib
import io
import os
import pickle
import site
import sys
import sysconfig
import uuid
from collections.abc import Iterator
from functools import partial
from pathlib import Path
from types import CodeType, FunctionType, MethodType, ModuleType
from typing import Any

import numpy as np

from evoimprecise.errors import log

_LIBRARIES = tuple(
    {
        *(sysconfig.get_path(kind) for kind in ("stdlib", "purelib", "platlib")),
        *site.getsitepackages(),
        site.getusersitepackages(),
        str(Path(__file__).parents[1]) + os.sep,
    }
)
_GLOBAL_GENERATOR = getattr(np.random.random, "__self__", np.random)
_CLASS_NOISE = {"__dict__", "__weakref__", "__doc__", "__firstlineno__", "__slotnames__"}
_CLASS_NOISE |= {"_abc_impl", "__dataclass_fields__", "__dataclass_params__", "__annotations__"}


class Fingerprint:
    """`digest` follows the objects in memory; `modules` are the user's own that it met."""

    def __init__(self, function: object) -> None:
        self.modules: set[str] = set()
        self._hash = hashlib.sha256()
        self._seen: dict[int, tuple[int, object]] = {}  # holding an object keeps its id its own
        self._names: set[str] = set()
        self._met: dict[str, ModuleType] = {}
        self._add(function)
        # A module counts through those of its attributes that the code names.
        done: set[tuple[str, str]] = set()
        while todo := sorted(
            {(key, name) for key, each in self._met.items() for name in self._names & {*vars(each)}}
            - done
        ):
            done.update(todo)
            self._add([vars(self._met[key])[name] for key, name in todo])
        self.digest = self._hash.hexdigest()

    def _add(self, thing: Any) -> None:
        self._hash.update(type(thing).__name__.encode())
        if thing is None or isinstance(thing, bool | int | float | complex | bytes | np.generic):
            self._hash.update(repr(thing).encode())
        elif isinstance(thing, str | Path):
            self._hash.update(repr(thing).encode())
            if os.path.isfile(thing):  # noqa: PTH113 (Path.is_file raises on long text)
                self._hash.update(Path(thing).read_bytes())
        elif id(thing) not in self._seen:
            if not isinstance(thing, tuple):  # equal tuples may or may not be one object
                self._seen[id(thing)] = len(self._seen), thing
            for part in self._parts(thing):
                self._add(part)
            self._hash.update(b")")
        else:
            self._hash.update(str(self._seen[id(thing)][0]).encode())

    def _parts(self, thing: Any) -> Iterator[Any]:
        if isinstance(thing, list | tuple):
            yield from thing
        elif isinstance(thing, set | frozenset):
            yield from sorted(thing, key=repr)
        elif isinstance(thing, dict):
            yield from thing.items()
        elif isinstance(thing, np.ndarray) and thing.dtype != object:
            yield from (str(thing.dtype), thing.shape, hashlib.sha256(thing.tobytes()).digest())
        elif isinstance(thing, CodeType):
            self._names.update(thing.co_names)
            yield from (thing.co_code, thing.co_consts, thing.co_names, thing.co_varnames)
        elif isinstance(thing, ModuleType):
            yield thing.__name__.encode()
            if self._is_users(thing.__name__):
                self._met[thing.__name__] = thing
        elif isinstance(thing, partial):
            yield from (thing.func, thing.args, thing.keywords)
        elif isinstance(thing, MethodType):
            yield from (thing.__func__, thing.__self__)
        elif isinstance(thing, property):
            yield thing.fget
        elif isinstance(thing, FunctionType):
            yield from self._function(thing)
        elif isinstance(thing, type):
            yield thing.__qualname__.encode()
            if self._is_users(thing.__module__):
                yield thing.__bases__
                yield {key: v for key, v in vars(thing).items() if key not in _CLASS_NOISE}
        elif hasattr(thing, "__wrapped__"):  # numba, lru_cache, staticmethod
            yield thing.__wrapped__
        elif self._is_users(type(thing).__module__) and hasattr(thing, "__dict__"):
            yield from (type(thing), vars(thing))
        else:
            yield from (type(thing), *_pickled(thing))

    def _function(self, function: FunctionType) -> Iterator[Any]:
        yield [cell.cell_contents for cell in function.__closure__ or ()]
        if not self._is_users(function.__globals__.get("__name__", "")):
            yield f"{function.__module__}.{function.__qualname__}".encode()
            return
        yield from (function.__code__, function.__defaults__, function.__kwdefaults__)
        for name in sorted(_names_in(function.__code__)):
            if name in function.__globals__:
                yield function.__globals__[name]
            elif module := self._imported_inside(name, function):
                yield module

    def _imported_inside(self, name: str, function: FunctionType) -> bytes | None:
        """The source of a module beside the function's file, which it may import when called."""
        beside = Path(function.__code__.co_filename).with_name(f"{name}.py")
        return beside.read_bytes() if beside.is_file() else None

    def _is_users(self, module: str) -> bool:
        file = getattr(sys.modules.get(module), "__file__", None)
        if file is None:
            return module == "__main__" or module not in sys.modules
        if file.startswith(_LIBRARIES):
            return False
        self.modules.add(module)
        return True


def _names_in(code: CodeType) -> set[str]:
    inner = (_names_in(each) for each in code.co_consts if isinstance(each, CodeType))
    return set(code.co_names).union(*inner)


def _pickled(thing: object) -> list[Any]:
    """A library object's state, and the functions in it, which pickle would record by name only."""
    functions, state = [], io.BytesIO()

    class Pickler(pickle.Pickler):
        def persistent_id(self, part: object) -> str | None:
            if isinstance(part, FunctionType):
                functions.append(part)
                return "function"
            # A scipy distribution holds NumPy's global generator, which differs in every process.
            return "generator" if part is _GLOBAL_GENERATOR else None

    try:
        Pickler(state, protocol=4).dump(thing)
    except Exception:
        log.warning(
            "the model refers to a %s, whose state cannot be recorded; earlier results are not "
            "reused. Put the model in a file to avoid this.",
            type(thing).__name__,
        )
        return [uuid.uuid4().bytes]
    return [hashlib.sha256(state.getvalue()).digest(), *functions]
