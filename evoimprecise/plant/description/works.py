"""Reads `works`: names joined by `and`, `or`, brackets and `k of (a, b, ...)`."""

import re
from collections import Counter
from collections.abc import Collection, Iterable
from dataclasses import dataclass
from typing import Literal

from evoimprecise.errors import InputError, at, check_name
from evoimprecise.study.limits import check_limit

from . import limits
from .quantities import NEEDED, Quantity

_TOKEN = re.compile(r"""'[^']+'|"[^"]+"|[(),]|[^\s(),]+""")
_SYNTAX = {"and", "or", "of", "(", ")", ",", ""}


@dataclass(frozen=True, eq=False, repr=False)
class Gate:
    """It works if all its members do, or `needed` of them. A member is a component's name,
    which stands for its copies, or a gate. `stand_ins` are standbys that may fill a gap.

    A gate with a `name` may be a member of many. `key` is where it was written.
    """

    kind: Literal["and", "or", "of"]
    members: tuple["Gate | str", ...]
    needed: Quantity = 1.0
    stand_ins: tuple[str, ...] = ()
    name: str = ""
    key: str = "system.works"

    def gates(self) -> list["Gate"]:
        """This gate and all below it."""
        return gates_below([self])

    @property
    def subgates(self) -> list["Gate"]:
        return [member for member in self.members if isinstance(member, Gate)]

    @property
    def components(self) -> list[str]:
        return [member for member in self.members if isinstance(member, str)]


def gates_below(tops: Iterable[Gate]) -> list[Gate]:
    """Each gate once, and before all its members. It does not recurse, as trees may be deep."""
    finished: list[Gate] = []
    seen: set[Gate] = set()
    waiting = [(gate, False) for gate in tops]
    while waiting:
        gate, expanded = waiting.pop()
        if expanded:
            finished.append(gate)
        elif gate not in seen:
            seen.add(gate)
            waiting += [(gate, True), *((subgate, False) for subgate in gate.subgates)]
    return finished[::-1]


def parse(text: str, components: Collection[str]) -> Gate:
    parser = _Parser(text, components)
    whole = parser.either(0)
    parser.expect("", "'and', 'or' or the end")
    return whole if isinstance(whole, Gate) else Gate("and", (whole,))


class _Parser:
    """Recursive descent. `and` binds tighter than `or`."""

    def __init__(self, text: str, components: Collection[str]) -> None:
        self.tokens = [*_TOKEN.findall(text), "", ""]
        self.place = 0
        self.components = components
        self.mentions = 0

    def either(self, depth: int) -> Gate | str:
        check_limit("levels of brackets", depth, limits.NESTING, "flatten some")
        members = [self._both(depth)]
        while self._takes("or"):
            members.append(self._both(depth))
        return members[0] if len(members) == 1 else Gate("or", tuple(members))

    def _both(self, depth: int) -> Gate | str:
        members = [self._term(depth)]
        while self._takes("and"):
            members.append(self._term(depth))
        return members[0] if len(members) == 1 else Gate("and", tuple(members))

    def _term(self, depth: int) -> Gate | str:
        if self._takes("("):
            inner = self.either(depth + 1)
            self.expect(")", "')'")
            return inner
        word = self.tokens[self.place]
        if word in _SYNTAX:
            raise self._unexpected("a component")
        self.place += 1
        self.mentions += 1
        check_limit("names", self.mentions, limits.MENTIONS, "use count for like components")
        if self._takes("of"):
            return self._vote(word, depth)
        name = word if word in self.components else word.strip("'\"")
        check_name("component", name, self.components)
        return name

    def _vote(self, k: str, depth: int) -> Gate:
        with at(f"the k of '{k:.40} of'"):
            is_number = re.fullmatch(r"[-+]?\d+\.?\d*", k)
            needed = NEEDED.read(float(k) if is_number else k.strip("'\""))
        self.expect("(", "'('")
        members = [self.either(depth + 1)]
        while self._takes(","):
            members.append(self.either(depth + 1))
        self.expect(")", "',' or ')'")
        for member, times in Counter(members).items():
            if times > 1:
                raise InputError(f"'{k:.40} of' lists {member} twice; give it a count instead.")
        return Gate("of", tuple(members), needed)

    def expect(self, token: str, wanted: str) -> None:
        if not self._takes(token):
            raise self._unexpected(wanted)

    def _takes(self, token: str) -> bool:
        found = self.tokens[self.place].lower() == token
        self.place += found
        return found

    def _unexpected(self, wanted: str) -> InputError:
        token = self.tokens[self.place]
        found = f"{token!r:.40}" if token else "the end"
        return InputError(
            f'expected {wanted} but found {found}; write it as in "a and (b or 2 of (c, d, e))".'
        )
