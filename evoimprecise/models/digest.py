"""A digest of Python functions, and of the user's code and plain data that they name.

It keeps different models apart in the cache. What it cannot see is left to the witnesses.
"""

import hashlib
import sys
import sysconfig
from collections.abc import Iterator
from functools import cache, cached_property, partial
from pathlib import Path
from types import CodeType, FunctionType, MethodType, ModuleType
from typing import Any

import numpy as np

_LIBRARIES = (Path(sysconfig.get_path("stdlib")), Path(__file__).parents[1])
_PLAIN = (type(None), int, float, complex, str, bytes, Path, np.generic, np.dtype)


@cache
def is_users(file: object) -> bool:
    """Whether a source file is neither Python's, an installed package's, nor this library's."""
    path = Path(str(file))
    installed = {"site-packages", "dist-packages"} & set(path.parts)
    return bool(file) and not installed and not any(map(path.is_relative_to, _LIBRARIES))


def is_jitted(thing: object) -> bool:
    return type(thing).__name__ == "CPUDispatcher"


def digest_of(thing: object) -> str:
    total = hashlib.sha256()
    for part in reachable(thing):
        total.update(type(part).__name__.encode())
        if isinstance(part, _PLAIN):
            total.update(repr(part).encode())
    return total.hexdigest()


def reachable(thing: object) -> Iterator[object]:
    """The thing and all that it refers to, in an order that every process shares."""
    seen: dict[int, object] = {}  # holding an object keeps its id its own
    waiting = [thing]
    while waiting:
        yield (part := waiting.pop())
        # Equal tuples may or may not be one object, so each is followed.
        if isinstance(part, tuple) or not (isinstance(part, _PLAIN) or id(part) in seen):
            seen[id(part)] = part
            waiting += _parts(part)


def _parts(thing: Any) -> list[object]:
    if isinstance(thing, list | tuple):
        return [len(thing), *thing]
    if isinstance(thing, set | frozenset):
        return [sorted(repr(item) for item in thing if isinstance(item, _PLAIN))]
    if isinstance(thing, dict):
        return list(thing.items())
    if isinstance(thing, np.ndarray) and thing.dtype != object:
        return [thing.dtype, thing.shape, hashlib.sha256(thing.tobytes()).digest()]
    if isinstance(thing, CodeType):
        return [thing.co_code, thing.co_consts, thing.co_names]
    if isinstance(thing, partial):
        return [thing.func, thing.args, thing.keywords]
    if isinstance(thing, MethodType):
        return [thing.__func__, thing.__self__]
    if is_jitted(thing):
        return [str(sorted(thing.targetoptions.items())), *_named_by(thing.py_func)]
    if isinstance(thing, FunctionType):
        return _named_by(thing) if is_users(thing.__code__.co_filename) else [thing.__qualname__]
    return _attributes(thing)


def _named_by(function: FunctionType) -> list[object]:
    """Its code, and what that names in its closure, its globals and the modules among them."""
    names = sorted(names_in(function.__code__))
    found = [function.__globals__[name] for name in names if name in function.__globals__]
    found += cell_values(function).values()
    for module in [each for each in found if isinstance(each, ModuleType)]:
        own, attributes = is_users(vars(module).get("__file__")), vars(module)
        found += [
            attributes[k] for k in names if k in attributes and (own or is_jitted(attributes[k]))
        ]
    return [function.__code__, function.__defaults__, function.__kwdefaults__, *found]


def cell_values(function: FunctionType) -> dict[str, Any]:
    """Its closure by name, without what is not assigned yet."""
    values = {}
    for name, cell in zip(function.__code__.co_freevars, function.__closure__ or (), strict=True):
        try:
            values[name] = cell.cell_contents
        except ValueError:
            continue
    return values


def names_in(code: CodeType) -> set[str]:
    inner = (names_in(each) for each in code.co_consts if isinstance(each, CodeType))
    return set(code.co_names).union(*inner)


def _attributes(thing: Any) -> list[object]:
    """The public attributes of a user's class or object. Others count by their type alone."""
    kind = thing if isinstance(thing, type) else type(thing)
    module = sys.modules.get(kind.__module__)
    if kind.__module__ != "__main__" and not is_users(getattr(module, "__file__", None)):
        return [kind.__name__]
    public = [
        (name, value)
        for name, value in getattr(thing, "__dict__", {}).items()
        if name == "__call__" or not name.startswith("_")
        if not isinstance(getattr(kind, name, None), cached_property)
    ]
    return [kind, *public]
