"""Runs policies at points that have joined the shared ones."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from evoimprecise.assessment.estimator import Estimator
from evoimprecise.errors import ModelError
from evoimprecise.propagation.widening import Membership
from evoimprecise.results.criteria import Criteria
from evoimprecise.results.margins import Limit, Margin
from evoimprecise.results.policy import Policy, with_replications
from evoimprecise.uncertainty.fitness import Array, Fitness


def at_shared_points(
    estimator: Estimator, criteria: Criteria, policies: Sequence[Policy], stage: int = 0
) -> list[Policy]:
    """The policies with the values that they lack, from the search's histories or at stage 1 from
    the confirming ones. The new points count in their bounds and margins."""
    points, revised = criteria.pairing.points, list(policies)
    lengths = [policy.replications[stage].values.shape[1] for policy in policies]
    for length in sorted(set(lengths) - {len(points)}):
        places = [i for i, own in enumerate(lengths) if own == length]
        results = estimator.at(points[length:]).attempts([policies[i].design for i in places])
        boxes = estimator.plan.membership(points[length:])
        for i, result in zip(places, results, strict=True):
            if isinstance(result, ModelError):
                if policies[i].design == criteria.definition.baseline:
                    raise result
                blank = np.full((estimator.evaluator.columns, len(points) - length), np.inf)
                revised[i] = replace(_extended(policies[i], stage, blank), failure=str(result))
                continue
            assert result.end_errors is not None
            revised[i] = _extended(policies[i], stage, result.low)
            # Under noise, a design's own worst points are better known than these.
            if criteria.exact or not policies[i].replications[stage].worst_cases:
                found = result.low, result.end_errors[0], estimator.histories.count
                revised[i] = _widened(criteria, revised[i], stage, boxes, *found)
    return revised


def _extended(policy: Policy, stage: int, values: Array) -> Policy:
    own = policy.replications[stage]
    return with_replications(policy, stage, replace(own, values=np.hstack([own.values, values])))


def _widened(
    criteria: Criteria,
    policy: Policy,
    stage: int,
    boxes: Membership,
    values: Array,
    errors: Array,
    histories: int,
) -> Policy:
    before = policy.confirmed if stage else policy.objectives
    ends = zip(before.items(), -boxes.greatest(-values), boxes.greatest(values), strict=True)
    after = {name: boxes.widened(own, low, high) for (name, own), low, high in ends}
    own, margins = policy.replications[stage], []
    for limit, margin in zip(criteria.limits, own.margins, strict=True):
        q = list(before).index(limit.name)
        if after[limit.name] is not before[limit.name]:
            margin = _narrowed(
                limit, margin, after[limit.name], boxes, values[q], errors[q], histories
            )
        margins.append(margin)
    policy = with_replications(policy, stage, replace(own, margins=tuple(margins)))
    return criteria.with_bounds(policy, stage, after)


def _narrowed(
    limit: Limit,
    margin: Margin,
    fitness: Fitness,
    boxes: Membership,
    values: Array,
    errors: Array,
    histories: int,
) -> Margin:
    """The boxes that the new points did not move are given the error of the one that bound."""
    rows = boxes.rows(limit.sign * values)
    moved = (rows >= 0) & (values[rows] == limit.facing(fitness))
    errors = np.where(moved, errors[rows], margin.std_error)
    new = limit.margin(fitness, errors, np.where(moved, histories, margin.histories))
    return new if new.least < margin.least or new.room < margin.room else margin
