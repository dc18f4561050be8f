"""Double-loop Monte Carlo (Baraldi, Popescu and Zio 2010, sections 2.3 and 3.1)."""

from functools import partial

import numpy as np

from evoimprecise.errors import InputError
from evoimprecise.models.forms import BoundModel
from evoimprecise.propagation.histories import Histories, simulate
from evoimprecise.propagation.monte_carlo import MonteCarlo, estimate
from evoimprecise.propagation.points import inside, uniforms
from evoimprecise.study.settings import Settings
from evoimprecise.study.variables import Design
from evoimprecise.uncertainty.boxes import combine
from evoimprecise.uncertainty.evidence import Evidence, SharedAlpha
from evoimprecise.uncertainty.fitness import Array, Fitness

# The merged distribution keeps about this many values, an equal number from each outer draw.
_MERGED_VALUES = 1_000_000


def outer_draws(evidence: Evidence, settings: Settings) -> Array:
    """Pick a box by mass, or a cut by a uniform alpha, and then a uniform point in it."""
    if evidence.unbounded:
        raise InputError(
            f"the double loop cannot draw {', '.join(evidence.unbounded)} uniformly from an "
            "unbounded range; give the parameter a finite range, or an interval of confidence 1."
        )
    count = max(settings.samples, 1) if evidence.names else 1
    groups, choice = [], []
    numbers = uniforms(settings, 4, len(evidence.sources), count)
    for source, row in zip(evidence.sources, numbers, strict=True):
        groups.append(source.at(row) if isinstance(source, SharedAlpha) else source)
        choice.append(np.arange(count) if isinstance(source, SharedAlpha) else source.pick(row))
    boxes = combine(groups, np.array(choice), np.full(count, 1 / count))
    return inside(boxes, uniforms(settings, 5, len(boxes.names), count))


def propagate(
    simulator: MonteCarlo, points: Array, design: Design
) -> tuple[list[Fitness], list[Fitness]]:
    """For each statistic, its spread over the outer draws, and its output's merged distribution."""
    histories = simulator.histories
    kept = min(histories.count, max(_MERGED_VALUES // len(points), 1))
    tasks = [
        partial(_inner_loops, design, points[part], histories, part.start, kept)
        for _, part in simulator.split(1, len(points))
    ]
    statistics, samples = zip(*simulator.map(tasks, design, points), strict=True)
    values, errors = np.concatenate(statistics, axis=-1)
    separate, merged = [], []
    for value, error, sample in zip(values, errors, np.concatenate(samples, axis=1), strict=True):
        separate.append(Fitness(value, value, std_error=error.mean()))
        merged.append(Fitness(sample.ravel(), sample.ravel(), std_error=error.mean()))
    return separate, merged


def _inner_loops(
    design: Design,
    points: Array,
    histories: Histories,
    first: int,
    kept: int,
    model: BoundModel,
) -> tuple[Array, Array]:
    outputs = simulate(model, [design], points, histories)
    # Successive draws keep successive histories, so that all histories are used.
    draws = np.arange(len(points))[:, None]
    window = ((first + draws) * kept + np.arange(kept)) % histories.count
    sample = [s.observe(outputs[s.output][0][draws, window]) for s in model.statistics]
    return estimate(model, outputs)[:, 0], np.array(sample)
