"""Splits a plant into modules: sets of components whose histories depend on no others'."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, fields, is_dataclass
from typing import Any

from evoimprecise.plant.description.plant import Plant
from evoimprecise.plant.description.quantities import Input
from evoimprecise.plant.description.works import Gate
from evoimprecise.study.spec import Spec


@dataclass(frozen=True, eq=False)
class Module:
    """`causes` are numbers in the plant's list. `inputs` are all on which its results depend. It
    is `redundant` unless the plant's only use for it is in series with the rest."""

    names: tuple[str, ...]
    causes: tuple[int, ...]
    spares: tuple[str, ...]
    inputs: tuple[Input, ...]
    redundant: bool


def find_modules(plant: Plant) -> list[Module]:
    """A common cause, a standby or a spare joins components. They are in the order written."""
    system = plant.system
    users: dict[str, list[str]] = {spare: [] for spare in system.spares}
    for name, component in system.components.items():
        for job in (component.preventive, *(mode.repair for mode in plant.modes[name].values())):
            if job.spare is not None:
                users[job.spare].append(name)
    links = [[name for name, _ in members] for _, members in plant.causes]
    links += [[name, *each.standby_for] for name, each in system.components.items()]
    order = {name: place for place, name in enumerate(system.components)}
    sets = joined([*([name] for name in order), *links, *users.values()])
    parts: list[tuple[list[str], list[int], list[str]]] = [
        (sorted(s, key=order.__getitem__), [], []) for s in sets
    ]
    part_of = {name: part for part in parts for name in part[0]}
    for number, (_, members) in enumerate(plant.causes):
        part_of[members[0][0]][1].append(number)
    for spare, names in users.items():
        if names:
            part_of[names[0]][2].append(spare)
    redundant, modules = _redundant(plant), []
    for names, causes, spares in parts:
        keys = [system.horizon, system.discount_rate, *(plant.causes[k][0] for k in causes)]
        keys += [system.spares[spare] for spare in spares]
        keys += [(system.components[name], plant.modes[name]) for name in names]
        inputs = tuple(each for each in dict.fromkeys(inputs_in(keys)) if each in plant.inputs)
        exposed = not redundant.isdisjoint(names)
        modules.append(Module(tuple(names), tuple(causes), tuple(spares), inputs, exposed))
    return modules


def joined(links: Sequence[Sequence[Any]]) -> list[list[Any]]:
    """The sets of items that the links join, in the order of their first items."""
    leader = {item: item for link in links for item in link}

    def lead(item: Any) -> Any:
        while leader[item] != item:
            leader[item] = leader[leader[item]]
            item = leader[item]
        return item

    for link in links:
        for item in link[1:]:
            leader[lead(item)] = lead(link[0])
    sets: dict[Any, list[Any]] = {}
    for item in leader:
        sets.setdefault(lead(item), []).append(item)
    return list(sets.values())


def inputs_in(value: Any) -> Iterator[Input]:
    if isinstance(value, Input):
        yield value
    elif isinstance(value, list | tuple):
        for part in value:
            yield from inputs_in(part)
    elif isinstance(value, dict | Spec):
        yield from inputs_in(list((value if isinstance(value, dict) else vars(value)).values()))
    elif is_dataclass(value):
        yield from inputs_in([getattr(value, each.name) for each in fields(value)])


def _redundant(plant: Plant) -> set[str]:
    covered: set[Gate] = set()
    names: set[str] = set()
    for gate in plant.gates:  # each comes before its members
        if gate in covered or gate.kind != "and" or gate.stand_ins:
            covered.update(gate.subgates)
            names.update(gate.components)
    return names
