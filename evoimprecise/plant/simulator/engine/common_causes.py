"""The beta-factor model, for lives of any law and members of any age.

A share beta of each member's failures belongs to the cause. Only those of the member with the
greatest failure rate stand; the others are dropped. One that stands strikes each other member
with the ratio of their rates. So like members fail together, and each keeps its own rate.
"""

from ..memory import NONE, Record
from .draws import uniform
from .hazards import failure_rate
from .lives import CAUSE, SEVERITY, age_of
from .maintenance import fail
from .routine import routine, subroutine


@routine
def cause_of(plant: Record, life: Record) -> int:
    """The common cause that this life's next failure belongs to, if any."""
    mode = plant.modes[life.mode]
    if mode.causes.start == mode.causes.stop or mode.fixed:
        return NONE
    chance = uniform(life.rng_key, CAUSE)
    for place in range(mode.causes.start, mode.causes.stop):
        chance -= plant.causes[plant.lists[place]].beta
        if chance < 0:
            return plant.lists[place]
    return NONE


@subroutine
def _rate(plant: Record, life: Record) -> float:
    unit = plant.units[life.unit]
    if life.failed or not unit.pace:
        return 0.0
    states = plant.modes[life.mode].states
    state = plant.states[states.start + life.state]
    if states.start + life.state + 1 < states.stop:
        return unit.pace * state.failure_rate
    ageing = failure_rate(state.stay, age_of(plant, unit) - life.entered)
    return unit.pace * (state.failure_rate + ageing)


@subroutine
def leads(plant: Record, cause: int, leader: int) -> bool:
    own, members = _rate(plant, plant.lives[leader]), plant.causes[cause].members
    for place in range(members.start, members.stop):
        mode = plant.modes[plant.lists[place]]
        units = plant.components[mode.component].units
        for number in range(units.start, units.stop):
            other = plant.units[number].lives.start + mode.position
            rate = _rate(plant, plant.lives[other])
            if rate > own or (rate == own > 0 and other < leader):
                return False
    return True


@subroutine
def strike(plant: Record, cause: int, leader: int) -> None:
    members, first = plant.causes[cause].members, plant.lives[leader]
    severity = uniform(first.rng_key, SEVERITY) * _rate(plant, first)
    coverage_draw = uniform(first.rng_key, SEVERITY + 1)  # tests see all of one strike, or none
    if plant.modes[first.mode].partly_covered:
        coverage_draw = first.coverage_draw
    victims = 0
    for place in range(members.start, members.stop):
        mode = plant.modes[plant.lists[place]]
        units = plant.components[mode.component].units
        for number in range(units.start, units.stop):
            unit = plant.units[number]
            life = plant.lives[unit.lives.start + mode.position]
            if unit.lives.start + mode.position == leader or _rate(plant, life) > severity:
                life.ends, life.coverage_draw = age_of(plant, unit), coverage_draw
                life.struck = True
                victims += 1
                fail(plant, unit, life)
    first.struck = victims > 1
