"""A unit whose failures are revealed, with lives of any law, replaced by age or by calendar."""

from collections.abc import Callable, Iterator
from functools import cached_property, partial

import numpy as np

from evoimprecise.uncertainty.fitness import Array

from . import curves
from .lattice import STEPS_IN_AN_AGE, Renewals, steps_needed
from .laws import Law
from .rows import groups
from .solution import PREVENTIVE, REPAIR, TEST, Label, Request, Solution, Span
from .units import Unit, take

_HELD_VALUES = 1 << 17  # rows times steps: few enough for the processor's cache

Counts = Callable[[Array], Array]  # the expected number of something by times (rows, ...)


def solve(unit: Unit, span: Span, request: Request) -> Iterator[tuple[Array, Solution]]:
    lives = [mode.life for mode in unit.modes]
    steps = steps_needed(lives, unit.age, np.minimum(unit.interval, span.horizon))
    dates = curves.doublings(span.horizon / unit.interval, 1, 2**40)  # at least as many as it has
    dates = np.where(unit.age < np.inf, steps // STEPS_IN_AN_AGE, dates)
    columns = [steps, dates, *(each for test in unit.tests for each in test.calendar)]
    if request.curves and (request.flows or _takes_time(unit)):
        columns += [unit.age, unit.interval, unit.preventive.duration.scale]
        columns += _grid_sizes(unit, span.horizon, request.redundant)
    for alike in groups(columns, len(steps)):
        size = max(_HELD_VALUES // int(steps[alike[0]]), 1)
        for rows in (alike[start : start + size] for start in range(0, len(alike), size)):
            own = _Renewed(take(unit, rows), take(span, rows), int(dates[rows[0]]))
            yield rows, own.solution(request)


def _takes_time(unit: Unit) -> bool:
    jobs = [unit.preventive, *(mode.repair for mode in unit.modes)]
    return any(job.duration.mean[0] for job in jobs)


def _grid_sizes(unit: Unit, horizon: float, redundant: bool) -> list[Array]:
    """The cells in the horizon; those in a life; and how many repairs the horizon is as long as."""
    width = np.min([mode.life.width for mode in unit.modes], axis=0)
    cells = curves.doublings(
        horizon / width / (1 if redundant else 4), 4, 1024 if redundant else 64
    )
    if not redundant:
        return [cells, np.ones_like(cells), np.zeros_like(cells)]
    steepness = np.max([mode.life.steepness for mode in unit.modes], axis=0)
    repair = np.max([mode.repair.duration.mean for mode in unit.modes], axis=0)
    repairs = np.where(
        repair > 0, curves.doublings(horizon / np.maximum(repair, 1e-300), 1, 2**40), 0
    )
    return [cells, curves.doublings(steepness / 2, 1, 64), repairs]


class _Renewed:
    """Rows that share the size of their lattice, and their grid if one is needed."""

    def __init__(self, unit: Unit, span: Span, dates: int) -> None:
        self.unit, self.span, self.size = unit, span, len(unit.age)
        self.pause = unit.preventive.duration.scale[:, None]
        self.by_calendar = bool(unit.interval[0] < np.inf)
        mode = unit.modes[0]
        self.renewals = Renewals(
            [mode.life for mode in unit.modes],
            [mode.repair.duration for mode in unit.modes],
            unit.age,
            self.pause[:, 0],
            np.minimum(unit.interval, span.horizon),
            minimal=len(unit.modes) == 1
            and mode.age_kept[0] == 1
            and not mode.repair.duration.mean[0],
        )
        self._numbers = np.arange(1, dates + 1)

    def solution(self, request: Request) -> Solution:
        unit, span, periods = self.unit, self.span, request.periods
        jobs = self._present(self.renewals.later_replacements, periods) + self._on_dates(periods)
        costs = {(unit.name, PREVENTIVE): unit.preventive.cost[:, None] * jobs}
        for number, mode in enumerate(unit.modes):
            repairs = self._present(partial(self.failures, number), periods)
            costs[mode.owner, REPAIR] = mode.repair.cost[:, None] * repairs
        for test in unit.tests:
            times = test.times(span.horizon)
            # A test comes before a job that is due at the same time.
            out = self._out(times - 8 * curves.INSTANT * span.horizon, exactly=None)
            paid = test.cost[:, None] * (1 - np.sum(list(out.values()), axis=0))
            costs[unit.name, TEST] = costs.get((unit.name, TEST), 0) + span.present(
                paid, times, periods
            )
        failures = self._any_failures(np.array([span.horizon]))[:, 0]
        if not request.curves:
            return Solution(costs, failures)
        if not (request.flows or _takes_time(unit)):
            return Solution(costs, failures, span.edges(1), np.zeros((1, self.size, 1, 1)))
        edges = self._edges(request)
        causes = {k: each[None] for k, each in self._out(curves.nodes(edges), edges).items()}
        flows = curves.slopes(self._any_failures, edges)[None] if request.flows else None
        return Solution(
            costs, failures, edges, np.sum(list(causes.values()), axis=0), flows, causes
        )

    def failures(self, mode: int, times: Array) -> Array:
        """Between two dates of the calendar, each stretch is like the last."""
        count = partial(self.renewals.failures, mode)
        if not self.by_calendar:
            return count(times)
        interval = np.minimum(self.unit.interval, 2 * self.span.horizon)[:, None]
        flat = np.maximum(times.reshape(self.size, -1), 0)
        past, within = np.divmod(flat, interval)
        stretch = np.minimum(interval, self.span.horizon)
        before = count(stretch) + (past - 1) * count(stretch - self.pause)
        total = np.where(past > 0, before, 0) + count(within - self.pause * (past > 0))
        return total.reshape(times.shape)

    @cached_property
    def _dates(self) -> tuple[Array, Array]:
        """The times (rows, dates) at which a preventive job may start, and the chance of each."""
        if not self.by_calendar:
            chances = np.exp(self.renewals.log_survival * self._numbers)
            return self.renewals.cycle * self._numbers - self.pause, chances
        times = np.minimum(self.unit.interval, 2 * self.span.horizon)[:, None] * self._numbers
        return times, 1 - self._in_repair(np.minimum(times, self.span.horizon))

    def _on_dates(self, periods: int) -> Array:
        times, chances = self._dates
        amounts = chances * np.exp(-self.span.discount[:, None] * times)
        ends = self.span.edges(periods) - curves.INSTANT * self.span.horizon
        return np.diff([(amounts * (times < end)).sum(axis=1) for end in ends], axis=0).T

    def _present(self, counts: Counts, periods: int) -> Array:
        discounted = bool(self.span.discount.any())
        steps = max(self.renewals.steps, STEPS_IN_AN_AGE * len(self._numbers))
        edges = self.span.edges(periods * (-(-steps // periods) if discounted else 1))
        rises = np.diff(counts(self._for_all(edges)))
        return self.span.present(rises, (edges[1:] + edges[:-1]) / 2, periods)

    def _any_failures(self, times: Array) -> Array:
        modes = range(len(self.unit.modes))
        return np.sum([self.failures(mode, self._for_all(times)) for mode in modes], axis=0)

    def _for_all(self, times: Array) -> Array:
        return np.broadcast_to(times, (self.size, *times.shape))

    def _in_repair(self, times: Array) -> Array:
        modes = enumerate(self.unit.modes)
        each = [_under_way(partial(self.failures, k), m.repair.duration, times) for k, m in modes]
        return np.sum(each, axis=0)

    def _out(self, times: Array, exactly: Array | None) -> dict[Label, Array]:
        """The chance of being in each job. Its mean is made exact between the edges `exactly`."""
        job, every = self.unit.preventive.duration, self._for_all(times)
        replaced = (self.unit.name, PREVENTIVE)
        jobs: dict[Label, tuple[Counts, Law]] = {replaced: (self.renewals.later_replacements, job)}
        for number, mode in enumerate(self.unit.modes):
            jobs[mode.owner, REPAIR] = partial(self.failures, number), mode.repair.duration
        out = {label: _under_way(*each, every) for label, each in jobs.items()}
        if exactly is not None:
            for label, each in jobs.items():
                spent = np.diff(_time_spent(*each, self._for_all(exactly)))
                out[label] = curves.with_integrals(out[label], exactly, spent)
        if self.pause.any():
            starts, chances = self._dates
            flat = times.reshape(1, -1)
            step = starts[:, :1] + (0 if self.by_calendar else self.pause)
            last = np.clip((flat - starts[:, :1]) // step, 0, starts.shape[1] - 1).astype(np.int64)
            since = flat - np.take_along_axis(starts, last, 1)
            on_date = np.take_along_axis(chances, last, 1) * ((since >= 0) & (since < self.pause))
            out[replaced] = out[replaced] + on_date.reshape(every.shape)
        return out

    def _edges(self, request: Request) -> Array:
        horizon, starts = self.span.horizon, self._dates[0][0]
        cells, pieces, repairs = (
            int(x[0]) for x in _grid_sizes(self.unit, horizon, request.redundant)
        )
        births = np.append(0, starts + self.pause[0])
        times = [self.span.edges(cells), self.span.marks(request), starts, births]
        life = min(starts[0], horizon)
        times.append((births[:, None] + life * np.arange(pieces) / pieces).ravel())
        if repairs:  # those under way at a date die away after it, and others set in after a birth
            is_fixed = all(mode.repair.duration.is_fixed for mode in self.unit.modes)
            lengths = horizon / repairs * 2.0 ** np.arange(0, 2 if is_fixed else 5)
            times += [(each[:, None] + lengths).ravel() for each in (starts, births)]
        return curves.grid(horizon, times)


def _under_way(started: Counts, duration: Law, times: Array) -> Array:
    """The chance that a job has started and not ended."""
    total = np.zeros(times.shape)
    if duration.mean.any():
        now, (lengths, chances) = started(times), duration.mixture()
        for length, chance in zip(lengths.T, chances, strict=True):
            total += chance * (now - started(times - length.reshape(-1, *[1] * (times.ndim - 1))))
    return np.maximum(total, 0)


def _time_spent(started: Counts, duration: Law, ends: Array) -> Array:
    """In jobs, up to each end: the integral of those started, over the length of one before it."""
    total = np.zeros(ends.shape)
    if duration.mean.any():
        lengths, chances = duration.mixture()
        for length, chance in zip(lengths.T, chances, strict=True):
            window = np.minimum(length[:, None], ends)
            counts = started(ends[..., None] - window[..., None] * curves.PLACES)
            total += chance * window * (counts * curves.WEIGHTS).sum(axis=-1)
    return total
