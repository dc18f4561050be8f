"""A log of the times at which any unit is out, from which the solver makes a module's curves."""

import numpy as np

from ..memory import OUTAGES, Record
from .routine import subroutine


@subroutine
def log_outage(plant: Record, until: float) -> None:
    """Its code has two digits for each component: the copies that work, and those that are out."""
    code = total = 0
    for number in range(plant.component_count):
        component, out = plant.components[number], 0
        for place in range(component.units.start, component.units.stop):
            out += plant.units[place].failed != 0 or not plant.units[place].serves
        base = np.int64(component.count) + 1
        code, total = (code * base + component.working) * base + out, total + out
    if total:
        outage = plant.outages[min(plant.outage_count, OUTAGES - 1)]
        outage.start, outage.end = plant.now, until
        outage.code, outage.key = code, plant.history_key
        plant.outage_count += 1
