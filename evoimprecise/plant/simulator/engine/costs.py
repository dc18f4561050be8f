"""Present values, and the accounts that they go to."""

import math

from ..memory import PREVENTIVE, TEST, Record
from .routine import routine

DOWNTIME, COST, LOSS = range(3)  # what accounts are kept of


@routine
def discount(plant: Record, time: float) -> float:
    return math.exp(-plant.discount_rate * time) if plant.discount_rate else 1.0


@routine
def annuity(plant: Record, start: float, end: float) -> float:
    """The present value of 1 for each unit of time between two times."""
    rate = plant.discount_rate
    if rate * (end - start) < 1e-300:
        return end - start
    return math.exp(-rate * start) * -math.expm1(-rate * (end - start)) / rate


@routine
def pay(plant: Record, owner: int, cause: int, amount: float) -> None:
    plant.cost += amount
    if cause == PREVENTIVE or cause == TEST:  # noqa: SIM109 (a test of a tuple is a loop)
        plant.planned_cost += amount
    if plant.keeps_accounts:
        plant.accounts[owner, COST, cause] += amount


@routine
def bill_running(plant: Record, unit: Record) -> None:
    if unit.spending:
        amount = unit.spending * annuity(plant, unit.billed, plant.now)
        pay(plant, plant.components[unit.component].account, unit.spends_on, amount)
    unit.billed = plant.now
