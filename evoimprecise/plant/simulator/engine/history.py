"""The loops over designs, points and histories."""

import math

from evoimprecise.kernels import kernel
from evoimprecise.uncertainty.fitness import Array

from ..memory import CREWS, SHARED, Record
from .corrective import run_corrective
from .costs import annuity, bill_running, pay
from .events import run_until
from .proof_tests import pass_tests
from .routine import routine, subroutine
from .spares import close_stock
from .start import begin_history, draw_first_lives, prepare

# Histories run in blocks so small that their draws are still at hand for the next design or point.
_BLOCK_EFFORT = 500


@routine
def _bill_all(plant: Record) -> None:
    """Pay all that has been running up."""
    for number in range(plant.unit_count):
        unit = plant.units[number]
        bill_running(plant, unit)
        if unit.serves and unit.schedules.start < unit.schedules.stop:
            pass_tests(plant, unit, plant.now - plant.instant, unit.serves != 0)
    for number in range(plant.spare_count):
        close_stock(plant, plant.spares[number])
    if plant.crew_cost:
        wages = plant.crews * plant.crew_cost * annuity(plant, plant.billed, plant.now)
        pay(plant, SHARED, CREWS, wages)
    plant.billed = plant.now


@subroutine
def _close_accounts(plant: Record, accounts: Array) -> None:
    for owner in range(plant.account_count):
        for quantity in range(accounts.shape[1]):
            for cause in range(accounts.shape[2]):
                accounts[owner, quantity, cause] += plant.accounts[owner, quantity, cause]
                plant.accounts[owner, quantity, cause] = 0.0


@routine
def _sum_up(plant: Record, present_horizon: float) -> None:
    """In the order of OUTPUTS."""
    outputs = plant.outputs
    outputs[0], outputs[1] = plant.downtime / plant.horizon, plant.cost
    outputs[2], outputs[3] = plant.cost / present_horizon, plant.failures
    outputs[4], outputs[5] = plant.lost / plant.horizon, plant.stops / plant.horizon
    outputs[6], outputs[7] = min(plant.stops, 1), plant.planned_cost


@routine
def _run_block(
    plant: Record, keys: Array, rows: Array, outputs: Array, accounts: Array, limit: float
) -> int:
    """Returns how many histories were run before the plant's effort reached the limit.

    Histories in which nothing happens are all alike, so the first stands for the rest.
    """
    periods, present_horizon = max(len(accounts), 1), annuity(plant, 0.0, plant.horizon)
    uneventful = -1
    for h in range(len(keys)):
        if plant.effort >= limit:
            return h
        plant.effort += plant.unit_count + 1
        if draw_first_lives(plant, keys[h]) >= plant.horizon and uneventful >= 0:
            for output in range(len(outputs)):
                outputs[output, h] = outputs[output, uneventful]
            continue
        begin_history(plant)
        for period in range(periods):
            if plant.corrective:
                run_corrective(plant)
            else:
                run_until(plant, plant.horizon * ((period + 1) / periods))
            _bill_all(plant)
            if plant.keeps_accounts:
                _close_accounts(plant, accounts[period])
        _sum_up(plant, present_horizon)
        for output in range(len(rows)):
            outputs[output, h] = plant.outputs[rows[output]]
        plant.effort += plant.events
        if plant.events == 0 and not (plant.keeps_accounts or plant.failures):
            uneventful = h
    return len(keys)


@kernel(allocates=False)
def run_batch(
    plants: Array,
    floats: Array,
    bindings: Array,
    numbers: Array,
    keys: Array,
    rows: Array,
    outputs: Array,
    accounts: Array,
) -> None:
    """`floats` is the memory of `plants[0]`. Each binding is a position there, a place among the
    inputs' `numbers`, and the steps from it for each design and point. `rows` are the numbers of
    the outputs wanted. If `accounts` has any periods, those of each are added to it."""
    plant = plants[0]
    designs, points = outputs.shape[1], outputs.shape[2]
    plant.keeps_accounts = len(accounts) > 0
    plant.keeps_draws = designs * points > 1
    start = 0
    while start < len(keys):
        stop, effort = len(keys), plant.effort + _BLOCK_EFFORT  # the first run sizes the block
        for d in range(designs):
            for p in range(points):
                for position, place, by_design, by_point in bindings:
                    floats[position] = numbers[place + d * by_design + p * by_point]
                prepare(plant)
                own = outputs[:, d, p, start:]
                stop = start + _run_block(plant, keys[start:stop], rows, own, accounts, effort)
                effort = math.inf
        start = stop
