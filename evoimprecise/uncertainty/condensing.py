"""Very many lives as a few hundred, over which a likelihood is quick to sum.

Over 800 distinct times, or 2,000 intervals between inspections, go into narrow bins that keep
their mean and variance.
"""

import numpy as np

from evoimprecise.uncertainty.fitness import Array
from evoimprecise.uncertainty.lives import Lives

_BINS = 200
_WIDTH_CLASSES = 8  # for each factor of e in the width of an interval


def condensed(times: Array, counts: Array, chosen: Array, size: int = _BINS) -> tuple[Array, Array]:
    """Log times and their counts. Of very many, each narrow bin keeps its mean and variance."""
    logs, same = np.unique(np.log(times[chosen]), return_inverse=True)
    counts = np.bincount(same, counts[chosen], len(logs))
    if len(logs) <= 4 * size:
        return logs, counts
    edges = np.union1d(np.linspace(logs[0], logs[-1], size), logs[:: len(logs) // size])
    _, bins = np.unique(np.searchsorted(edges, logs), return_inverse=True)
    total = np.bincount(bins, counts)
    mean = np.bincount(bins, counts * logs) / total
    deviation = np.sqrt(np.bincount(bins, counts * (logs - mean[bins]) ** 2) / total)
    return np.concatenate([mean - deviation, mean + deviation]), np.tile(total / 2, 2)


def condensed_intervals(found: Lives) -> tuple[Array, Array, Array]:
    """The logs of both ends, and their counts. Of very many, those of like width are condensed."""
    with np.errstate(divide="ignore"):
        pairs, same = np.unique(found.time + 1j * found.sound, return_inverse=True)
        ends, counts = pairs.real, np.bincount(same, found.count, len(pairs))
        starts = np.log(pairs.imag)
    if len(pairs) <= 10 * _BINS:
        return starts, np.log(ends), counts
    widths = np.log(ends) - starts
    classes = np.floor(_WIDTH_CLASSES * np.log(np.clip(widths, 0.01, None)))
    parts = []
    for each in np.unique(classes):
        own = classes == each
        if np.isinf(each):  # found at the first inspection
            logs, own_counts = condensed(ends, counts, own, _BINS // 8)
            parts.append((logs - np.inf, logs, own_counts))
        else:
            half = np.average(widths[own], weights=counts[own]) / 2
            logs, own_counts = condensed(ends * np.exp(-widths / 2), counts, own, _BINS // 20)
            parts.append((logs - half, logs + half, own_counts))
    starts, logs, counts = map(np.concatenate, zip(*parts, strict=True))
    return starts, logs, counts
