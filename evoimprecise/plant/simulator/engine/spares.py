"""Spares under a base-stock rule: each demand places one order.

A delivery is an event only if a job waits for it. Others are shelved when someone next looks.
"""

import math

from evoimprecise.errors import InputError
from evoimprecise.plant.description.limits import ORDERS

from ..memory import HOLDING, NO_CREW, NO_SPARE, NONE, SHARED, Record
from .costs import annuity, pay
from .draws import draw
from .event_queue import plan
from .queues import join, leave
from .routine import routine, subroutine

_TOO_MANY = (
    f"system.spares: over {ORDERS} orders of one spare are under way at once, which is past the "
    "limit; shorten its lead_time, or leave out a spare that is never short."
)


@routine
def _next_arrival(spare: Record) -> float:
    return spare.arrivals[spare.delivered % ORDERS] if spare.delivered < spare.ordered else math.inf


@routine
def _shelve(plant: Record, spare: Record, time: float, change: float) -> None:
    if spare.holding_cost:
        held = spare.shelf * annuity(plant, spare.billed, time)
        pay(plant, SHARED, HOLDING, spare.holding_cost * held)
    spare.billed = time
    spare.shelf += change


@routine
def on_shelf(plant: Record, spare: Record) -> float:
    while spare.queue.first == NONE and _next_arrival(spare) <= plant.now:
        _shelve(plant, spare, _next_arrival(spare), 1.0)
        spare.delivered += 1
    return spare.shelf


@routine
def close_stock(plant: Record, spare: Record) -> None:
    on_shelf(plant, spare)
    _shelve(plant, spare, plant.now, 0.0)


@routine
def await_crew(plant: Record, unit: Record) -> None:
    unit.awaits = NO_CREW
    join(plant, plant.queue, unit)


@routine
def _plan_delivery(plant: Record, spare: Record) -> None:
    plan(plant, spare.slot, math.inf if spare.queue.first == NONE else _next_arrival(spare))


@routine
def _order(spare: Record, arrival: float) -> None:
    """Arrivals are kept in order in a ring; a random lead time may overtake others."""
    if spare.ordered - spare.delivered == ORDERS:
        raise InputError(_TOO_MANY)
    place = int(spare.ordered)
    while place > spare.delivered and spare.arrivals[(place - 1) % ORDERS] > arrival:
        spare.arrivals[place % ORDERS] = spare.arrivals[(place - 1) % ORDERS]
        place -= 1
    spare.arrivals[place % ORDERS] = arrival
    spare.ordered += 1


@routine
def claim(plant: Record, spare: Record, unit: Record, key: int) -> None:
    if spare.surplus:
        spare.surplus -= 1
    else:
        _order(spare, plant.now + draw(plant, spare.lead_time, key))
    if on_shelf(plant, spare):
        _shelve(plant, spare, plant.now, -1.0)
        await_crew(plant, unit)
    else:
        unit.awaits = NO_SPARE
        join(plant, spare.queue, unit)
        _plan_delivery(plant, spare)


@routine
def _serve_first(plant: Record, spare: Record) -> None:
    unit = plant.units[spare.queue.first]
    leave(plant, spare.queue, unit)
    await_crew(plant, unit)


@routine
def deliver(plant: Record, spare: Record) -> None:
    spare.delivered += 1
    _serve_first(plant, spare)
    _plan_delivery(plant, spare)


@subroutine
def give_up(plant: Record, spare: Record, unit: Record) -> None:
    """Undo a claim. Its order stands, and saves the next."""
    spare.surplus += 1
    if unit.awaits == NO_SPARE:
        leave(plant, spare.queue, unit)
    elif spare.queue.first != NONE:
        _serve_first(plant, spare)
    else:
        close_stock(plant, spare)
        spare.shelf += 1
    _plan_delivery(plant, spare)
