"""Units that wait, first come first served. A unit is in one queue at most."""

from ..memory import NONE, Record
from .routine import routine


@routine
def join(plant: Record, queue: Record, unit: Record) -> None:
    unit.behind = NONE
    if queue.first == NONE:
        queue.first = unit.number
    else:
        plant.units[queue.last].behind = unit.number
    queue.last = unit.number


@routine
def leave(plant: Record, queue: Record, unit: Record) -> None:
    if queue.first == unit.number:
        queue.first = unit.behind
        return
    ahead = queue.first
    while plant.units[ahead].behind != unit.number:
        ahead = plant.units[ahead].behind
    plant.units[ahead].behind = unit.behind
    if queue.last == unit.number:
        queue.last = ahead
