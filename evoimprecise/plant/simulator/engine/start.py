"""Makes the plant ready: once for each design and point, and again for each history."""

import math

from ..memory import ACTUAL, KNOWN, NONE, PURCHASE, Record
from .corrective import is_corrective
from .costs import pay
from .draws import branch, set_scale, uniform
from .event_queue import clear_event_queue
from .lives import begin_life
from .routine import routine, subroutine

_LEAST_SLOTS = 4096  # so that the order of events at one time does not follow the plant's size


@routine
def _add_units(plant: Record, component: Record) -> None:
    count = int(component.count)
    component.units.start = plant.unit_count
    for copy in range(count):
        unit = plant.units[plant.unit_count]
        unit.number, unit.component, unit.order = plant.unit_count, component.number, 0
        plant.unit_count += 1
        unit.lives.start, unit.schedules.start = plant.life_count, plant.schedule_count
        for number in range(component.modes.start, component.modes.stop):
            life, mode = plant.lives[plant.life_count], plant.modes[number]
            life.unit, life.mode, life.salt = unit.number, number, branch(mode.salt, copy)
            life.findings, life.states = mode.findings.start, mode.states.start
            plant.life_count += 1
        for number in range(component.tests.start, component.tests.stop):
            test = plant.tests[number]
            turn = test.interval * copy / count if test.staggered and copy else 0.0
            offset = test.offset + turn
            plant.schedules[plant.schedule_count].first = offset if offset else test.interval
            plant.schedule_count += 1
        unit.ending = unit.renewed = unit.lives.start
        unit.lives.stop, unit.schedules.stop = plant.life_count, plant.schedule_count
    component.units.stop = plant.unit_count


@routine
def _prepare_tests(plant: Record, component: Record) -> None:
    component.quiet = True
    for number in range(component.tests.start, component.tests.stop):
        duration = plant.tests[number].duration
        set_scale(duration)
        plant.tests[number].quiet = duration.location + duration.scale == 0
        component.quiet &= plant.tests[number].quiet
    for number in range(component.modes.start, component.modes.stop):
        mode = plant.modes[number]
        mode.partly_covered = False
        for own in range(component.tests.stop - component.tests.start):
            test = plant.tests[component.tests.start + own]
            mode.partly_covered |= test.coverage < 1
            threshold = plant.findings[mode.findings.start + own].threshold
            component.quiet &= threshold == math.inf
            if threshold <= 1 and not mode.wears:
                test.quiet = False  # it finds even a new unit worn


@subroutine
def prepare(plant: Record) -> None:
    """Work out what follows from the numbers of one design and point."""
    plant.instant = 1e-13 * plant.horizon
    plant.unit_count = plant.life_count = plant.schedule_count = 0
    plant.corrective = plant.ages_while_down and not (plant.opportunistic or plant.keeps_accounts)
    plant.corrective &= not plant.keeps_log
    for number in range(plant.component_count):
        component = plant.components[number]
        component.idle_slowness = 1 / component.idle_ageing
        _prepare_tests(plant, component)
        plant.corrective &= is_corrective(plant, component)
        _add_units(plant, component)
    for number in range(plant.job_count):
        set_scale(plant.jobs[number].duration)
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
    plant.slot_mask = max(plant.leaves, _LEAST_SLOTS) - 1


@routine
def draw_first_lives(plant: Record, key: int) -> float:
    """Returns the least age at which a new unit leaves its first state."""
    least = math.inf
    plant.history_key = key
    for number in range(plant.life_count):
        life = plant.lives[number]
        life.history_key, life.number = branch(key, life.salt), 0
        begin_life(plant, life, 0.0, 0.0, 0.0)
        chance = plant.modes[life.mode].starts_failed
        if chance and uniform(life.history_key, 0) < chance:
            life.ends = 0.0
        least = min(least, life.ends)
    return least


@routine
def begin_history(plant: Record) -> None:
    """Everything is new and stands still; settling then starts what should run."""
    plant.now = plant.clock = plant.billed = plant.downtime = plant.cost = 0.0
    plant.lost, plant.planned_cost, plant.last_failure = 0.0, 0.0, -1.0
    plant.failures = plant.stops = plant.events = plant.parked_count = 0
    plant.touched_count = plant.unit_count
    plant.resting = plant.stop_used = plant.stopped = False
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
        pay(plant, component.account, PURCHASE, component.price * component.count)
    for number in range(plant.unit_count):
        unit = plant.units[number]
        unit.job = unit.task = unit.awaits = NONE
        unit.runs = unit.works = unit.parked = unit.opportune = False
        unit.serves, unit.called = True, not plant.components[unit.component].is_standby
        unit.failed = unit.starts = 0
        unit.pace, unit.age, unit.date, unit.spending = 0.0, 0.0, 1.0, 0.0
        unit.touched, plant.touched[number] = True, number
    for number in range(plant.schedule_count):
        plant.schedules[number].next = 0.0
