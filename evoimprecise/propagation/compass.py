"""Looks for extremes inside the boxes by compass search (Kolda, Lewis and Torczon 2003).

A simulated statistic is a step function without a usable gradient, and scipy's optimisers
would call the model one point at a time. Here all boxes take each step in one batch.
"""

import numpy as np

from evoimprecise.propagation.evaluator import Evaluator
from evoimprecise.study.variables import Design
from evoimprecise.uncertainty.boxes import Boxes
from evoimprecise.uncertainty.fitness import Array

_MOST_STEPS = 100
_FINEST_EXACT, _FINEST_NOISY = 1e-5, 1 / 8  # as shares of a box's side


def compass_search(
    evaluator: Evaluator, boxes: Boxes, design: Design, points: Array, values: Array, error: Array
) -> tuple[Array, Array]:
    """The points visited from the best known ones, and their values (columns, points)."""
    boxes = boxes.bounded()
    searches = [
        (box, column, sign, members[np.argmin(sign * values[column, members])])
        for box, members in enumerate(boxes.members(points))
        if len(members) and (boxes.low[box] < boxes.high[box]).any()
        for column in range(len(values))
        for sign in (1, -1)
    ]
    visited, seen = [points[:0]], [values[:, :0]]
    if not searches:
        return visited[0], seen[0]
    box, column, sign, start = np.array(searches).T
    low, high = boxes.low[box, None], boxes.high[box, None]
    here, best = points[start], sign * values[column, start]
    step = np.full(len(box), 0.5)
    finest = np.where(error[column] > 0, _FINEST_NOISY, _FINEST_EXACT)
    moves = np.concatenate([np.eye(points.shape[1]), -np.eye(points.shape[1])])
    for _ in range(_MOST_STEPS):
        (live,) = np.nonzero(step >= finest)
        if not len(live):
            break
        reach = step[live, None, None] * (high[live] - low[live])
        trials = (here[live, None] + moves * reach).clip(low[live], high[live])
        unique, back = np.unique(trials.reshape(-1, points.shape[1]), axis=0, return_inverse=True)
        visited.append(unique)
        seen.append(evaluator.statistics([design], unique)[0][0])
        scores = sign[live, None] * seen[-1][column[live, None], back.reshape(len(live), -1)]
        better = scores.min(axis=1) < best[live]
        here[live[better]] = trials[better, scores.argmin(axis=1)[better]]
        best[live[better]] = scores.min(axis=1)[better]
        step[live[~better]] /= 2
    return np.concatenate(visited), np.concatenate(seen, axis=1)
