"""For models compiled with numba: a decorator, and the common random numbers.

`random.keys` holds one key for each history. In a kernel, `uniform(key, n)` is the n-th draw of
a stream and `branch(key, n)` the key of its n-th independent sub-stream.
"""

from collections.abc import Callable
from functools import partial
from typing import Any

import numba

from evoimprecise.models.jit import branch, uniform

__all__ = ["branch", "kernel", "uniform"]


def kernel(function: Callable[..., Any] | None = None, /, *, allocates: bool = True) -> Any:
    """Compile a function with numba so that threads can run it side by side.

    Arithmetic is IEEE's, so a division by zero gives an infinity. The machine code is kept on
    disk for a study's model file, where edits are tracked.

    Args:
        function: The function, when used as `@kernel`.
        allocates: `@kernel(allocates=False)` forbids making arrays, and so spares counting
            references to them, which can take half the time of a kernel that makes many small
            calls. It is also inlined.

    Returns:
        The function, which is compiled at its first call.

    Examples:
        >>> @kernel
        ... def count_failures(keys, chance):
        ...     return sum([uniform(key, 0) < chance for key in keys])

        A batch model then calls `count_failures(random.keys, 0.01)`.
    """
    if function is None:
        return partial(kernel, allocates=allocates)
    tracked = "__study_folder__" in function.__globals__
    options: dict[str, Any] = {"nogil": True, "error_model": "numpy", "_nrt": allocates}
    return numba.njit(cache=tracked, forceinline=not allocates, **options)(function)
