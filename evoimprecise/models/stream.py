"""The `random` of a compiled model: the draws of `Random`, one number at a time."""

import math
from collections.abc import Callable
from functools import cache, wraps
from typing import Any

import numpy as np
from numba import types
from numba.experimental import structref
from numba.extending import get_cython_function_address, overload_method, register_jitable

from evoimprecise.models.jit import branch, uniform
from evoimprecise.models.random import Random
from evoimprecise.uncertainty.fitness import Array


@structref.register
class StreamType(types.StructRef):
    pass


_allocate: Any = structref.new
_KEPT = 4096
# `tags` and `values` point into a table of recent draws, as arrays would need reference counts.
STREAM = StreamType(
    [
        ("key", types.uint64),
        ("drawn", types.uint64),
        ("tags", types.CPointer(types.uint64)),
        ("values", types.CPointer(types.float64)),
    ]
)
_NDTRI: Any = types.ExternalFunction("evoimprecise_ndtri", types.float64(types.float64, types.intc))
_GAMMAINCINV: Any = types.ExternalFunction(
    "evoimprecise_gammaincinv", types.float64(types.float64, types.float64, types.intc)
)


@cache
def link_scipy() -> None:
    """Machine code calls these two by name, so that it can be kept on disk."""
    from llvmlite.binding import add_symbol

    for name in ("ndtri", "gammaincinv"):
        address = get_cython_function_address("scipy.special.cython_special", name)
        add_symbol(f"evoimprecise_{name}", address)


def no_draws() -> tuple[Array, Array]:
    """An empty table of draws. It must outlive the streams that point into it."""
    return np.zeros(_KEPT, np.uint64), np.empty(_KEPT)


@register_jitable
def new_stream(key: Any, draws: Any) -> Any:
    tags, values = draws
    return _pointing_into(key, tags.ctypes, values.ctypes)


@register_jitable
def _pointing_into(key: Any, tags: Any, values: Any) -> Any:
    stream = _allocate(STREAM)
    stream.key, stream.drawn = key, np.uint64(0)
    stream.tags, stream.values = tags, values
    return stream


@register_jitable(inline="always")
def _next(stream: Any) -> Any:
    stream.drawn += np.uint64(1)
    return uniform(stream.key, stream.drawn - np.uint64(1))


@register_jitable(inline="always")
def _next_exponential(stream: Any) -> Any:
    """Every design and point draws the same ones, so recent ones are looked up."""
    tag = stream.key + stream.drawn
    place = tag % np.uint64(_KEPT)
    if stream.tags[place] == tag:
        stream.drawn += np.uint64(1)
    else:
        stream.tags[place], stream.values[place] = tag, -math.log(1 - _next(stream))
    return stream.values[place]


def _method(function: Callable[..., Any]) -> None:
    @wraps(function)
    def implementation(*arguments: Any, **keywords: Any) -> Any:
        return function

    options: dict[str, Any] = {"jit_options": {"error_model": "numpy"}, "strict": False}
    name = function.__name__.removeprefix("_")
    overload_method(StreamType, name, **options)(implementation)


@_method
def _stream(self: Any, number: Any) -> Any:
    return _pointing_into(branch(self.key, number), self.tags, self.values)


@_method
def _uniform(self: Any, low: Any = 0.0, high: Any = 1.0) -> Any:
    return low + (high - low) * _next(self)


@_method
def _exponential(self: Any, mean: Any = 1.0) -> Any:
    return mean * _next_exponential(self)


@_method
def _weibull(self: Any, scale: Any, shape: Any) -> Any:
    return scale * _next_exponential(self) ** (1 / shape)


@_method
def _normal(self: Any, mean: Any = 0.0, sd: Any = 1.0) -> Any:
    return mean + sd * _NDTRI(_next(self), 0)


@_method
def _lognormal(self: Any, median: Any, sigma: Any) -> Any:
    return median * math.exp(sigma * _NDTRI(_next(self), 0))


@_method
def _gamma(self: Any, scale: Any, shape: Any) -> Any:
    return scale * _GAMMAINCINV(float(shape), _next(self), 0)


class PythonStream(Random):
    """The same draws without numba, for when it is switched off."""

    def __init__(self, key: Any) -> None:
        super().__init__(np.array([key]))

    def stream(self, number: int) -> "PythonStream":
        return PythonStream(branch(self.keys[0], np.int64(number)))

    def gamma(self, scale: Any, shape: Any, *, size: int | None = None) -> Any:
        from scipy.special import gammaincinv

        return scale * gammaincinv(shape, self._next(size))

    def _next(self, size: int | None) -> Any:
        return super()._next(size)[0]
