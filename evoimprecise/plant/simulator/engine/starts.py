"""A waiting standby that is called may fail to start."""

from ..memory import Record
from .draws import branch, uniform
from .gates import review
from .maintenance import fail
from .routine import subroutine


@subroutine
def try_start(plant: Record, unit: Record) -> None:
    life = plant.lives[unit.lives.stop - 1]
    unit.starts += 1
    chance = uniform(branch(life.history_key, 0), unit.starts)
    if chance < plant.components[unit.component].fails_to_start:
        fail(plant, unit, life)
        review(plant, unit.component)
