"""Functions of time, as a cubic in each cell of a grid, and their integrals.

A grid's edges include every time at which a function jumps, so Gauss's rule is exact for a cubic
in each cell, and nearly so for a product of several.
"""

from collections.abc import Callable, Iterable

import numpy as np

from evoimprecise.uncertainty.fitness import Array

NODES = 4
INSTANT = 1e-13  # of the horizon: times closer than this are the same, as in the simulator

_INNER, _OUTER = np.sqrt(3 / 7 + np.array([-2, 2]) / 7 * np.sqrt(6 / 5))
PLACES = (1 + np.array([-_OUTER, -_INNER, _INNER, _OUTER])) / 2  # of the nodes, in a cell of 1
WEIGHTS = (18 + np.sqrt(30) * np.array([-1, 1, 1, -1])) / 72
_TO_POWERS = np.linalg.inv(np.vander(PLACES - 0.5, increasing=True)).T


def grid(horizon: float, times: Iterable[Array]) -> Array:
    """Edges from 0 to the horizon, with all the given times between."""
    given = np.concatenate([np.zeros(0), *times])
    near = 8 * INSTANT * horizon
    inner = np.sort(given[(given > near) & (given < horizon - near)])
    return np.concatenate([[0.0], inner[np.diff(inner, prepend=0.0) > near], [horizon]])


def nodes(edges: Array) -> Array:
    """The times at which a function is known, as (cells, NODES)."""
    return edges[:-1, None] + np.diff(edges)[:, None] * PLACES


def weights(edges: Array) -> Array:
    """What the values at the nodes are multiplied by in an integral, as (cells, NODES)."""
    return np.diff(edges)[:, None] * WEIGHTS


def fit(values: Array) -> Array:
    """The cubics' coefficients, from values (..., cells, NODES) at the nodes; or a single
    value in each cell."""
    return values if values.shape[-1] == 1 else np.ascontiguousarray(values) @ _TO_POWERS


def interpolate(edges: Array, coefficients: Array, times: Array) -> Array:
    """The polynomials (..., cells, coefficients) at some times, as (..., times).

    At an edge it is the value just before. A constant is left to broadcast.
    """
    if coefficients.shape[-2:] == (1, 1):
        return coefficients[..., 0]
    cell = np.clip(np.searchsorted(edges, times) - 1, 0, len(edges) - 2)
    place = (times - edges[cell]) / (edges[cell + 1] - edges[cell]) - 0.5
    values = np.take(coefficients[..., -1], cell, axis=-1)
    for power in reversed(range(coefficients.shape[-1] - 1)):
        values *= place
        values += np.take(coefficients[..., power], cell, axis=-1)
    return values


def by_period(amounts: Array, times: Array, horizon: float, periods: int) -> Array:
    """Sums amounts (..., times) over equal periods of the horizon. The times are in order."""
    starts = np.searchsorted(times, horizon * (np.arange(periods + 1) / periods - INSTANT))
    amounts = np.ascontiguousarray(amounts)
    sums = [amounts[..., starts[k] : starts[k + 1]].sum(axis=-1) for k in range(periods)]
    return np.stack(sums, axis=-1)


def annuity(rate: Array, start: Array | float, end: Array | float) -> Array:
    """The present value of 1 for each unit of time between two times."""
    decay = np.asarray(rate * (end - start))
    mean = np.divide(-np.expm1(-decay), decay, out=np.ones_like(decay), where=decay > 1e-300)
    return np.exp(-rate * start) * (end - start) * mean


def doublings(size: Array, least: int, most: int) -> Array:
    """The least power of 2 that reaches a size, within limits. A grid is sized by it, so that
    rows of like size share one, and each row's depends on that row alone."""
    return 2 ** np.ceil(np.log2(np.clip(size, least, most))).astype(np.int64)


def divided(edges: Array, pieces: Array | int) -> Array:
    """With each cell cut into equal pieces."""
    counts = np.broadcast_to(pieces, len(edges) - 1)
    cell = np.repeat(np.arange(len(counts)), counts)
    piece = np.arange(len(cell)) - (np.cumsum(counts) - counts)[cell]
    return np.append(edges[cell] + np.diff(edges)[cell] * piece / counts[cell], edges[-1])


def with_integrals(values: Array, edges: Array, integrals: Array) -> Array:
    """Values at the nodes, scaled so that each cell has the integral given (..., cells).

    So a mean is right even where a cell is too long for a cubic to follow the function.
    """
    means, wanted = (values * WEIGHTS).sum(axis=-1), np.maximum(integrals, 0) / np.diff(edges)
    seen = (means > 0) & (values.min(axis=-1) >= 0)
    scaled = values * (wanted / np.where(seen, means, 1))[..., None]
    return np.where(seen[..., None], scaled, wanted[..., None])


def slopes(function: Callable[[Array], Array], edges: Array) -> Array:
    """The derivative of a rising function of time, at the nodes."""
    times, step = nodes(edges), 1e-3 * np.diff(edges)[:, None]
    values = (function(times + step) - function(times - step)) / (2 * step)
    return with_integrals(values, edges, np.diff(function(edges)))
