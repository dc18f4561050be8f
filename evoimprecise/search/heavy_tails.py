"""How far a mean may be off when a few histories carry it. The rule is this project's.

A standard error knows only the histories that were run. Up to 6.6 more of the largest kind may
have been missed. Where the tail falls more slowly than a finite variance allows, they are taken as
five times that large, which is the mean beyond a point of a Pareto tail of index 1.25.
"""

import math
from dataclasses import dataclass

from evoimprecise.assessment.estimator import Estimator
from evoimprecise.study.statistics import Statistic
from evoimprecise.study.variables import Design
from evoimprecise.uncertainty.fitness import Array
from evoimprecise.uncertainty.sampling_error import UNSEEN

_FEWEST_HISTORIES = 64
_RANKS_APART = 8
_HEAVY_FACTOR = 5


@dataclass(frozen=True)
class Tail:
    amount: float  # that missed histories could add to the mean
    heavy: bool  # or else just a few histories differ from the rest


def unseen_tail(
    estimator: Estimator, design: Design, name: str, point: Array, sign: int
) -> Tail | None:
    """Of an objective's upper tail at a point, or with sign -1 its lower; None if it is light."""
    statistic = estimator.context.definition.objectives[name].statistic(name)
    count = estimator.histories.count
    if estimator.exact or not (quantiles := tail_quantiles(statistic, count, sign)):
        return None
    ordered = Estimator(
        estimator.context,
        statistics=quantiles,
        replicate=estimator.histories.replicate,
    )
    if type(ordered.evaluator) is not type(estimator.evaluator):  # it has no single histories
        return None
    return tail_of(ordered.values_at([design], point[None])[0][0, :, 0], count, sign)


def tail_quantiles(statistic: Statistic, count: int, sign: int) -> list[Statistic]:
    """Those that measure the tail of a mean of enough histories; otherwise none."""
    if statistic != Statistic(statistic.output) or count < _FEWEST_HISTORIES:
        return []
    # The largest, the third largest, and those at two ranks that measure the tail's slope.
    rank = math.isqrt(count)
    ranks = [1, 3, rank // _RANKS_APART, rank, count // 2]
    return [Statistic(statistic.output, 0.5 + sign * (0.5 - (own - 0.5) / count)) for own in ranks]


def tail_of(values: Array, count: int, sign: int) -> Tail | None:
    """From the values of the `tail_quantiles`."""
    if not all(map(math.isfinite, values)):  # the bound is infinite already
        return None
    first, third, far, near = (sign * (values[:-1] - values[-1])).tolist()
    if near <= 0:
        return Tail(UNSEEN * (third or first) / count, False) if first > 0 else None
    if far > near * math.sqrt(_RANKS_APART):
        return Tail(UNSEEN * _HEAVY_FACTOR * third / count, True)
    return None
