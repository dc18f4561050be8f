"""What the plant fails to produce between two events, and its stops."""

from ..memory import ACTUAL, Record
from .attribution import attribute
from .costs import annuity
from .routine import routine


@routine
def _share_lost(plant: Record) -> float:
    if not plant.level_count:
        return 1.0 if plant.down else 0.0
    produced = 0.0
    for number in range(plant.level_count):
        if plant.gates[plant.levels[number].gate].margin[ACTUAL] >= 0:
            produced = max(produced, plant.levels[number].share)
    return 1 - produced


@routine
def produce(plant: Record, until: float) -> None:
    """A stop counts if it lasts, or if a failure causes it."""
    time, lost = until - plant.now, _share_lost(plant)
    if plant.down:
        plant.downtime += time
        if not plant.stopped and (time > 0 or plant.last_failure == plant.now):
            plant.stops += 1
            plant.stopped = True
    elif time > 0:
        plant.stopped = False
    if lost or plant.down:
        cost = plant.downtime_cost * annuity(plant, plant.now, until) * lost
        plant.lost += time * lost
        plant.cost += cost
        if plant.keeps_accounts:
            attribute(plant, time, lost, cost)
