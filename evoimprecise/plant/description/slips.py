"""Warnings of numbers that are allowed, but are surely not what their author meant."""

import math
from collections.abc import Iterator
from typing import NamedTuple

from evoimprecise.reading.units import unit

from .labels import is_cost_in_kind, split_period
from .laws import Law
from .modes import FailureMode
from .plant import Plant
from .ranges import Ranges
from .spelling import spelt_time

_MOST_DISCOUNT = 15  # over the horizon, as of 15% a year for a century
_MOST_YEARS = 300
_MOST_SIGMA = 3  # the 95% quantile is then 139 times the median
_FAR = 10
_SHORT_HOURS = 100  # which are likelier to be meant as years


class Remark(NamedTuple):
    sentence: str  # with {} where the name belongs
    name: str


def slips(plant: Plant, ranges: Ranges) -> Iterator[Remark]:
    yield from _about_horizon(plant, ranges)
    yield from _about_units(plant, ranges)
    laws = [(f"the spare {k}", spare.lead_time) for k, spare in plant.system.spares.items()]
    for name, component in plant.system.components.items():
        modes, tests = plant.modes[name].values(), plant.tests[name].values()
        own = [mode.repair.duration for mode in modes] + [test.duration for test in tests]
        own += [component.preventive.duration, *(law for mode in modes for law in _stays(mode))]
        laws += [(name, law) for law in own]
        cold = component.standby_for and not ranges.most(component.idle_ageing)
        ageing = any(mode.probability is None for mode in modes)
        if cold and tests and ageing and not ranges.most(component.fails_to_start):
            yield Remark(
                "As a cold standby, {} cannot fail while it waits, so it looks far too good and "
                "the answer will favour rare tests. If it can, give it idle_ageing = 1 or a "
                "lesser share, or fails_to_start.",
                name,
            )
    for name, law in laws:
        if law.kind == "lognormal" and ranges.least(law.shape) >= _MOST_SIGMA:
            yield Remark(
                f"A lognormal law of {{}} has a sigma of {_MOST_SIGMA} or more, so one time in "
                "twenty is over 100 times the median, which distorts the answer. Sigma is the "
                "standard deviation of the logarithm, not a time: usual values are 0.3 to 1.",
                name,
            )


def _about_horizon(plant: Plant, ranges: Ranges) -> Iterator[Remark]:
    system, units = plant.system, plant.units
    least, most = ranges.of(system.horizon)
    rate = ranges.least(system.discount_rate)
    if rate * least > _MOST_DISCOUNT:
        yield Remark(
            f"{{}} is {rate:g} per {units.time or 'unit of time'}, so a cost counts for under 1% "
            f"after {spelt_time(math.log(100) / rate, units)} of the horizon's "
            f"{spelt_time(least, units)}, and the answer all but ignores later ones. For a yearly "
            'rate, write it as "5 %/y".',
            "system.discount_rate",
        )
    clock = unit(units.time)
    if clock.kinds == {"time": 1} and least * clock.size > _MOST_YEARS * unit("y").size:
        yield Remark(
            f"{{}} is {spelt_time(least, units)}. If times without a unit are meant in another, "
            'the answer is wrong: name it under [system], as time_unit = "h".',
            "system.horizon",
        )
    modes = [mode for own in plant.modes.values() for mode in own.values()]
    if not plant.horizon_is_quantity and all(_outlasts(m, most, plant, ranges) for m in modes):
        yield Remark(
            f"{{}} is {spelt_time(most, units)}, far shorter than every life, so next to nothing "
            "fails and maintenance never pays. If it is in another unit, write that, as in "
            '"20 years".',
            "system.horizon",
        )


def _outlasts(mode: FailureMode, horizon: float, plant: Plant, ranges: Ranges) -> bool:
    """Whether its life is much longer than the horizon.

    Constant rates of rare failures are, rightly, so they count only beside a very short horizon.
    """
    if mode.probability is not None:
        return False
    if wear := mode.wear:
        worn = horizon * ranges.most(wear.shape_rate) * ranges.most(wear.scale)
        return _FAR * worn < ranges.least(wear.fails_at)
    rate = max((ranges.most(state.failure_rate) for state in mode.states), default=0.0)
    life = sum(_shortest(law, ranges) for law in _stays(mode))
    if rate or all(law.kind == "exponential" for law in _stays(mode)):
        short = horizon * unit(plant.units.time).size <= _SHORT_HOURS
        return short and _FAR * horizon < min(life, 1 / rate if rate else math.inf)
    return _FAR * horizon < life


def _stays(mode: FailureMode) -> list[Law]:
    return [mode.life] if mode.life else [state.stay for state in mode.states]


def _shortest(law: Law, ranges: Ranges) -> float:
    least, most = ranges.of(law.size)
    size = least if law.measure != "rate" else 1 / most if most else math.inf
    return size + ranges.least(law.location)


def _about_units(plant: Plant, ranges: Ranges) -> Iterator[Remark]:
    objectives = ranges.definition.objectives
    stated = [unit(each.unit) for each in objectives.values()]
    for each in plant.inputs:
        kind, label = each.rule.kind, plant.labels.get(each.name, "")
        if kind.money and is_cost_in_kind(label, plant.units):
            amount = split_period(label)[0]
            if unit(amount) not in stated:
                yield Remark(
                    f"{{}} is a cost in {label!r}, so the answer is right only if all costs are in "
                    f'{amount}. If they are, give the cost objective unit = "{amount}".',
                    each.name,
                )
        elif kind.time and label and plant.units.measure(label, kind)[0] is None:
            yield Remark(
                f"The unit {label!r} of {{}} is not known, so it is not converted. If the plant's "
                "other times are in another unit, the answer is wrong: write one such as h or y.",
                each.name,
            )
    for name, objective in objectives.items():
        if objective.is_probability and objective.unit:
            yield Remark(
                "The objective {} is a probability from 0 to 1, so its unit converts nothing. "
                "Remove the unit; its threshold is in that of the output.",
                name,
            )
