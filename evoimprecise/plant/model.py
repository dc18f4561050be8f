"""The plant as a batch model."""

import json
from functools import lru_cache
from typing import Any

import numpy as np

from evoimprecise.models.inputs import Batch
from evoimprecise.models.random import Random
from evoimprecise.uncertainty.fitness import Array

from .engine.history import run_batch
from .layout import Layout
from .records import PLANT
from .system import read_system
from .values import Values

OUTPUTS = ("unavailability", "cost", "cost_rate", "failures")
PERIODS = 20


def simulate(x: Batch, random: Random) -> dict[str, Array]:
    outputs, _, _ = _run(x, random, periods=0)
    return dict(zip(OUTPUTS, outputs, strict=True))


def accounts(x: Batch, random: Random) -> Array:
    """The mean downtime and cost of a single design and point, as (periods, 2, owners, causes)."""
    _, books, _ = _run(x, random, PERIODS)
    return books / random.histories


def events(x: Batch, random: Random) -> float:
    """The mean number of events in a history of a single design and point, starts included."""
    _, _, effort = _run(x, random, periods=0)
    return effort / random.histories


def _run(x: Batch, random: Random, periods: int) -> tuple[Array, Array, float]:
    inputs: dict[str, Any] = dict(vars(x))
    layout = _layout(json.dumps(inputs.pop("system", {}), default=str))
    columns = Values(layout, inputs).columns

    # An input varies with the design or with the point, and is 0 in the other table.
    by_design, by_point = (np.zeros((size, len(columns))) for size in x.batch_shape)
    for number, values in enumerate(columns.values()):
        table = by_design if len(values) > 1 else by_point
        table[:, number] = values.ravel()
    numbers = {column: number for number, column in enumerate(columns)}
    pairs = [(each.position, numbers[each.input, each.states]) for each in layout.bindings]
    bindings = np.array(pairs, np.int64).reshape(-1, 2)

    # Memory that is never written to costs nothing, so copy only what the layout has set.
    memory = np.zeros(PLANT.itemsize // 8, np.uint64)
    memory[layout.positions] = layout.contents
    outputs = np.empty((len(OUTPUTS), *x.batch_shape, random.histories))
    books = np.zeros((periods, *PLANT["accounts"].shape))
    keys = np.ascontiguousarray(random.keys)
    plants, floats = memory.view(PLANT), memory.view(np.float64)
    run_batch(plants, floats, bindings, by_design, by_point, keys, outputs, books)
    return outputs, books, float(plants[0]["effort"])


@lru_cache(maxsize=8)
def _layout(table: str) -> Layout:
    return Layout(read_system(json.loads(table)))
