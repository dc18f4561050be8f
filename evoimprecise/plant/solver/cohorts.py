"""A unit with one hidden life of any law, whose tests and jobs take fixed times.

A life can then begin only at certain times: at the end of a job that a test, a date or an age
called for. So the renewal equation is a finite sum over the cohorts, those that began at each.
"""

from collections import defaultdict
from collections.abc import Iterator

import numpy as np

from evoimprecise.uncertainty.fitness import Array

from . import curves
from .rows import groups
from .solution import HIDDEN, PREVENTIVE, REPAIR, TEST, Request, Solution, Span
from .units import Job, Unit, take


def solve(unit: Unit, span: Span, request: Request) -> Iterator[tuple[Array, Solution]]:
    (mode,) = unit.modes
    cells = curves.doublings(span.horizon / mode.life.width, 4, 1024)
    # Close to a birth the chance of failure is a power of the age, and a root if it starts fast.
    pieces = curves.doublings(mode.life.steepness / 2, 1, 64) * np.where(mode.life.shape < 1, 4, 1)
    columns = [unit.age, unit.interval, unit.preventive.duration.scale, mode.repair.duration.scale]
    columns += [each for test in unit.tests for each in test.calendar]
    for rows in groups([*columns, mode.life.location, cells, pieces], len(cells)):
        cohorts = _Cohorts(take(unit, rows), take(span, rows), request)
        cohorts.run(span.horizon / cells[rows[0]], int(pieces[rows[0]]))
        yield rows, cohorts.solution()


