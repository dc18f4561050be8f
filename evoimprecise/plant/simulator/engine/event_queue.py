"""What happens next: a tournament tree with one slot for each unit and each spare.

A node holds a time whose last bits are replaced by its slot. So a match is a plain minimum, with
no branch to mispredict, and the lower slot wins a tie.
"""

import math
from typing import Any

import numpy as np

from ..memory import Record
from .routine import routine

STAY_ENDS, AGE_REACHED, TEST_DUE, DATE_DUE, TASK_ENDS = range(5)  # a unit's next event
_NEVER = 1e305  # inf has no bits to spare


@routine
def clear_event_queue(plant: Record) -> None:
    for slot in range(plant.leaves):
        plant.due[slot] = math.inf
        plant.event_queue[2 * slot] = plant.event_queue[2 * slot + 1] = math.inf


@routine
def plan(plant: Record, slot: int, due: float) -> None:
    plant.due[slot] = due
    bits = np.float64(min(due, _NEVER)).view(np.int64)
    first = np.int64(bits & ~plant.slot_mask | slot).view(np.float64)
    node = plant.leaves + slot
    plant.event_queue[node] = first
    while node > 1:
        rival = plant.event_queue[node ^ 1]
        first = rival if rival < first else first
        node >>= 1
        plant.event_queue[node] = first


@routine
def first_slot(plant: Record) -> Any:
    return np.uint32(np.float64(plant.event_queue[1]).view(np.int64) & plant.slot_mask)


@routine
def touch(plant: Record, unit: Record) -> None:
    """Note that a unit has changed, so that its state and its next event are worked out again."""
    if not unit.touched:
        unit.touched = True
        plant.touched[plant.touched_count] = unit.number
        plant.touched_count += 1
