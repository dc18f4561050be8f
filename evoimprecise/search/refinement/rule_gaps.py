"""The rules as numbers that must not be above 0, so that a sweep can add them up."""

from collections import defaultdict

import numpy as np

from evoimprecise.study import rules
from evoimprecise.study.definition import StudyDefinition
from evoimprecise.study.variables import Design
from evoimprecise.uncertainty.fitness import Array

# By how much a move changes the gaps that it changes.
Effect = dict[int, float]


class RuleGaps:
    """A gap for each condition of each rule, and two for the range of each solved variable."""

    def __init__(self, definition: StudyDefinition) -> None:
        self.constants = definition.constants
        self.equalities = definition.space.equalities
        self._conditions = [
            condition
            for each in definition.constraints
            if each.rule
            for condition in rules.conditions(each.rule)
            if not (condition.is_equation and self.equalities.solved)
        ]
        self._naming = defaultdict(list)
        for row, condition in enumerate(self._conditions):
            for name in condition.names:
                self._naming[name].append(row)

    def of(self, design: Design) -> Array:
        values = self.constants | design
        return np.array([*(each.gap(values) for each in self._conditions), *self._ranges(design)])

    def effect(self, design: Design, gaps: Array, moved: Design) -> Effect:
        """From a design that has these gaps to another."""
        if not len(gaps):
            return {}
        changed = (name for name, value in moved.items() if value != design[name])
        rows = sorted({row for name in changed for row in self._naming.get(name, ())})
        values = self.constants | moved
        after = {row: self._conditions[row].gap(values) for row in rows}
        after |= dict(enumerate(self._ranges(moved), len(self._conditions)))
        return {row: gap - gaps[row] for row, gap in after.items() if gap != gaps[row]}

    def _ranges(self, design: Design) -> list[float]:
        """How far the value that the equalities ask of each solved variable is out of its range."""
        own, solved = self.equalities, self.equalities.dependent
        if not solved:
            return []
        x = np.array([design[name] for name in own.names], dtype=float)
        x[solved] = 0
        asked = own.target - own.matrix @ x
        rounding = 1e-14 * (own.high - own.low)[solved]
        return [*(own.low[solved] - asked - rounding), *(asked - own.high[solved] - rounding)]
