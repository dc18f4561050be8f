"""Splits designs x points x histories into tasks of bounded size, and gathers their results."""

import math
import sys
from collections.abc import Iterator, Sequence
from functools import partial
from typing import Any

import numpy as np

from evoimprecise.models.forms import BoundModel, Outputs
from evoimprecise.progress import progress_bar
from evoimprecise.propagation.evaluator import BATCHES, Evaluator, PointResults
from evoimprecise.propagation.histories import Histories, simulate
from evoimprecise.propagation.runners import Task
from evoimprecise.propagation.witness import KEPT, reproduces, witness_of
from evoimprecise.study import limits
from evoimprecise.study.statistics import Statistic
from evoimprecise.study.variables import Design
from evoimprecise.uncertainty.fitness import Array

# Simulated values that a task holds at once: enough to share work, few enough to stay fast.
TASK_VALUES = 4_000_000
_MANY_VALUES, _FEW_POINTS = 100_000, 128


class MonteCarlo(Evaluator):
    """Simulates histories of any model."""

    _tried = False

    @property
    def exact(self) -> bool:
        """One history declares a formula."""
        return self.histories.count == 1

    def reproduces(self, design: Design, witness: Array, point: Array) -> bool:
        return reproduces(self.model, self.histories, design, witness, point)

    def statistics(self, designs: Sequence[Design], points: Array) -> tuple[Array, Array]:
        found = self.watching(designs, points, np.zeros(len(points), dtype=bool))
        return found.values, found.errors

    def watching(self, designs: Sequence[Design], points: Array, watched: Array) -> PointResults:
        result = np.empty((2, len(designs), self.columns, len(points)))
        batches = np.empty((len(designs), self.columns, watched.sum(), BATCHES))
        outputs = {statistic.output for statistic in self.model.statistics}
        witness = np.empty((len(designs), 1 + len(outputs), KEPT))
        if len(points):
            parts = self.split(len(designs), len(points))
            tasks = [
                partial(_statistics, designs[d], points[p], watched[p], self.histories)
                for d, p in parts
            ]
            place = np.cumsum(watched) - 1
            results = self.map(tasks, designs[0], points)
            for (whole, detail), (d, p) in zip(results, parts, strict=True):
                result[:, d, :, p] = whole
                if detail is not None:  # the points come in order, so the last witness stays
                    batches[d, :, place[p][watched[p]]], witness[d] = detail
        return PointResults(result[0], result[1], batches, witness)

    def split(self, designs: int, points: int) -> list[tuple[slice, slice]]:
        """Tasks keep designs together, since that is where models share most work."""
        pairs = TASK_VALUES // (self.histories.count * self.columns)
        # Each task of a batch model makes the same draws again, which tells if it has few points.
        each = (1 if points <= _FEW_POINTS else 2) if self.model.batched else 16
        shares = self.runner.width * each
        pairs = max(min(pairs, math.ceil(designs * points / shares)), 1)
        d_step = math.ceil(designs / math.ceil(designs / pairs))
        p_step = pairs // d_step
        return [
            (slice(d, d + d_step), slice(p, p + p_step))
            for d in range(0, designs, d_step)
            for p in range(0, points, p_step)
        ]

    def map(self, tasks: Sequence[Task], design: Design, points: Array) -> Iterator[Any]:
        """The tasks' results in order. `design` and `points` are those of the first."""
        limits.check_histories(len(points), self.histories.count)
        if not self._tried:
            list(self.runner.map([partial(_try_twice, design, points[:1], self.histories)]))
            self._tried = True
        with progress_bar(
            self.progress, 1, total=len(tasks), desc="simulating", unit="task"
        ) as bar:
            for result in self.runner.map(tasks):
                bar.update()
                yield result


def estimate(model: BoundModel, outputs: Outputs) -> Array:
    """Statistics and errors, stacked as (2, designs, columns, points)."""
    first, sums = next(iter(outputs.values())), None
    if first.size >= _MANY_VALUES and "numba" in sys.modules:
        from evoimprecise.propagation.moments import sums_for

        sums = sums_for(first.shape[-1])
    pairs = [each.estimate(outputs[each.output], sums) for each in model.statistics]
    columns = [np.atleast_3d(part) for pair in pairs for part in pair]
    both = [np.concatenate(columns[kind::2], axis=2) for kind in (0, 1)]
    return np.array(both).swapaxes(2, 3)


def _statistics(
    designs: Sequence[Design],
    points: Array,
    watched: Array,
    histories: Histories,
    model: BoundModel,
) -> tuple[Array, tuple[Array, Array] | None]:
    outputs = simulate(model, designs, points, histories)
    if not watched.any():
        return estimate(model, outputs), None
    seen = {name: values[:, watched] for name, values in outputs.items()}
    batches = [by_batch(each, seen[each.output]) for each in model.statistics]
    columns = [own.reshape(*own.shape[:2], -1, BATCHES).swapaxes(1, 2) for own in batches]
    witness = witness_of({name: values[:, -1:] for name, values in seen.items()})
    return estimate(model, outputs), (np.concatenate(columns, axis=1), witness)


def by_batch(statistic: Statistic, output: Array) -> Array:
    """History k is in batch k mod BATCHES, so a batch keeps its histories when more are run."""
    if output.shape[-1] < BATCHES:
        # Each history stands for several batches, so it is spread out to keep the error right.
        each = statistic.estimate(output[..., None])[0]
        count = each.shape[-1]
        stretch = math.sqrt((BATCHES - 1) / max(count - 1, 1))
        with np.errstate(invalid="ignore"):
            offsets = np.nan_to_num(each - each.mean(axis=-1, keepdims=True))
        return (each + (stretch - 1) * offsets)[..., np.arange(BATCHES) % count]
    size = output.shape[-1] // BATCHES
    whole = output[..., : size * BATCHES].reshape(*output.shape[:-1], size, BATCHES)
    return statistic.estimate(whole.swapaxes(-1, -2))[0]


def _try_twice(design: Design, point: Array, histories: Histories, model: BoundModel) -> None:
    keys = histories.keys(0, 4 if model.form == "history" else 64)
    first, second = (model.run([design], point, keys) for _ in range(2))
    for name in first:
        if not np.array_equal(first[name], second[name]):
            raise model.fault(
                f"the output {name} changes between identical calls; draw every random number "
                "from the model's second argument, and keep no state between calls.",
                design,
                point[0],
            )
