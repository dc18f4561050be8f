"""What a finished job leaves of a unit's age and of its modes (Kijima 1989, model II)."""

import math

from ..memory import Record
from .lives import begin_life
from .routine import routine


@routine
def renew(plant: Record, unit: Record, job: Record) -> None:
    """The job renews the mode that it was for, or the unit with all its modes."""
    age, kept = unit.age, job.age_kept
    start, stop = unit.renewed, unit.renewed + 1
    if job.renews_unit:
        start, stop = unit.lives.start, unit.lives.stop
        unit.age = age * kept if kept else 0.0
    for number in range(start, stop):
        life = plant.lives[number]
        mode = plant.modes[life.mode]
        if mode.fixed:
            continue
        if kept and mode.wears and not life.failed:  # its wear stays as it is
            life.entered, life.ends = life.entered + unit.age - age, life.ends + unit.age - age
            continue
        stayed = 0.0
        if kept:
            stayed = (life.ends if life.failed and life.ends < math.inf else age) - life.entered
        unit.failed -= life.failed
        begin_life(plant, life, unit.age, kept, stayed)
