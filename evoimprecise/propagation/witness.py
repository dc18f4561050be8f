"""A few histories at one point, kept with a result to tell later whether the model has changed."""

from contextlib import suppress

import numpy as np

from evoimprecise.errors import ModelError
from evoimprecise.models.forms import BoundModel, Outputs
from evoimprecise.propagation.evaluator import is_same
from evoimprecise.propagation.histories import Histories, simulate
from evoimprecise.study.variables import Design
from evoimprecise.uncertainty.fitness import Array

KEPT = 8


def witness_of(outputs: Outputs) -> Array:
    """From the outputs at a single point, (designs, 1 + outputs, KEPT).

    The first row numbers the histories. They are those with each output's extremes, which take the
    model's rarer paths, and then the first ones.
    """
    values = _table(outputs)
    extremes = np.stack([values.argmax(axis=2), values.argmin(axis=2)], axis=1)
    first = np.tile(np.arange(KEPT) % values.shape[2], (len(values), 1))
    numbers = np.hstack([extremes.reshape(len(values), -1), first])[:, None, :KEPT]
    return np.concatenate([numbers, np.take_along_axis(values, numbers, axis=2)], axis=1)


def reproduces(
    model: BoundModel, histories: Histories, design: Design, witness: Array, point: Array
) -> bool:
    numbers, stored, point = witness[0].astype(int), witness[1:], point[None]
    distinct, back = np.unique(numbers, return_inverse=True)
    with suppress(ModelError):
        outputs = model.run([design], point, histories.keys_of(distinct))
        if is_same(_table(outputs)[0][:, back], stored):
            return True
    # A model's histories may depend on how many there are, so ask it as it was first asked.
    with suppress(ModelError):
        return is_same(_table(simulate(model, [design], point, histories))[0][:, numbers], stored)
    return False


def _table(outputs: Outputs) -> Array:
    """(designs, outputs, histories), with an output over time summed unevenly over its bins."""
    rows = []
    for values in outputs.values():
        binned = values[:, 0].reshape(len(values), -1, values.shape[-1])
        rows.append((binned * np.sqrt(1 + np.arange(binned.shape[1]))[:, None]).sum(axis=1))
    return np.stack(rows, axis=1)
