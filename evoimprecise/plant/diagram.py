"""The block diagram of one design, as plain nested values."""

from typing import Any

from .quantities import Quantity
from .values import Values
from .works import Gate

Block = dict[str, Any]

_MOST_DRAWN = 4  # copies; more are one block


def diagram(gate: Gate, values: Values) -> Block:
    """A group has `members` and how many are `needed`, which is None in series. A component has
    a `name`, the `count` of copies that the block stands for, and whether it is a `standby`."""
    members: list[Block] = []
    for member in (*gate.members, *gate.stand_ins):
        if isinstance(member, Gate):
            members.append(diagram(member, values))
            continue
        component = values.system.components[member]
        count, block = _whole(values, component.count), {"name": member}
        sizes = [1] * count if count <= _MOST_DRAWN else [count]
        members += [block | {"count": n, "standby": bool(component.standby_for)} for n in sizes]
    members = [each for each in members if each.get("members") != []]
    needed = None if gate.kind == "and" else _whole(values, gate.needed)
    if gate.stand_ins and gate.kind == "and":
        needed = _whole(values, values.system.components[gate.components[0]].count)
    return {"needed": needed, "members": members}


def _whole(values: Values, quantity: Quantity) -> int:
    value = values.of(quantity)
    return int(value if isinstance(value, float) else value.item())
