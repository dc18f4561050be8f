"""The format's expressions, as a plant's numbers and arithmetic on names."""

import keyword
import math
import operator
import re
from collections.abc import Callable, Collection
from dataclasses import dataclass
from functools import reduce

from .definitions import Definition, Definitions
from .deviates import ARGUMENTS, Deviate, read_deviate
from .document import Element

_MOST_LETTERS, _MOST_DEPTH = 1000, 150
_SIGNS = {"add": "+", "sub": "-", "mul": "*", "div": "/", "pow": "^"}
_OPERATORS = {
    "+": operator.add,
    "-": operator.sub,
    "*": operator.mul,
    "/": operator.truediv,
    "^": math.pow,
}
_ON_NAMES = ("exp", "log", "sqrt", "min", "max")  # a plant's arithmetic has only these functions
_FUNCTIONS: dict[str, Callable[..., float]] = {
    "abs": abs,
    "mod": math.fmod,
    "min": lambda *numbers: min(numbers),
    "max": lambda *numbers: max(numbers),
    **{name: getattr(math, name) for name in ("exp", "sqrt", "log", "log10", "ceil", "floor")},
    **{name: getattr(math, name) for name in ("acos", "asin", "atan", "cos", "sin", "tan")},
    **{name: getattr(math, name) for name in ("cosh", "sinh", "tanh")},
}
_RESERVED = ("true", "false", "inf", "system", *_ON_NAMES)
_PLAIN_UNITS = ("bool", "int", "float", "hours", "hours-1", "demands")


@dataclass(frozen=True)
class Number:
    """Its `value` has each deviate at its mean. `text` is its arithmetic, if it has `names`."""

    value: float
    text: str = ""
    names: frozenset[str] = frozenset()

    @property
    def written(self) -> float | str:
        return self.text or self.value

    def apply(self, sign: str, other: "Number") -> "Number":
        value, names = _OPERATORS[sign](self.value, other.value), self.names | other.names
        text = f" {sign} ".join(each.bracketed for each in (self, other))
        return Number(value, text if names else "", names)

    @property
    def bracketed(self) -> str:
        text = self.text or repr(self.value)
        return f"({text})" if " " in text or text.startswith("-") else text


ONE, ZERO = Number(1.0), Number(0.0)


def call(function: str, *given: Number) -> Number:
    value = float(_FUNCTIONS[function](*(each.value for each in given)))
    names = frozenset[str]().union(*(each.names for each in given))
    text = f"{function}({', '.join(each.text or repr(each.value) for each in given)})"
    return Number(value, text if names else "", names)


