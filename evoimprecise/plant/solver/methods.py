"""Chooses the method for each row of a module, or says why it must be simulated.

unrepaired: formulas, for a fixed probability or hidden lives that nothing restores.
renewal: the renewal equation on a lattice, for revealed lives of any law.
cohorts: that equation as a finite sum, for one hidden life of any law.
markov: a chain that also jumps by the calendar, for units with constant rates.
"""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace

import numpy as np

from evoimprecise.uncertainty.fitness import Array

from . import cohorts, renewal, unrepaired
from .binding import Numbers
from .copies import Results, all_copies, one_copy, staggered_copies
from .lattice import MOST_STEPS, steps_needed
from .markov import method as markov
from .modules import Module
from .rows import groups
from .solution import Request, Solution, Span
from .units import Cause, Unit, numbers_in, take

Limits = Iterator[tuple[Array | bool, str]]  # the rows that a method cannot take, and why

_MOST_COPIES, _MOST_STAGGERED = 500, 24
_MOST_VISITS, _MOST_COHORTS, _MOST_COHORT_EVENTS = 20_000, 1500, 30_000
_STEEPEST = 200
_MOST_ERROR = 2e-3  # of a replacement by calendar: see `_renewal_limits`


def solutions(module: Module, numbers: Numbers, request: Request, dry: bool = False) -> Results:
    """Some rows at a time, with their solution or the reason why they have none. If `dry`, only
    the reasons."""
    plant = numbers.plant
    if module.spares or any(
        each.wear for name in module.names for each in plant.modes[name].values()
    ):
        yield np.arange(numbers.size), "it waits for spares" if module.spares else "it wears"
        return
    units, causes = numbers.units(module), numbers.causes(module)
    horizon, discount = numbers.of(plant.system.horizon), numbers.of(plant.system.discount_rate)
    columns = [horizon, *(unit.count for unit in units)]
    columns += [level for unit in units for test in unit.tests for level in test.thresholds]
    if numbers.size > 1:
        table = np.array(list(numbers_in((units, causes))))
        kinds = (table == 0) + 2 * (table == 1) + 3 * np.isinf(table)
        columns += list(kinds[(kinds != kinds[:, :1]).any(axis=1)])
    for rows in groups(columns, numbers.size):
        span = Span(float(horizon[rows[0]]), discount[rows])
        own, shared = take((units, causes), rows)
        wanted = replace(request, curves=True) if any(u.downtime_cost[0] for u in own) else request
        for some, result in _of_like_rows(own, shared, span, wanted, dry):
            if isinstance(result, Solution):
                result = all_copies(result, take(own, some), take(span, some), request.periods)
            yield rows[some], result


def _of_like_rows(
    units: Sequence[Unit], causes: Sequence[Cause], span: Span, request: Request, dry: bool
) -> Results:
    every, unit = np.arange(len(span.discount)), units[0]
    for obstacle, reason in _common_limits(units, request):
        if obstacle:
            yield every, reason
            return
    if units[1:] or causes:
        yield from _within(
            _chain_limits(units, causes, span), units, causes, span, request, dry, None
        )
    elif unit.count[0] > 1 and any(test.staggered[0] for test in unit.tests):
        yield from staggered_copies(
            unit, lambda copy: _of_a_copy(copy, span, request, dry), span, request
        )
    else:
        yield from _of_a_copy(replace(unit, count=np.ones(len(every))), span, request, dry)


