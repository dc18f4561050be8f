"""True regret: a design's excess over the best one at the same parameter point.

`values` have the shape (designs, objectives, shared points), and lower is better.
"""

import numpy as np

from evoimprecise.propagation.shared import SharedPoints
from evoimprecise.uncertainty.fitness import Array


def finite(values: Array) -> Array:
    """Infinite values moved to their objective's most extreme finite one."""
    usable = np.isfinite(values)
    if usable.all():
        return values
    low = values.min(axis=(0, 2), where=usable, initial=np.inf, keepdims=True)
    high = values.max(axis=(0, 2), where=usable, initial=-np.inf, keepdims=True)
    return np.where(low <= high, values.clip(low, high), 0)


def excess(values: Array) -> Array:
    values = finite(values)
    return values - values.min(axis=0)


def factors(on_front: Array, shared: SharedPoints, weights: Array) -> Array:
    """What each objective's excess is multiplied by, given the Pareto designs' excess.

    One objective keeps its unit. Of several, each gets its weight over the greatest regret
    that a Pareto design has in it alone.
    """
    if np.count_nonzero(weights) == 1:
        return (weights > 0).astype(float)
    spans = shared.upper_mean(on_front).max(axis=0)
    return weights / np.where(spans > 0, spans, np.inf)


def regret(excesses: Array, shared: SharedPoints, factor: Array) -> Array:
    return shared.upper_mean((excesses * factor[:, None]).max(axis=1))
