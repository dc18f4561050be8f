"""Shares a stretch of downtime equally among the units whose absence keeps the plant down."""

from ..memory import ACTUAL, COMMON_CAUSE, LOST_OUTPUT, NONE, REPAIR, SHARED, UNDETECTED, Record
from .costs import COST, DOWNTIME
from .routine import routine


@routine
def _matters(plant: Record, component: Record) -> bool:
    """Whether some way from the component to the top passes only gates that have failed."""
    for place in range(component.gates.start, component.gates.stop):
        number = plant.lists[place]
        while number != NONE and plant.gates[number].margin[ACTUAL] < 0:
            number = plant.gates[number].parent
        if number == NONE:
            return True
    return False


@routine
def _fault(plant: Record, unit: Record) -> int:
    """Why the unit keeps the plant down, if it does."""
    if (unit.serves and not unit.failed) or not _matters(plant, plant.components[unit.component]):
        return NONE
    if unit.struck:
        return COMMON_CAUSE
    if unit.task != NONE:
        return unit.task
    return unit.awaits if unit.job == REPAIR else UNDETECTED


@routine
def attribute_downtime(plant: Record, downtime: float, cost: float) -> None:
    culprits = 0
    for number in range(plant.unit_count):
        culprits += _fault(plant, plant.units[number]) != NONE
    if not culprits:  # it cannot run even with nothing wrong
        plant.accounts[DOWNTIME, SHARED, LOST_OUTPUT] += downtime
        plant.accounts[COST, SHARED, LOST_OUTPUT] += cost
    for number in range(plant.unit_count):
        unit = plant.units[number]
        cause = _fault(plant, unit)
        if cause != NONE:
            plant.accounts[DOWNTIME, unit.component, cause] += downtime / culprits
            plant.accounts[COST, unit.component, LOST_OUTPUT] += cost / culprits
