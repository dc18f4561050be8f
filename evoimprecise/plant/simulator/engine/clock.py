"""Moves time on from one event to the next."""

from evoimprecise.errors import InputError
from evoimprecise.plant.description.limits import EVENTS

from ..memory import NONE, Record
from .event_queue import first_slot
from .production import produce
from .routine import routine

_BURST = 100_000  # events by which a history may run ahead of the limit's pace
_TOO_MANY = (
    f"a history is heading for over {EVENTS:,} events, which is past the limit; shorten "
    "system.horizon, or look for a life, age or interval that is near 0 or in another unit, or "
    "for minimal repair that never ends in a replacement."
)


@routine
def advance(plant: Record, end: float) -> int:
    """Go to the next event and return its slot, or to `end` and return NONE."""
    slot = first_slot(plant)
    due = plant.due[slot]
    over = not due < end - plant.instant
    until = end if over else max(due, plant.now)
    produce(plant, until)
    if plant.ages_while_down:
        plant.clock = until
    elif not plant.resting:
        plant.clock += until - plant.now
    plant.now = until
    if over:
        return NONE
    plant.events += 1
    if plant.events > _BURST and plant.events - _BURST > EVENTS * (due / plant.horizon):
        raise InputError(_TOO_MANY)
    return slot
