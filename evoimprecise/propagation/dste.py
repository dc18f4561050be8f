"""Hybrid Monte Carlo / Dempster-Shafer propagation (Baraldi, Compare and Zio 2013, 3.3).

Where vertices are skipped, a direction worth under 0.5% of a noisy objective's movement (5% for
outputs over time) may follow another objective's. The standard error is its mean over the points.
"""

from collections import defaultdict
from collections.abc import Sequence
from typing import Any

import numpy as np

from evoimprecise.copies import replaced
from evoimprecise.propagation.compass import compass_search
from evoimprecise.propagation.estimate import Estimate
from evoimprecise.propagation.evaluator import Evaluator, PointResults
from evoimprecise.propagation.points import SamplingPlan, joined
from evoimprecise.propagation.shared import SharedPoints
from evoimprecise.study.variables import Design
from evoimprecise.uncertainty.boxes import Boxes
from evoimprecise.uncertainty.fitness import Array

_WATCHED = 4


def propagate(
    evaluator: Evaluator, designs: Sequence[Design], plan: SamplingPlan, shared: SharedPoints | None
) -> list[Estimate]:
    """Estimates that each depend on their own design alone, whatever the batch."""
    common = plan.common
    points, rows = (
        joined(common, shared.points) if shared else (common, np.array([len(common) - 1]))
    )
    found, point = _watching(evaluator, plan, designs, points, rows)
    estimates = []
    for d, estimate in enumerate(_bounded(evaluator, plan, designs, points, found)):
        extra: dict[str, Any] = {"end_errors": None}
        if shared:
            extra = {"values": found.values[d][:, rows], "batches": found.batches[d]}
        estimates.append(replaced(estimate, witness=found.witness[d], witness_point=point, **extra))
    return estimates


def at_points(
    evaluator: Evaluator, designs: Sequence[Design], plan: SamplingPlan, points: Array
) -> list[Estimate]:
    """Estimates whose boxes are these single points."""
    found, point = _watching(evaluator, plan, designs, points, np.array([len(points) - 1]))
    none = np.zeros(evaluator.columns, dtype=int)
    return [
        Estimate(
            low=values,
            high=values,
            std_error=errors.mean(axis=1),
            interior=none,
            excess=none,
            points=np.array(len(points)),
            end_errors=np.array([errors, errors]),
            batches=batches,
            witness=witness,
            witness_point=point,
        )
        for values, errors, batches, witness in zip(
            found.values, found.errors, found.batches, found.witness, strict=True
        )
    ]


def _watching(
    evaluator: Evaluator, plan: SamplingPlan, designs: Sequence[Design], points: Array, rows: Array
) -> tuple[PointResults, Array]:
    """The findings with a few of `rows` watched, and the point of their witness."""
    watched = np.zeros(len(points), dtype=bool)
    watched[rows[np.linspace(0, len(rows) - 1, _WATCHED).astype(int)]] = True
    found = evaluator.watching(designs, points, watched)
    _check(evaluator, plan, designs, points, found.values)
    return found, points[watched][-1]


def _bounded(
    evaluator: Evaluator,
    plan: SamplingPlan,
    designs: Sequence[Design],
    run: Array,
    findings: PointResults,
) -> list[Estimate]:
    """The bounds, from the results at the common points and at any that a design needs itself.

    The points already `run` start with the common ones. The rest serve only the pairing, and stay
    out of the bounds, which are the published ones.
    """
    common = len(plan.common)
    values, errors = findings.values, findings.errors
    alike = defaultdict(list)
    for d in range(len(designs)):
        alike[directions(evaluator, plan, values[d], errors[d])].append(d)
    estimates: dict[int, Estimate] = {}
    for signs, group in alike.items():
        own = [designs[d] for d in group]
        points, found, found_errors = run, values[group], errors[group]
        error = found_errors[..., :common].mean(axis=2)
        rows = np.arange(common)
        if signs:
            beyond, extremes = joined(run[common:], plan.extremes(signs))
            points = np.concatenate([run[:common], beyond])
            more, more_errors = _run(evaluator, plan, own, points[len(run) :])
            found = np.concatenate([found, more], axis=2)
            found_errors = np.concatenate([found_errors, more_errors], axis=2)
            rows = np.concatenate([rows, common + extremes])
        points = points[rows]
        found, found_errors = found.take(rows, axis=2), found_errors.take(rows, axis=2)
        places = _places(plan.boxes, points, found)
        low, high = (np.take_along_axis(found, place, axis=2) for place in places)
        end_errors = np.stack([np.take_along_axis(found_errors, place, 2) for place in places], 1)
        count = np.full(len(group), len(points))
        if plan.settings.bounds == "search":
            for i, design in enumerate(own):
                visited, seen = compass_search(
                    evaluator, plan.boxes, design, points, found[i], error[i]
                )
                _check(evaluator, plan, [design], visited, seen[None])
                least, greatest = _extremes(plan.boxes, visited, seen)
                low[i], high[i] = np.minimum(low[i], least), np.maximum(high[i], greatest)
                count[i] += len(visited)
        excess = np.zeros_like(low)
        if plan.settings.bounds != "sample":
            excess = _excess(low, high, *_extremes(plan.boxes, points, found, corners_only=True))
        interior, most = (excess > 0).sum(axis=2), excess.max(axis=2)
        for i, d in enumerate(group):
            estimates[d] = Estimate(
                low[i], high[i], error[i], interior[i], most[i], count[i], end_errors=end_errors[i]
            )
    return [estimates[d] for d in range(len(designs))]


def directions(
    evaluator: Evaluator, plan: SamplingPlan, values: Array, errors: Array
) -> tuple[tuple[int, ...], ...]:
    """One design's patterns of signs, from results (columns, points) that start at the probes."""
    probes = len(plan.probes)
    if not probes:
        return ()
    # The sign of a tiny, noisy effect is not worth two more corners a box.
    share = 0.05 if any(each.bins for each in evaluator.model.statistics) else 0.005
    return plan.directions(values[:, :probes], np.where(errors[:, :probes].any(axis=1), share, 0))


def _run(
    evaluator: Evaluator, plan: SamplingPlan, designs: Sequence[Design], points: Array
) -> tuple[Array, Array]:
    values, errors = evaluator.statistics(designs, points)
    _check(evaluator, plan, designs, points, values)
    return values, errors


def _check(
    evaluator: Evaluator,
    plan: SamplingPlan,
    designs: Sequence[Design],
    points: Array,
    values: Array,
) -> None:
    """Only unbounded evidence may lead to an unbounded statistic."""
    bad = np.isnan(values) if plan.evidence.unbounded else ~np.isfinite(values)
    if bad.any():
        d, column, p = np.argwhere(bad)[0]
        names = [s.output for s in evaluator.model.statistics for _ in range(s.bins or 1)]
        raise evaluator.model.fault(
            f"the statistic of {names[column]} is {values[d, column, p]}. If histories are "
            "censored, simulate for longer or take a lower quantile; otherwise return finite "
            "numbers.",
            designs[d],
            points[p],
        )


def _places(boxes: Boxes, points: Array, values: Array) -> Array:
    """The points with each box's least and greatest of `values`, as (2, ..., boxes)."""
    places = np.empty((2, *values.shape[:-1], len(boxes)), dtype=int)
    for box, members in enumerate(boxes.members(points)):
        own = values.take(members, axis=-1)
        places[..., box] = members[own.argmin(axis=-1)], members[own.argmax(axis=-1)]
    return places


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
