"""Designs as the rows of numbers that pymoo varies."""

import math
from collections.abc import Sequence

import numpy as np

from evoimprecise.study.space import Space
from evoimprecise.study.variables import Design, Value, Variable
from evoimprecise.uncertainty.fitness import Array


def gene(variable: Variable, value: Value | None) -> float:
    """The value's coordinate, or its logarithm, or among infinite values its position."""
    x = variable.coordinate(value)
    if value is None:
        return x
    if _by_position(variable):
        return variable.position(x)
    return math.log10(max(x, variable.bounds[0])) if variable.log else x


def value_of(variable: Variable, x: float) -> Value:
    if _by_position(variable):
        return variable.level(min(max(round(x), 0), (variable.count or 1) - 1))
    if variable.log and variable.values:
        return min(variable.values, key=lambda value: abs(math.log10(value) - x))
    return variable.nearest(10**x if variable.log else x)


def bounds(space: Space) -> Array:
    """The least and greatest genes, as (2, variables)."""
    ends = [[gene(v, v.nearest(end)) for end in v.bounds] for v in space.variables.values()]
    return np.reshape(ends, (-1, 2)).T


def encoded(space: Space, designs: Sequence[Design], spare: Array | None = None) -> Array:
    """An unused variable keeps its `spare` gene, or else gets the middle one."""
    variables = space.variables.items()
    rows = [[gene(each, design[name]) for name, each in variables] for design in designs]
    genes = np.reshape(rows, (len(designs), len(variables))).astype(float)
    if not space.conditional:
        return genes
    return np.where(np.isnan(genes), bounds(space).mean(axis=0) if spare is None else spare, genes)


def decoded(space: Space, genes: Array) -> Design:
    variables = zip(space.variables.items(), np.asarray(genes).tolist(), strict=True)
    return space.settled({name: value_of(each, x) for (name, each), x in variables})


def _by_position(variable: Variable) -> bool:
    return math.isinf(variable.bounds[0]) or math.isinf(variable.bounds[1])
