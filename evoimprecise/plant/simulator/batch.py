"""The plant as a batch model."""

import json
from functools import lru_cache
from typing import Any

import numpy as np

from evoimprecise.models.inputs import Batch
from evoimprecise.models.random import Random
from evoimprecise.plant.description.plant import Plant
from evoimprecise.plant.description.values import Values
from evoimprecise.uncertainty.fitness import Array

from .engine.history import run_batch
from .loading import LoadedPlant
from .memory import PLANT, SHARED

OUTPUTS = ("unavailability", "cost", "cost_rate", "failures")


def simulate(x: Batch, random: Random) -> dict[str, Array]:
    return dict(zip(OUTPUTS, run(x, random, periods=0)[0], strict=True))


def run(x: Batch, random: Random, periods: int) -> tuple[Array, Array, float]:
    """The outputs; and for a history of a single design and point, the mean downtime and cost as
    (periods, 2, the components and then what they share, causes), and the events with starts."""
    inputs: dict[str, Any] = dict(vars(x))
    loaded = _load(json.dumps(inputs.pop("system", {}), default=str))
    columns = Values(loaded.description, inputs).columns

    # An input varies with the design or with the point, and is 0 in the other table.
    by_design, by_point = (np.zeros((size, len(columns))) for size in x.batch_shape)
    for number, values in enumerate(columns.values()):
        table = by_design if len(values) > 1 else by_point
        table[:, number] = values.ravel()
    numbers = {column: number for number, column in enumerate(columns)}
    pairs = [(position, numbers[named]) for position, named in loaded.bindings]
    bindings = np.array(pairs, np.int64).reshape(-1, 2)

    # Memory that is never written to costs nothing, so copy only what loading has set.
    memory = np.zeros(PLANT.itemsize // 8, np.uint64)
    memory[loaded.positions] = loaded.contents
    outputs = np.empty((len(OUTPUTS), *x.batch_shape, random.histories))
    accounts = np.zeros((periods, *PLANT["accounts"].shape))
    keys = np.ascontiguousarray(random.keys)
    plants, floats = memory.view(PLANT), memory.view(np.float64)
    run_batch(plants, floats, bindings, by_design, by_point, keys, outputs, accounts)
    accounts = accounts[:, :, [*range(len(loaded.system.components)), SHARED]]
    return outputs, accounts / random.histories, float(plants[0]["effort"]) / random.histories


@lru_cache(maxsize=8)
def _load(table: str) -> LoadedPlant:
    return LoadedPlant(Plant(json.loads(table)))
