"""A model's independent parts, as it may offer them to a search."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Any

from evoimprecise.uncertainty.fitness import Array


@dataclass(frozen=True)
class ModelPart:
    """`terms` takes its variables as arrays (designs, 1, 1), any of its parameters as arrays
    (1, points, 1), and that shape. It gives its term of each output, as (designs, points)."""

    variables: tuple[str, ...]
    parameters: tuple[str, ...]
    terms: Callable[[Mapping[str, Any], tuple[int, int]], dict[str, Array]]


@dataclass(frozen=True)
class ModelParts:
    """Each output rises with the sum of its terms, and `as_sum` turns its value into that sum.

    They are `exact` if nothing is left out. They are `relaxed` if they are an easier model's,
    to which the `unused` variables mean nothing; then they can only tell where to start.
    """

    parts: tuple[ModelPart, ...]
    as_sum: Callable[[str, float], float]
    exact: bool
    relaxed: bool = False
    unused: tuple[str, ...] = ()
