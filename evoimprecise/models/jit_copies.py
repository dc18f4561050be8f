"""Fresh numba copies of a function and of its helpers, so that all freeze today's values."""

from types import CellType, FunctionType, ModuleType
from typing import Any

import numba

from evoimprecise.models import frozen
from evoimprecise.models.digest import cell_values, is_jitted, is_users, names_in

OPTIONS: dict[str, Any] = {"nogil": True, "error_model": "numpy", "boundscheck": True}


class JitCopies:
    """A helper that numba has compiled before holds the values of that time, so none is reused.

    `tag` ends each copy's name, which keeps two versions' symbols apart within one process.
    """

    def __init__(self, tag: str) -> None:
        self.tag = tag
        self._done: dict[int, Any] = {}

    def jitted(self, function: FunctionType) -> Any:
        copy = self._copy(function)
        self._done[id(function)] = numba.njit(**OPTIONS)(copy)
        self._replace_helpers(copy)
        return self._done[id(function)]

    def _helper(self, thing: Any, names: list[str], within: tuple[ModuleType, ...] = ()) -> Any:
        """The copy that stands for a value, or the value itself if it holds no code."""
        if id(thing) in self._done:
            return self._done[id(thing)]
        if isinstance(thing, ModuleType) and thing not in within:
            return self._module(thing, names, within)
        if is_jitted(thing):
            return self._jitted_again(thing)
        if frozen.is_vectorized(thing):
            return self._vectorized_again(thing)
        if isinstance(thing, FunctionType) and _compiles_as_written(thing):
            return self.jitted(thing)
        return thing

    def _module(self, module: ModuleType, names: list[str], within: tuple[ModuleType, ...]) -> Any:
        if frozen.is_library(module):
            return module
        named = frozen.attributes(module, names)
        copies = {k: self._helper(value, names, (*within, module)) for k, value in named.items()}
        if all(copies[name] is named[name] for name in named):
            return module
        stand_in = ModuleType(module.__name__)
        vars(stand_in).update(copies)
        return stand_in

    def _jitted_again(self, old: Any) -> Any:
        copy = self._copy(old.py_func)
        new = self._done[id(old)] = type(old)(copy, old.locals, dict(old.targetoptions))
        self._replace_helpers(copy)
        if signatures := frozen.fixed_signatures(old):
            for signature in signatures:
                new.compile(signature)
            new.disable_compile()
        return new

    def _vectorized_again(self, old: Any) -> Any:
        copy = self._copy(old.__wrapped__)
        self._replace_helpers(copy)
        vectorize = numba.vectorize(frozen.fixed_signatures(old) or [], **old.targetoptions)
        self._done[id(old)] = vectorize(copy)
        return self._done[id(old)]

    def _copy(self, function: FunctionType) -> FunctionType:
        """With globals and a closure of its own."""
        code, values = function.__code__, cell_values(function)
        cells = tuple(CellType(values[k]) if k in values else CellType() for k in code.co_freevars)
        copy = FunctionType(code, dict(function.__globals__), None, function.__defaults__, cells)
        copy.__kwdefaults__ = function.__kwdefaults__
        copy.__qualname__ = f"{code.co_name}_{self.tag}"
        return copy

    def _replace_helpers(self, copy: FunctionType) -> None:
        names, values = sorted(names_in(copy.__code__)), cell_values(copy)
        for name in names:
            if name in copy.__globals__:
                copy.__globals__[name] = self._helper(copy.__globals__[name], names)
        for name, cell in zip(copy.__code__.co_freevars, copy.__closure__ or (), strict=True):
            if name in values:
                cell.cell_contents = self._helper(values[name], names)


def _compiles_as_written(function: FunctionType) -> bool:
    """A plain function of the user's, or one that a package marked with `register_jitable`."""
    if frozen.is_library(function.__globals__) or frozen.has_own_overload(function):
        return False
    return is_users(function.__code__.co_filename) or bool(frozen.overloads_of(function))