class _Cohorts:
    """A cohort in service has an `age`, may be `in_test`, and `owes` a replacement once a date has
    passed. By (rows, cohorts), `born` is the chance that a life began then, `failed` the chance
    of that life's ending by now, and `findable` and `unseen` those of a failure still hidden."""

    def __init__(self, unit: Unit, span: Span, request: Request) -> None:
        self.unit, self.span, self.request, size = unit, span, request, len(unit.age)
        self.life, self.test = unit.modes[0].life, unit.tests[0] if unit.tests else None
        self.instant = 8 * curves.INSTANT * span.horizon
        self.age, self.in_test, self.owes = np.zeros(0), np.zeros(0, bool), np.zeros(0, bool)
        self.born, self.failed, self.findable, self.unseen = np.zeros((4, size, 0))
        self.jobs: list[tuple[float, str, Array]] = [(0.0, REPAIR, np.ones(size))]
        self.failures = np.zeros(size)
        self.paid: dict[str, list[tuple[float, Array]]] = defaultdict(list)
        self.edges: list[Array] = [np.zeros(1)]
        self.out: dict[str, list[Array]] = defaultdict(list)
        self.new_failures: list[Array] = []

    def run(self, longest: float, pieces: int) -> None:
        """At equal times a test comes before a preventive job, which waits for its end."""
        horizon, interval, limit = self.span.horizon, self.unit.interval[0], self.unit.age[0]
        visits = [np.inf, *(self.test.times(horizon)[::-1] if self.test else ())]
        ends = list(self.span.marks(self.request)[::-1])
        now, date, test_ends = 0.0, 1, np.inf
        while now < horizon - self.instant:
            due = now + self.instant
            if date * interval <= due:
                date, self.owes[:] = date + 1, True
            self._finish_jobs(due)
            if self.test and visits[-1] <= due:
                test_ends = visits.pop() + self.test.duration.scale[0]
                self.in_test[:] = True
                self.paid[TEST].append((now, self.test.cost * self._present(self.in_test)))
            if test_ends <= due:
                test_ends = np.inf
                self._finish_test(now)
            self._replace(now, ~self.in_test & (self.owes | (self.age >= limit - self.instant)))
            self._finish_jobs(due)
            while ends[-1] <= due:
                ends.pop()
            ages = self.age[~self.in_test]
            left = np.concatenate([limit - ages, self.life.location[0] - ages])
            later = [visits[-1], test_ends, date * interval, ends[-1], *(j[0] for j in self.jobs)]
            until = min(*later, now + left[left > self.instant].min(initial=np.inf))
            count = int(np.ceil((until - now) / longest - 1e-9))
            self._advance(np.linspace(now, until, max(count, pieces if len(ages) else 1) + 1))
            now = until

    def solution(self) -> Solution:
        edges, owner = np.concatenate(self.edges), self.unit.modes[0].owner
        owners = {REPAIR: owner, HIDDEN: owner, TEST: self.unit.name, PREVENTIVE: self.unit.name}
        costs = {}
        for cause, paid in self.paid.items():
            times, amounts = (np.array(each) for each in zip(*paid, strict=True))
            costs[owners[cause], cause] = self.span.present(amounts.T, times, self.request.periods)
        out = {
            (owners[cause], cause): np.concatenate(each, axis=1)[None]
            for cause, each in self.out.items()
        }
        chances, flows = np.sum(list(out.values()), axis=0), None
        if self.request.flows:
            flows = np.concatenate(self.new_failures, axis=1)[None]
        return Solution(costs, self.failures, edges, chances, flows, out)

    def _present(self, cohorts: Array) -> Array:
        return _total((self.born * (1 - self.failed) + self.findable + self.unseen)[:, cohorts])

    def _start(self, now: float, cause: str, job: Job, chance: Array) -> None:
        self.paid[cause].append((now, job.cost * chance))
        self.jobs.append((now + job.duration.scale[0], cause, chance))

    def _finish_jobs(self, due: float) -> None:
        if done := [chance for end, _, chance in self.jobs if end <= due]:
            self.jobs = [job for job in self.jobs if job[0] > due]
            self.age = np.append(self.age, 0.0)
            self.in_test, self.owes = np.append(self.in_test, False), np.append(self.owes, False)
            self.born = np.column_stack([self.born, sum(done[1:], done[0])])
            self.failed, self.findable, self.unseen = (
                np.column_stack([each, 0 * done[0]])
                for each in (self.failed, self.findable, self.unseen)
            )

    def _finish_test(self, now: float) -> None:
        assert self.test
        found = self.findable * self.test.detection[:, None] * self.in_test
        self.findable = self.findable - found
        self.in_test[:] = False
        self._start(now, REPAIR, self.unit.modes[0].repair, _total(found))

    def _replace(self, now: float, cohorts: Array) -> None:
        if cohorts.any():
            self._start(now, PREVENTIVE, self.unit.preventive, self._present(cohorts))
            (
                self.age,
                self.in_test,
                self.owes,
                self.born,
                self.failed,
                self.findable,
                self.unseen,
            ) = (
                each[..., ~cohorts]
                for each in (
                    *(self.age, self.in_test, self.owes),
                    *(self.born, self.failed, self.findable, self.unseen),
                )
            )

    def _advance(self, edges: Array) -> None:
        running, times = ~self.in_test, curves.nodes(edges)

        def newly_failed(times: Array) -> Array:
            """By (rows, ..., cohorts)."""
            ages = self.age + (times - edges[0])[..., None] * running
            shape = (len(self.born), *[1] * times.ndim, -1)
            failed = -np.expm1(-self.life.hazard(ages[None])) - self.failed.reshape(shape)
            return self.born.reshape(shape) * failed

        shape = (len(self.born), *times.shape)
        levels = {
            HIDDEN: _total((self.findable + self.unseen)[:, running]),
            TEST: self._present(self.in_test),
            REPAIR: sum((job[2] for job in self.jobs if job[1] == REPAIR), 0 * self.failures),
            PREVENTIVE: sum((job[2] for job in self.jobs if job[1] != REPAIR), 0 * self.failures),
        }
        for cause, level in levels.items():
            new = _total(newly_failed(times)) if cause == HIDDEN else np.zeros(shape)
            self.out[cause].append(level[:, None, None] + new)
        if self.request.flows:
            self.new_failures.append(curves.slopes(lambda t: _total(newly_failed(t)), edges))
        new = newly_failed(edges[-1:])[:, 0]
        coverage = self.test.coverage[:, None] if self.test else 0.0
        self.failures = self.failures + _total(new)
        self.findable, self.unseen = (
            self.findable + coverage * new,
            self.unseen + (1 - coverage) * new,
        )
        self.age = self.age + (edges[-1] - edges[0]) * running
        self.failed = -np.expm1(-self.life.hazard(self.age[None]))
        self.edges.append(edges[1:])


def _total(by_cohort: Array) -> Array:
    """A contiguous axis is summed in the same order for any number of rows."""
    return np.ascontiguousarray(by_cohort).sum(axis=-1)
