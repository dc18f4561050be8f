"""Proof tests and inspections.

A test that takes no time and can find nothing only costs money. Such quiet tests are no events:
they are billed together, as a geometric series, when the unit next leaves service.
"""

import math

import numpy as np

from evoimprecise.kernels import branch

from ..memory import NONE, PREVENTIVE, REPAIR, TEST, Record
from .costs import discount, pay
from .draws import draw
from .maintenance import request
from .routine import routine


@routine
def _first_from(test: Record, unit: Record, time: float) -> float:
    """The number of the unit's first test at or after a time, among those still to come."""
    return max(unit.test, np.ceil((time - unit.first_test) / test.interval))


@routine
def _finding(component: Record, unit: Record) -> int:
    """The job that a test would call for now."""
    if unit.coverage_draw >= component.test.coverage:
        return NONE
    if unit.failed:
        return REPAIR
    worn = unit.state == 1 if component.wears else unit.state + 1 >= component.test.threshold
    return PREVENTIVE if worn and unit.job == NONE else NONE


@routine
def next_test(plant: Record, component: Record, unit: Record) -> float:
    """The time of the next test that is an event."""
    test = component.test
    if test.quiet and _finding(component, unit) == NONE:
        return math.inf
    return unit.first_test + _first_from(test, unit, plant.now - plant.instant) * test.interval


@routine
def bill_tests(plant: Record, unit: Record, before: float) -> None:
    test = plant.components[unit.component].test
    count = _first_from(test, unit, before) - unit.test
    if count and test.cost:
        decay = plant.discount_rate * test.interval
        series = math.expm1(-decay * count) / math.expm1(-decay) if decay > 1e-300 else count
        first = discount(plant, unit.first_test + unit.test * test.interval)
        pay(plant, unit.component, TEST, test.cost * first * series)
    unit.test += count


@routine
def skip_tests(plant: Record, unit: Record) -> None:
    """Those that fell due while the unit was out of service."""
    test = plant.components[unit.component].test
    unit.test = _first_from(test, unit, plant.now - plant.instant)


@routine
def finish_test(plant: Record, unit: Record) -> None:
    unit.task = NONE
    job = _finding(plant.components[unit.component], unit)
    if job != NONE:
        request(plant, unit, job)


@routine
def start_test(plant: Record, unit: Record) -> None:
    test = plant.components[unit.component].test
    bill_tests(plant, unit, plant.now + plant.instant)
    if not test.quiet:
        unit.task = TEST
        key = branch(unit.history_key, int(unit.test))
        unit.task_ends = plant.now + draw(plant, test.duration, key)
