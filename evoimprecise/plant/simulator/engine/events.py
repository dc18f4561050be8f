"""One event, and all that follows from it at the same instant."""

from ..memory import ACTUAL, KNOWN, NONE, PREVENTIVE, TEST, Record
from .clock import advance
from .common_causes import cause_of, leads, strike
from .event_queue import AGE_REACHED, STAY_ENDS, TASK_ENDS, TEST_DUE, touch
from .gates import cover
from .lives import degrade, draw_stay, next_life_key
from .maintenance import fail, finish_job, request, start_job, take_opportunity
from .proof_tests import finish_test, start_test
from .routine import inlined, routine
from .spares import deliver
from .unit_state import refresh


@inlined
def _end_stay(plant: Record, unit: Record) -> None:
    if not unit.sudden:
        degrade(plant, unit)
        return
    cause = cause_of(plant, unit)
    if cause == NONE:
        fail(plant, unit)
    elif leads(plant, cause, unit):
        strike(plant, cause, unit)
    else:
        next_life_key(unit)
        draw_stay(plant, unit, unit.ends)


@routine
def _has_aged(plant: Record, unit: Record, age: float) -> bool:
    """False if the plant has rested since the event was planned; it is then planned anew."""
    return plant.ages_while_down != 0 or unit.born + age <= plant.clock + plant.instant


@inlined
def _happen(plant: Record, unit: Record) -> None:
    touch(plant, unit)
    if unit.event == STAY_ENDS:
        if _has_aged(plant, unit, unit.ends):
            _end_stay(plant, unit)
    elif unit.event == TASK_ENDS and unit.task != TEST:
        finish_job(plant, unit)
    elif unit.event == TASK_ENDS:
        finish_test(plant, unit)
    elif unit.event == TEST_DUE:
        start_test(plant, unit)
        if unit.task == NONE:
            finish_test(plant, unit)
    elif unit.event != AGE_REACHED or _has_aged(plant, unit, plant.components[unit.component].age):
        request(plant, unit, PREVENTIVE)


@routine
def _restart(plant: Record) -> None:
    plant.resting = False
    for place in range(plant.parked_count):
        plant.units[plant.parked[place]].parked = False
        touch(plant, plant.units[plant.parked[place]])
    plant.parked_count = 0


@inlined
def _settle(plant: Record) -> None:
    margin = plant.gates[0].margin
    while True:
        if plant.queue.first != NONE and plant.idle_crews > 0:
            start_job(plant, plant.units[plant.queue.first])
        elif plant.touched_count:
            plant.touched_count -= 1
            refresh(plant, plant.units[plant.touched[plant.touched_count]])
        elif plant.uncovered_count:
            plant.uncovered_count -= 1
            cover(plant, plant.components[plant.uncovered[plant.uncovered_count]])
        elif plant.opportunistic and plant.stop_used != (margin[KNOWN] < 0):
            plant.stop_used = margin[KNOWN] < 0
            if plant.stop_used:
                take_opportunity(plant)
        elif plant.resting and margin[ACTUAL] >= 0:
            _restart(plant)
        else:
            break
    plant.down = margin[ACTUAL] < 0
    plant.resting = plant.down and not plant.ages_while_down


@inlined
def run_until(plant: Record, end: float) -> None:
    while True:
        _settle(plant)
        slot = advance(plant, end)
        if slot == NONE:
            return
        if slot < plant.unit_count:
            _happen(plant, plant.units[slot])
        else:
            deliver(plant, plant.spares[slot - plant.unit_count])
