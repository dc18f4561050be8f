"""The compiled form: numba compiles the user's one history, and the loops around it.

What is compiled is the function as Python holds it, decorators included. Helpers marked with
`numba.njit`, `vectorize` or `register_jitable` are compiled afresh with it.
"""

import dis
import re
import threading
from collections.abc import Callable, Mapping
from functools import partial
from pathlib import Path
from types import FunctionType
from typing import Any

import numba
import numpy as np
from numba import literal_unroll, types
from numba.core.errors import NumbaError, UnsupportedBytecodeError
from numba.extending import overload

from evoimprecise.errors import CompileError, InputError, check_name, unknown
from evoimprecise.models import machine_code
from evoimprecise.models.digest import is_jitted, is_users
from evoimprecise.models.frozen import Frozen
from evoimprecise.models.inputs import Batch
from evoimprecise.models.jit_copies import OPTIONS, JitCopies
from evoimprecise.models.random import Random
from evoimprecise.models.stream import PythonStream, link_scipy, new_stream, no_draws
from evoimprecise.models.tuple_returns import returning_tuples
from evoimprecise.uncertainty.fitness import Array

_lock = threading.Lock()
_compiled: dict[str, "Compiled"] = {}
history: Any = None  # each copy of a loop below has its own: the user's function


def compiled(function: Any, key: str | None) -> Callable[..., dict[str, Array]]:
    """A batch model that takes `bins` too. With a `key` for its sources, it is kept on disk."""
    if is_jitted(function):
        function = function.py_func
    if not isinstance(function, FunctionType):
        raise InputError("a compiled model must be a plain function; write it with def.")
    if machine_code.jit_is_off():
        return partial(_run_in_python, function)
    with _lock:
        frozen = Frozen(function)
        name = f"{key}{frozen.digest}{function.__code__.co_firstlineno}"
        if name not in _compiled:
            _compiled[name] = Compiled(function, frozen, key)
        return _compiled[name].run


class Compiled:
    """Runs a compiled history as a batch model would be run."""

    def __init__(self, function: FunctionType, frozen: Frozen, key: str | None) -> None:
        link_scipy()
        self.function = function
        quick, self.outputs = returning_tuples(function)
        loops = _loops_over_tuples if self.outputs else _loops_over_dicts
        try:
            namespace = {**globals(), "history": JitCopies(frozen.digest[:6]).jitted(quick)}
        except (NumbaError, UnsupportedBytecodeError) as error:
            raise CompileError(_explained(str(error))) from None
        self.loops: Any = numba.njit(**OPTIONS)(FunctionType(loops.__code__, namespace))
        if key is not None:
            machine_code.keep_on_disk([self.loops], key + str(self.outputs))

    def run(
        self, x: Batch, random: Random, bins: Mapping[str, tuple[int, ...]]
    ) -> dict[str, Array]:
        names = self.outputs or tuple(bins)
        for name in bins:
            check_name("output", name, names)
        sizes = np.array([int(np.prod(bins[name])) if name in bins else 0 for name in names])
        ends = np.cumsum(sizes)
        table = np.empty((ends[-1], *x.batch_shape, random.histories))
        try:
            keys = np.ascontiguousarray(random.keys)
            arguments = (_records(x), keys, no_draws(), table, ends - sizes, sizes)
            self.loops(*arguments, *(() if self.outputs else (names,)))
        except KeyError as error:
            if self.loops.signatures:
                raise
            raise CompileError(self._no_input(error.args[0], x)) from None
        except (NumbaError, UnsupportedBytecodeError) as error:
            raise CompileError(_explained(str(error))) from None
        rows = {
            name: table[end - size : end]
            for name, size, end in zip(names, sizes, ends, strict=True)
        }
        return {k: np.moveaxis(rows[k], 0, -1) if own else rows[k][0] for k, own in bins.items()}

    def _no_input(self, name: str, x: Batch) -> str:
        code = self.function.__code__
        uses = (each for each in dis.get_instructions(code) if each.argval == name)
        line = next((each.positions.lineno for each in uses if each.positions), None)
        place = f" ({Path(code.co_filename).name}, line {line})" if line else ""
        if name in x:
            return (
                f"{name}{place} is a table or a ragged list, which a compiled model cannot take; "
                'split it into numbers and plain lists, or use form = "history".'
            )
        return f"numba cannot compile the model{place}: {unknown('input', name, vars(x))}"


