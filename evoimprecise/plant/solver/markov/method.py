"""Solves the rows of a module as chains, or says why it cannot.

A repair that starts at a random time is taken as exponential with the same mean. That is allowed
only if it lasts under MOST_SHARE of the horizon (of the test interval, for a hidden failure), and
no cold or warm standby waits on it. Its downtime is then within 0.3%.
"""

from collections.abc import Iterator, Sequence

import numpy as np

from evoimprecise.uncertainty.fitness import Array

from .. import curves
from ..rows import groups
from ..solution import REPAIR, TEST, Request, Solution, Span
from ..units import Cause, Unit, take
from .calendar import Calendar
from .chain import MOST_STATES, Chain, chain_of
from .factors import Factors, duration_of
from .propagator import JUMPS_IN_A_STEP
from .rules import rules_of
from .transient import Transient

# A repair that starts at a random time is taken as exponential, whatever its law. Its law then
# matters only while things settle: by about half its share of the horizon or of a test interval.
MOST_SHARE = 0.006
_HELD_VALUES = 1 << 21


def solve(
    units: Sequence[Unit], causes: Sequence[Cause], span: Span, request: Request, dry: bool
) -> Iterator[tuple[Array, Solution | str]]:
    """If `dry`, it only gives the reasons."""
    columns = [each for unit in units for test in unit.tests for each in test.calendar]
    for unit in units:
        columns += [
            unit.interval,
            *(mode.age_kept for mode in unit.modes if mode.stages[1:] or unit.modes[1:]),
        ]
        if unit.tests or unit.interval[0] < np.inf:
            jobs = [unit.preventive, *(mode.repair for mode in unit.modes)]
            columns += [job.duration.scale for job in jobs if job.duration.is_fixed]
    for rows in groups(columns, len(span.discount)):
        own = take((tuple(units), tuple(causes), span), rows)
        for some, result in _on_one_calendar(*own, request, dry):
            yield rows[some], result


def _on_one_calendar(
    units: Sequence[Unit], causes: Sequence[Cause], span: Span, request: Request, dry: bool
) -> Iterator[tuple[Array, Solution | str]]:
    every = np.arange(len(span.discount))
    calendar = Calendar(units, span.horizon)
    chain = chain_of(rules_of(units, causes, request.causes), calendar.visits)
    if chain is None:
        yield every, f"its Markov chain would have over {MOST_STATES} states"
        return
    if calendar.overlaps(chain):
        yield every, "a test or a job may last until the next is due"
        return
    left = np.ones(len(every), bool)
    for unsafe, reason in _stand_in_limits(chain, units, causes, span):
        if (left & unsafe).any():
            yield every[left & unsafe], reason
            left &= ~unsafe
    if dry or not left.any():
        return
    factors = Factors(units, causes)
    products = np.array([factors.product(each) for each in chain.products])
    cells, steps = _paces(chain, units, products, span)
    jumps, events = calendar.jumps(chain, span.marks(request))
    size = max(_HELD_VALUES // (len(chain.states) * (32 * len(chain.states) + len(jumps))), 1)
    for alike in groups([cells, steps, left], len(every)):
        for rows in (
            alike[k : k + size] for k in range(0, len(alike) if left[alike[0]] else 0, size)
        ):
            transient = Transient(chain, products[:, rows], take(span, rows), request)
            lengths = span.horizon / cells[rows[0]], span.horizon / steps[rows[0]]
            yield rows, transient.solve(jumps, events, *lengths)


def _paces(chain: Chain, units: Sequence[Unit], products: Array, span: Span) -> tuple[Array, Array]:
    """How many first cells, and how many of the propagator's steps, make the horizon.

    A revealed failure's repair that stands in for another law has no shape worth following.
    """
    unshaped = {
        ("pace", number, step)
        for number, step, _ in chain.stand_ins
        if step[0] == REPAIR and not units[number].modes[step[1]].hidden[0]
    }
    shaped = np.array([unshaped.isdisjoint(each) for each in chain.products])
    moves = np.array([each for each in chain.by_chance.moves if each[0] != each[1]], int).reshape(
        -1, 3
    )
    fastest = []
    for own in (moves[shaped[moves[:, 2]]], moves):
        leaving = np.zeros((len(chain.states), products.shape[1]))
        np.add.at(leaving, own[:, 0], products[own[:, 2]])
        fastest.append(leaving.max(axis=0) * span.horizon)
    cells = curves.doublings(fastest[0] + span.discount * span.horizon, 8, 2**50)
    return cells, curves.doublings(fastest[1] / JUMPS_IN_A_STEP, 1, 2**60)


def _stand_in_limits(
    chain: Chain, units: Sequence[Unit], causes: Sequence[Cause], span: Span
) -> Iterator[tuple[Array, str]]:
    """The rows in which a law may not be taken as exponential, and why."""
    always = np.ones(len(span.discount), bool)
    waits = any(
        unit.duties and (unit.idle_ageing[0] < 1 or unit.fails_to_start[0]) for unit in units
    )
    for number, step, _ in sorted(chain.stand_ins):
        unit = units[number]
        law = duration_of(unit, step)
        if waits:
            yield (
                always,
                "a standby's chances depend on the law of a repair, which is not exponential",
            )
        if step[0] == TEST or (step[0] != REPAIR and not law.is_fixed):
            yield (
                always,
                "the length of a test or a preventive job is neither fixed nor exponential",
            )
        values, chances = law.mixture()
        length = np.maximum(law.mean, (values**2 * chances).sum(axis=1) / law.mean - law.mean)
        mode = unit.modes[step[1]] if step[0] == REPAIR else None
        # A fixed job gets here only after one that began at a random time, which is rare.
        if law.is_fixed or (mode and not mode.hidden[0]):
            yield (
                length > MOST_SHARE * span.horizon,
                "a repair is long beside the horizon, and not exponential",
            )
        else:
            shortest = np.min(
                [always * span.horizon, *(test.interval for test in unit.tests)], axis=0
            )
            yield (
                length > MOST_SHARE * shortest,
                "a repair is long beside a test interval, and neither fixed nor exponential",
            )
        if any(not test.duration.is_fixed and test.duration.mean[0] for test in unit.tests):
            yield always, "a job that is not exponential follows a test of random length"
    by_name = {unit.name: unit for unit in units}
    for cause in causes:
        modes = [by_name[name].modes[number] for name, number in cause.members]
        laws = [mode.repair.duration for mode in modes if not (mode.hidden[0] or mode.for_good)]
        if not all(law.has_constant_rate or not law.mean[0] for law in laws):
            same = np.all([(law.mean == laws[0].mean) & law.is_fixed for law in laws], axis=0)
            yield (
                ~same,
                "the repairs after a common cause are neither exponential nor of one fixed length",
            )
