"""All the states that a module can reach, and its moves between them."""

from collections.abc import Iterable
from dataclasses import dataclass, field
from functools import lru_cache

from ..solution import COMMON, HIDDEN, PREVENTIVE, REPAIR, TEST, Label
from .moves import DATE, ENDS, OWES, VISIT, Moves
from .rules import EXPONENTIAL, Rules
from .states import FAILED, Branch, Factor, State, Step

MOST_STATES, _MOST_COPIES = 400, 12

Team = tuple[int, ...]  # the places of copies that share a calendar
Event = tuple[Team, int, tuple]  # as `Moves.by_calendar` takes it
Outcome = tuple[tuple[int, int], ...]  # each unit's copies that work, and those that are out


class TooManyStates(Exception):
    pass


@dataclass
class MoveList:
    """By number: each move's source, target and product of factors; what they tally; and the
    outcome at the moment of a failure."""

    moves: list[tuple[int, int, int]] = field(default_factory=list)
    tallies: list[tuple[int, int, int]] = field(default_factory=list)  # source, label, product
    failures: list[tuple[int, int, int]] = field(default_factory=list)  # source, outcome, product


class Chain:
    """`visits` has the sets of tests that are ever due together, for each team."""

    def __init__(self, rules: Rules, visits: tuple[tuple[Team, tuple[tuple[int, ...], ...]], ...]):
        self.rules, self._moves = rules, Moves(rules)
        if len(self._moves.units) > _MOST_COPIES:
            raise TooManyStates
        self.states: dict[State, int] = {}
        self.products: dict[tuple[Factor, ...], int] = {}
        self.labels: dict[Label, int] = {}
        self.outcomes: dict[Outcome, int] = {self._outcome(self._moves.new()): 0}
        self.by_calendar: dict[Event, MoveList] = {}
        # The tasks whose length is not exponential, but is taken to be so.
        self.stand_ins: set[tuple[int, Step, bool]] = set()  # and whether a strike began them
        self._team_of = {place: team for team, _ in visits for place in team}
        self._listed: list[State] = []
        for team, sets in visits:
            kinds = [(VISIT, tests) for tests in sets]
            kinds += [(OWES, ()), (DATE, ())] if self._moves.units[team[0]].dated else []
            self.by_calendar |= {(team, kind, what): MoveList() for kind, what in kinds}
        self.at_start, self.by_chance = MoveList(), MoveList()
        self._add(self.at_start, 0, self._moves.at_start())
        self._explore()
        self.outcome_of = [self._number(self.outcomes, self._outcome(each)) for each in self.states]

    def faults(self, state: State) -> list[Label]:
        """What each copy that is out is put down to."""
        found = []
        for copy, unit in zip(state, self._moves.units, strict=True):
            kind, what = copy.task.step if copy.task else (HIDDEN, 0)
            failed = (
                [what]
                if kind == REPAIR
                else [k for k, life in enumerate(copy.lives) if life.status >= FAILED]
            )
            if failed and copy.lives[failed[0]].struck:
                found.append((unit.modes[failed[0]].owner, COMMON))
            elif kind in (TEST, PREVENTIVE):
                found.append((unit.name, kind))
            elif failed:
                found.append((unit.modes[failed[0]].owner, kind))
        return found

    def _explore(self) -> None:
        """A new state may bring a new end of a task, which all the states before it must meet."""
        done: dict[Event | None, int] = {None: 0}
        while waiting := [
            key for key in (None, *self.by_calendar) if done.get(key, 0) < len(self._listed)
        ]:
            for key in waiting:
                start, done[key] = done.get(key, 0), len(self._listed)
                for source, state in enumerate(self._listed[start:], start):
                    if key is None:
                        self._add(self.by_chance, source, self._moves.by_chance(state))
                    else:
                        team, kind, what = key
                        branches = self._moves.by_calendar(state, kind, team, what)
                        self._add(self.by_calendar[key], source, branches)

    def _add(self, into: MoveList, source: int, branches: Iterable[Branch]) -> None:
        for branch in branches:
            product = self._number(self.products, branch.factors)
            into.moves.append((source, self._state(branch.state), product))
            for label, amount in branch.tallies:
                own = self._number(self.products, (*branch.factors, amount))
                into.tallies.append((source, self._number(self.labels, label), own))
            if branch.moment is not None:
                outcome = self._number(self.outcomes, self._outcome(branch.moment))
                into.failures.append((source, outcome, product))

    def _state(self, state: State) -> int:
        """Copies that are alike need not be told apart."""
        if (known := self.states.get(state)) is not None:
            return known
        moves = self._moves
        state = tuple(
            copy
            for unit, places in zip(self.rules.units, moves.places, strict=True)
            for own in [[state[place] for place in places]]
            for copy in (sorted(own, key=_rank) if unit.alike and own[1:] else own)
        )
        if state not in self.states:
            if len(self.states) >= MOST_STATES:
                raise TooManyStates
            self.states[state] = len(self.states)
            self._listed.append(state)
            for place, task in enumerate(copy.task for copy in state):
                if task and task.path:
                    self.by_calendar.setdefault((self._team_of[place], ENDS, task.path), MoveList())
                elif task and moves.given_as(place, task.step) != EXPONENTIAL:
                    self.stand_ins.add(
                        (moves.numbers[place], task.step, task.ends_with is not None)
                    )
        return self.states[state]

    def _outcome(self, state: State) -> Outcome:
        copies = [[state[place] for place in places] for places in self._moves.places]
        return tuple(
            (
                sum(copy.called and not copy.is_out for copy in own),
                sum(copy.is_out for copy in own),
            )
            for own in copies
        )

    @staticmethod
    def _number(numbers: dict, key: object) -> int:
        return numbers.setdefault(key, len(numbers))


_rank = lru_cache(maxsize=4096)(repr)


@lru_cache(maxsize=512)
def chain_of(rules: Rules, visits: tuple) -> Chain | None:
    """None if it is too large."""
    try:
        return Chain(rules, visits)
    except TooManyStates:
        return None
