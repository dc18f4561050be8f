"""Repairs and preventive jobs: each waits for its spare, then for a crew."""

import math

from ..memory import NO_CREW, NONE, PREVENTIVE, REPAIR, Record
from .costs import discount, pay
from .draws import draw, stream
from .event_queue import touch
from .lives import DURATION, LEAD_TIME, age_of, begin_life
from .queues import leave
from .routine import inlined, routine
from .spares import await_crew, claim, give_up, on_shelf


@inlined
def request_resources(plant: Record, unit: Record) -> None:
    """Send for the spare and the crew that the unit's job needs."""
    spare = plant.components[unit.component].jobs[unit.job].spare
    if spare == NONE:
        await_crew(plant, unit)
    else:
        claim(plant, plant.spares[spare], unit, stream(unit.rng_key, LEAD_TIME))


@routine
def request(plant: Record, unit: Record, job: int) -> None:
    """A repair supersedes a preventive job that waits, in its place if the spare is the same."""
    jobs = plant.components[unit.component].jobs
    superseded, spare = unit.job, jobs[job].spare
    unit.job, unit.opportune = job, False
    touch(plant, unit)
    if superseded != NONE:
        if jobs[superseded].spare == spare:
            return
        if unit.awaits == NO_CREW:
            leave(plant, plant.queue, unit)
        if jobs[superseded].spare != NONE:
            give_up(plant, plant.spares[jobs[superseded].spare], unit)
    request_resources(plant, unit)


@routine
def assign_crew(plant: Record, unit: Record) -> None:
    leave(plant, plant.queue, unit)
    plant.idle_crews -= 1
    unit.task, unit.awaits = unit.job, NONE
    cost = plant.components[unit.component].jobs[unit.job].cost
    pay(plant, unit.component, unit.job, cost * discount(plant, plant.now))


@inlined
def start_job(plant: Record, unit: Record) -> None:
    """It cuts short a test that is under way."""
    assign_crew(plant, unit)
    touch(plant, unit)
    duration = plant.components[unit.component].jobs[unit.job].duration
    unit.task_ends = plant.now + draw(plant, duration, stream(unit.rng_key, DURATION))
    if unit.opportune:  # a stop that it causes is no new opportunity
        plant.stop_used = True


@inlined
def finish_job(plant: Record, unit: Record) -> None:
    component = plant.components[unit.component]
    kept = component.jobs[unit.job].age_kept
    plant.idle_crews += 1
    unit.job = unit.task = NONE
    if kept == 0 and component.interval < math.inf:  # as new, so dates up to now are met
        unit.date = (plant.now + plant.instant) // component.interval + 1
    begin_life(plant, unit, kept)


@routine
def fail(plant: Record, unit: Record) -> None:
    unit.failed = True
    plant.failures += 1
    touch(plant, unit)
    if not plant.components[unit.component].hidden:
        request(plant, unit, REPAIR)


@routine
def take_opportunity(plant: Record) -> None:
    """The plant has stopped: replace what is old enough, if its spare is on the shelf."""
    for number in range(plant.unit_count):
        unit = plant.units[number]
        component = plant.components[unit.component]
        age, spare = age_of(plant, unit), component.jobs[PREVENTIVE].spare
        ripe = age > plant.instant and age + plant.instant >= component.opportunity_age
        free = unit.job == NONE and unit.task == NONE
        if ripe and free and (spare == NONE or on_shelf(plant, plant.spares[spare])):
            request(plant, unit, PREVENTIVE)
            unit.opportune = True
