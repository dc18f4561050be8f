"""A waiting standby that is called may fail to start."""

from evoimprecise.kernels import branch, uniform

from ..memory import Record
from .gates import review
from .maintenance import mark_failed, request
from .routine import called


@called
def try_start(plant: Record, unit: Record) -> None:
    life = plant.lives[unit.lives.stop - 1]
    unit.starts += 1
    chance = uniform(branch(life.history_key, 0), unit.starts)
    if chance < plant.components[unit.component].fails_to_start:
        mark_failed(plant, unit, life)
        request(plant, unit)
        review(plant, unit.component)
