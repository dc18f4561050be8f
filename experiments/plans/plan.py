"""A study together with the truth about it."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import evoimprecise as evo

Array = Any


@dataclass(frozen=True)
class Plan:
    """`loss` is what the search should minimise, from a design's values in the study's order."""

    study: evo.Study
    loss: Callable[[Array], float]
    least: float

    def ratio(self, design: dict[str, Any]) -> float:
        return self.loss(list(design.values())) / self.least


def columns(x: evo.Batch, prefix: str, count: int) -> list[Array]:
    return [x[f"{prefix}{i}"] for i in range(count)]
