"""Makes the plant ready: once for each design and point, and again for each history."""

import math

from evoimprecise.kernels import branch

from ..memory import ACTUAL, KNOWN, NONE, PREVENTIVE, PURCHASE, REPAIR, Record
from .corrective import is_corrective
from .costs import pay
from .draws import set_scale
from .event_queue import clear_event_queue
from .lives import begin_life
from .routine import inlined, routine


@routine
def _add_units(plant: Record, number: int) -> None:
    component = plant.components[number]
    component.number = number
    test, count = component.test, int(component.count)
    component.units.start = plant.unit_count
    component.units.stop = plant.unit_count = plant.unit_count + count
    for copy in range(count):
        unit = plant.units[component.units.start + copy]
        unit.number, unit.component = component.units.start + copy, number
        unit.salt = branch(component.salt, copy)
        offset = test.offset + (test.interval * copy / count if test.staggered and copy else 0.0)
        unit.first_test = offset if offset else test.interval


@routine
def prepare(plant: Record) -> None:
    """Work out what follows from the numbers of one design and point."""
    plant.instant = 1e-13 * plant.horizon
    plant.unit_count = 0
    plant.corrective = plant.ages_while_down and not (plant.opportunistic or plant.keeps_accounts)
    for number in range(plant.component_count):
        component = plant.components[number]
        set_scale(component.jobs[REPAIR].duration)
        set_scale(component.jobs[PREVENTIVE].duration)
        set_scale(component.test.duration)
        always_worn = component.test.threshold <= 1 and not component.wears
        component.test.quiet = component.test.duration.scale == 0 and not always_worn
        plant.corrective &= is_corrective(plant, component)
        _add_units(plant, number)
    for number in range(plant.state_count):
        set_scale(plant.states[number].stay)
    for number in range(plant.spare_count):
        plant.spares[number].slot = plant.unit_count + number
        set_scale(plant.spares[number].lead_time)
    for number in range(plant.gate_count):
        gate = plant.gates[number]
        size = gate.subgates
        for place in range(gate.counted.start, gate.counted.stop):
            size += int(plant.components[plant.lists[place]].count)
        gate.need = max(size, 1) if gate.needs_all else int(gate.needed)
    plant.leaves = 1
    while plant.leaves < plant.unit_count + plant.spare_count:
        plant.leaves *= 2


@inlined
def draw_first_lives(plant: Record, key: int) -> float:
    """Returns the least age at which a new unit leaves its first state."""
    least = math.inf
    for number in range(plant.unit_count):
        unit = plant.units[number]
        unit.history_key, unit.life = branch(key, unit.salt), 0
        begin_life(plant, unit, 0.0)
        least = min(least, unit.ends)
    return least


@routine
def begin_history(plant: Record) -> None:
    """Everything is new and stands still; settling then starts what should run."""
    plant.now = plant.clock = plant.billed = plant.downtime = plant.cost = 0.0
    plant.failures = plant.events = plant.parked_count = 0
    plant.touched_count = plant.unit_count
    plant.resting = plant.stop_used = False
    plant.idle_crews, plant.queue.first = plant.crews, NONE
    clear_event_queue(plant)
    for number in range(plant.gate_count):
        gate = plant.gates[number]
        gate.margin[ACTUAL] = gate.margin[KNOWN] = -gate.need
    for number in range(plant.spare_count):
        spare = plant.spares[number]
        spare.shelf, spare.billed, spare.queue.first = spare.stock, 0.0, NONE
        spare.ordered = spare.delivered = spare.surplus = 0
    for number in range(plant.component_count):
        component = plant.components[number]
        component.working = component.shortfall = 0
        component.wanted = 0 if component.is_standby else int(component.count)
        pay(plant, component.number, PURCHASE, component.price * component.count)
    for number in range(plant.unit_count):
        unit = plant.units[number]
        unit.job = unit.task = unit.awaits = NONE
        unit.runs = unit.works = unit.parked = unit.opportune = False
        unit.serves, unit.called = True, not plant.components[unit.component].is_standby
        unit.test, unit.date, unit.spending = 0.0, 1.0, 0.0
        unit.touched, plant.touched[number] = True, number
