"""What gives a design's statistics at parameter points."""

from abc import ABC, abstractmethod
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from evoimprecise.models.forms import BoundModel
from evoimprecise.propagation.cluster import DaskRunner
from evoimprecise.propagation.histories import Histories
from evoimprecise.propagation.runners import LocalRunner
from evoimprecise.study.settings import Settings
from evoimprecise.study.variables import Design
from evoimprecise.uncertainty.fitness import Array

# The scatter between this many batches of histories gives the error of a paired difference.
BATCHES = 25


@dataclass(frozen=True)
class PointResults:
    values: Array  # (designs, columns, points)
    errors: Array
    batches: Array  # (designs, columns, watched points, batches of histories)
    witness: Array  # (designs, ...), from the last watched point


class Evaluator(ABC):
    """A subclass gives `statistics`; one with noise also gives `watching`, for paired errors."""

    version = ""  # joins the cache key; change it whenever a result changes

    def __init__(
        self, model: BoundModel, histories: Histories, client: Any = None, progress: bool = False
    ) -> None:
        self.model = model
        self.histories = histories
        self.runner = DaskRunner(model, client) if client else LocalRunner(model)
        self.progress = progress
        self.columns = sum(statistic.bins or 1 for statistic in model.statistics)

    @classmethod
    def serves(cls, model: BoundModel, settings: Settings) -> bool:
        """Whether it can give this model's statistics."""
        return True

    @property
    def exact(self) -> bool:
        """Whether its values have no Monte Carlo error."""
        return True

    @abstractmethod
    def statistics(self, designs: Sequence[Design], points: Array) -> tuple[Array, Array]:
        """The statistics and their standard errors, each (designs, columns, points)."""

    def watching(self, designs: Sequence[Design], points: Array, watched: Array) -> PointResults:
        """The same, with more detail at the points marked."""
        values, errors = self.statistics(designs, points)
        seen = values[:, :, watched]
        return PointResults(values, errors, np.repeat(seen[..., None], BATCHES, 3), seen[..., -1])

    def reproduces(self, design: Design, witness: Array, point: Array) -> bool:
        """Whether a stored result's witness still comes out the same."""
        return is_same(self.statistics([design], point[None])[0][0, :, 0], witness)


def is_same(found: Array, stored: Array) -> bool:
    """Another processor may round the last digits differently."""
    return bool(np.allclose(found, stored, rtol=1e-9, atol=0, equal_nan=True))
