"""A component in plain words. Its numbers stay apart, so that like components can be summed up."""

from dataclasses import replace
from math import inf

from .components import PLAIN, Component, Job, ProofTest, Repair
from .laws import FOREVER, INSTANT, Law
from .modes import FailureMode
from .plant import Plant
from .quantities import MONEY, MONEY_RATE, PURE, RATE, TIME, WEAR, Input, Kind, Quantity
from .spelling import Number

Phrase = list[str | Number]

_LAWS = {"weibull": "Weibull", "b10": "B10 life"}


def unless(quantity: Quantity, default: float, words: str, kind: Kind = PURE) -> Phrase:
    before, after = words.split("{}")
    return [] if quantity == default else [before, Number(quantity, kind), after]


def list_phrase(parts: list[Phrase], last: str) -> Phrase:
    text = list(parts[0])
    for number, part in enumerate(parts[1:], 2):
        text += [f" {last} " if number == len(parts) else ", ", *part]
    return text


def duration_phrase(law: Law) -> Phrase:
    if law == INSTANT:
        return ["no time"]
    return [Number(law.size, TIME)] if law.kind == "fixed" else ["a random time (", *_law(law), ")"]


def component_phrase(plant: Plant, name: str) -> Phrase:
    """What follows its name."""
    component, modes, tests = plant.system.components[name], plant.modes[name], plant.tests[name]
    text = [*unless(component.count, 1, " (count {})"), ":"]
    for own, mode in modes.items():
        opening = " its " if own == PLAIN else f" In the mode {own}, its "
        text += [opening, *_ageing(mode), ".", *_failure(mode, list(tests), len(modes) > 1)]
    text += unless(component.price, 0, " It costs {} to buy.", MONEY)
    text += unless(component.downtime_cost, 0, " While out, it costs {}.", MONEY_RATE)
    if component.standby_for:
        text += _standby(component)
    for own, test in tests.items():
        text += [f" Its test {own} is" if own != PLAIN else " It is tested", *_test(test)]
    if occasions := _occasions(component, list(modes.values())):
        text += [" It is replaced ", *list_phrase(occasions, "or")]
        text += ["; that ", *_job(component.preventive), "."]
    return [
        replace(part, component=name) if isinstance(part, Number) and part.kind == WEAR else part
        for part in text
    ]


def _law(law: Law) -> Phrase:
    size = Number(law.size, RATE if law.measure == "rate" else TIME)
    shape: Phrase = [f" and {law.shape_key} ", Number(law.shape)] if law.shape_key else []
    return [
        f"{_LAWS.get(law.kind, law.kind)} with {_LAWS.get(law.measure, law.measure)} ",
        size,
        *shape,
        *unless(law.location, 0, ", beyond the first {}", TIME),
    ]


def _ageing(mode: FailureMode) -> Phrase:
    if mode.life:
        at_start = unless(mode.starts_failed, 0, ", but it starts failed with the chance {}")
        return ["life is ", *_law(mode.life), *at_start]
    if mode.probability is not None:
        return ["chance of being failed throughout is ", Number(mode.probability)]
    if wear := mode.wear:
        return [
            *("wear is a gamma process with shape rate ", Number(wear.shape_rate, RATE)),
            *(" and scale ", Number(wear.scale, WEAR)),
            *(", and it fails at ", Number(wear.fails_at, WEAR)),
        ]
    states = [
        [
            f"{state.name or f'state {number}'} (",
            *(["it stays"] if state.stay == FOREVER else ["its stay is ", *_law(state.stay)]),
            *unless(state.failure_rate, 0, "; it fails at the rate {}", RATE),
            *unless(state.running_cost, 0, "; running costs {}", MONEY_RATE),
            ")",
        ]
        for number, state in enumerate(mode.states, 1)
    ]
    end = "" if mode.states[-1].stay == FOREVER else ", and then it fails"
    return ["states are ", *list_phrase(states, "and"), end]


def _failure(mode: FailureMode, tests: list[str], several: bool) -> Phrase:
    if mode.probability is not None:
        return []
    seen = "hidden" if mode.hidden else "seen at once"
    if isinstance(mode.hidden, Input):
        seen = f"hidden if <{mode.hidden.name}> is true"
    if list(mode.found_by) != tests:
        seen += f", and found by {' or '.join(mode.found_by) or 'no test'}"
    return [f" A failure is {seen}. A repair ", *_job(mode.repair), *_result(mode.repair, several)]


def _result(repair: Repair, several: bool) -> Phrase:
    what = {"unit": "the whole unit", "mode": "this mode"}[repair.renews] if several else "it"
    if repair.age_kept in (0, 1):
        return [f", and leaves {what} {'as old as it was' if repair.age_kept else 'as new'}."]
    return [f", and leaves {what} with a share ", Number(repair.age_kept), " of its age."]


def _standby(component: Component) -> Phrase:
    kind = "cold" if component.idle_ageing == 0 else "hot" if component.idle_ageing == 1 else "warm"
    text: Phrase = [
        f" It is a {kind} standby, and runs only while {' or '.join(component.standby_for)} cannot."
    ]
    text += unless(component.idle_ageing, 0, " While it waits, it ages at a share {} of its pace.")
    if start := unless(component.fails_to_start, 0, " It fails to start with the chance {}, and"):
        text += [*start, " that repair ", *_job(component.repair), "."]
    return text


def _test(test: ProofTest) -> Phrase:
    text = [" every ", Number(test.interval, TIME), *unless(test.offset, 0, " from {} on", TIME)]
    if test.staggered != 0:
        condition = (
            f" if <{test.staggered.name}> is true" if isinstance(test.staggered, Input) else ""
        )
        text.append(f", the copies in turn{condition}")
    if test.duration != INSTANT:
        text += [", out of service for ", *duration_phrase(test.duration)]
    text += unless(test.cost, 0, ", at a cost of {}", MONEY)
    text += unless(test.coverage, 1, "; it sees a share {} of faults, and never the others")
    text += unless(test.detection, 1, "; each time, it finds what it can see with the chance {}")
    return [*text, "."]


def _job(job: Job) -> Phrase:
    parts = [["takes ", *duration_phrase(job.duration)]]
    parts.append(unless(job.cost, 0, "costs {}", MONEY) or ["costs nothing"])
    if job.spare is not None:
        parts.append([f"needs a spare {job.spare}"])
    return list_phrase(parts, "and")


def _occasions(component: Component, modes: list[FailureMode]) -> list[Phrase]:
    job = component.preventive
    occasions = [
        unless(job.age, inf, "at the age {}", TIME),
        unless(job.interval, inf, "every {} by the calendar", TIME),
        unless(job.opportunity_age, inf, "from the age {} on when the plant stops", TIME),
    ]
    for mode in modes:
        for test, threshold in mode.found_by.items():
            words = f"when {f'its test {test}' if test else 'a test'} finds it at or past "
            if mode.wear:
                occasions.append([words, Number(threshold, WEAR)] if threshold != inf else [])
            elif threshold in range(1, len(mode.states) + 1):
                state = mode.states[int(threshold) - 1]  # type: ignore[arg-type]
                occasions.append([words + (state.name or f"state {threshold:g}")])
            elif threshold != inf:
                occasions.append([words + "state ", Number(threshold)])
    return [each for each in occasions if each]