def _run_in_python(
    function: FunctionType, x: Batch, random: Random, bins: Mapping[str, tuple[int, ...]]
) -> dict[str, Array]:
    """With the same draws, so that a debugger can step through a history."""
    inputs = _records(x).view(np.recarray)
    table = {k: np.empty((*inputs.shape, random.histories, *own)) for k, own in bins.items()}
    for d, p, h in np.ndindex(*inputs.shape, random.histories):
        outputs = function(inputs[d, p], PythonStream(random.keys[h]))
        for name in bins:
            check_name("output", name, outputs)
            table[name][d, p, h] = outputs[name]
    return table


def _loops_over_tuples(
    inputs: Any, keys: Any, draws: Any, table: Any, starts: Any, sizes: Any
) -> None:
    # A history makes the same draws, and takes much the same branches, at each design and point.
    for h in range(len(keys)):
        for d, p in np.ndindex(inputs.shape):
            outputs, i = history(inputs[d, p], new_stream(keys[h], draws)), 0
            for value in literal_unroll(outputs):
                _store(table, (starts[i], sizes[i], d, p, h), value)
                i += 1  # noqa: SIM113 (numba cannot enumerate a mixed tuple)


def _loops_over_dicts(
    inputs: Any, keys: Any, draws: Any, table: Any, starts: Any, sizes: Any, names: Any
) -> None:
    for h in range(len(keys)):
        for d, p in np.ndindex(inputs.shape):
            outputs = history(inputs[d, p], new_stream(keys[h], draws))
            for i in range(len(names)):
                _store(table, (starts[i], sizes[i], d, p, h), outputs[names[i]])


def _store(table: Any, place: Any, value: Any) -> None:
    """Put a number, or one for each bin of time, in its rows. An unwanted output has none."""


@overload(_store, strict=False)
def _store_by_type(table: Any, place: Any, value: Any) -> Any:
    def number(table: Any, place: Any, value: Any) -> None:
        start, size, d, p, h = place
        if size > 1:
            raise ValueError("an output over time needs an array with a value for each bin")
        if size:
            table[start, d, p, h] = value

    def array(table: Any, place: Any, value: Any) -> None:
        start, size, d, p, h = place
        if size and size != len(value):
            raise ValueError("an output is an array of the wrong length; return one number a bin")
        for i in range(size):
            table[start + i, d, p, h] = value[i]

    return array if isinstance(value, types.Array) else number


def _records(x: Batch) -> Array:
    """The inputs as records (designs, points). Tables and ragged lists cannot be among them."""
    columns, fields = {}, []
    for name, value in vars(x).items():
        try:
            column = np.asarray(value)
        except ValueError:
            continue
        if column.dtype.kind in "biufU":
            varies = isinstance(value, np.ndarray)
            columns[name] = column[..., 0] if varies else column
            # One width for all words, or each batch would be compiled anew.
            kind = f"U{max(column.itemsize // 4, 32)}" if column.dtype.kind == "U" else column.dtype
            fields.append((name, kind, () if varies else column.shape))
    records = np.zeros(x.batch_shape, np.dtype(sorted(fields) or [("", "f8", ())], align=True))
    for name, column in columns.items():
        records[name] = column
    return records


def _explained(message: str) -> str:
    """numba's pages in a sentence: the cause, and the first line of the user's that it names."""
    message = re.sub(r"\x1b\[[0-9;]*m", "", message)
    lines = [line.strip() for line in message.splitlines()]
    cause = next((line for line in lines if line and not line.startswith("Failed in")), "")
    if missing := re.search(r"Field '(.*?)' was not found", message):
        cause = f"there is no input {missing[1]!r}"
    places = re.findall(r'File "(.+?)", line (\d+)', message)
    own = [f" ({Path(file).name}, line {line})" for file, line in places if is_users(file)]
    return (
        f"numba cannot compile the model{own[0] if own else ''}: {cause[:200].rstrip('.:')}. Keep "
        'to numbers, NumPy arrays, math and loops, or use form = "history".'
    )
