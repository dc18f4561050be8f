"""The numbers that a chain's moves name."""

from collections.abc import Sequence
from functools import reduce

import numpy as np

from evoimprecise.uncertainty.fitness import Array

from ..laws import Law
from ..solution import REPAIR, TEST
from ..units import Cause, Job, Unit
from .states import Factor, Step


class Factors:
    def __init__(self, units: Sequence[Unit], causes: Sequence[Cause]) -> None:
        self.units, self.causes = units, causes
        self.one = np.ones(len(units[0].count))
        self._known: dict[Factor, Array] = {}

    def product(self, factors: Sequence[Factor]) -> Array:
        return reduce(np.multiply, map(self.of, factors), self.one)

    def of(self, factor: Factor) -> Array:
        if factor not in self._known:
            self._known[factor] = self._value(factor)
        return self._known[factor]

    def _value(self, factor: Factor) -> Array:
        units = self.units
        match factor:
            case ("one",):
                return self.one
            case ("not", other):
                return 1 - self.of(other)
            case ("layer", above, below):
                floor = reduce(np.maximum, map(self.of, below), 0 * self.one)
                return np.maximum(reduce(np.minimum, map(self.of, above)) - floor, 0)
            case ("failure rate", unit, mode, stage, called):
                stages = units[unit].modes[mode].stages
                last = 1 / stages[-1].stay.scale if stage == len(stages) - 1 else 0
                return (stages[stage].failure_rate + last) * (
                    1 if called else units[unit].idle_ageing
                )
            case ("wear rate", unit, mode, stage, called):
                stay = units[unit].modes[mode].stages[stage].stay
                return (1 if called else units[unit].idle_ageing) / stay.scale
            case ("running cost", unit, mode, stage):
                return units[unit].modes[mode].stages[stage].running_cost
            case ("beta", cause):
                return self.causes[cause].beta
            case ("alone", unit, mode):
                betas = [
                    each.beta for each in self.causes if (units[unit].name, mode) in each.members
                ]
                return np.maximum(self.one - sum(betas), 0)
            case ("common chance", cause, unit, mode):
                return self.causes[cause].beta * units[unit].modes[mode].starts_failed
            case ("own chance", unit, mode):
                own = units[unit].modes[mode]
                return own.starts_failed * (self.of(("alone", unit, mode)) if own.for_good else 1)
            case ("fails to start", unit):
                return units[unit].fails_to_start
            case ("coverage", unit, test):
                return units[unit].tests[test].coverage
            case ("detection", unit, test):
                return units[unit].tests[test].detection
            case ("test cost", unit, test):
                return units[unit].tests[test].cost
            case ("job cost", unit, step):
                return _job(units[unit], step).cost
            case ("pace", unit, step):
                return 1 / duration_of(units[unit], step).mean
        raise ValueError(factor)


def duration_of(unit: Unit, step: Step) -> Law:
    """A visit lasts as long as its longest test, which must be the same in all rows."""
    if step[0] == TEST:
        return max((unit.tests[test].duration for test in step[1]), key=lambda law: law.mean[0])
    return _job(unit, step).duration


def _job(unit: Unit, step: Step) -> Job:
    return unit.modes[step[1]].repair if step[0] == REPAIR else unit.preventive
