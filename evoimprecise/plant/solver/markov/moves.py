"""The plant's rules as moves between states. docs/plant.md and the engine have them in words."""

from collections.abc import Iterator
from graphlib import TopologicalSorter

from ..solution import PREVENTIVE, REPAIR, RUNNING, TEST
from .rules import FIXED, INSTANT, Rules, UnitRules
from .states import (
    DOOMED,
    FAILED,
    FAILURES,
    FOUND,
    SOUND,
    Branch,
    Copy,
    Factor,
    Life,
    State,
    Step,
    Task,
    layers,
    then,
)

OWES, ENDS, VISIT, DATE = range(4)  # what the calendar brings, in their order at one time


class Moves:
    """A `place` is a copy's position in a state."""

    def __init__(self, rules: Rules) -> None:
        self.rules = rules
        self.numbers = [k for k, unit in enumerate(rules.units) for _ in range(unit.copies)]
        self.units: list[UnitRules] = [rules.units[k] for k in self.numbers]
        self.places = [
            [p for p, own in enumerate(self.numbers) if own == k] for k in range(len(rules.units))
        ]
        self._all_covered = not any(test.partial for unit in self.units for test in unit.tests)
        duties = {k: unit.duties for k, unit in enumerate(rules.units)}
        self._duties_first = (
            list(TopologicalSorter(duties).static_order()) if any(duties.values()) else []
        )

    def new(self) -> State:
        return tuple(
            Copy((Life(),) * len(unit.modes), called=not unit.duties) for unit in self.units
        )

    def at_start(self) -> list[Branch]:
        branches = [Branch(self.new())]
        for cause, members in enumerate(self.rules.causes):
            if self.rules.units[members[0][0]].modes[members[0][1]].for_good:
                branches = then(branches, self._doom_together, cause)
        for place, unit in enumerate(self.units):
            for mode in (k for k, own in enumerate(unit.modes) if own.starts_failed):
                branches = then(branches, self._doom, place, mode)
        return then(branches, self._settle)

    def by_chance(self, state: State) -> list[Branch]:
        """Their factors make rates."""
        start, branches = Branch(state), list[Branch]()
        together: dict[int, list[int]] = {}
        for place, copy in enumerate(state):
            if copy.task is None:
                branches += self._ageing(start, place)
            elif copy.task.ends_with is not None:
                together.setdefault(copy.task.ends_with, []).append(place)
            elif not copy.task.path:
                branches += self._finish(start.times(self._pace(start, place)), place)
        for places in together.values():
            own = [start.times(self._pace(start, places[0]))]
            for place in places:
                own = then(own, self._finish, place)
            branches += own
        for cause in range(len(self.rules.causes)):
            branches += self._strikes(start, cause)
        return then(branches, self._settle)

    def by_calendar(
        self, state: State, kind: int, places: tuple[int, ...], what: tuple
    ) -> list[Branch]:
        """`what` is a visit's tests, or the path that ends."""

        def happen(branch: Branch, place: int) -> list[Branch]:
            copy = branch.state[place]
            if kind == OWES:
                return [branch.with_copy(place, copy._replace(owes=True))]
            if kind == ENDS and copy.task and copy.task.path == what:
                return then(self._finish(branch, place), self._settle)
            if kind == VISIT and not copy.task:
                return then(self._visit(branch, place, what), self._settle)
            if kind == DATE and copy.owes and not copy.task:
                return self._settle(self._begin(branch, place, (PREVENTIVE, 0), ()))
            return [branch]

        branches = [Branch(state)]
        for place in places:
            branches = then(branches, happen, place)
        return branches

    def given_as(self, place: int, step: Step) -> int:
        (kind, what), unit = step, self.units[place]
        if kind == TEST:
            return max(unit.tests[test].duration for test in what)
        return unit.modes[what].repair if kind == REPAIR else unit.preventive

    def _pace(self, branch: Branch, place: int) -> Factor:
        task = branch.state[place].task
        assert task
        return ("pace", self.numbers[place], task.step)

    def _exposure(self, state: State, place: int, mode: int) -> Factor | None:
        """The failure rate of a life, if it has one now."""
        copy, unit = state[place], self.units[place]
        life = copy.lives[mode]
        if copy.task or life.status != SOUND or not unit.modes[mode].fails[life.stage]:
            return None
        ages = copy.called or unit.ages_idle
        return (
            ("failure rate", self.numbers[place], mode, life.stage, copy.called) if ages else None
        )

    def _ageing(self, branch: Branch, place: int) -> Iterator[Branch]:
        copy, unit, number = branch.state[place], self.units[place], self.numbers[place]
        for mode, (life, rules) in enumerate(zip(copy.lives, unit.modes, strict=True)):
            if rate := self._exposure(branch.state, place, mode):
                alone = branch.times(rate, ("alone", number, mode))
                for drawn in self._draw_coverage(alone, [(place, mode)]):
                    yield self._next_job(self._fail(drawn, place, mode), place, None)
            if (
                life.status == SOUND
                and rules.degrades[life.stage]
                and (copy.called or unit.ages_idle)
            ):
                worse = copy.with_life(mode, life._replace(stage=life.stage + 1))
                yield branch.with_copy(place, worse).times(
                    ("wear rate", number, mode, life.stage, copy.called)
                )
            if rules.spends[life.stage] and copy.called and not copy.is_out:
                yield branch.times(("running cost", number, mode, life.stage)).tallying(
                    (unit.name, RUNNING)
                )

    def _strikes(self, branch: Branch, cause: int) -> Iterator[Branch]:
        lives = [
            (p, mode) for number, mode in self.rules.causes[cause] for p in self.places[number]
        ]
        exposed = {life: rate for life in lives if (rate := self._exposure(branch.state, *life))}
        for rates, layer in layers(exposed.values(), None):
            victims = [life for life, rate in exposed.items() if rate in rates]
            for own in self._draw_coverage(branch.times(layer, ("beta", cause)), victims):
                for place, mode in victims:
                    own = self._fail(own, place, mode, struck=len(victims) > 1)
                for place in dict.fromkeys(place for place, _ in victims):
                    own = self._next_job(own, place, None)
                    task = own.state[place].task
                    if task and victims[1:] and self.given_as(place, task.step) == FIXED:
                        joined = own.state[place]._replace(task=task._replace(ends_with=cause))
                        own = own.with_copy(place, joined)
                yield own

    def _doom_together(self, branch: Branch, cause: int) -> Iterator[Branch]:
        members = self.rules.causes[cause]
        shares = {member: ("common chance", cause, *member) for member in members}
        for hit, layer in layers(shares.values(), ("one",)):
            own = branch.times(layer)
            for number, mode in (member for member in members if shares[member] in hit):
                for place in self.places[number]:
                    life = Life(status=DOOMED, struck=self.rules.tells_causes)
                    own = own.with_copy(place, own.state[place].with_life(mode, life))
            yield own

    def _doom(self, branch: Branch, place: int, mode: int) -> list[Branch]:
        copy, chance = branch.state[place], ("own chance", self.numbers[place], mode)
        if copy.lives[mode].status == DOOMED:
            return [branch]
        doomed = branch.with_copy(place, copy.with_life(mode, Life(status=DOOMED)))
        return [doomed.times(chance), branch.times(("not", chance))]

    def _draw_coverage(self, branch: Branch, lives: list[tuple[int, int]]) -> Iterator[Branch]:
        """One draw serves all these lives. It is put off until a test could matter."""
        if self._all_covered:
            yield branch
            return
        coverages: dict[tuple[int, int], dict[int, Factor]] = {}
        for place, mode in lives:
            if branch.state[place].lives[mode].missed_by is None:
                tests = enumerate(self.units[place].tests)
                partial = [k for k, test in tests if test.partial and mode in dict(test.thresholds)]
                coverages[place, mode] = {k: ("coverage", self.numbers[place], k) for k in partial}
        for covering, layer in layers(
            [c for own in coverages.values() for c in own.values()], ("one",)
        ):
            drawn = branch.times(layer)
            for (place, mode), own in coverages.items():
                if own:
                    missed = frozenset(k for k, each in own.items() if each not in covering)
                    life = drawn.state[place].lives[mode]._replace(missed_by=missed)
                    drawn = drawn.with_copy(place, drawn.state[place].with_life(mode, life))
            yield drawn

    def _fail(self, branch: Branch, place: int, mode: int, struck: bool = False) -> Branch:
        copy = branch.state[place]
        life, status = copy.lives[mode], FAILED if self.units[place].modes[mode].hidden else FOUND
        life = life._replace(
            status=status, struck=life.struck or (struck and self.rules.tells_causes)
        )
        return branch.with_copy(place, copy.with_life(mode, life)).tallying(FAILURES)

    def _visit(self, branch: Branch, place: int, tests: tuple[int, ...]) -> list[Branch]:
        for test in tests:
            branch = branch.tallying(
                (self.units[place].name, TEST), ("test cost", self.numbers[place], test)
            )
        branch = self._begin(branch, place, (TEST, tests), ())
        if self.given_as(place, (TEST, tests)) == INSTANT and not self._finds_all_worn(
            place, tests
        ):
            return self._finish(branch, place)  # so quickly that no standby is called
        return [branch]

    def _finds_all_worn(self, place: int, tests: tuple[int, ...]) -> bool:
        return any(level <= 1 for k in tests for _, level in self.units[place].tests[k].thresholds)

    def _begin(
        self, branch: Branch, place: int, step: Step, after: tuple[Step, ...] | None
    ) -> Branch:
        """`after` is the path that has just ended, or None if this moment is on no calendar."""
        unit, timed = self.units[place], self.given_as(place, step) in (INSTANT, FIXED)
        task = Task(step, (*after, step) if after is not None and timed else ())
        if step[0] != TEST:
            owner = unit.modes[step[1]].owner if step[0] == REPAIR else unit.name
            branch = branch.tallying((owner, step[0]), ("job cost", self.numbers[place], step))
        return branch.with_copy(place, branch.state[place]._replace(task=task))

    def _next_job(
        self, branch: Branch, place: int, after: tuple[Step, ...] | None, worn: bool = False
    ) -> Branch:
        copy = branch.state[place]
        found = [mode for mode, life in enumerate(copy.lives) if life.status == FOUND]
        if copy.task or not (found or worn or copy.owes):
            return branch
        return self._begin(branch, place, (REPAIR, found[0]) if found else (PREVENTIVE, 0), after)

    def _finish(self, branch: Branch, place: int) -> list[Branch]:
        copy, modes = branch.state[place], self.units[place].modes
        assert copy.task
        (kind, what), after = copy.task.step, copy.task.path or None
        copy = copy._replace(task=None)
        if kind == TEST:
            results = [(branch.with_copy(place, copy), False)]
            for test in what:
                for mode, _ in self.units[place].tests[test].thresholds:
                    results = [
                        (own, worn or more)
                        for each, worn in results
                        for own, more in self._look(each, place, test, mode)
                    ]
            return [self._next_job(own, place, after, worn) for own, worn in results]
        kept, whole = (modes[what].kept, modes[what].renews_unit) if kind == REPAIR else (0.0, True)
        for mode in range(len(modes)) if whole else [what]:
            if not modes[mode].for_good:
                copy = copy.with_life(mode, Life(int(kept * copy.lives[mode].stage + 1e-9)))
        copy = copy._replace(owes=copy.owes and not (whole and not kept))
        return [self._next_job(branch.with_copy(place, copy), place, after)]

    def _look(
        self, branch: Branch, place: int, test: int, mode: int
    ) -> Iterator[tuple[Branch, bool]]:
        """What a test makes of a mode, and whether it finds it worn."""
        rules, life = self.units[place].tests[test], branch.state[place].lives[mode]
        worn = life.status < FAILED and life.stage + 1 >= dict(rules.thresholds)[mode]
        if not (worn or life.status == FAILED):
            yield branch, False
            return
        for own in self._draw_coverage(branch, [(place, mode)]):
            life = own.state[place].lives[mode]
            if test in (life.missed_by or ()):
                yield own, False
                continue
            if rules.unsure:
                detection = ("detection", self.numbers[place], test)
                yield own.times(("not", detection)), False
                own = own.times(detection)
            found = life if worn else life._replace(status=FOUND, missed_by=None)
            yield own.with_copy(place, own.state[place].with_life(mode, found)), worn

    def _settle(self, branch: Branch) -> list[Branch]:
        """All that follows at the same instant: calls, failures to start, and jobs of no length."""
        if (changed := self._call(branch)) is not None:
            return then(changed, self._settle)
        for place, (copy, unit) in enumerate(zip(branch.state, self.units, strict=True)):
            for mode, life in enumerate(copy.lives):
                if life.status == DOOMED and not copy.task and (copy.called or unit.ages_idle):
                    return self._settle(
                        self._next_job(self._fail(branch, place, mode), place, None)
                    )
        if branch.moment is None and any(label == FAILURES for label, _ in branch.tallies):
            branch = branch._replace(moment=branch.state)
        for place, copy in enumerate(branch.state):
            if copy.task and self.given_as(place, copy.task.step) == INSTANT:
                return then(self._finish(branch, place), self._settle)
        return [branch]

    def _call(self, branch: Branch) -> list[Branch] | None:
        """Call or release the first standby that should be, if there is any."""
        shortfall: dict[int, int] = {}
        for number in self._duties_first:
            unit = self.rules.units[number]
            short = sum(shortfall[duty] for duty in unit.duties) if unit.duties else unit.copies
            for place in self.places[number]:
                copy = branch.state[place]
                if unit.duties and copy.called != (short > 0):
                    branch = branch.with_copy(place, copy._replace(called=short > 0))
                    if copy.called or copy.task or not unit.fails_to_start:
                        return [branch]
                    chance = ("fails to start", number)
                    failed = self._fail(branch.times(chance), place, len(unit.modes) - 1)
                    return [branch.times(("not", chance)), self._next_job(failed, place, None)]
                short -= copy.called and not copy.is_out
            shortfall[number] = short
        return None
