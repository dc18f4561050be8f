"""Proof tests and inspections. Those of a unit that are due together are one visit.

A test that takes no time and can find nothing only costs money. Such quiet tests are no events:
they are billed together, as a geometric series, when the unit next leaves service.
"""

import math

import numpy as np

from ..memory import NONE, TEST, Record
from .costs import discount, pay
from .draws import branch, draw, uniform
from .routine import routine, subroutine


@routine
def _first_from(test: Record, schedule: Record, time: float) -> float:
    """The number of the first test at or after a time, among those still to come."""
    elapsed = time - schedule.first
    if elapsed < schedule.next * test.interval:  # which spares a division
        return schedule.next
    return max(schedule.next, np.ceil(elapsed / test.interval))


@routine
def _can_find(plant: Record, unit: Record, life: Record, number: int, test: Record) -> bool:
    """Whether the unit's test of that number would see something in this mode to act on."""
    finding = plant.findings[life.findings + number]
    if not finding.sees or life.coverage_draw >= test.coverage:
        return False
    return life.failed != 0 or (life.level >= finding.threshold and unit.job == NONE)


@routine
def next_test(plant: Record, component: Record, unit: Record) -> float:
    """The time of the next test that is an event."""
    first = math.inf
    for number in range(component.tests.stop - component.tests.start):
        test = plant.tests[component.tests.start + number]
        schedule = plant.schedules[unit.schedules.start + number]
        matters = not test.quiet
        each = unit.lives.start
        while not matters and each < unit.lives.stop:
            matters = _can_find(plant, unit, plant.lives[each], number, test)
            each = np.uint32(each + 1)
        schedule.due = math.inf
        if matters and test.interval < math.inf:
            count = _first_from(test, schedule, plant.now - plant.instant)
            schedule.due = schedule.first + count * test.interval
            first = min(first, schedule.due)
    return first


@routine
def pass_tests(plant: Record, unit: Record, before: float, paid: bool) -> None:
    """Count off those due before a time. They are not `paid` if the unit was out of service."""
    component = plant.components[unit.component]
    for number in range(component.tests.stop - component.tests.start):
        test = plant.tests[component.tests.start + number]
        schedule = plant.schedules[unit.schedules.start + number]
        if test.interval == math.inf:
            continue
        count = _first_from(test, schedule, before) - schedule.next
        if count and test.cost and paid:
            decay = plant.discount_rate * test.interval
            series = math.expm1(-decay * count) / math.expm1(-decay) if decay > 1e-300 else count
            first = discount(plant, schedule.first + schedule.next * test.interval)
            pay(plant, component.account, TEST, test.cost * first * series)
        schedule.next += count


@routine
def start_visit(plant: Record, unit: Record) -> None:
    """It lasts as long as its longest test."""
    tests = plant.components[unit.component].tests
    pass_tests(plant, unit, plant.now + plant.instant, unit.serves != 0)
    unit.task_ends = plant.now
    for number in range(tests.stop - tests.start):
        test = plant.tests[tests.start + number]
        schedule = plant.schedules[unit.schedules.start + number]
        schedule.active = schedule.due <= plant.now + plant.instant
        if schedule.active and not test.quiet:
            key = branch(plant.lives[unit.lives.start].history_key + test.salt, int(schedule.next))
            unit.task = TEST
            unit.task_ends = max(unit.task_ends, plant.now + draw(plant, test.duration, key))


@subroutine
def _detects(test: Record, schedule: Record, life: Record) -> bool:
    return uniform(branch(life.history_key + test.salt, -1), int(schedule.next)) < test.detection


@routine
def finish_visit(plant: Record, unit: Record) -> bool:
    """Returns whether what was found calls for a job."""
    tests, found = plant.components[unit.component].tests, False
    unit.task = NONE
    for number in range(tests.stop - tests.start):
        test = plant.tests[tests.start + number]
        schedule = plant.schedules[unit.schedules.start + number]
        for each in range(unit.lives.start, unit.lives.stop):
            life = plant.lives[each]
            seen = schedule.active != 0 and _can_find(plant, unit, life, number, test)
            if seen and (test.detection == 1 or _detects(test, schedule, life)):
                life.found, found = life.failed, True
    return found
