"""A few histories at one point, kept with a result to tell later whether the model has changed."""

import numpy as np

from evoimprecise.errors import ModelError
from evoimprecise.models.forms import BoundModel, Outputs
from evoimprecise.propagation.estimate import Estimate
from evoimprecise.propagation.histories import Histories, simulate
from evoimprecise.propagation.points import SamplingPlan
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


def still_holds(
    design: Design, estimate: Estimate, histories: Histories, model: BoundModel
) -> bool:
    assert estimate.witness is not None and estimate.witness_point is not None
    numbers, stored = estimate.witness[0].astype(int), estimate.witness[1:]
    point = estimate.witness_point[None]
    distinct, back = np.unique(numbers, return_inverse=True)
    try:
        if _same(
            _table(model.run([design], point, histories.keys_of(distinct)))[0][:, back], stored
        ):
            return True
    except ModelError:
        pass
    # A model's histories may depend on how many there are, so ask it as it was first asked.
    try:
        return _same(_table(simulate(model, [design], point, histories))[0][:, numbers], stored)
    except ModelError:
        return False


def box_still_holds(
    design: Design, estimate: Estimate, plan: SamplingPlan, histories: Histories, model: BoundModel
) -> bool:
    """A result of cache format 1 has no witness, so the points of its smallest box serve."""
    members = [
        (len(own) or np.inf, box, own) for box, own in enumerate(plan.boxes.members(plan.common))
    ]
    _, box, rows = min(members, key=lambda each: each[:2])
    if not len(rows):
        return False
    try:
        outputs = [simulate(model, [design], plan.common[[row]], histories) for row in rows]
    except ModelError:
        return False
    values = np.array(
        [
            np.hstack([s.estimate(own[s.output])[0].ravel() for s in model.statistics])
            for own in outputs
        ]
    )
    low, high = estimate.low[:, box], estimate.high[:, box]
    if len(plan.probes) or plan.settings.bounds == "search":  # its ends lie at other points
        return _same(values.clip(low, high), values)
    return _same(values.min(axis=0), low) and _same(values.max(axis=0), high)


def _table(outputs: Outputs) -> Array:
    """(designs, outputs, histories), with an output over time summed unevenly over its bins."""
    rows = []
    for values in outputs.values():
        binned = values[:, 0].reshape(len(values), -1, values.shape[-1])
        rows.append((binned * np.sqrt(1 + np.arange(binned.shape[1]))[:, None]).sum(axis=1))
    return np.stack(rows, axis=1)


def _same(found: Array, stored: Array) -> bool:
    """Another processor may round the last digits differently."""
    return bool(np.allclose(found, stored, rtol=1e-9, atol=0, equal_nan=True))
