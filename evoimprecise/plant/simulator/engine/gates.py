"""Whether the plant runs, and which standbys must."""

import numpy as np

from ..memory import NONE, REPAIR, Record
from .event_queue import touch
from .routine import routine, subroutine


@subroutine
def _tally_shared(plant: Record, gates: Record, view: int, change: int) -> None:
    """As `tally`, where a gate may be a member of several."""
    tipped, untold = 0 if change > 0 else -1, 0
    for place in range(gates.start, gates.stop):
        plant.untold[untold] = plant.lists[place]
        untold += 1
    while untold:
        untold -= 1
        gate = plant.gates[plant.untold[untold]]
        gate.margin[view] += change
        if gate.margin[view] == tipped:
            for place in range(gate.parents.start, gate.parents.stop):
                plant.untold[untold] = plant.lists[place]
                untold += 1


@routine
def tally(plant: Record, component: Record, view: int, change: int) -> None:
    """One copy more or fewer works. Pass that up for as long as it tips a gate."""
    if plant.shares_gates:
        _tally_shared(plant, component.gates, view, np.int64(change))
        return
    tipped = 0 if change > 0 else -1
    for place in range(component.gates.start, component.gates.stop):
        number = plant.lists[place]
        while number != NONE:
            gate = plant.gates[number]
            gate.margin[view] += change
            number = gate.parent if gate.margin[view] == tipped else NONE


@routine
def in_service(unit: Record) -> bool:
    """Neither being worked on nor known to have failed."""
    return unit.task == NONE and unit.job != REPAIR


@routine
def review(plant: Record, number: int) -> None:
    """Note that a component may need more or less cover."""
    if not plant.components[number].uncovered:
        plant.components[number].uncovered = True
        plant.uncovered[plant.uncovered_count] = number
        plant.uncovered_count += 1


@routine
def cover(plant: Record, component: Record) -> None:
    """Call as many of a standby's copies as are wanted, and pass on what is still short."""
    component.uncovered = False
    shortfall = component.wanted - component.working
    if component.is_standby:
        shortfall = component.wanted
        for number in range(component.units.start, component.units.stop):
            unit = plant.units[number]
            if unit.called != (shortfall > 0):
                unit.called = shortfall > 0
                touch(plant, unit)
            if unit.called and in_service(unit) and not unit.failed:
                shortfall -= 1
    if shortfall != component.shortfall:
        for place in range(component.standbys.start, component.standbys.stop):
            standby = plant.components[plant.lists[place]]
            standby.wanted += shortfall - component.shortfall
            review(plant, plant.lists[place])
        component.shortfall = shortfall
