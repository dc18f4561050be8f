"""Fuzzy random variables (Zio and Pedroni 2014, 2.3; Baraldi, Popescu and Zio 2010, 3.2).

With its random numbers fixed, a history gives an interval on each box: the least and greatest
output over the points inside. Those intervals bound the distribution of the output itself.
"""

import math
from collections.abc import Sequence
from functools import partial

import numpy as np

from evoimprecise.models.forms import BoundModel
from evoimprecise.propagation.dste import directions
from evoimprecise.propagation.histories import Histories
from evoimprecise.propagation.monte_carlo import TASK_VALUES, MonteCarlo
from evoimprecise.propagation.points import SamplingPlan, distinct
from evoimprecise.study import limits
from evoimprecise.study.statistics import Statistic
from evoimprecise.study.variables import Design
from evoimprecise.uncertainty.boxes import Boxes
from evoimprecise.uncertainty.fitness import Array, Fitness


def propagate(
    simulator: MonteCarlo, plans: Sequence[SamplingPlan], design: Design
) -> tuple[list[list[Fitness]], int]:
    """For each plan, each statistic's output as a fitness; and the number of points run."""
    count = simulator.histories.count
    boxes = [plan.boxes for plan in plans]
    limits.check_limit(
        "intervals (boxes x histories x objectives)",
        sum(map(len, boxes)) * count * simulator.columns,
        limits.FUZZY_INTERVALS,
        "lower histories or listed_boxes",
    )
    points = distinct(np.concatenate([_points(simulator, plan, design) for plan in plans]))
    step = min(math.ceil(count / (2 * simulator.runner.width)), 1024)
    tasks = [
        partial(_intervals, boxes, design, points, simulator.histories, start, step)
        for start in range(0, count, step)
    ]
    blocks = list(simulator.map(tasks, design, points))
    fitness = []
    for i, plan in enumerate(plans):
        low, high = np.concatenate([block[i] for block in blocks], axis=-1)
        columns = zip(simulator.model.statistics, low, high, strict=True)
        fitness.append([_aggregate(*column, plan.boxes.mass) for column in columns])
    return fitness, len(points)


def _points(simulator: MonteCarlo, plan: SamplingPlan, design: Design) -> Array:
    values, errors = simulator.statistics([design], plan.probes)
    signs = directions(simulator, plan, values[0], errors[0])
    return np.concatenate([plan.samples, plan.extremes(signs) if signs else plan.vertices])


def _intervals(
    plans: Sequence[Boxes],
    design: Design,
    points: Array,
    histories: Histories,
    start: int,
    size: int,
    model: BoundModel,
) -> list[Array]:
    """For each plan, the ends (2, statistics, boxes, histories) of one block of histories."""
    keys = histories.keys(start, start + size)
    columns = len(model.statistics)
    ends = [np.empty((2, columns, len(boxes), len(keys))) for boxes in plans]
    for low, high in ends:
        low[:], high[:] = np.inf, -np.inf
    step = max(TASK_VALUES // (4 * columns * len(keys)), 1)
    for part in np.split(points, range(step, len(points), step)):
        outputs = model.run([design], part, keys)
        values = np.array([s.observe(outputs[s.output][0]) for s in model.statistics])
        for boxes, (low, high) in zip(plans, ends, strict=True):
            for box, members in enumerate(boxes.members(part)):
                if len(members):
                    own = values.take(members, axis=1)
                    np.minimum(low[:, box], own.min(axis=1), out=low[:, box])
                    np.maximum(high[:, box], own.max(axis=1), out=high[:, box])
    return ends


def _aggregate(statistic: Statistic, low: Array, high: Array, mass: Array) -> Fitness:
    """Every history has the same mass. The error is that of the objective's statistic."""
    count = low.shape[1]
    observed = Statistic(statistic.output, statistic.quantile)
    error = np.average(observed.estimate(np.array([low, high]))[1].mean(axis=0), weights=mass)
    return Fitness(low.ravel(), high.ravel(), np.repeat(mass / count, count), std_error=error)
