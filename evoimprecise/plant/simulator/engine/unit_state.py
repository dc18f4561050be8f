"""What follows from a unit's flags: whether it ages and works, and its next event."""

import math

from ..memory import ACTUAL, KNOWN, LOST_OUTPUT, NONE, RUNNING, Record
from .costs import bill_running
from .event_queue import AGE_REACHED, DATE_DUE, STAY_ENDS, TASK_ENDS, TEST_DUE, plan
from .gates import in_service, review, tally
from .lives import age_of
from .proof_tests import next_test, pass_tests
from .routine import routine, subroutine
from .starts import try_start


@routine
def when_aged(plant: Record, component: Record, unit: Record, age: float) -> float:
    """When an ageing unit reaches an age. While the plant rests, it is parked until the restart."""
    if unit.runs:
        left = unit.born + age - plant.clock
    else:
        left = (unit.born + age - unit.pace * plant.clock) * component.idle_slowness
    if not plant.resting or left <= plant.instant:
        return plant.now + left
    if not unit.parked:
        unit.parked = True
        plant.parked[plant.parked_count] = unit.number
        plant.parked_count += 1
    return math.inf


@subroutine
def _find_ending_life(plant: Record, unit: Record) -> None:
    first, unit.ending = math.inf, unit.lives.start
    for number in range(unit.lives.start, unit.lives.stop):
        if plant.lives[number].ends < first and not plant.lives[number].failed:
            unit.ending, first = number, plant.lives[number].ends


@routine
def _next_event(plant: Record, component: Record, unit: Record) -> tuple[int, float]:
    """At equal times a failure comes first, then a test, then a preventive job."""
    if not unit.serves:
        return TASK_ENDS, math.inf if unit.task == NONE else unit.task_ends
    event, due = STAY_ENDS, math.inf
    if unit.pace:
        if unit.lives.stop - unit.lives.start > 1:
            _find_ending_life(plant, unit)
        life = plant.lives[unit.ending]
        if not life.failed:
            due = when_aged(plant, component, unit, life.ends)
    if unit.failed or not component.quiet:
        time = next_test(plant, component, unit)
        if time < due:
            event, due = TEST_DUE, time
    if unit.job == NONE:
        if unit.pace and component.age < math.inf:
            time = when_aged(plant, component, unit, component.age)
            if time < due - plant.instant:
                event, due = AGE_REACHED, time
        if unit.date * component.interval < due - plant.instant:
            event, due = DATE_DUE, unit.date * component.interval
    return event, max(due, plant.now)


@routine
def _spend(plant: Record, component: Record, unit: Record) -> None:
    """It costs its own downtime while it is out, and its states' running costs while it works."""
    spending, cause = 0.0, RUNNING
    if unit.failed or not unit.serves:
        spending, cause = component.downtime_cost, LOST_OUTPUT
    elif unit.works:
        for number in range(unit.lives.start, unit.lives.stop):
            life = plant.lives[number]
            spending += plant.states[life.states + life.state].running_cost
    if spending != unit.spending or cause != unit.spends_on:
        bill_running(plant, unit)
        unit.spending, unit.spends_on = spending, cause


@routine
def refresh(plant: Record, unit: Record) -> None:
    component = plant.components[unit.component]
    waited = unit.serves and not unit.runs
    if component.fails_to_start and waited and unit.called and in_service(unit):
        try_start(plant, unit)
    serves = in_service(unit)
    runs = serves and unit.called != 0
    works = runs and not unit.failed
    pace = 1.0 if runs else component.idle_ageing if serves else 0.0

    if serves != unit.serves and component.tests.start < component.tests.stop:
        edge = -plant.instant if serves else plant.instant
        pass_tests(plant, unit, plant.now + edge, not serves)
    if pace != unit.pace:
        unit.age = age_of(plant, unit)
        unit.pace, unit.born = pace, pace * plant.clock - unit.age
    if plant.opportunistic and runs != unit.runs:
        tally(plant, component, KNOWN, 1 if runs else -1)
    if works != unit.works:
        component.working += 1 if works else -1
        tally(plant, component, ACTUAL, 1 if works else -1)
        if component.is_standby or component.standbys.start < component.standbys.stop:
            review(plant, unit.component)

    unit.serves, unit.runs, unit.works, unit.touched = serves, runs, works, False
    if component.spends:
        _spend(plant, component, unit)
    unit.event, due = _next_event(plant, component, unit)
    plan(plant, unit.number, due)
