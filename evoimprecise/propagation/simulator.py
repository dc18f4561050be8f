"""Splits designs x points x histories into tasks of bounded size, and gathers their results."""

import math
import sys
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import partial
from typing import Any

import numpy as np
from tqdm import tqdm

from evoimprecise.models.forms import BoundModel, Outputs
from evoimprecise.models.random import history_keys
from evoimprecise.propagation.runners import DaskRunner, LocalRunner, Task
from evoimprecise.study import limits
from evoimprecise.study.objectives import Statistic
from evoimprecise.study.variables import Design
from evoimprecise.uncertainty.fitness import Array

# Simulated values that a task holds at once: enough to share work, few enough to stay fast.
TASK_VALUES = 2_000_000
_BLOCK = 100_000
# The scatter between this many batches of histories gives the error of a paired difference.
BATCHES = 25


@dataclass(frozen=True)
class Histories:
    """Which histories to run. Another `replicate` has independent random numbers."""

    count: int
    seed: int
    replicate: int = 0

    def keys(self, start: int, stop: int) -> Array:
        return history_keys(self.seed, self.replicate, range(start, min(stop, self.count)))


def progress_bar(shown: bool, delay: float, **style: Any) -> tqdm:
    """A bar on standard error; in a log file, an occasional line."""
    if not sys.stderr.isatty():
        return tqdm(disable=not shown or delay > 0, delay=20, mininterval=30, **style)
    return tqdm(disable=not shown, delay=delay, leave=False, **style)


class Simulator:
    def __init__(
        self, model: BoundModel, histories: Histories, client: Any, progress: bool
    ) -> None:
        self.model = model
        self.histories = histories
        self.runner = DaskRunner(model, client) if client else LocalRunner(model)
        self.progress = progress
        self.columns = sum(statistic.bins or 1 for statistic in model.statistics)
        self._tried = False

    def statistics(self, designs: Sequence[Design], points: Array) -> tuple[Array, Array]:
        """The statistics and their standard errors, each (designs, columns, points)."""
        values, errors, _ = self.batched(designs, points, np.zeros(len(points), dtype=bool))
        return values, errors

    def batched(
        self, designs: Sequence[Design], points: Array, watched: Array
    ) -> tuple[Array, Array, Array]:
        """Also the statistics of each batch of histories, (designs, columns, watched, batches)."""
        result = np.empty((2, len(designs), self.columns, len(points)))
        batches = np.empty((len(designs), self.columns, watched.sum(), BATCHES))
        if len(points):
            parts = self.split(len(designs), len(points))
            tasks = [
                partial(_statistics, designs[d], points[p], watched[p], self.histories)
                for d, p in parts
            ]
            place = np.cumsum(watched) - 1
            results = self.map(tasks, designs[0], points)
            for (whole, batched), (d, p) in zip(results, parts, strict=True):
                result[:, d, :, p] = whole
                if batched is not None:
                    batches[d, :, place[p][watched[p]]] = batched
        return result[0], result[1], batches

    def split(self, designs: int, points: int) -> list[tuple[slice, slice]]:
        """Tasks keep designs together, since that is where models share most work."""
        pairs = TASK_VALUES // (self.histories.count * self.columns)
        shares = self.runner.width * (2 if self.model.form == "batch" else 16)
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


def estimate(model: BoundModel, outputs: Outputs) -> Array:
    """Statistics and errors, stacked as (2, designs, columns, points)."""
    columns = [np.atleast_3d(x) for s in model.statistics for x in s.estimate(outputs[s.output])]
    both = [np.concatenate(columns[kind::2], axis=2) for kind in (0, 1)]
    return np.array(both).swapaxes(2, 3)


def _statistics(
    designs: Sequence[Design],
    points: Array,
    watched: Array,
    histories: Histories,
    model: BoundModel,
) -> tuple[Array, Array | None]:
    outputs = simulate(model, designs, points, histories)
    if not watched.any():
        return estimate(model, outputs), None
    batches = [_by_batch(each, outputs[each.output][:, watched]) for each in model.statistics]
    return estimate(model, outputs), np.stack(batches, axis=1)


def _by_batch(statistic: Statistic, output: Array) -> Array:
    """History k is in batch k mod BATCHES, so a batch keeps its histories when more are run."""
    if output.shape[-1] < BATCHES:
        # Each history stands for several batches, so it is spread out to keep the error right.
        each = statistic.estimate(output[..., None])[0]
        count = each.shape[-1]
        stretch = math.sqrt((BATCHES - 1) / max(count - 1, 1))
        with np.errstate(invalid="ignore"):
            offsets = np.nan_to_num(each - each.mean(axis=-1, keepdims=True))
        return (each + (stretch - 1) * offsets)[..., np.arange(BATCHES) % count]
    whole = output[..., : output.shape[-1] // BATCHES * BATCHES]
    return statistic.estimate(whole.reshape(*output.shape[:-1], -1, BATCHES).swapaxes(-1, -2))[0]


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
