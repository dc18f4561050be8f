"""The values that a part's variables may take together, and its terms at each."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import product
from typing import Any

import numpy as np

from evoimprecise.models.parts import ModelPart
from evoimprecise.propagation.points import SamplingPlan
from evoimprecise.propagation.shared import SharedPoints, shared_points
from evoimprecise.study.definition import StudyDefinition
from evoimprecise.study.rules import Condition
from evoimprecise.study.variables import Design, Variable
from evoimprecise.uncertainty.evidence import Evidence
from evoimprecise.uncertainty.fitness import Array

MOST_CHOICES = 1024
_ANSWERS = 6  # focal intervals, that stand for equal shares of a parameter's mass
_MOST_LEVELS, _SPREAD_LEVELS = 48, 9  # of one variable: listed, or spread over its range
_OWN_SIZES = {
    "bounds": "corners",
    "samples": 0,
    "corners": 32,
    "listed_boxes": 64,
    "sampled_boxes": 32,
}


def is_listed(variable: Variable) -> bool:
    return variable.values is not None or (variable.count or math.inf) <= _MOST_LEVELS


def count_of(variable: Variable) -> int:
    return (variable.count or 0) if is_listed(variable) else _SPREAD_LEVELS


def levels(variable: Variable, centre: Any = None, share: float = 1.0) -> list[Any]:
    """All its values; or else a few, over a share of its range about the centre."""
    if is_listed(variable):
        return [variable.level(k) for k in range(variable.count or 0)]
    low, high = variable.bounds
    forth, back = (np.log, np.exp) if 0 < 10 * low <= high else (np.array, np.array)
    middle = forth(centre) if centre is not None else (forth(low) + forth(high)) / 2
    places = middle + share * (forth(high) - forth(low)) * np.linspace(-0.5, 0.5, _SPREAD_LEVELS)
    spread = (variable.nearest(float(f"{each:.6g}")) for each in back(places))
    return list(dict.fromkeys([*([] if centre is None else [centre]), *spread]))


@dataclass(frozen=True)
class Choices:
    """Each of the `designs` has only the part's variables. `outputs` are the objectives'."""

    part: ModelPart
    designs: list[Design]
    definition: StudyDefinition
    outputs: tuple[str, ...]
    evidence: Evidence  # on its own parameters

    @classmethod
    def listed(
        cls,
        part: ModelPart,
        values: dict[str, list[Any]],
        rules: Sequence[Condition],
        definition: StudyDefinition,
        evidence: Evidence,
    ) -> "Choices":
        """Every combination of the values that keeps these rules."""
        designs = [dict(zip(values, own, strict=True)) for own in product(*values.values())]
        kept = [d for d in designs if all(r.gap({**definition.constants, **d}) <= 0 for r in rules)]
        outputs = tuple(each.statistic(name).output for name, each in definition.objectives.items())
        return cls(part, kept, definition, outputs, evidence)

    @cached_property
    def own(self) -> SharedPoints:
        """The corners of the boxes of its own evidence."""
        return shared_points(
            SamplingPlan(self.evidence, self.definition.settings.model_copy(update=_OWN_SIZES))
        )

    @cached_property
    def at_own(self) -> Array:
        return self.terms(self.own.points)

    def terms(self, points: Array) -> Array:
        """As (designs, objectives, points), for points of its own parameters."""
        given = {
            k: np.array([each[k] for each in self.designs])[:, None, None] for k in self.designs[0]
        }
        given |= {
            k: own[None, :, None] for k, own in zip(self.evidence.names, points.T, strict=True)
        }
        found = self.part.terms(given, (len(self.designs), len(points)))
        return np.stack([found[output] for output in self.outputs], axis=1)

    def regret_left(self, name: str, weights: Array) -> float:
        """The least regret once a parameter is known: in any of its focal intervals, by their
        mass, and at the end that leaves most."""
        if len(self.evidence.names) == 1:
            return 0.0
        answers, column = self.evidence.marginal(name).bounded(), self.evidence.names.index(name)
        rows = answers.pick((np.arange(_ANSWERS) + 0.5) / _ANSWERS)
        ends, index = np.unique([answers.low[rows, 0], answers.high[rows, 0]], return_inverse=True)
        left = []
        for end in ends:
            points = self.own.points.copy()
            points[:, column] = end
            values = (self.terms(points) * weights[:, None]).sum(axis=1)
            left.append(self.own.upper_mean(values - values.min(axis=0)).min())
        return float(np.array(left)[index.reshape(2, -1)].max(axis=0).mean())
