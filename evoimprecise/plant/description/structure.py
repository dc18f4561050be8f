"""When the plant runs, and at what level: its gates, with defaults and standbys filled in."""

from collections.abc import Callable, Mapping
from dataclasses import replace
from graphlib import CycleError, TopologicalSorter

from evoimprecise.errors import InputError, at
from evoimprecise.study.limits import check_limit

from . import limits
from .quantities import Input, Quantity
from .system import System
from .works import Gate, parse


def parse_structure(system: System) -> dict[str, Gate]:
    """Each expression by its key, after the named gates that it uses. Names are not yet linked."""
    _refuse_loops(system)
    texts = {f"system.gates.{name}": text for name, text in system.gates.items()}
    texts |= {f"system.levels.{n}.works": each.works for n, each in enumerate(system.levels, 1)}
    if system.works is not None:
        texts["system.works"] = system.works
    names = dict.fromkeys([*system.components, *system.gates])
    written, uses, mentions = {}, {}, 0
    for key, text in texts.items():
        with at(key):
            written[key] = parse(text, names)
            mentions += sum(len(gate.members) for gate in written[key].gates())
            check_limit("names and groups", mentions, 2 * limits.MENTIONS, "split the plant")
        used = [name for gate in written[key].gates() for name in gate.components]
        uses[key] = [f"system.gates.{name}" for name in used if name in system.gates]
    if system.works is None and not system.levels:
        if system.gates:
            raise InputError('system.works is missing; add it, as works = "NAME OF THE TOP GATE".')
        duties = [name for name, each in system.components.items() if not each.standby_for]
        return {"system.works": Gate("and", tuple(duties))}
    try:
        return {key: written[key] for key in TopologicalSorter(uses).static_order()}
    except CycleError as error:
        ring = [key.removeprefix("system.gates.") for key in error.args[1][::-1]]
        raise InputError(
            f"system.gates.{ring[0]} is part of a ring ({' uses '.join(ring):.200}); a gate may "
            "not depend on itself."
        ) from None


def link_structure(
    system: System, written: Mapping[str, Gate], resolve: Callable[[str, Input], Quantity]
) -> tuple[Gate, list[tuple[Quantity, Gate]]]:
    """The gate that says whether the plant runs, and each level's share and gate."""
    stand_ins = _stand_ins(system, _mentioned(written))
    linked: dict[str, Gate] = {}

    def completed(key: str, gate: Gate) -> Gate:
        """Outside `k of`, all copies of a component must work, so there it gets its own gate."""
        members: list[Gate | str] = []
        votes: list[str] = []
        for member in gate.members:
            if isinstance(member, Gate):
                members.append(completed(key, member))
            elif member in system.gates:
                members.append(linked[f"system.gates.{member}"])
            elif gate.kind == "of":
                members.append(member)
                votes += stand_ins.get(member, [])
            elif gate.kind == "or" or member in stand_ins:
                members.append(Gate("and", (member,), stand_ins=tuple(stand_ins.get(member, []))))
            else:
                members.append(member)
        needed = resolve(key, gate.needed) if isinstance(gate.needed, Input) else gate.needed
        return Gate(gate.kind, tuple(members), needed, tuple(votes), key=key)

    for key, gate in written.items():
        name = key.removeprefix("system.gates.") if key.startswith("system.gates.") else ""
        linked[key] = replace(completed(key, gate), name=name)
    levels = [
        (each.share, linked[f"system.levels.{n}.works"]) for n, each in enumerate(system.levels, 1)
    ]
    if "system.works" in linked:
        return linked["system.works"], levels
    producing = tuple(gate for share, gate in levels if share != 0)
    if not producing:
        raise InputError("system.levels: every share is 0; give the share that each produces.")
    return Gate("or", producing, key="system.levels"), levels


def _mentioned(written: Mapping[str, Gate]) -> set[str]:
    """The names that the plant or a level depends on."""
    waiting = [key for key in written if not key.startswith("system.gates.")]
    found: set[str] = set()
    while waiting:
        gates = written[waiting.pop()].gates()
        names = {name for gate in gates for name in gate.components} - found
        waiting += [key for name in names if (key := f"system.gates.{name}") in written]
        found |= names
    return found


def _refuse_loops(system: System) -> None:
    duties = {name: each.standby_for for name, each in system.components.items()}
    try:
        TopologicalSorter(duties).prepare()
    except CycleError as error:
        loop = error.args[1][::-1]
        raise InputError(
            f"system.components.{loop[0]}.standby_for makes a loop ({' for '.join(loop):.200}); "
            "remove it from the component that is on duty."
        ) from None


def _stand_ins(system: System, mentioned: set[str]) -> dict[str, list[str]]:
    """For each component, the standbys that take its place because `works` leaves them out."""
    found: dict[str, list[str]] = {}
    for name in system.components:
        if name in mentioned:
            continue
        duty = name
        while duty not in mentioned and (duties := system.components[duty].standby_for):
            if len(duties) > 1:
                raise InputError(
                    f"system.works must say what {duty} can replace, since it is a standby for "
                    f'several components; name it there, as in "2 of (a, b, {duty})".'
                )
            duty = duties[0]
        if duty != name:
            found.setdefault(duty, []).append(name)
    return found
