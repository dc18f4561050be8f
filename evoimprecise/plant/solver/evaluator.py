"""The solver as an evaluator."""

from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, replace
from fractions import Fraction
from typing import Any, cast

import numpy as np

from evoimprecise.errors import log
from evoimprecise.models import inputs
from evoimprecise.models.code import FileCode
from evoimprecise.models.forms import Outputs
from evoimprecise.plant.description.formulas import times
from evoimprecise.plant.description.plant import read_plant
from evoimprecise.plant.description.values import Values
from evoimprecise.propagation.evaluator import Evaluator, PointResults
from evoimprecise.propagation.monte_carlo import by_batch
from evoimprecise.study.variables import Design
from evoimprecise.uncertainty.fitness import Array

from .batch import Batch
from .simulation import Simulation
from .solver import solver_of

# Raise this when a change alters a solved result.
VERSION = 1
_HELD_VALUES = 1 << 22


@dataclass(frozen=True)
class _InPlaceOfCode:
    """So that a model lays out the inputs for the solver, and names the design that fails."""

    function: Callable[..., Outputs]
    file: str

    @contextmanager
    def running(self) -> Iterator[Callable[..., Outputs]]:
        yield self.function


class Solved(Evaluator):
    """For a plant whose modules are all solved."""

    version = f"plant solver {VERSION}"

    def statistics(self, designs: Sequence[Design], points: Array) -> tuple[Array, Array]:
        values = self._batches(designs, points)[..., 0]
        return values, np.zeros_like(values)

    @property
    def _simulation(self) -> Simulation:
        return Simulation(self.histories, cast(FileCode, self.model.code))

    @property
    def _width(self) -> int:
        return 1 if self.exact else self._simulation.batches

    def _batches(self, designs: Sequence[Design], points: Array) -> Array:
        """(designs, columns, points, batches)."""
        if not (len(designs) and len(points)):
            return np.empty((len(designs), self.columns, len(points), self._width))
        code: Any = _InPlaceOfCode(self._solve, self.model.code.file)
        outputs = replace(self.model, code=code).run(
            designs, points, self.histories.keys(0, self._width)
        )
        return np.stack([outputs[each.output] for each in self.model.statistics], axis=1)

    def _solve(self, x: inputs.Batch, _random: object) -> Outputs:
        plant = read_plant(x["system"], vars(x))
        solver = solver_of(plant, frozenset(each.output for each in self.model.statistics))
        outputs = solver.run(Batch(Values(plant, vars(x)).columns, x.batch_shape, self._simulation))
        if any(each.shape[-1] > self._width for each in outputs.values()):
            log.warning(
                "At some inputs between the ends of their ranges, part of the plant could not be "
                'solved. It was simulated, and that error is not counted; set solver = "simulate".'
            )
            outputs = {name: each.mean(axis=-1, keepdims=True) for name, each in outputs.items()}
        shape, factors = (*x.batch_shape, self._width), plant.output_factors
        return {
            k: np.broadcast_to(times(each, factors.get(k, Fraction(1))), shape)
            for k, each in outputs.items()
        }


class PartlySolved(Solved):
    """Some modules are simulated. The plant is worked out for each batch of their histories, and
    the scatter between batches is its error."""

    @property
    def exact(self) -> bool:
        return False

    def statistics(self, designs: Sequence[Design], points: Array) -> tuple[Array, Array]:
        found = self.watching(designs, points, np.zeros(len(points), bool))
        return found.values, found.errors

    def watching(self, designs: Sequence[Design], points: Array, watched: Array) -> PointResults:
        mean, parts = self.model.statistics[0], []
        step = max(_HELD_VALUES // (max(len(points), 1) * self.columns * self._width), 1)
        for start in range(0, len(designs), step):
            batches = self._batches(designs[start : start + step], points)
            parts.append((*mean.estimate(batches), by_batch(mean, batches[:, :, watched])))
        values, errors, seen = (np.concatenate(each) for each in zip(*parts, strict=True))
        witness = values[:, :, watched][..., -1] if watched.any() else values[..., :0]
        return PointResults(values, errors, seen, witness)
