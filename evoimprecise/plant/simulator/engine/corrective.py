"""A shorter way through the events of a plant whose units only fail and are repaired.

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
from .routine import inlined, routine
from .spares import deliver


@routine
def is_corrective(plant: Record, component: Record) -> bool:
    state = plant.states[component.states.start]
    one_life = component.states.stop == component.states.start + 1
    special = (
        component.hidden
        + component.is_standby
        + component.jobs[REPAIR].age_kept
        + (component.causes.stop - component.causes.start)
        + state.failure_rate
        + state.running_cost
    )
    planned = min(component.test.interval, component.age, component.interval) < math.inf
    return one_life and special == 0 and not planned


@inlined
def _enter_service(plant: Record, unit: Record) -> None:
    component = plant.components[unit.component]
    unit.task = NONE
    tally(plant, component, ACTUAL, 1)
    plan(plant, unit.number, plant.now + unit.ends)
    unit.task_ends = draw(plant, component.jobs[REPAIR].duration, stream(unit.rng_key, DURATION))


@inlined
def _start_repair(plant: Record, unit: Record) -> None:
    states = plant.components[unit.component].states
    assign_crew(plant, unit)
    plan(plant, unit.number, plant.now + unit.task_ends)
    next_life_key(unit)
    unit.ends = draw(plant, plant.states[states.start].stay, unit.rng_key)


@routine
def run_corrective(plant: Record) -> None:
    """Here `ends` and `task_ends` hold the next life and repair time. Each is drawn one event
    before it is needed, so that the processor need not wait for it."""
    for number in range(plant.unit_count):
        plant.units[number].job = REPAIR
        _enter_service(plant, plant.units[number])
    while True:
        plant.down = plant.gates[0].margin[ACTUAL] < 0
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
            tally(plant, plant.components[unit.component], ACTUAL, -1)
            request_resources(plant, unit)
            if unit.awaits == NO_SPARE or plant.idle_crews == 0:
                plan(plant, slot, math.inf)
        # An event frees one crew or readies one job, so it starts one repair at most.
        if plant.queue.first != NONE and plant.idle_crews > 0:
            _start_repair(plant, plant.units[plant.queue.first])
