"""A design's unavailability at each time, thinned to what a chart can show."""

import numpy as np

from evoimprecise.uncertainty.fitness import Array

from .batch import Batch
from .solver import Solver
from .stops import Stops

_MOST_CELLS, _BINS = 600, 300
_PLACES = np.array(
    [1e-6, 0.03, 0.1, 0.25, 0.5, 0.75, 1 - 1e-6]
)  # in a cell; a log scale bends early


def course(solver: Solver, batch: Batch) -> tuple[Array, Array]:
    """Times, and the chance that the plant is down at each, for a single design and point."""
    modules = {number: solver.module_rows(batch, number) for number in solver.whole.modules}
    (group,) = Stops(solver.plant, batch, modules, solver.modules, solver.request).groups()
    edges, structure = group.edges, solver.whole.structure
    assert structure
    places = _PLACES if len(edges) * len(_PLACES) <= 2 * _MOST_CELLS else _PLACES[[0, -1]]
    times = (edges[:-1, None] + np.diff(edges)[:, None] * places).ravel()
    values = np.concatenate(
        [
            np.broadcast_to(structure.failed(group.at(own)).values[0].mean(axis=0), len(own))
            for own in np.array_split(times, len(times) // 2048 + 1)
        ]
    )
    if len(edges) > _MOST_CELLS:  # the lowest and the highest of each stretch
        bins = np.split(
            np.arange(len(times)),
            np.searchsorted(times, np.linspace(0, edges[-1], _BINS + 1)[1:-1]),
        )
        kept = np.unique(
            [own[pick(values[own])] for own in bins if len(own) for pick in (np.argmin, np.argmax)]
        )
        times, values = times[kept], values[kept]
    return times, np.maximum(values, 0)