def _of_a_copy(unit: Unit, span: Span, request: Request, dry: bool) -> Results:
    unit = replace(unit, tests=tuple(test for test in unit.tests if test.interval[0] < np.inf))
    hidden = [bool(mode.hidden[0] or mode.for_good) for mode in unit.modes]
    lives = all(mode.is_life for mode in unit.modes)
    constant = all(stage.stay.has_constant_rate for mode in unit.modes for stage in mode.stages)
    exponential = all(
        m.repair.duration.has_constant_rate and m.repair.duration.mean[0] for m in unit.modes
    )
    aged, dated = unit.age[0] < np.inf, unit.interval[0] < np.inf
    quiet = not any(
        test.duration.mean[0] or min(map(np.min, test.thresholds), default=np.inf) < np.inf
        for test in unit.tests
    )
    at_start = any(mode.starts_failed[0] for mode in unit.modes)
    if lives and all(hidden) and not (unit.tests or aged or dated):
        limits, method = _law_limits(unit), unrepaired.solve
    elif (
        lives
        and quiet
        and not (any(hidden) or at_start)
        and (aged or not constant or not (exponential or dated))
    ):
        limits, method = _renewal_limits(unit, span), renewal.solve
    elif lives and hidden == [True] and (aged or not constant) and not at_start:
        limits, method = _cohort_limits(unit, span), cohorts.solve
    else:
        limits, method = _chain_limits([unit], (), span), None
    for rows, result in _within(limits, (unit,), (), span, request, dry, method):
        yield rows, one_copy(result) if isinstance(result, Solution) else result


def _within(
    limits: Limits,
    units: Sequence[Unit],
    causes: Sequence[Cause],
    span: Span,
    request: Request,
    dry: bool,
    method: Callable[[Unit, Span, Request], Iterator[tuple[Array, Solution]]] | None,
) -> Results:
    """`method` solves a single unit; without one, a chain does."""
    left = np.ones(len(span.discount), bool)
    for past, reason in limits:
        if (rows := np.flatnonzero(left & past)).size:
            yield rows, reason
            left[rows] = False
    rows = np.flatnonzero(left)
    if rows.size and not (dry and method):
        units, causes, span = take((tuple(units), tuple(causes), span), rows)
        results = (
            method(units[0], span, request)
            if method
            else markov.solve(units, causes, span, request, dry)
        )
        yield from ((rows[some], result) for some, result in results)


def _common_limits(units: Sequence[Unit], request: Request) -> Limits:
    for unit in units:
        tests = [test for test in unit.tests if test.interval[0] < np.inf]
        most = _MOST_STAGGERED if any(test.staggered[0] for test in tests) else _MOST_COPIES
        yield unit.count[0] > most, f"it has over {most} copies"
        replaced = (
            min(unit.age[0], unit.interval[0], *(x[0] for t in tests for x in t.thresholds))
            < np.inf
        )
        if request.flows:
            halts = unit.preventive.duration.mean[0] or len(units) > 1
            planned = (replaced and halts) or any(test.duration.mean[0] for test in tests)
            yield bool(planned), "its tests or preventive jobs may count as stops"
        if request.final:
            modes = [mode for mode in unit.modes if not mode.for_good]
            restored = modes and (replaced or tests or not all(mode.hidden[0] for mode in modes))
            halts = unit.preventive.duration.mean[0] and replaced
            stops = restored or halts or any(test.duration.mean[0] for test in tests)
            yield bool(stops), "it is restored after a stop"


def _law_limits(unit: Unit) -> Limits:
    for mode in unit.modes:
        yield (
            mode.life.is_skewed | (mode.life.steepness > _STEEPEST),
            "the shape of its life is extreme",
        )


