"""Which histories to run, and running them."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from evoimprecise.models.forms import BoundModel, Outputs
from evoimprecise.models.random import history_keys
from evoimprecise.study.variables import Design
from evoimprecise.uncertainty.fitness import Array

_BLOCK = 100_000


@dataclass(frozen=True)
class Histories:
    """Which histories to run. Another `replicate` has independent random numbers."""

    count: int
    seed: int
    replicate: int = 0

    def keys(self, start: int, stop: int) -> Array:
        return history_keys(self.seed, self.replicate, range(start, min(stop, self.count)))

    def keys_of(self, numbers: Array) -> Array:
        return np.concatenate([self.keys(number, number + 1) for number in numbers.tolist()])


def simulate(
    model: BoundModel, designs: Sequence[Design], points: Array, histories: Histories
) -> Outputs:
    """All the histories, in blocks that keep the model's own arrays small."""
    blocks = [
        model.run(designs, points, histories.keys(start, start + _BLOCK))
        for start in range(0, histories.count, _BLOCK)
    ]
    if len(blocks) == 1:
        return blocks[0]
    return {name: np.concatenate([b[name] for b in blocks], axis=-1) for name in blocks[0]}
