"""Shares a stretch of downtime or lost production equally among the units that cause it."""

from ..memory import ACTUAL, COMMON_CAUSE, LOST_OUTPUT, NONE, REPAIR, SHARED, UNDETECTED, Record
from .costs import COST, DOWNTIME, LOSS
from .routine import routine, subroutine


@routine
def _mark_critical_gates(plant: Record, account: int, lost: float) -> None:
    """Those from which a way of failed gates leads to the top, or to a level that is lost."""
    for number in range(plant.gate_count):
        plant.gates[number].critical = False
    if account == DOWNTIME or not plant.level_count:
        plant.gates[plant.top].critical = True
    else:
        for number in range(plant.level_count):
            level = plant.levels[number]
            plant.gates[level.gate].critical |= 1 - level.share < lost
    for number in range(plant.gate_count):
        gate = plant.gates[number]
        critical = gate.critical
        for place in range(gate.parents.start, gate.parents.stop):
            critical |= plant.gates[plant.lists[place]].critical
        gate.critical = critical != 0 and gate.margin[ACTUAL] < 0


@routine
def _is_at_fault(plant: Record, unit: Record) -> bool:
    if unit.serves and not unit.failed:
        return False
    gates = plant.components[unit.component].gates
    for place in range(gates.start, gates.stop):  # noqa: SIM110 (numba has no any)
        if plant.gates[plant.lists[place]].critical:
            return True
    return False


@routine
def _fault(plant: Record, unit: Record) -> tuple[int, int]:
    """The account and the cause that a unit's absence goes to."""
    failed = unit.renewed if unit.job == REPAIR else NONE
    for number in range(unit.lives.start, unit.lives.stop):
        if failed == NONE and plant.lives[number].failed:
            failed = number
    owner = plant.components[unit.component].account
    if failed == NONE:
        return owner, unit.task
    life = plant.lives[failed]
    if life.struck or unit.task == NONE or unit.task == REPAIR:
        owner = plant.jobs[plant.modes[life.mode].repair].account
    if life.struck:
        return owner, COMMON_CAUSE
    if unit.task != NONE:
        return owner, unit.task
    return owner, unit.awaits if unit.job == REPAIR else UNDETECTED


@subroutine
def attribute(plant: Record, time: float, lost: float, cost: float) -> None:
    for account, amount in ((DOWNTIME, time * plant.down), (LOSS, time * lost)):
        if amount == 0:
            continue
        _mark_critical_gates(plant, account, lost)
        price, at_fault = cost if account == LOSS else 0.0, 0
        for number in range(plant.unit_count):
            at_fault += _is_at_fault(plant, plant.units[number])
        if not at_fault:  # it falls short even with nothing wrong
            plant.accounts[SHARED, account, LOST_OUTPUT] += amount
            plant.accounts[SHARED, COST, LOST_OUTPUT] += price
        for number in range(plant.unit_count):
            if _is_at_fault(plant, plant.units[number]):
                owner, cause = _fault(plant, plant.units[number])
                plant.accounts[owner, account, cause] += amount / at_fault
                plant.accounts[owner, COST, LOST_OUTPUT] += price / at_fault
