"""The beta-factor model, for lives of any law and members of any age.

A share beta of each member's failures belongs to the cause. Only those of the member with the
greatest failure rate stand; the others are dropped. One that stands strikes each other member
with the ratio of their rates. So like members fail together, and each keeps its own rate.
"""

from evoimprecise.kernels import uniform

from ..memory import NONE, Record
from .hazards import failure_rate
from .lives import CAUSE, SEVERITY, age_of
from .maintenance import fail
from .routine import routine


@routine
def cause_of(plant: Record, unit: Record) -> int:
    """The common cause that the unit's next failure belongs to, if any."""
    causes = plant.components[unit.component].causes
    if causes.start == causes.stop:
        return NONE
    chance = uniform(unit.rng_key, CAUSE)
    for place in range(causes.start, causes.stop):
        chance -= plant.causes[plant.lists[place]].beta
        if chance < 0:
            return plant.lists[place]
    return NONE


@routine
def _rate(plant: Record, unit: Record) -> float:
    if not unit.works:
        return 0.0
    states = plant.components[unit.component].states
    state = plant.states[states.start + unit.state]
    if states.start + unit.state + 1 < states.stop:
        return state.failure_rate
    return state.failure_rate + failure_rate(state.stay, age_of(plant, unit) - unit.entered)


@routine
def leads(plant: Record, cause: int, unit: Record) -> bool:
    own, members = _rate(plant, unit), plant.causes[cause].members
    for place in range(members.start, members.stop):
        units = plant.components[plant.lists[place]].units
        for other in range(units.start, units.stop):
            rate = _rate(plant, plant.units[other])
            if rate > own or (rate == own > 0 and other < unit.number):
                return False
    return True


@routine
def strike(plant: Record, cause: int, leader: Record) -> None:
    members = plant.causes[cause].members
    severity = uniform(leader.rng_key, SEVERITY) * _rate(plant, leader)
    coverage_draw = uniform(leader.rng_key, SEVERITY + 1)  # tests see all of one strike, or none
    if plant.components[leader.component].test.coverage < 1:
        coverage_draw = leader.coverage_draw
    victims = 0
    for place in range(members.start, members.stop):
        units = plant.components[plant.lists[place]].units
        for other in range(units.start, units.stop):
            unit = plant.units[other]
            if other == leader.number or _rate(plant, unit) > severity:
                unit.ends, unit.struck = age_of(plant, unit), True
                unit.coverage_draw = coverage_draw
                victims += 1
                fail(plant, unit)
    leader.struck = victims > 1
