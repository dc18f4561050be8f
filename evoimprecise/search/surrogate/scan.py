"""Looks for a jump near the leader, by real calls along each variable at one parameter point.

A Gaussian process smooths a jump over, and then misplaces the best design without a large error.
Five values of a smooth model lie on a cubic, so this test needs no surrogate.
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from evoimprecise.results.calls import Call
from evoimprecise.search.surrogate.scales import Scales
from evoimprecise.study.definition import StudyDefinition
from evoimprecise.study.variables import Design
from evoimprecise.uncertainty.fitness import Array
from evoimprecise.uncertainty.sampling_error import ERRORS

_STEP = 0.06  # of a variable's range
_OFFSETS = np.arange(-2, 3)


@dataclass(frozen=True)
class Line:
    variable: str
    designs: list[Design]
    places: Array  # the variable's unit coordinate in each

    def jump(self, calls: Sequence[Call], column: int) -> float:
        """The least step that would take its calls so far off a cubic, beyond their noise."""
        own = [next(c for c in calls if c.request.design == design) for design in self.designs]
        if any(call.failure for call in own):
            return 0.0
        values, errors = np.array([(call.values[column], call.errors[column]) for call in own]).T
        apart = self.places[:, None] - self.places + np.eye(len(own))
        weights = 1 / apart.prod(axis=1)  # of the fourth divided difference
        excess = abs(weights @ values) - (ERRORS + 1) * np.linalg.norm(weights * errors)
        return float(max(excess, 0) / abs(weights.cumsum()).max())


def lines(definition: StudyDefinition, scales: Scales, leader: Design) -> list[Line]:
    """One for each variable that has five allowed values near the leader's."""
    found, genes = [], scales.genes(leader)
    for j, (name, variable) in enumerate(scales.variables.items()):
        if variable.values is not None or leader[name] is None:
            continue
        # Near an end of the range, the line slides inwards by whole steps.
        inwards = max(2 - int(genes[j] / _STEP), 0) - max(2 - int((1 - genes[j]) / _STEP), 0)
        designs = []
        for offset in _OFFSETS + inwards:
            moved = np.where(np.arange(len(genes)) == j, genes + offset * _STEP, genes)
            designs.append(leader | {name: scales.design(moved)[name]} if offset else leader)
        places = np.array([scales.genes(design)[j] for design in designs])
        allowed = all(
            definition.space.settled(design) == design and not definition.rule_violation(design)
            for design in designs
        )
        if allowed and (np.diff(places) > 0).all():
            found.append(Line(name, designs, places))
    return found
