"""The plant as a batch model."""

from collections.abc import Mapping, Sequence
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from evoimprecise.errors import check_name
from evoimprecise.models.inputs import Batch
from evoimprecise.models.random import Random
from evoimprecise.plant.description.formulas import times
from evoimprecise.plant.description.modes import account_names
from evoimprecise.plant.description.outputs import OUTPUTS
from evoimprecise.plant.description.plant import Plant, read_plant
from evoimprecise.plant.description.quantities import Input
from evoimprecise.plant.description.values import Values
from evoimprecise.uncertainty.fitness import Array

from .engine.history import run_batch
from .loading import load
from .memory import OUTAGES, PLANT

_load = lru_cache(maxsize=8)(load)


class Simulated(NamedTuple):
    """In the plant's units. The accounts and events are sums over the histories."""

    outputs: Array  # (outputs, designs, points, histories)
    accounts: Array
    events: float
    log: Array | None  # of outages, if it was asked for; None if there were too many


def simulate(x: Batch, random: Random) -> dict[str, Array]:
    return run(x, random, periods=0)[0]


def run(x: Batch, random: Random, periods: int) -> tuple[dict[str, Array], Array, float]:
    """The outputs, in their objectives' units. And for a history of a single design and point, in
    the plant's units: the mean downtime, cost and lost production as (periods, accounts, 3,
    causes), and the number of events, starts included."""
    inputs = vars(x)
    plant = read_plant(inputs.get("system", {}), inputs)
    columns, names = Values(plant, inputs).columns, x.wanted_outputs or tuple(OUTPUTS)
    sums = run_plant(plant, columns, x.batch_shape, random.keys, names, periods)
    results = dict(zip(names, sums.outputs, strict=True))
    results |= {k: times(results[k], f) for k, f in plant.output_factors.items() if k in results}
    return results, sums.accounts / random.histories, sums.events / random.histories


def run_plant(
    plant: Plant,
    columns: Mapping[Input, Array],
    shape: tuple[int, int],
    keys: Array,
    names: Sequence[str],
    periods: int = 0,
    logged: bool = False,
) -> Simulated:
    """`columns` are as `Values` has them, for a batch of this shape."""
    # Each input's values lie side by side, with a step for each design and for each point.
    image, places, start = _load(plant), {}, 0
    for named, values in columns.items():
        designs, points = values.shape
        places[named] = start, points if designs > 1 else 0, int(points > 1)
        start += values.size
    numbers = np.concatenate([np.empty(0), *(values.ravel() for values in columns.values())])
    bindings = np.array([(at, *places[named]) for at, named in image.bindings], np.int64)

    for name in names:
        check_name("output", name, OUTPUTS)
    rows = np.array([list(OUTPUTS).index(name) for name in names], np.int64)
    outputs = np.empty((len(names), *shape, len(keys)))
    owners = len(account_names(plant.modes)) if periods else 0
    accounts = np.zeros((periods, owners, *PLANT["accounts"].shape[1:]))
    memory, keys = image.new(), np.ascontiguousarray(keys)
    plants, floats = memory.view(PLANT), memory.view(np.float64)
    plants["keeps_log"] = logged
    run_batch(plants, floats, bindings.reshape(-1, 4), numbers, keys, rows, outputs, accounts)
    count = int(plants["outage_count"][0])
    log = plants["outages"][0, :count].copy() if count <= OUTAGES else None
    return Simulated(outputs, accounts, float(plants["effort"][0]), log)
