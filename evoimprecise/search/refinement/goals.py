"""What a descent minimises."""

from abc import ABC, abstractmethod
from dataclasses import dataclass

import numpy as np

from evoimprecise.propagation.shared import SharedPoints
from evoimprecise.search.refinement.options import Options
from evoimprecise.uncertainty.fitness import Array


class Goal(ABC):
    points: Array

    @abstractmethod
    def score(self, values: Array) -> Array:
        """From (designs, objectives, points); lower is better."""

    @abstractmethod
    def solve(
        self, options: Options, centre: Array, changes: Array, toll: Array, room: Array
    ) -> Array:
        """The best choice in a sweep's model, where each option also costs its `toll`."""


@dataclass
class WeightedSum(Goal):
    """Of the objectives at one point."""

    points: Array
    weights: Array

    def score(self, values: Array) -> Array:
        counted = self.weights > 0
        return values[:, counted, 0] @ self.weights[counted]

    def solve(
        self, options: Options, centre: Array, changes: Array, toll: Array, room: Array
    ) -> Array:
        return options.cheapest(self.score(changes) + toll, room)


class Regret(Goal):
    """As the regret table has it, from the `best` values (objectives, points) at some points."""

    def __init__(self, shared: SharedPoints, best: Array, factor: Array) -> None:
        self.shared = shared
        self.points = shared.points
        self._counted = factor > 0
        self._best = best[self._counted]
        self._factor = factor[self._counted, None]

    def score(self, values: Array) -> Array:
        return self.shared.upper_mean(self._excess(values).max(axis=1))

    def solve(
        self, options: Options, centre: Array, changes: Array, toll: Array, room: Array
    ) -> Array:
        costs = (changes[:, self._counted] * self._factor).reshape(len(changes), -1)
        starts = len(self.points) * np.arange(len(self._factor))[:, None]
        groups = [(starts + members).ravel() for members in self.shared.members]
        offsets = self._excess(centre[None]).ravel()
        return options.minimax(costs + toll[:, None], offsets, groups, self.shared.boxes.mass, room)

    def _excess(self, values: Array) -> Array:
        return (values[:, self._counted] - self._best) * self._factor
