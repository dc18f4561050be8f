"""Labels that may not mean what they say: "%" on a fraction, "m" for months, "EUR" on a rate.

Release 0.2 converted nothing, so its studies may have them, and must keep their meaning. Each is
read from its place and its values, and a warning says how.
"""

import math
import re
from collections.abc import Iterator, Mapping
from typing import Any

from evoimprecise.reading.units import unit
from evoimprecise.study.definition import StudyDefinition

from .labels import input_labels, output_labels
from .outputs import OUTPUTS
from .plant import Plant
from .plant_units import HOURS, SHORT_FOR_MONTH, currency, time_in
from .quantities import MONEY, MONEY_RATE, RATE
from .ranges import input_ends
from .slips import Remark

_PERCENT = re.compile(r"%|\b(?:per ?cent|pct)\b", re.IGNORECASE)
_SMALL_SHARES = re.compile(r"\.(beta|discount_rate)$")
_SHARES = re.compile(r"\.(beta|discount_rate|coverage|age_kept)$")
_LEAST_PERCENTAGE = 0.5  # that is usual for a small share, and far too much as its fraction
_TIMED = re.compile(
    r"\.(horizon|interval|offset|duration|lead_time|mean|median|b10|(?<!wear\.)scale|location"
    r"|age|opportunity_age|\w*rate|\w+_cost)$"
)


def with_months(
    system: Mapping[str, Any], inputs: dict[str, str], outputs: dict[str, str]
) -> tuple[dict[str, str], dict[str, str]]:
    """Both kinds of label with "m" as months, unless the study names another unit of time."""
    if not any(map(SHORT_FOR_MONTH.search, (*inputs.values(), *outputs.values()))):
        return inputs, outputs
    timed = {name for key, name in _texts(system) if _TIMED.search(key)}
    times = {name: _spelt_out(label) for name, label in inputs.items() if name in timed}
    rates = {name: _spelt_out(label) for name, label in outputs.items() if OUTPUTS[name].time}
    for label in (*times.values(), *rates.values(), str(system.get("time_unit", ""))):
        if "time" in unit(label).kinds and unit(time_in(label, RATE)) != unit("month"):
            return inputs, outputs
    return inputs | times, outputs | rates


def without_percent(definition: StudyDefinition, inputs: Mapping[str, str]) -> dict[str, str]:
    """The labels of the inputs that are labelled % but hold fractions, with the % left out."""
    return {
        name: re.sub("^/", "1/", _PERCENT.sub("", inputs[name]).strip())
        for name, is_fraction in _doubtful(definition).items()
        if is_fraction
    }


def loose_labels(definition: StudyDefinition, plant: Plant) -> Iterator[Remark]:
    for name in _doubtful(definition):
        if _PERCENT.search(plant.labels[name]):
            yield Remark(
                "{} is labelled % and is never above 1, so 0.5 is read as 0.5%. If 50% is meant, "
                "which may change the answer, remove the % from its unit.",
                name,
            )
    for name, label in input_labels(definition).items():
        if _PERCENT.search(label) and not _PERCENT.search(plant.labels[name]):
            yield Remark(
                "{} is labelled % but seems to hold fractions, so 0.1 is read as 10%. To confirm "
                f'that, give it unit = "{plant.labels[name]}". If 0.1% is meant, which may change '
                "the answer, also divide its values by 100.",
                name,
            )
        if SHORT_FOR_MONTH.search(label) and not SHORT_FOR_MONTH.search(plant.labels[name]):
            yield Remark(
                'In the unit of {}, "m" is read as months. To confirm that, write "month" there.',
                name,
            )
    yield from _about_money_rates(definition, plant)
    yield from _about_limits(definition, plant)


def _about_money_rates(definition: StudyDefinition, plant: Plant) -> Iterator[Remark]:
    inputs = (each.name for each in plant.inputs if each.rule.kind == MONEY_RATE)
    labels = {name: plant.labels.get(name, "") for name in inputs}
    for name, output, label in output_labels(definition):
        if OUTPUTS[output] == MONEY_RATE:
            labels[name] = label
    for name, label in labels.items():
        if plant.units.measure(label, MONEY_RATE)[0] == MONEY:
            money, time = currency(label), plant.units.time
            yield Remark(
                f"{{}} is labelled as money, but is a rate, so it is read as {money} per "
                f"{time or 'unit of time'}. To confirm that, name the period, as in unit = "
                f'"{money}/{time or HOURS}". Another period may change the answer.',
                name,
            )


def _about_limits(definition: StudyDefinition, plant: Plant) -> Iterator[Remark]:
    in_percent = {
        name
        for name, output, label in output_labels(definition)
        if output in plant.output_factors and _PERCENT.search(label)
    }
    for limit in definition.constraints:
        name, bound = limit.objective or "", limit.at_most or limit.at_least or 0
        if name in in_percent and 0 < bound < 1:
            yield Remark(
                f"{{}} is labelled %, so its limit is read as {bound:g}%. If the fraction "
                f"{bound:g} is meant, which changes the answer, remove the % from its unit.",
                name,
            )


def _doubtful(definition: StudyDefinition) -> dict[str, bool]:
    """The shares that are labelled % and never pass 1, and whether each is taken as a fraction."""
    marked = {name for name, label in input_labels(definition).items() if _PERCENT.search(label)}
    if not marked:
        return {}
    ends, nominal, found = input_ends(definition), definition.nominal(), {}
    for key, name in _texts(definition.system):
        if name in marked and name in ends and _SHARES.search(key):
            values = [v for v in (*ends[name], nominal.get(name, math.inf)) if math.isfinite(v)]
            if max(values, default=math.inf) <= 1:
                found[name] = not _SMALL_SHARES.search(key) or min(values) < _LEAST_PERCENTAGE
    return found


def _spelt_out(label: str) -> str:
    return SHORT_FOR_MONTH.sub(r"\1month", label)


def _texts(value: Any, key: str = "") -> Iterator[tuple[str, str]]:
    """Each text in a [system] table, with its key."""
    if isinstance(value, str):
        yield key, value
    elif isinstance(value, Mapping):
        for name, part in value.items():
            yield from _texts(part, f"{key}.{name}")
    elif isinstance(value, list | tuple):
        for part in value:
            yield from _texts(part, key)
