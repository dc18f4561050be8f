"""Laws of lives and durations, as a study writes them."""

from dataclasses import dataclass
from typing import Annotated, Any

from pydantic import AfterValidator

from evoimprecise.errors import InputError, at, check_name
from evoimprecise.lists import listed

from .quantities import DURATION, FREQUENCY, PERIOD, RATE, SHAPE, SIGMA, SIZE, Quantity, Rule

# For each law, the key of its shape, and the keys of which one gives its size.
_KEYS = {
    "exponential": ("", ("mean", "rate")),
    "weibull": ("shape", ("scale", "mean", "b10")),
    "lognormal": ("sigma", ("median", "mean")),
    "gamma": ("shape", ("scale", "mean", "rate")),
}
_PACE = SIZE.of(RATE)


@dataclass(frozen=True)
class Law:
    """`size` is the value of the key `measure`. A plain number has the kind "fixed"."""

    kind: str
    measure: str
    size: Quantity
    shape: Quantity = 1.0
    location: Quantity = 0.0  # which is added to it

    @property
    def shape_key(self) -> str:
        return _KEYS[self.kind][0] if self.kind in _KEYS else ""


INSTANT = Law("fixed", "", 0.0)
FOREVER = Law("fixed", "", float("inf"))


def _read_life(given: Any) -> Law:
    return _read_law(given, size_rule=PERIOD, rate_rule=FREQUENCY)


def _read_duration(given: Any) -> Law:
    if isinstance(given, dict):
        return _read_law(given, size_rule=DURATION, rate_rule=_PACE)
    return Law("fixed", "", DURATION.read(given))


def _read_law(given: Any, size_rule: Rule, rate_rule: Rule) -> Law:
    if not isinstance(given, dict) or "law" not in given:
        example = '{ law = "exponential", mean = 1000 }'
        raise InputError(f"found {given!r:.60}; give a law, such as {example}.")
    kind = given["law"]
    check_name("law", kind, _KEYS)
    shape_key, measures = _KEYS[kind]
    for key in given:
        check_name("key", key, filter(None, ("law", shape_key, *measures, "location")))
    present = [key for key in measures if key in given]
    if len(present) != 1:
        found = f"; it has {listed(present)}" if present else ""
        raise InputError(f"give this {kind} law exactly one of {', '.join(measures)}{found}.")
    measure = present[0]
    with at(measure):
        size = (rate_rule if measure == "rate" else size_rule).read(given[measure])
    with at("location"):
        location = DURATION.read(given.get("location", 0))
    if not shape_key:
        return Law(kind, measure, size, location=location)
    if shape_key not in given:
        raise InputError(f"{shape_key} is missing; a {kind} law needs one.")
    with at(shape_key):
        shape = (SIGMA if shape_key == "sigma" else SHAPE).read(given[shape_key])
    return Law(kind, measure, size, shape, location)


Life = Annotated[Any, AfterValidator(_read_life)]
Duration = Annotated[Any, AfterValidator(_read_duration)]
