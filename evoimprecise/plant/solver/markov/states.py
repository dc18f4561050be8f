"""A chain's states, and the branches by which an event leads from one to others."""

from collections.abc import Callable, Iterable, Iterator
from itertools import combinations
from typing import Any, NamedTuple

SOUND, DOOMED, FAILED, FOUND = range(4)  # a doomed life fails as soon as it ages

Factor = tuple[Any, ...]  # names a number: `factors.py` works it out
Step = tuple[str, Any]  # a test's numbers, a repair's mode, or a preventive job
FAILURES = ("", "failures")


class Life(NamedTuple):
    """Of one mode. `missed_by` has the tests that do not cover it, once that has been drawn."""

    stage: int = 0
    status: int = SOUND
    missed_by: frozenset[int] | None = None
    struck: bool = False


class Task(NamedTuple):
    """One whose end is on the calendar has a `path`: the steps from a visit or a date to its end.
    Repairs that a common cause began together `end_with` that cause's others."""

    step: Step
    path: tuple[Step, ...] = ()
    ends_with: int | None = None


class Copy(NamedTuple):
    lives: tuple[Life, ...]
    task: Task | None = None
    owes: bool = False  # a replacement by the calendar
    called: bool = True

    @property
    def is_out(self) -> bool:
        return self.task is not None or any(life.status >= FAILED for life in self.lives)

    def with_life(self, mode: int, life: Life) -> "Copy":
        return Copy((*self.lives[:mode], life, *self.lives[mode + 1 :]), *self[1:])


State = tuple[Copy, ...]


class Branch(NamedTuple):
    """Its chance or rate is the product of its `factors`. Each of its `tallies` is a label and
    what it adds there. `moment` is the state just after a failure, before any job has ended."""

    state: State
    factors: tuple[Factor, ...] = ()
    tallies: tuple[tuple[tuple[str, str], Factor], ...] = ()
    moment: State | None = None

    def with_copy(self, place: int, copy: Copy) -> "Branch":
        return Branch((*self.state[:place], copy, *self.state[place + 1 :]), *self[1:])

    def times(self, *factors: Factor) -> "Branch":
        return Branch(self.state, self.factors + factors, self.tallies, self.moment)

    def tallying(self, label: tuple[str, str], amount: Factor = ("one",)) -> "Branch":
        return Branch(self.state, self.factors, (*self.tallies, (label, amount)), self.moment)


def then(
    branches: Iterable[Branch], step: Callable[..., Iterable[Branch]], *given: Any
) -> list[Branch]:
    return [following for branch in branches for following in step(branch, *given)]


def layers(
    sizes: Iterable[Factor], top: Factor | None
) -> Iterator[tuple[tuple[Factor, ...], Factor]]:
    """Each set of the sizes that one even draw may lie below, with the stretch in which it does.
    The draw reaches to `top`, or else to the greatest size."""
    distinct = tuple(dict.fromkeys(sizes))
    for count in range(0 if top else 1, len(distinct) + 1):
        for above in combinations(distinct, count):
            below = tuple(each for each in distinct if each not in above)
            yield above, ("layer", (*above, top) if top else above, below)
