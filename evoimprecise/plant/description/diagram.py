"""The block diagram of one design, as plain nested values."""

from typing import Any

from .plant import Plant
from .values import Values
from .works import Gate

Block = dict[str, Any]

_MOST_COPIES = 4  # that are drawn apart; more are one block
_MOST_MEMBERS, _MOST_BLOCKS, _DEEPEST = 24, 150, 12


def diagram(plant: Plant, values: Values) -> Block:
    """A group has `members` and how many are `needed`, which is None in series. A component has
    a `name`, the `count` of copies that the block stands for, and whether it is a `standby`.

    In a large plant, a named gate or the last members of a series may also be one block.
    """
    top = plant.structure
    if plant.system.works is None and plant.levels:
        votes = top.subgates
        if all(each.kind == "of" and each.members == votes[0].members for each in votes):
            top = min(votes, key=lambda gate: values.single(gate.needed))
    sizes: dict[Gate, int] = {}
    for gate in reversed(plant.gates):
        sizes[gate] = len(gate.components) + sum(sizes[each] for each in gate.subgates)
    return _Drawing(values, sizes).group(top, _MOST_BLOCKS, 0)


class _Drawing:
    def __init__(self, values: Values, sizes: dict[Gate, int]) -> None:
        self.values, self.sizes = values, sizes

    def group(self, gate: Gate, room: float, depth: int) -> Block:
        components, single = self.values.system.components, self.values.single
        shown = (*gate.members, *gate.stand_ins)
        hidden = len(shown) - _MOST_MEMBERS if gate.kind != "of" else 0
        members: list[Block] = []
        for member in shown[:_MOST_MEMBERS] if hidden > 1 else shown:
            if isinstance(member, str):
                count = int(single(components[member].count))
                standby = bool(components[member].standby_for)
                counts = [1] * count if count <= _MOST_COPIES else [count]
                members += [_block(member, n, standby) for n in counts]
                continue
            own = room if self.sizes[gate] <= room else room / len(shown)
            cramped = own < min(self.sizes[member], _MOST_MEMBERS)
            if member.name and (cramped or depth > _DEEPEST):
                members.append(_block(member.name))
            else:
                members.append(self.group(member, own, depth + 1))
        if hidden > 1:
            members.append(_block(f"({hidden:,} more)"))
        needed = None if gate.kind == "and" else int(single(gate.needed))
        if gate.stand_ins and gate.kind == "and":
            needed = int(single(components[gate.components[0]].count))
        return {"needed": needed, "members": [m for m in members if m.get("members") != []]}


def _block(name: str, count: int = 1, standby: bool = False) -> Block:
    return {"name": name, "count": count, "standby": standby}
