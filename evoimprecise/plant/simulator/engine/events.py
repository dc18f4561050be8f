"""One event, and all that follows from it at the same instant."""

from ..memory import ACTUAL, KNOWN, NONE, TEST, Record
from .clock import advance
from .common_causes import cause_of, leads, strike
from .event_queue import AGE_REACHED, STAY_ENDS, TASK_ENDS, TEST_DUE, touch
from .gates import cover
from .lives import degrade, draw_stay, next_life_key
from .maintenance import finish_job, mark_failed, request, start_job, take_opportunity
from .proof_tests import finish_visit, start_visit
from .routine import routine, subroutine
from .spares import deliver
from .unit_state import refresh


@routine
def _end_stay(plant: Record, unit: Record, life: Record) -> bool:
    """Returns whether that calls for a job."""
    if life.sudden:
        cause = cause_of(plant, life)
        if cause == NONE:
            return mark_failed(plant, unit, life)
        if leads(plant, cause, unit.ending):
            strike(plant, cause, unit.ending)
            return False
        next_life_key(life)
    else:
        degrade(plant, life)
    draw_stay(plant, life, life.ends)
    return False


@routine
def _has_aged(plant: Record, unit: Record, age: float) -> bool:
    """False if the plant has rested since the event was planned; it is then planned anew."""
    return plant.ages_while_down != 0 or unit.born + age <= unit.pace * plant.clock + plant.instant


@routine
def _happen(plant: Record, unit: Record) -> None:
    touch(plant, unit)
    if unit.event == STAY_ENDS:
        life = plant.lives[unit.ending]
        needs_job = _end_stay(plant, unit, life) if _has_aged(plant, unit, life.ends) else False
    elif unit.event == TASK_ENDS and unit.task != TEST:
        needs_job = finish_job(plant, unit)
    elif unit.event == TASK_ENDS or unit.event == TEST_DUE:
        if unit.event == TEST_DUE:
            start_visit(plant, unit)
            if unit.task == TEST:
                return
        needs_job = finish_visit(plant, unit)
    else:
        age = plant.components[unit.component].age
        needs_job = unit.event != AGE_REACHED or _has_aged(plant, unit, age)
    if needs_job:
        request(plant, unit)


@routine
def _restart(plant: Record) -> None:
    plant.resting = False
    for place in range(plant.parked_count):
        plant.units[plant.parked[place]].parked = False
        touch(plant, plant.units[plant.parked[place]])
    plant.parked_count = 0


@routine
def _settle(plant: Record) -> None:
    margin = plant.gates[plant.top].margin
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


@subroutine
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
