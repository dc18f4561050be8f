"""The plant as a batch model."""

from functools import lru_cache

import numpy as np

from evoimprecise.errors import check_name
from evoimprecise.models.inputs import Batch
from evoimprecise.models.random import Random
from evoimprecise.plant.description.formulas import times
from evoimprecise.plant.description.modes import account_names
from evoimprecise.plant.description.outputs import OUTPUTS
from evoimprecise.plant.description.plant import read_plant
from evoimprecise.plant.description.values import Values
from evoimprecise.uncertainty.fitness import Array

from .engine.history import run_batch
from .loading import load
from .memory import PLANT

_load = lru_cache(maxsize=8)(load)


def simulate(x: Batch, random: Random) -> dict[str, Array]:
    return run(x, random, periods=0)[0]


def run(x: Batch, random: Random, periods: int) -> tuple[dict[str, Array], Array, float]:
    """The outputs, in their objectives' units. And for a history of a single design and point, in
    the plant's units: the mean downtime, cost and lost production as (periods, accounts, 3,
    causes), and the number of events, starts included."""
    inputs = vars(x)
    plant = read_plant(inputs.get("system", {}), inputs)
    image, columns = _load(plant), Values(plant, inputs).columns

    # Each input's values lie side by side, with a step for each design and for each point.
    places, start = {}, 0
    for named, values in columns.items():
        designs, points = values.shape
        places[named] = start, points if designs > 1 else 0, int(points > 1)
        start += values.size
    numbers = np.concatenate([np.empty(0), *(values.ravel() for values in columns.values())])
    bindings = np.array([(at, *places[named]) for at, named in image.bindings], np.int64)

    names = x.wanted_outputs or tuple(OUTPUTS)
    for name in names:
        check_name("output", name, OUTPUTS)
    rows = np.array([list(OUTPUTS).index(name) for name in names], np.int64)
    outputs = np.empty((len(names), *x.batch_shape, random.histories))
    owners = len(account_names(plant.modes)) if periods else 0
    accounts = np.zeros((periods, owners, *PLANT["accounts"].shape[1:]))
    memory, keys = image.new(), np.ascontiguousarray(random.keys)
    plants, floats = memory.view(PLANT), memory.view(np.float64)
    run_batch(plants, floats, bindings.reshape(-1, 4), numbers, keys, rows, outputs, accounts)

    results = dict(zip(names, outputs, strict=True))
    results |= {k: times(results[k], f) for k, f in plant.output_factors.items() if k in results}
    return results, accounts / random.histories, float(plants[0]["effort"]) / random.histories
