"""Hybrid Monte Carlo / Dempster-Shafer propagation (Baraldi, Compare and Zio 2013, 3.3)."""

from collections import defaultdict
from collections.abc import Sequence

import numpy as np

from evoimprecise.propagation.compass import compass_search
from evoimprecise.propagation.estimate import Estimate
from evoimprecise.propagation.points import Plan
from evoimprecise.propagation.simulator import Simulator
from evoimprecise.study.variables import Design
from evoimprecise.uncertainty.boxes import Boxes
from evoimprecise.uncertainty.fitness import Array


def propagate(simulator: Simulator, plan: Plan, designs: Sequence[Design]) -> list[Estimate]:
    """Estimates that each depend on their own design alone, whatever the batch."""
    common = np.concatenate([plan.probes, plan.vertices, plan.samples])
    values, errors = _run(simulator, plan, designs, common)
    alike = defaultdict(list)
    for d in range(len(designs)):
        alike[directions(simulator, plan, values[d], errors[d])].append(d)
    estimates: dict[int, Estimate] = {}
    for signs, group in alike.items():
        own = [designs[d] for d in group]
        points, found = common, values[group]
        if signs:
            extremes = plan.extremes(signs)
            points = np.concatenate([points, extremes])
            found = np.concatenate([found, _run(simulator, plan, own, extremes)[0]], axis=2)
        error = errors[group].mean(axis=2)
        low, high = _extremes(plan.boxes, points, found)
        count = np.full(len(group), len(points))
        if plan.settings.bounds == "search":
            for i, design in enumerate(own):
                visited, seen = compass_search(
                    simulator, plan.boxes, design, points, found[i], error[i]
                )
                _check(simulator, plan, [design], visited, seen[None])
                least, greatest = _extremes(plan.boxes, visited, seen)
                low[i], high[i] = np.minimum(low[i], least), np.maximum(high[i], greatest)
                count[i] += len(visited)
        excess = np.zeros_like(low)
        if plan.settings.bounds != "sample":
            excess = _excess(low, high, *_extremes(plan.boxes, points, found, corners_only=True))
        fields = (low, high, error, (excess > 0).sum(axis=2), excess.max(axis=2), count)
        estimates.update(zip(group, map(Estimate, *fields), strict=True))
    return [estimates[d] for d in range(len(designs))]


def directions(
    simulator: Simulator, plan: Plan, values: Array, errors: Array
) -> tuple[tuple[int, ...], ...]:
    """One design's patterns of signs, from results (columns, points) that start at the probes."""
    probes = len(plan.probes)
    if not probes:
        return ()
    # The sign of a tiny, noisy effect is not worth two more corners a box.
    share = 0.05 if any(each.bins for each in simulator.model.statistics) else 0.005
    return plan.directions(values[:, :probes], np.where(errors[:, :probes].any(axis=1), share, 0))


def _run(
    simulator: Simulator, plan: Plan, designs: Sequence[Design], points: Array
) -> tuple[Array, Array]:
    values, errors = simulator.statistics(designs, points)
    _check(simulator, plan, designs, points, values)
    return values, errors


def _check(
    simulator: Simulator, plan: Plan, designs: Sequence[Design], points: Array, values: Array
) -> None:
    """Only unbounded evidence may lead to an unbounded statistic."""
    bad = np.isnan(values) if plan.evidence.unbounded else ~np.isfinite(values)
    if bad.any():
        d, column, p = np.argwhere(bad)[0]
        names = [s.output for s in simulator.model.statistics for _ in range(s.bins or 1)]
        raise simulator.model.fault(
            f"the statistic of {names[column]} is {values[d, column, p]}. If histories are "
            "censored, simulate for longer or take a lower quantile; otherwise return finite "
            "numbers.",
            designs[d],
            points[p],
        )


def _extremes(
    boxes: Boxes, points: Array, values: Array, *, corners_only: bool = False
) -> tuple[Array, Array]:
    """The least and greatest of `values` (..., points) in each box."""
    low, high = np.empty((2, *values.shape[:-1], len(boxes)))
    for box, members in enumerate(boxes.members(points, corners_only=corners_only)):
        own = values.take(members, axis=-1)
        low[..., box] = own.min(axis=-1, initial=np.inf)
        high[..., box] = own.max(axis=-1, initial=-np.inf)
    return low, high


def _excess(low: Array, high: Array, corner_low: Array, corner_high: Array) -> Array:
    """How far each interval reaches beyond its corners, rounding aside."""
    with np.errstate(invalid="ignore"):
        excess = np.fmax(corner_low - low, high - corner_high)
        return np.where(excess > 1e-12 * np.fmin(abs(low), abs(high)), excess, 0)
