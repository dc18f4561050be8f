"""What follows from a unit's flags: whether it ages and works, and its next event."""

import math

from ..memory import ACTUAL, KNOWN, NONE, Record
from .costs import bill_running
from .event_queue import AGE_REACHED, DATE_DUE, STAY_ENDS, TASK_ENDS, TEST_DUE, plan
from .gates import in_service, review, tally
from .proof_tests import bill_tests, next_test, skip_tests
from .routine import inlined, routine


@routine
def when_aged(plant: Record, unit: Record, age: float) -> float:
    """When a running unit reaches an age. While the plant rests, it is parked until the restart."""
    left = unit.born + age - plant.clock
    if not plant.resting or left <= plant.instant:
        return plant.now + left
    if not unit.parked:
        unit.parked = True
        plant.parked[plant.parked_count] = unit.number
        plant.parked_count += 1
    return math.inf


@inlined
def _next_event(plant: Record, unit: Record) -> tuple[int, float]:
    """At equal times a failure comes first, then a test, then a preventive job."""
    component = plant.components[unit.component]
    if not unit.serves:
        return TASK_ENDS, math.inf if unit.task == NONE else unit.task_ends
    event, due = STAY_ENDS, when_aged(plant, unit, unit.ends) if unit.works else math.inf
    if component.test.interval < math.inf:
        time = next_test(plant, component, unit)
        if time < due:
            event, due = TEST_DUE, time
    if unit.job == NONE:
        if unit.runs and component.age < math.inf:
            time = when_aged(plant, unit, component.age)
            if time < due - plant.instant:
                event, due = AGE_REACHED, time
        if unit.date * component.interval < due - plant.instant:
            event, due = DATE_DUE, unit.date * component.interval
    return event, max(due, plant.now)


@routine
def refresh(plant: Record, unit: Record) -> None:
    component = plant.components[unit.component]
    serves = in_service(unit)
    runs = serves and unit.called != 0
    works = runs and not unit.failed

    if serves != unit.serves and component.test.interval < math.inf:
        if serves:
            skip_tests(plant, unit)
        else:
            bill_tests(plant, unit, plant.now + plant.instant)
    if runs != unit.runs:
        if runs:
            unit.born = plant.clock - unit.age
        else:
            unit.age = plant.clock - unit.born
        if plant.opportunistic:
            tally(plant, component, KNOWN, 1 if runs else -1)
    if works != unit.works:
        component.working += 1 if works else -1
        tally(plant, component, ACTUAL, 1 if works else -1)
        if component.is_standby or component.standbys.start < component.standbys.stop:
            review(plant, unit.component)
    spending = plant.states[component.states.start + unit.state].running_cost if works else 0.0
    if spending != unit.spending:
        bill_running(plant, unit)
        unit.spending = spending

    unit.serves, unit.runs, unit.works, unit.touched = serves, runs, works, False
    unit.event, due = _next_event(plant, unit)
    plan(plant, unit.number, due)
