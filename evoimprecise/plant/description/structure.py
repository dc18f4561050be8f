"""When the plant runs: the gates of `works`, with its defaults and standbys filled in."""

from graphlib import CycleError, TopologicalSorter

from evoimprecise.errors import InputError, at

from .system import System
from .works import Gate, parse


def structure(system: System) -> Gate:
    _refuse_loops(system)
    if system.works is None:
        duties = [name for name, each in system.components.items() if not each.standby_for]
        written = Gate("and", tuple(duties))
    else:
        with at("system.works"):
            written = parse(system.works, system.components)
    return _completed(written, _stand_ins(system, written.mentioned()))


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
                    f"system.works must say what {duty} can replace, since it is standby_for "
                    f'several components; name it there, as in "2 of (a, b, {duty})".'
                )
            duty = duties[0]
        if duty != name:
            found.setdefault(duty, []).append(name)
    return found


def _completed(gate: Gate, stand_ins: dict[str, list[str]]) -> Gate:
    """Outside `k of`, all copies of a component must work, so there it gets a gate of its own."""
    members: list[Gate | str] = []
    votes: list[str] = []
    for member in gate.members:
        if isinstance(member, Gate):
            members.append(_completed(member, stand_ins))
        elif gate.kind == "of":
            members.append(member)
            votes += stand_ins.get(member, [])
        elif gate.kind == "or" or member in stand_ins:
            members.append(Gate("and", (member,), stand_ins=tuple(stand_ins.get(member, []))))
        else:
            members.append(member)
    return Gate(gate.kind, tuple(members), gate.needed, tuple(votes))
