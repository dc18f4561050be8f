"""Repairs and preventive jobs: each waits for its spare, then for a crew."""

import math

from ..memory import NO_CREW, NONE, PREVENTIVE, REPAIR, Record
from .costs import discount, pay
from .draws import draw, stream
from .event_queue import touch
from .lives import DURATION, LEAD_TIME, age_of
from .queues import leave
from .renewal import renew
from .routine import routine, subroutine
from .spares import await_crew, claim, give_up, on_shelf


@routine
def request_resources(plant: Record, unit: Record) -> None:
    """Send for the spare and the crew that the unit's job needs."""
    spare = plant.jobs[unit.order].spare
    if spare == NONE:
        await_crew(plant, unit)
    else:
        key = stream(plant.lives[unit.renewed].rng_key, LEAD_TIME)
        claim(plant, plant.spares[spare], unit, key)


@routine
def request(plant: Record, unit: Record) -> None:
    """The repair of its first mode that is known to have failed, or else its preventive job.

    A repair supersedes a preventive job that waits, in its place if the spare is the same.
    """
    waiting, held = unit.job, plant.jobs[unit.order].spare
    if waiting == REPAIR:
        return
    unit.job, unit.order = PREVENTIVE, plant.components[unit.component].preventive
    unit.renewed, unit.opportune = unit.lives.start, False
    for number in range(unit.lives.start, unit.lives.stop):
        if plant.lives[number].found:
            unit.job, unit.order = REPAIR, plant.modes[plant.lives[number].mode].repair
            unit.renewed = number
            break
    touch(plant, unit)
    if waiting != NONE:
        if held == plant.jobs[unit.order].spare:
            return
        if unit.awaits == NO_CREW:
            leave(plant, plant.queue, unit)
        if held != NONE:
            give_up(plant, plant.spares[held], unit)
    request_resources(plant, unit)


@routine
def assign_crew(plant: Record, unit: Record) -> None:
    leave(plant, plant.queue, unit)
    plant.idle_crews -= 1
    unit.task, unit.awaits = unit.job, NONE
    job = plant.jobs[unit.order]
    pay(plant, job.account, unit.job, job.cost * discount(plant, plant.now))


@routine
def start_job(plant: Record, unit: Record) -> None:
    """It cuts short a test that is under way."""
    assign_crew(plant, unit)
    touch(plant, unit)
    key = stream(plant.lives[unit.renewed].rng_key, DURATION)
    unit.task_ends = plant.now + draw(plant, plant.jobs[unit.order].duration, key)
    if unit.opportune:  # a stop that it causes is no new opportunity
        plant.stop_used = True


@routine
def finish_job(plant: Record, unit: Record) -> bool:
    """Returns whether another of its modes is known to need a repair."""
    interval, job = plant.components[unit.component].interval, plant.jobs[unit.order]
    plant.idle_crews += 1
    unit.job = unit.task = NONE
    if interval < math.inf and job.renews_unit and not job.age_kept:  # dates up to now are met
        unit.date = (plant.now + plant.instant) // interval + 1
    renew(plant, unit, job)
    found = False
    for number in range(unit.lives.start, unit.lives.stop if unit.failed else unit.lives.start):
        found |= plant.lives[number].found != 0
    return found


@routine
def mark_failed(plant: Record, unit: Record, life: Record) -> bool:
    """Returns whether the failure is seen."""
    life.failed, life.found = True, not plant.modes[life.mode].hidden
    unit.failed += 1
    plant.failures += 1
    plant.last_failure = plant.now
    touch(plant, unit)
    return life.found != 0


@subroutine
def fail(plant: Record, unit: Record, life: Record) -> None:
    if mark_failed(plant, unit, life):
        request(plant, unit)


@subroutine
def take_opportunity(plant: Record) -> None:
    """The plant has stopped: replace what is old enough, if its spare is on the shelf."""
    for number in range(plant.unit_count):
        unit = plant.units[number]
        component = plant.components[unit.component]
        age, spare = age_of(plant, unit), plant.jobs[component.preventive].spare
        ripe = age > plant.instant and age + plant.instant >= component.opportunity_age
        free = unit.job == NONE and unit.task == NONE
        if ripe and free and (spare == NONE or on_shelf(plant, plant.spares[spare])):
            request(plant, unit)
            unit.opportune = True
