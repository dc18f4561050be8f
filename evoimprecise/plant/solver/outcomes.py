"""What a structure is evaluated on."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

from evoimprecise.uncertainty.fitness import Array


@dataclass(frozen=True)
class Outcomes:
    """What may be so of a module at a time. In each outcome, `working` has how many copies of each
    component work. Its `chances` are (distinct rows, ...), and the best outcome comes last."""

    working: Mapping[str, tuple[int, ...]]
    chances: Sequence[Array]
    index: Array


@dataclass(frozen=True)
class Rows:
    """`count` and `needed` give a component's copies and a gate's k: one for all rows, or each."""

    size: int
    outcomes: Callable[[int], Outcomes]
    count: Callable[[str], Any]
    needed: Callable[[Any], Any]
