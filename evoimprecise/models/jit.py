"""The common random numbers, made callable from numba."""

from numba.extending import register_jitable

from evoimprecise.models.random import branch, mix, uniform

__all__ = ["branch", "uniform"]

for _function in (mix, branch, uniform):
    register_jitable(_function)
