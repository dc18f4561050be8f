"""A shorter way through a plant whose units only fail, in one way, and are repaired.

It follows the same rules and draws the same numbers as `events.py`, in about half the time.
"""

import math

from ..memory import ACTUAL, NO_SPARE, NONE, REPAIR, Record
from .clock import advance
from .draws import draw, stream
from .event_queue import plan
from .gates import tally
from .lives import DURATION, next_life_key
from .maintenance import assign_crew, request_resources
from .routine import routine, subroutine
from .spares import deliver


@routine
def is_corrective(plant: Record, component: Record) -> bool:
    mode = plant.modes[component.modes.start]
    one_life = (
        component.modes.stop - component.modes.start == mode.states.stop - mode.states.start == 1
    )
    special = (
        mode.hidden
        + mode.wears
        + component.is_standby
        + component.spends
        + plant.jobs[mode.repair].age_kept
        + (mode.causes.stop - mode.causes.start)
        + plant.states[mode.states.start].failure_rate
    )
    planned = min(component.age, component.interval)
    for number in range(component.tests.start, component.tests.stop):
        planned = min(planned, plant.tests[number].interval)
    return one_life and special == 0 and planned == math.inf


@routine
def _enter_service(plant: Record, unit: Record) -> None:
    life = plant.lives[unit.renewed]
    unit.task = NONE
    tally(plant, plant.components[unit.component], ACTUAL, 1)
    plan(plant, unit.number, plant.now + life.ends)
    unit.task_ends = draw(plant, plant.jobs[unit.order].duration, stream(life.rng_key, DURATION))


@routine
def _start_repair(plant: Record, unit: Record) -> None:
    life = plant.lives[unit.renewed]
    assign_crew(plant, unit)
    plan(plant, unit.number, plant.now + unit.task_ends)
    next_life_key(life)
    life.ends = draw(plant, plant.states[life.states].stay, life.rng_key)


@subroutine
def run_corrective(plant: Record) -> None:
    """Here `ends` and `task_ends` hold the next life and repair time. Each is drawn one event
    before it is needed, so that the processor need not wait for it."""
    for number in range(plant.unit_count):
        unit = plant.units[number]
        unit.job, unit.order = REPAIR, plant.modes[plant.lives[number].mode].repair
        _enter_service(plant, unit)
    while True:
        plant.down = plant.gates[plant.top].margin[ACTUAL] < 0
        slot = advance(plant, plant.horizon)
        if slot == NONE:
            return
        if slot >= plant.unit_count:
            deliver(plant, plant.spares[slot - plant.unit_count])
        elif plant.units[slot].task == REPAIR:
            plant.idle_crews += 1
            _enter_service(plant, plant.units[slot])
        else:
            unit = plant.units[slot]
            plant.failures += 1
            plant.last_failure = plant.now
            tally(plant, plant.components[unit.component], ACTUAL, -1)
            request_resources(plant, unit)
            if unit.awaits == NO_SPARE or plant.idle_crews == 0:
                plan(plant, slot, math.inf)
        # An event frees one crew or readies one job, so it starts one repair at most.
        if plant.queue.first != NONE and plant.idle_crews > 0:
            _start_repair(plant, plant.units[plant.queue.first])
