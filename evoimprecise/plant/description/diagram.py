"""The block diagram of one design, as plain nested values."""

from typing import Any

from .values import Values
from .works import Gate

_MOST_DRAWN = 4  # copies; more are one block


def diagram(gate: Gate, values: Values) -> dict[str, Any]:
    """A group has `members` and how many are `needed`, which is None in series. A component has
    a `name`, the `count` of copies that the block stands for, and whether it is a `standby`."""
    members: list[dict[str, Any]] = []
    for member in (*gate.members, *gate.stand_ins):
        if isinstance(member, Gate):
            members.append(diagram(member, values))
            continue
        component = values.system.components[member]
        count, block = int(values.single(component.count)), {"name": member}
        sizes = [1] * count if count <= _MOST_DRAWN else [count]
        members += [block | {"count": n, "standby": bool(component.standby_for)} for n in sizes]
    needed = None if gate.kind == "and" else int(values.single(gate.needed))
    if gate.stand_ins and gate.kind == "and":
        needed = int(values.single(values.system.components[gate.components[0]].count))
    return {"needed": needed, "members": [m for m in members if m.get("members") != []]}
