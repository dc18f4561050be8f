"""Every component as failure modes and tests, with all that a mode inherits filled in."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from math import inf

from evoimprecise.errors import InputError

from .components import PLAIN, Component, Failing, ProofTest, Repair, State, Wear
from .laws import Law
from .quantities import Input, Quantity

START = "\0start"  # the mode that a failure to start is simulated as; no user's name is like it


@dataclass(frozen=True)
class FailureMode:
    """It has one of `life`, `wear`, `states` and `probability`.

    `found_by` has the tests that can see it, each with its threshold for this mode: a wear, a
    state's number from 1, or inf. The only mode of a component has a repair that renews the unit.
    """

    life: Law | None
    wear: Wear | None
    states: tuple[State, ...]
    probability: Quantity | None
    hidden: Quantity
    repair: Repair
    found_by: dict[str, Quantity]
    starts_failed: Quantity = 0.0


def tests_of(component: Component) -> dict[str, ProofTest]:
    return {PLAIN: component.test} if component.test else component.tests


def account_names(modes: Mapping[str, Mapping[str, FailureMode]]) -> list[tuple[str, str]]:
    """Those that downtime and cost are put down to: what all share, components, named modes."""
    named = [(name, mode) for name, own in modes.items() for mode in own if mode != PLAIN]
    return [("", PLAIN), *((name, PLAIN) for name in modes), *named]


def test_key(name: str) -> str:
    return "test" if name == PLAIN else f"tests.{name}"


def modes_of(
    key: str, component: Component, resolve: Callable[[str, Input], Quantity]
) -> dict[str, FailureMode]:
    """`resolve` gives the meaning of the text under a key."""
    written: dict[str, Failing] = dict(component.modes) or {PLAIN: component}
    tests, modes = tests_of(component), {}
    words = {state.name for mode in written.values() for state in mode.states}
    for name, mode in written.items():
        hidden, repair, found_by = (
            getattr(mode if field in mode.model_fields_set else component, field)
            for field in ("hidden", "repair", "found_by")
        )
        if len(written) == 1:
            repair = repair.model_copy(update={"renews": "unit"})
        seeing = [k for k in tests if found_by is None or (k or "test") in found_by]
        thresholds = {}
        for test in seeing if mode.probability is None else ():
            given = _threshold(mode, tests[test].threshold, words)
            place = f"{key}.{test_key(test)}.threshold"
            thresholds[test] = resolve(place, given) if isinstance(given, Input) else given
        ways = mode.life, mode.wear, mode.states, mode.probability
        modes[name] = FailureMode(*ways, hidden, repair, thresholds, mode.starts_failed)
    for name, own in tests.items():
        measured = any(name in each.found_by and not each.life for each in modes.values())
        if own.threshold != inf and not measured:
            raise InputError(
                f"{key}.{test_key(name)}.threshold needs a condition to measure; give wear or "
                "states in place of life, or replace at preventive.age."
            )
    return modes


def _threshold(mode: Failing, given: Quantity, words: set[str]) -> Quantity:
    """A state's name counts only for the modes that have such a state."""
    names = tuple(state.name for state in mode.states)
    if mode.life:
        return inf
    if not isinstance(given, Input):
        return given
    if given.name in names:
        return names.index(given.name) + 1.0
    return inf if given.name in words else replace(given, states=names)
