"""The loops over designs, points and histories."""

import math

from evoimprecise.kernels import kernel
from evoimprecise.uncertainty.fitness import Array

from ..memory import CREWS, SHARED, Record
from .corrective import run_corrective
from .costs import annuity, bill_running, pay
from .events import run_until
from .proof_tests import bill_tests
from .routine import inlined, routine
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
        if unit.serves and plant.components[unit.component].test.interval < math.inf:
            bill_tests(plant, unit, plant.now - plant.instant)
    for number in range(plant.spare_count):
        close_stock(plant, plant.spares[number])
    if plant.crew_cost:
        wages = plant.crews * plant.crew_cost * annuity(plant, plant.billed, plant.now)
        pay(plant, SHARED, CREWS, wages)
    plant.billed = plant.now


@routine
def _close_accounts(plant: Record, accounts: Array) -> None:
    for quantity in range(2):
        for number in range(plant.component_count + 1):
            owner = number if number < plant.component_count else SHARED
            for cause in range(accounts.shape[2]):
                accounts[quantity, owner, cause] += plant.accounts[quantity, owner, cause]
                plant.accounts[quantity, owner, cause] = 0.0


@inlined
def _run_block(plant: Record, keys: Array, outputs: Array, accounts: Array, limit: float) -> int:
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
        outputs[0, h], outputs[1, h] = plant.downtime / plant.horizon, plant.cost
        outputs[2, h], outputs[3, h] = plant.cost / present_horizon, plant.failures
        plant.effort += plant.events
        if plant.events == 0 and not plant.keeps_accounts:
            uneventful = h
    return len(keys)


@kernel(allocates=False)
def run_batch(
    plants: Array,
    floats: Array,
    bindings: Array,
    by_design: Array,
    by_point: Array,
    keys: Array,
    outputs: Array,
    accounts: Array,
) -> None:
    """`floats` is the memory of `plants[0]`, and each binding a position there and a column of
    the inputs. If `accounts` has any periods, the accounts of each are added to it."""
    plant = plants[0]
    plant.keeps_accounts = len(accounts) > 0
    plant.keeps_draws = len(by_design) * len(by_point) > 1
    start = 0
    while start < len(keys):
        stop, effort = len(keys), plant.effort + _BLOCK_EFFORT  # the first run sizes the block
        for d in range(len(by_design)):
            for p in range(len(by_point)):
                for position, column in bindings:
                    floats[position] = by_design[d, column] + by_point[p, column]
                prepare(plant)
                own = outputs[:, d, p, start:]
                stop = start + _run_block(plant, keys[start:stop], own, accounts, effort)
                effort = math.inf
        start = stop
