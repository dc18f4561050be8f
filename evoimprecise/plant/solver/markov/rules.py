"""What decides a chain's states and moves, apart from the sizes of its numbers."""

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

from ..laws import Law
from ..units import Cause, Mode, Test, Unit

INSTANT, FIXED, EXPONENTIAL, OTHER = range(4)  # how a duration is given


class ModeRules(NamedTuple):
    owner: str
    fails: tuple[bool, ...]  # in each stage
    degrades: tuple[bool, ...]
    spends: tuple[bool, ...]
    hidden: bool
    for_good: bool
    starts_failed: bool
    repair: int
    kept: float
    renews_unit: bool


class TestRules(NamedTuple):
    duration: int
    partial: bool  # its coverage is below 1
    unsure: bool  # its detection is
    thresholds: tuple[tuple[int, float], ...]  # for each mode that it looks at


class UnitRules(NamedTuple):
    name: str
    copies: int
    alike: bool  # its copies share a calendar and none is called before another
    modes: tuple[ModeRules, ...]
    tests: tuple[TestRules, ...]
    preventive: int
    dated: bool
    duties: tuple[int, ...]
    ages_idle: bool
    fails_to_start: bool  # which is then its last mode


class Rules(NamedTuple):
    units: tuple[UnitRules, ...]
    causes: tuple[tuple[tuple[int, int], ...], ...]  # the units and modes of each
    tells_causes: bool


def rules_of(units: Sequence[Unit], causes: Sequence[Cause], tells_causes: bool) -> Rules:
    """Of rows that agree in which numbers are 0, 1 or inf, and in all that are whole."""
    number = {unit.name: place for place, unit in enumerate(units)}
    members = tuple(tuple((number[name], mode) for name, mode in each.members) for each in causes)
    return Rules(tuple(_unit(unit, number) for unit in units), members, tells_causes)


def _unit(unit: Unit, number: dict[str, int]) -> UnitRules:
    staggered = any(test.staggered[0] for test in unit.tests)
    return UnitRules(
        name=unit.name,
        copies=int(unit.count[0]),
        alike=not (staggered or unit.duties),
        modes=tuple(_mode(mode) for mode in unit.modes),
        tests=tuple(_test(test) for test in unit.tests),
        preventive=_given_as(unit.preventive.duration),
        dated=bool(unit.interval[0] < np.inf),
        duties=tuple(number[duty] for duty in unit.duties),
        ages_idle=bool(unit.idle_ageing[0]),
        fails_to_start=bool(unit.fails_to_start[0]),
    )


def _mode(mode: Mode) -> ModeRules:
    ends: list[Any] = [bool(stage.stay.scale[0] < np.inf) for stage in mode.stages]
    fails = [bool(stage.failure_rate[0]) for stage in mode.stages]
    kept = float(mode.age_kept[0])
    return ModeRules(
        owner=mode.owner,
        fails=(*fails[:-1], fails[-1] or ends[-1]),
        degrades=(*ends[:-1], False),
        spends=tuple(bool(stage.running_cost[0]) for stage in mode.stages),
        hidden=bool(mode.hidden[0]) or mode.for_good,
        for_good=mode.for_good,
        starts_failed=bool(mode.starts_failed[0]),
        repair=_given_as(mode.repair.duration),
        kept=kept,
        renews_unit=mode.renews_unit,
    )


def _test(test: Test) -> TestRules:
    thresholds = tuple(
        (k, float(own[0])) for k, own in zip(test.modes, test.thresholds, strict=True)
    )
    partial, unsure = bool(test.coverage[0] < 1), bool(test.detection[0] < 1)
    return TestRules(_given_as(test.duration), partial, unsure, thresholds)


def _given_as(duration: Law) -> int:
    if not duration.mean[0]:
        return INSTANT
    return FIXED if duration.is_fixed else EXPONENTIAL if duration.has_constant_rate else OTHER
