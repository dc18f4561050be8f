"""A basic event's expression, as the keys of a component."""

from typing import Any

from .definitions import Definition
from .document import Element
from .expressions import ONE, ZERO, Expressions, Number, call

Keys = dict[str, Any]

_ARGUMENTS = {"exponential": (2, 4), "Weibull": (4,), "GLM": (4,), "periodic-test": (4, 5, 11)}


def component(element: Element, owner: Definition, expressions: Expressions) -> Keys:
    """Its numbers are `Number`s."""
    law, place = expressions.resolved(element, owner)
    if law.tag not in _ARGUMENTS:
        return constant(expressions.number(element, owner), element, expressions)
    *arguments, time = law.arguments(*_ARGUMENTS[law.tag])
    given = [expressions.number(each, place) for each in arguments]
    if expressions.resolved(time, place)[0].tag != "system-mission-time":
        if len(given) > 1:
            raise law.refusal("make its last argument <system-mission-time/>")
        exposure = given[0].apply("*", expressions.number(time, place))
        return constant(ONE.apply("-", call("exp", ZERO.apply("-", exposure))), law, expressions)
    if law.tag == "periodic-test":
        return _tested(law, given)
    if law.tag == "Weibull":
        life = {"law": "weibull", "scale": given[0], "shape": given[1]}
        return _never_repaired(life | ({} if given[2] == ZERO else {"location": given[2]}))
    return _never_repaired(_at_rate(given[0])) if len(given) == 1 else _repairable(*given)


def constant(chance: Number, element: Element, expressions: Expressions) -> Keys:
    if not 0 <= chance.value <= 1:
        raise element.error(f"gives the probability {chance.value:g}; keep it from 0 to 1.")
    if chance.text in expressions.deviates:
        expressions.deviates[chance.text] = expressions.deviates[chance.text].at_most(1.0)
    return {"probability": chance}


def _at_rate(rate: Number) -> Keys:
    return {"law": "exponential", "rate": rate}


def _never_repaired(life: Keys) -> Keys:
    """No test finds it."""
    return {"life": life, "hidden": True}


def _repairable(on_demand: Number, rate: Number, repair_rate: Number) -> Keys:
    keys = _never_repaired(_at_rate(rate))
    if repair_rate != ZERO:
        keys = {"life": _at_rate(rate), "repair": {"duration": _at_rate(repair_rate)}}
    return keys if on_demand == ZERO else keys | {"starts_failed": on_demand}


def _tested(law: Element, given: list[Number]) -> Keys:
    test: Keys = {}
    if len(given) == 10:
        rate, rate_in_test, repair, interval, first, harm, duration, up, detection, restart = given
        for unwanted, what in (
            (harm != ZERO, "a chance that the test causes a failure"),
            (restart != ZERO, "a chance of a bad restart"),
            (duration != ZERO != rate_in_test, "a failure rate during the test"),
            (duration != ZERO != up, "a component that is available during its test"),
        ):
            if unwanted:
                raise law.error(f"has {what}, which is not supported; set that to 0.")
        test = {} if duration == ZERO else {"duration": duration}
        test |= {} if detection == ONE else {"detection": detection}
        given = [rate, repair, interval, first]
    rate, *repairs, interval, first = given
    test = {"interval": interval} | ({} if first == ZERO else {"offset": first}) | test
    keys = {"life": _at_rate(rate), "hidden": True, "test": test}
    return keys | ({"repair": {"duration": _at_rate(repairs[0])}} if repairs else {})
