"""What numba freezes into machine code: each value and function that a function names.

Unlike the digest of a model, this follows names into installed packages, and it gives up on
what it cannot see through, since no witness can notice stale machine code.
"""

import hashlib
import sys
from enum import Enum, EnumType
from types import CodeType, FunctionType, ModuleType
from typing import Any

import numpy as np

from evoimprecise.models.digest import cell_values, is_jitted, is_users, names_in

# Their code changes only with their versions, which are part of a file's name on disk.
_LIBRARIES = {"numpy", "numba", *sys.stdlib_module_names}
_OWN_MODULES = {f"evoimprecise.models.{name}" for name in ("random", "stream", "compiled")}
_PLAIN = (type(None), type(...), int, float, complex, str, bytes, np.generic, np.dtype)


class Frozen:
    """`digest` covers all that was found. Unless `complete`, it holds in this process alone."""

    def __init__(self, function: object) -> None:
        self.complete = True
        total = hashlib.sha256()
        seen: dict[int, tuple[int, object]] = {}  # holding an object keeps its id its own
        waiting = [function]
        while waiting:
            part = waiting.pop()
            if isinstance(part, _PLAIN) and not isinstance(part, Enum):
                total.update(f"{type(part).__name__} {part!r};".encode())
            elif id(part) in seen and not isinstance(part, tuple):
                total.update(f"again {seen[id(part)][0]};".encode())
            else:
                if not isinstance(part, tuple):  # equal tuples may or may not be one object
                    seen[id(part)] = (len(seen), part)
                parts = self._parts(part)
                total.update(f"{type(part).__name__} {len(parts)};".encode())
                waiting += parts
        self.digest = total.hexdigest()

    def _parts(self, thing: Any) -> list[Any]:
        if isinstance(thing, tuple | list):
            return [*thing, *getattr(thing, "_fields", ())]
        if isinstance(thing, frozenset):
            return sorted(map(repr, thing))
        if isinstance(thing, np.ndarray) and thing.dtype != object:
            return [thing.dtype, thing.shape, hashlib.sha256(thing.tobytes()).digest()]
        if isinstance(thing, Enum):
            return [type(thing), thing.name]
        if isinstance(thing, EnumType):
            members: Any = thing.__members__
            return [(name, member.value) for name, member in members.items()]
        if isinstance(thing, type) and hasattr(thing, "_field_defaults"):  # a named tuple's class
            return [*vars(thing).get("_fields", ()), *thing._field_defaults.items()]
        if isinstance(thing, type) and issubclass(thing, BaseException):
            return [thing.__qualname__]
        if isinstance(thing, CodeType):
            code = (thing.co_code, thing.co_exceptiontable, thing.co_argcount)
            return [code, thing.co_consts, thing.co_names, thing.co_varnames]
        if is_jitted(thing):
            options = [sorted(thing.targetoptions.items()), thing.locals, fixed_signatures(thing)]
            return [str(options), *_named_by(thing.py_func)]
        if is_vectorized(thing):
            return [str(fixed_signatures(thing)), *_named_by(thing.__wrapped__)]
        if name := _library_name(thing):
            return [name]
        if isinstance(thing, FunctionType) and not has_own_overload(thing):
            return _named_by(thing)
        self.complete = False
        return [id(thing)]


def is_vectorized(thing: object) -> bool:
    return type(thing).__name__ == "DUFunc"


def fixed_signatures(function: Any) -> list[Any] | None:
    """The types that a numba function was declared with, if it takes no others."""
    if is_vectorized(function):
        fixed, function = function._frozen, function._dispatcher  # noqa: SLF001
    else:
        fixed = not function._can_compile  # noqa: SLF001
    return [each.signature for each in function.overloads.values()] if fixed else None


def is_library(module: ModuleType | dict[str, Any]) -> bool:
    """Whether a module, or its globals, is Python's, NumPy's, numba's or our random numbers'."""
    namespace = module if isinstance(module, dict) else vars(module)
    name = str(namespace.get("__name__"))
    known = name.split(".")[0] in _LIBRARIES or name in _OWN_MODULES
    return known and not is_users(namespace.get("__file__"))


def overloads_of(function: FunctionType) -> list[Any]:
    """The functions that tell numba what to compile in its place."""
    from numba.core.typing.templates import builtin_registry

    kinds = [kind for own, kind in builtin_registry.globals if own is function]
    templates = [each for kind in kinds for each in getattr(kind, "templates", ())]
    return [getattr(each, "_overload_func", each) for each in templates]


def has_own_overload(function: FunctionType) -> bool:
    """Whether numba compiles other code in its place. With `register_jitable` it does not."""
    return any(each.__module__ != "numba.core.extending" for each in overloads_of(function))


def attributes(module: ModuleType, names: list[str]) -> dict[str, Any]:
    """Those of the names that it has. Of a library's, only constants and modules can matter."""
    if is_library(module):
        found = {name: vars(module)[name] for name in names if name in vars(module)}
        return {k: own for k, own in found.items() if isinstance(own, (*_PLAIN, ModuleType))}
    return {name: getattr(module, name) for name in names if hasattr(module, name)}


def _named_by(function: FunctionType) -> list[Any]:
    """Its code, and what that names in its closure, its globals and the modules among them."""
    names = sorted(names_in(function.__code__))
    waiting = [(name, function.__globals__[name]) for name in names if name in function.__globals__]
    waiting += cell_values(function).items()
    found, modules = [], set()
    while waiting:
        name, value = waiting.pop()
        if not isinstance(value, ModuleType):
            found.append((name, value))
        elif value not in modules:
            modules.add(value)
            waiting += [(f"{name}.{k}", own) for k, own in attributes(value, names).items()]
        else:
            found.append((name, value.__name__))
    keywords = sorted((function.__kwdefaults__ or {}).items())
    return [function.__code__, function.__defaults__, *keywords, *found]


def _library_name(thing: Any) -> str | None:
    """The name of a library's function, class or numba type."""
    if type(thing).__module__.startswith("numba.core.types."):
        return str(thing)
    if isinstance(thing, np.ufunc):
        return thing.__name__
    name = getattr(thing, "__qualname__", None)
    if not name or type(thing).__module__.startswith("numba."):  # a jitclass or a cfunc has code
        return None
    if isinstance(thing, FunctionType):
        home = thing.__globals__  # a decorator may have changed its __module__
    else:
        module = sys.modules.get(getattr(thing, "__module__", None) or type(thing).__module__)
        home = vars(module) if module else {}
    return f"{home['__name__']}.{name}" if is_library(home) else None
