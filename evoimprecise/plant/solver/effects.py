"""What each outcome of each module does to the chance that a structure is down."""

import numpy as np

from evoimprecise.uncertainty.fitness import Array

from .outcomes import Rows
from .parts import Part
from .rows import Table
from .structure import Structure


def effects(structure: Structure, rows: Rows) -> tuple[Array, dict[int, Array]]:
    """For a single row and batch: the chance that it is down, as (times,); and for each module that
    it depends on, by how much each outcome changes that chance, as (outcomes, times).

    The chance is linear in each part's, so one pass down the parts gives all of them.
    """
    failed: dict[Part, Table] = {}
    for part in structure.order:
        failed[part] = structure.part_failed(part, failed, rows)
    down = failed[structure.top].values[0, 0]
    weights, found = {structure.top: np.ones(1)}, {}
    for part in reversed(structure.order):
        shared = structure.shared(part)
        modules = {each: rows.outcomes(each) for each in shared.sources if isinstance(each, int)}
        variables = [each.values[0, 0] for each in shared.variables(failed, modules)]
        chances = np.array(np.broadcast_arrays(*variables))
        slopes = shared.diagram(shared.sizes(rows), modules).slopes(chances)
        pairs = iter(zip(chances, slopes * weights[part], strict=True))
        for source in shared.sources:
            if isinstance(source, Part):
                weights[source] = next(pairs)[1]
            else:
                own = [next(pairs) for _ in modules[source].chances[1:]]
                found[source] = _by_outcome(own, len(down))
    return down, found


def _by_outcome(variables: list[tuple[Array, Array]], times: int) -> Array:
    """A variable is true with its chance, once all before it are false; its slope is the gap
    between its outcome and all later ones, times the chance of getting that far."""
    changes, later, reached = [], np.zeros(times), np.ones(times)
    for chance, slope in variables:
        gap = slope / np.where(reached > 0, reached, 1)
        later = later - chance * gap
        changes.append(later + gap)
        reached = reached * (1 - chance)
    return np.array([*changes, later])