def _renewal_limits(unit: Unit, span: Span) -> Limits:
    yield from _law_limits(unit)
    modes, job = unit.modes, unit.preventive.duration
    ageing = [mode for mode in modes if not mode.life.has_constant_rate]
    aged, dated = unit.age[0] < np.inf, unit.interval[0] < np.inf
    for mode in modes:
        yield mode.repair.duration.is_skewed, "the shape of its repair time is extreme"
        if ageing or aged or dated:
            yield not mode.renews_unit, "a repair renews only one of its modes"
            minimal = (mode.age_kept == 1) & (mode.repair.duration.mean == 0) & (len(modes) == 1)
            yield (mode.age_kept > 0) & ~minimal, "its repair is imperfect"
    yield bool(aged and dated), "it is replaced both by age and by the calendar"
    yield bool((aged or dated) and not job.is_fixed), "its preventive job takes a random time"
    steps = steps_needed(
        [mode.life for mode in modes], unit.age, np.minimum(unit.interval, span.horizon)
    )
    shortest = np.min([unit.age, unit.interval, *(test.interval for test in unit.tests)], axis=0)
    yield (
        (steps > MOST_STEPS) | (span.horizon > _MOST_VISITS * shortest),
        "it is renewed or tested too often",
    )
    if dated:
        # A repair that is under way at a date is taken to end with the others' replacement.
        repair = np.max([mode.repair.duration.mean for mode in modes], axis=0)
        width = np.min([mode.life.width for mode in modes], axis=0)
        rate = sum(1 / np.maximum(mode.life.mean, 1e-300) for mode in modes)
        error = 2 * repair * rate * np.maximum(repair, job.scale) / np.minimum(unit.interval, width)
        yield (
            (error > _MOST_ERROR) | (job.scale + 8 * repair >= unit.interval),
            "its jobs are long beside its replacement interval",
        )


def _cohort_limits(unit: Unit, span: Span) -> Limits:
    yield from _law_limits(unit)
    (mode,) = unit.modes
    yield len(unit.tests) > 1, "its hidden life ages, and it has several tests"
    yield bool(mode.age_kept[0]), "its repair is imperfect"
    laws = [mode.repair.duration, unit.preventive.duration, *(test.duration for test in unit.tests)]
    yield (
        not all(law.is_fixed for law in laws),
        "its hidden life ages, and a test or job takes a random time",
    )
    visits = span.horizon / np.min([unit.interval, *(test.interval for test in unit.tests)], axis=0)
    events = (1 + visits) * (1 + span.horizon / unit.age)
    yield (
        (visits > _MOST_COHORTS) | (events > _MOST_COHORT_EVENTS),
        "it is renewed or tested too often",
    )
    for test in unit.tests:
        yield test.duration.scale >= test.interval, "a test may last until the next is due"
        yield (
            bool(test.modes == () or test.thresholds[0][0] < np.inf),
            "its test cannot see its failure, or has a threshold",
        )


def _chain_limits(units: Sequence[Unit], causes: Sequence[Cause], span: Span) -> Limits:
    joined = "it is joined to others by " + ("a common cause" if causes else "a standby")
    for unit in units:
        why = (
            joined
            if units[1:] or causes
            else "it has states, several modes or tests that take time"
        )
        stays = [stage.stay for mode in unit.modes for stage in mode.stages]
        yield (
            not all(stay.has_constant_rate for stay in stays),
            f"a life is not exponential, and {why}",
        )
        yield bool(unit.age[0] < np.inf), f"it is replaced by age, and {why}"
        shortest = np.min([unit.interval, *(test.interval for test in unit.tests)], axis=0)
        yield span.horizon > _MOST_VISITS * shortest, "it is renewed or tested too often"
        random = any(not test.duration.is_fixed for test in unit.tests)
        yield random and len(unit.tests) > 1, "it has several tests, and one takes a random time"
        if unit.fails_to_start[0]:  # then the order of events at one instant decides its starts
            at_once = not unit.modes[-1].repair.duration.mean[0] and any(
                each.tests for each in units
            )
            dated = any(each.interval[0] < np.inf for each in units)
            yield (
                at_once or dated,
                "a standby may be called twice at one instant, and fail to start",
            )
        partial = any(test.coverage[0] < 1 for test in unit.tests)
        struck = [
            unit.modes[k] for cause in causes for name, k in cause.members if name == unit.name
        ]
        measured = any(level[0] < np.inf for test in unit.tests for level in test.thresholds)
        yield (
            bool(partial and struck and measured),
            "tests cover only some of its states and common causes",
        )
