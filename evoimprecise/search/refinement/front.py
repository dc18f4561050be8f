"""Traces the front of several objectives, by descents on weighted sums of them."""

from dataclasses import dataclass
from itertools import combinations

import numpy as np

from evoimprecise.search.refinement.descent import Descent
from evoimprecise.search.refinement.goals import WeightedSum
from evoimprecise.search.refinement.trials import Trials
from evoimprecise.study.variables import Design
from evoimprecise.uncertainty.fitness import Array

_DESCENTS, _BETWEEN = 9, 48
_PRECISION = 1e-3  # as a share of the front's extent


@dataclass(frozen=True, eq=False)
class _Anchor:
    """The best design for some weights. Its values are shares of the front's extent."""

    design: Design
    weights: Array
    values: Array


def trace_front(trials: Trials, ends: list[Design]) -> None:
    """Keep policies along the front, given the best design for each objective."""
    values = trials.values(ends, trials.middle)[:, :, 0]
    if not np.isfinite(values).all():
        return
    extent = np.where(np.ptp(values, axis=0) > 0, np.ptp(values, axis=0), np.inf)
    corners = [
        _Anchor(*each) for each in zip(ends, np.eye(len(ends)), values / extent, strict=True)
    ]
    edges, straight = list(combinations(corners, 2)), []
    for _ in range(_DESCENTS):
        edges.sort(key=_length)
        if not edges or not _length(edges[-1]):
            break
        first, second = edges.pop()
        anchor = _split(trials, first, second, extent)
        if _length((first, anchor)) and _length((anchor, second)):
            unused = np.flatnonzero(anchor.weights == 0)[:1]
            edges += [(anchor, other) for other in (first, second, *(corners[q] for q in unused))]
        else:  # the front is not convex here, so no weights lead between these two
            straight.append((first, second))
    edges += straight
    total = sum(map(_length, edges)) or 1
    designs = [
        trials.moves.between(first.design, second.design, share)
        for first, second in edges
        for share in np.linspace(0, 1, round(_BETWEEN * _length((first, second)) / total) + 2)[1:-1]
    ]
    trials.keep([design for design in designs if trials.allows(design)])


def _split(trials: Trials, first: _Anchor, second: _Anchor, extent: Array) -> _Anchor:
    """The best design for the weights under which these two are equally good."""
    apart = first.values - second.values
    shares = np.maximum([second.weights @ apart, -first.weights @ apart], 1e-9)
    weights = shares @ [first.weights, second.weights]
    weights /= weights.sum()
    descent = Descent(trials, WeightedSum(trials.middle, weights / extent), 0, _PRECISION)
    middle = trials.moves.between(first.design, second.design, 0.5)
    design = descent.run(descent.best([first.design, second.design, middle]), step=1 / 16)
    trials.keep([design])
    return _Anchor(design, weights, trials.values([design], trials.middle)[0, :, 0] / extent)


def _length(edge: tuple[_Anchor, _Anchor]) -> float:
    """The root of the area that the front may hold between two anchors."""
    return float(np.sqrt(np.sort(abs(edge[0].values - edge[1].values))[-2:].prod()))
