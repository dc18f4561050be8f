"""The best design at each of some parameter points, which regret is measured from."""

from collections.abc import Sequence
from functools import partial

import numpy as np

from evoimprecise.search.refinement.descent import Descent
from evoimprecise.search.refinement.goals import WeightedSum
from evoimprecise.search.refinement.sweep import Sweep
from evoimprecise.search.refinement.trials import Trials
from evoimprecise.study.variables import Design, design_key
from evoimprecise.uncertainty.fitness import Array

# A sweep's prediction is believed if it comes true within this many times the tolerance.
_BELIEVED = 4
_NEGLIGIBLE = 5e-5  # as a share of the objective


class References:
    """All their values are from real runs, and they keep the rules and the limits."""

    def __init__(self, trials: Trials) -> None:
        self.trials = trials
        self.count = len(trials.evaluated.criteria.objectives)
        self._values: dict[bytes, Array] = {}
        self._designs: dict[tuple[bytes, int], Design] = {}
        self._descended: set[tuple[bytes, int]] = set()

    def best(self, points: Array) -> Array:
        """As (objectives, points)."""
        return np.transpose([self._values[point.tobytes()] for point in points])

    def designs(self, points: Array, objectives: Sequence[int]) -> list[Design]:
        found = (self._designs.get((point.tobytes(), q)) for point in points for q in objectives)
        return list({design_key(each): each for each in found if each is not None}.values())

    def offer(self, designs: Sequence[Design], points: Array) -> Array:
        """Run them at these points, and keep what is best. Gives the values of those that count."""
        values = np.full((len(designs), self.count, len(points)), np.inf)
        if allowed := [k for k, design in enumerate(designs) if self.trials.allows(design)]:
            found, gaps = self.trials.measure([designs[k] for k in allowed], points)
            usable = np.reshape((gaps <= 0).all(axis=1), (-1, 1, 1)) & ~np.isnan(found)
            values[allowed] = np.where(usable, found, np.inf)
        for p, point in enumerate(points):
            best = self._values.setdefault(point.tobytes(), np.full(self.count, np.inf))
            for q in np.flatnonzero(values[:, :, p].min(axis=0, initial=np.inf) < best).tolist():
                winner = int(values[:, q, p].argmin())
                best[q], self._designs[point.tobytes(), q] = values[winner, q, p], designs[winner]
        return values

    def improve(self, sweep: Sweep, objective: int, points: Array, tolerance: Array) -> None:
        """Run the sweep's best design for each point, where that promises more than `tolerance`.

        Where the sweep proves wrong, or does not reach far enough, descend at that point.
        """
        values, changes = (each[..., objective, :] for each in sweep.at(points))
        tolerance = np.maximum(tolerance, _NEGLIGIBLE * abs(values))
        rows, designs, promised, at_edge, seen = [], [], [], [], set()
        for p, (point, best) in enumerate(zip(points, self.best(points)[objective], strict=True)):
            # Points that differ only in what no move depends on have the same best design.
            effects = changes[:, p].astype(np.float32).tobytes()
            if effects in seen:
                continue
            seen.add(effects)
            if (point.tobytes(), objective) in self._descended:
                continue
            design, choice = sweep.proposal(partial(sweep.options.cheapest, changes[:, p]))
            promise, edge = values[p] + choice @ changes[:, p], sweep.is_at_edge(choice)
            if abs(promise - best) > tolerance[p] or edge:
                rows.append(p)
                designs.append(design)
                promised.append(promise)
                at_edge.append(edge)
        found = self.offer(designs, points)[:, objective]
        for k, p in enumerate(rows):
            if at_edge[k] or abs(found[k, p] - promised[k]) > _BELIEVED * tolerance[p]:
                self._descend(objective, points, p, tolerance[p], sweep.centre)

    def _descend(self, q: int, points: Array, row: int, tolerance: float, other: Design) -> None:
        place = points[row].tobytes(), q
        goal = WeightedSum(points[[row]], np.eye(self.count)[q])
        descent = Descent(self.trials, goal, 0, tolerance / 2)
        self.offer([descent.run(self._designs.get(place, other), step=1 / 32)], points)
        self._descended.add(place)
