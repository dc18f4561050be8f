"""Splits a structure into parts that share nothing, as Dutuit and Rauzy's modules of a fault tree.

A gate whose members share nothing needs only arithmetic. Decision diagrams are left with the rest.
"""

from collections import Counter
from collections.abc import Callable, Hashable, Iterable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any, TypeVar

from evoimprecise.plant.description.works import Gate

Item = TypeVar("Item", bound=Hashable)


@dataclass(eq=False)
class Part:
    """A gate. A member is a part or a component's name, which stands for its copies.

    It is `independent` if all below it are reached only through it, and `plain` if its members
    are also independent of each other. An `and` of components alone fails if they have no copies
    at all, and `filled_by` names them.
    """

    kind: str
    members: list["Part | str"]
    needed: Any = 1.0
    stand_ins: tuple[str, ...] = ()
    filled_by: tuple[str, ...] = ()
    independent: bool = False
    plain: bool = False

    @property
    def inputs(self) -> list["Part | str"]:
        return [*self.members, *self.stand_ins]


def split(root: Gate, module_of: Mapping[str, int]) -> Part:
    """`module_of` tells which components depend on each other."""
    top = _copied(root)

    def below(item: Any) -> list[Any]:
        if isinstance(item, Part):
            return item.inputs
        return [module_of[item]] if isinstance(item, str) else []

    items = bottom_up(top, below)
    bit = {item: 1 << place for place, item in enumerate(items)}
    parents = dict.fromkeys(items, 0)
    uses = Counter(child for item in items for child in below(item))
    for item in items:
        for child in below(item):
            parents[child] |= bit[item]
    inside: dict[Any, int] = {}  # an item and all below it
    entered_from: dict[Any, int] = {}  # the parents of all below it
    for item in items:
        inside[item], entered_from[item] = bit[item], 0
        for child in below(item):
            inside[item] |= inside[child]
            entered_from[item] |= entered_from[child] | parents[child]
    independent = {item for item in items if not entered_from[item] & ~inside[item]}
    for part in items:
        if isinstance(part, Part):
            own = [each for each in part.members if each in independent and uses[each] == 1]
            part.independent = part in independent
            part.plain = len(own) == len(part.members) and not part.stand_ins
            if not part.plain and len(own) > 1 and part.kind != "of":
                _gather(part, own)
    return top


def bottom_up(top: Item, below: Callable[[Item], Iterable[Item]]) -> list[Item]:
    """Each item once, after those below it. A fault tree may be too deep for recursion."""
    order, seen, path = [], {top}, [(top, iter(below(top)))]
    while path:
        item, children = path[-1]
        child = next((each for each in children if each not in seen), None)
        if child is None:
            order.append(item)
            path.pop()
        else:
            seen.add(child)
            path.append((child, iter(below(child))))
    return order


def _copied(root: Gate) -> Part:
    parts: dict[Gate, Part] = {}
    for gate in reversed(root.gates()):
        members = [each if isinstance(each, str) else parts[each] for each in gate.members]
        filled_by = tuple(gate.components) if gate.kind == "and" and not gate.subgates else ()
        parts[gate] = Part(gate.kind, members, gate.needed, gate.stand_ins, filled_by)
    return parts[root]


def _gather(part: Part, own: Sequence[Part | str]) -> None:
    """The members that share nothing become one, and so one variable of a diagram."""
    gathered = set(own)
    part.members = [each for each in part.members if each not in gathered]
    part.members.append(Part(part.kind, list(own), independent=True, plain=True))
