"""What the plant fails to produce between two events, and its stops."""

from ..memory import ACTUAL, Record
from .attribution import attribute
from .costs import annuity
from .outages import log_outage
from .routine import routine


@routine
def _share_lost(plant: Record) -> float:
    """While it is down, or has levels."""
    if not plant.level_count:
        return 1.0
    produced = 0.0
    for number in range(plant.level_count):
        if plant.gates[plant.levels[number].gate].margin[ACTUAL] >= 0:
            produced = max(produced, plant.levels[number].share)
    return 1 - produced


@routine
def produce(plant: Record, until: float) -> None:
    """A stop counts if it lasts, or if a failure causes it."""
    time = until - plant.now
    if not plant.down:
        plant.stopped &= time == 0
        if not plant.level_count:
            return
    else:
        stopped = (time > 0) | (plant.last_failure == plant.now) | (plant.stopped != 0)
        plant.stops += stopped - plant.stopped
        plant.stopped = stopped
        plant.downtime += time
    if time == 0:
        return
    lost = _share_lost(plant)
    cost = plant.downtime_cost * annuity(plant, plant.now, until) * lost
    plant.lost += time * lost
    plant.cost += cost
    if plant.keeps_log:  # such a plant is always down
        log_outage(plant, until)
    if plant.keeps_accounts:
        attribute(plant, time, lost, cost)
