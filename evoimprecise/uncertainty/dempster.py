"""Dempster's rule for independent sources."""

from collections.abc import Sequence

import numpy as np

from evoimprecise.errors import InputError
from evoimprecise.uncertainty.boxes import Boxes
from evoimprecise.uncertainty.fitness import Array
from evoimprecise.uncertainty.sources import Source

MOST_INTERSECTIONS = 2_000_000  # over all the steps of one combination


def intersect(sources: Sequence[Source]) -> tuple[Boxes | None, float]:
    """The combined boxes, if any are left, and the conflict K: the mass of empty intersections."""
    names = tuple(sorted({name for source in sources for name in source.names}))
    # Sorted, so that not even the rounding depends on the order of the sources.
    bodies = sorted(
        (_over(names, s.boxes()) for s in sources), key=lambda b: [x.tolist() for x in b]
    )
    (ends, mass), agreement, work = bodies[0], 1.0, 0
    for other, other_mass in bodies[1:]:
        work += len(mass) * len(other_mass)
        if work > MOST_INTERSECTIONS:
            raise InputError(
                'combine = "dempster" would compare more pairs of intervals than the limit of '
                f'{MOST_INTERSECTIONS:,}; use combine = "pool", or lower the setting cuts.'
            )
        low = np.maximum(ends[:, None, 0], other[None, :, 0])
        high = np.minimum(ends[:, None, 1], other[None, :, 1])
        joint = np.outer(mass, other_mass)
        met = (low <= high).all(axis=-1) & (joint > 0)
        if not met.any():
            return None, 1.0
        ends, same = np.unique(np.stack([low[met], high[met]], axis=1), axis=0, return_inverse=True)
        mass = np.bincount(same.ravel(), joint[met])
        agreement *= 1.0 if met.all() else mass.sum()
        mass = mass / mass.sum()
    boxes = ends.transpose(0, 2, 1).tolist()
    return Boxes.merged(names, zip(boxes, mass.tolist(), strict=True)), 1 - float(agreement)


def _over(names: tuple[str, ...], boxes: Boxes) -> tuple[Array, Array]:
    """Ends (boxes, 2, parameters) and masses. A source is silent on the others' parameters."""
    ends = np.empty((len(boxes), 2, len(names)))
    ends[:, 0], ends[:, 1] = -np.inf, np.inf
    own = [names.index(name) for name in boxes.names]
    ends[:, 0, own], ends[:, 1, own] = boxes.low, boxes.high
    return ends, boxes.mass