class Expressions:
    """Gathers the constants and the deviates that the expressions name."""

    def __init__(self, definitions: Definitions) -> None:
        self.definitions = definitions
        self.constants: dict[str, float] = {}
        self.deviates: dict[str, Deviate] = {}
        self.labels: dict[str, str] = {}
        self._known: dict[Definition | Element, Number] = {}
        self._depth = 0

    def resolved(self, element: Element, owner: Definition) -> tuple[Element, Definition]:
        """What a parameter stands for in the end, and where that is written."""
        for _ in range(_MOST_DEPTH):
            _check_unit(element)
            if element.tag != "parameter":
                return element, owner
            owner = self.definitions.find(element, owner.scope)
            _check_unit(owner.element)
            element = owner.element.arguments(1)[0]
        raise owner.element.error("depends on itself; give it a value.")

    def number(self, element: Element, owner: Definition) -> Number:
        """`owner` is the definition in which it stands."""
        if element in self._known:
            return self._known[element]
        self._depth += 1
        if self._depth > _MOST_DEPTH:
            raise element.error("depends on itself, or is nested too deeply; give it a value.")
        try:
            found = self._read(element, owner)
        except ZeroDivisionError:
            raise element.error("divides by 0; correct it.") from None
        except OverflowError:
            found = Number(math.inf)
        self._depth -= 1
        if not math.isfinite(found.value):
            raise element.error("has no finite value; correct it.")
        if len(found.text) > _MOST_LETTERS:
            raise element.error(f"needs over {_MOST_LETTERS:,} characters; simplify it.")
        self._known[element] = found
        return found

    def named(self, name: str, value: float, label: str) -> Number:
        name = _unique_name(name, self.labels)
        self.constants[name], self.labels[name] = value, label
        return Number(value, name, frozenset([name]))

    def _read(self, element: Element, owner: Definition) -> Number:
        tag = element.tag
        if tag in ("float", "int", "bool", "constant"):
            return Number(_literal(element))
        if tag == "pi":
            return Number(math.pi)
        if tag == "parameter":
            self.resolved(element, owner)
            return self._parameter(self.definitions.find(element, owner.scope))
        if tag == "system-mission-time":
            raise element.error(
                "may only be the time of <exponential>, <Weibull>, <GLM> or <periodic-test>, as a "
                "basic event's whole expression; write the event as one of those."
            )
        if tag not in (*ARGUMENTS, *_SIGNS, *_FUNCTIONS, "neg", "mean"):
            raise element.refusal("give its value, or arithmetic on parameters")
        given = [self.number(each, owner) for each in element.arguments(*_counts(tag))]
        if tag in ARGUMENTS:
            return self._deviate(element, given, owner)
        if tag in _FUNCTIONS and tag not in _ON_NAMES and any(each.names for each in given):
            raise element.refusal("it takes only plain numbers, so give its value")
        try:
            return _calculated(tag, given)
        except ValueError:
            return Number(math.inf)

    def _parameter(self, definition: Definition) -> Number:
        if definition not in self._known:
            found = self.number(definition.element.arguments(1)[0], definition)
            if not found.names:
                found = self.named(definition.name, found.value, definition.element.label)
            self._known[definition] = found
        return self._known[definition]

    def _deviate(self, element: Element, given: list[Number], owner: Definition) -> Number:
        if any(each.names & self.deviates.keys() for each in given):
            raise element.refusal("it is drawn from another deviate, so give it plain numbers")
        deviate = read_deviate(element, [each.value for each in given])
        name = _unique_name(owner.name, self.labels)
        self.deviates[name], self.labels[name] = deviate, owner.element.label
        return Number(deviate.mean, name, frozenset([name]))


def _unique_name(given: str, taken: Collection[str]) -> str:
    """One that arithmetic can use."""
    name = re.sub(r"[^0-9A-Za-z_]", "_", given)[:150]
    name = name if name[0].isalpha() else f"p{name}"
    while name in taken or keyword.iskeyword(name) or name in _RESERVED:
        name += "_"
    return name


def _counts(tag: str) -> tuple[int, ...]:
    """How many arguments it may have; none is listed if it takes any number."""
    if tag in ("pow", "mod"):
        return (2,)
    if tag in (*_SIGNS, "mean", "min", "max"):
        return ()
    return ARGUMENTS.get(tag, (1,))


def _calculated(tag: str, given: list[Number]) -> Number:
    if tag in _SIGNS:
        return reduce(lambda left, right: left.apply(_SIGNS[tag], right), given)
    if tag == "neg":
        return Number(-1.0).apply("*", given[0])
    if tag == "mean":
        return _calculated("add", given).apply("/", Number(float(len(given))))
    return call(tag, *given)


def _literal(element: Element) -> float:
    if element.tag in ("bool", "constant"):
        return float(element.truth())
    if not re.fullmatch(r"[-+]?(\d+\.?\d*|\.\d+)([eE][-+]?\d+)?", element["value"]):
        raise element.error(f"has the value {element['value']!r:.40}; give a number.")
    return float(element["value"])


def _check_unit(element: Element) -> None:
    if element.keys.get("unit", "hours") not in _PLAIN_UNITS:
        raise element.error(
            f"has the unit {element['unit']:.40}, which some tools convert and others ignore; give "
            "its value in hours or hours-1."
        )
