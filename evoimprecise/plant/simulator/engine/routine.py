"""How the engine's inner functions are compiled."""

from typing import Any

from numba import njit

# Compiled only as a part of its caller, which spares an entry from Python, and the calls.
_OPTIONS: Any = {"_nrt": False, "no_cpython_wrapper": True, "no_cfunc_wrapper": True}
routine: Any = njit(error_model="numpy", forceinline=True, **_OPTIONS)

# Called, not copied, since it is large, or has many callers, or seldom runs.
called: Any = njit(error_model="numpy", **_OPTIONS)

# Pasted in before compiling. Each level of routines compiles all below it again, so this is quicker
# for a function that has one caller and calls much.
inlined: Any = njit(inline="always")
