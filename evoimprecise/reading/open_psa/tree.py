"""A fault tree says when the top event occurs, and a plant when it works: so `and` and `or` change
places, and "at least k of n fail" becomes "n - k + 1 of n work"."""

import re

from evoimprecise.errors import InputError, check_name
from evoimprecise.lists import first_few

from .definitions import EVENTS, Definition, Definitions
from .document import Element
from .events import Keys, component, constant
from .expressions import ONE, Expressions, Number

_NEGATING = ("not", "nand", "nor", "imply")


class Tree:
    """The gates and components that the top gate needs, with their `labels`."""

    def __init__(self, definitions: Definitions, top: str | None) -> None:
        self.definitions, self.expressions = definitions, Expressions(definitions)
        self.top = _top(definitions, top)
        self.gates: dict[str, str] = {}
        self.components: dict[str, Keys] = {}
        self.labels: dict[str, str] = {}
        self._names: dict[object, str] = {}
        self._houses: dict[Definition, Number] = {}
        self._waiting: list[tuple[str, Definition, Element | None]] = []
        self.works = self._event(self.top, None)
        for name, gate, negation in self._waiting:
            self.gates[name] = self._formula(gate.element.arguments(1)[0], gate, negation)

    def _formula(self, formula: Element, gate: Definition, negation: Element | None) -> str:
        """`negation` is the element that negates it, if an odd number do. A plant's structure has
        no `not`, so that is passed down, and only a house event or a constant may take it."""
        tag = formula.tag
        if tag in (*EVENTS, "event"):
            return self._event(self.definitions.find(formula, gate.scope), negation)
        if tag == "constant":
            return self._certain(formula.truth() != bool(negation))
        if tag not in ("and", "or", "atleast", *_NEGATING):
            raise formula.refusal("write the gate with <and>, <or> and <atleast>")
        arguments = formula.arguments(*{"not": (1,), "imply": (2,)}.get(tag, ()))
        opposite = None if negation else formula
        negations = [opposite if tag in _NEGATING else negation] * len(arguments)
        if tag == "imply":
            negations[1] = negation
        members = [
            self._formula(each, gate, own) for each, own in zip(arguments, negations, strict=True)
        ]
        if tag == "atleast":
            failing = _least(formula)
        else:
            failing = len(members) if tag in ("and", "nor") else 1
        needed = failing if negation else len(members) - failing + 1
        if len(members) == 1:
            return members[0]
        members = [each if _is_name(each) else f"({each})" for each in members]
        if needed in (1, len(members)):
            return (" or " if needed == 1 else " and ").join(members)
        return f"{needed} of ({', '.join(members)})"

    def _event(self, event: Definition, negation: Element | None) -> str:
        if negation and event.kind == "basic-event":
            raise negation.refusal(
                f"it negates the basic event {event.name:.80}, and a plant cannot fail because "
                "something works. Remove that branch, if that errs on the safe side"
            )
        key = (event, bool(negation))
        if key not in self._names:
            name = self._name(key, f"not_{event.name}" if negation else event.name)
            self.labels[name] = event.element.label
            if event.kind == "gate":
                self._waiting.append((name, event, negation))
            elif event.kind == "house-event":
                occurs = self._house(event)
                self.components[name] = {
                    "probability": ONE.apply("-", occurs) if negation else occurs
                }
            elif event.element.tag == "define-CCF-group":
                self.gates[name] = self._member(event)
            elif not event.element.children:
                raise event.element.error("has no probability; give it an expression.")
            else:
                expression = event.element.arguments(1)[0]
                self.components[name] = component(expression, event, self.expressions)
        return _quoted(self._names[key])

    def _house(self, event: Definition) -> Number:
        """A constant, 1 if it occurs, so that `--set` can switch it."""
        if event not in self._houses:
            occurs = any(each.truth() for each in event.element.arguments(0, 1))
            label = f"house event: 1 if it occurs. {event.element.label}"
            self._houses[event] = self.expressions.named(event.name, float(occurs), label)
        return self._houses[event]

    def _member(self, event: Definition) -> str:
        """Of a probability Q, the member keeps (1 - beta) Q, and beta Q is one event for all."""
        group = event.element
        if group["model"] != "beta-factor":
            raise group.error(
                f"has the model {group['model']:.40}; only beta-factor is supported, so write the "
                "group as that, or its common events as basic events."
            )
        parts = {each.tag: each for each in group.arguments(3)}
        if "factors" in parts:
            parts["factor"] = parts.pop("factors").arguments(1)[0]
        if set(parts) != {"members", "distribution", "factor"}:
            raise group.error("needs <members>, <distribution> and one <factor>; give those.")
        whole = component(parts["distribution"].arguments(1)[0], event, self.expressions)
        beta = self.expressions.number(parts["factor"].arguments(1)[0], event)
        constant(beta, parts["factor"], self.expressions)
        alone = self._share((event, "alone"), f"{event.name}_alone", whole, ONE.apply("-", beta))
        return f"{alone} and {self._share(group, group['name'], whole, beta)}"

    def _share(self, key: object, given: str, whole: Keys, share: Number) -> str:
        """An event with a share of another's probability, at all times."""
        name = self._name(key, given)
        if "probability" in whole:
            self.components[name] = {"probability": share.apply("*", whole["probability"])}
            return _quoted(name)
        factor = self._name((key, "share"), f"{given}_share")
        self.components[name], self.components[factor] = whole, {"probability": share}
        self.labels[factor] = f"the share of the probability of {name} that counts"
        return f"({_quoted(name)} or {_quoted(factor)})"

    def _certain(self, occurs: bool) -> str:
        name = self._name(occurs, "always" if occurs else "never")
        self.components[name] = {"probability": float(occurs)}
        return name

    def _name(self, key: object, given: str) -> str:
        if key not in self._names:
            name = re.sub(r"""['"\x00-\x1f\x7f]""", "_", given)[:150]
            while name in self.labels:
                name += "_"
            self._names[key], self.labels[name] = name, ""
        return self._names[key]


def _top(definitions: Definitions, wanted: str | None) -> Definition:
    gates = {each.name: each for each in definitions.all if each.kind == "gate"}
    if wanted is not None:
        check_name("gate", wanted, gates)
        return gates[wanted]
    tops = dict(gates)
    for gate in gates.values():
        elements = list(gate.element.children)
        for element in elements:
            elements += element.children
            if element.tag in ("gate", "event"):
                tops.pop(definitions.find(element, gate.scope).name, None)
    if not tops:
        what = "each of its gates is used by another, in a ring" if gates else "it has no gate"
        raise InputError(f"{what}; give it a top gate.")
    if len(tops) > 1:
        raise InputError(
            f"it has {len(tops):,} top gates ({first_few(list(tops), 6):.600}); choose one, as in "
            f"--top {next(iter(tops)):.80}."
        )
    return next(iter(tops.values()))


def _least(formula: Element) -> int:
    given, most = formula["min"], len(formula.children)
    if not re.fullmatch("[0-9]{1,9}", given) or not 1 <= int(given) <= most:
        raise formula.error(f"has the min {given:.40}; give a whole number from 1 to {most}.")
    return int(given)


def _quoted(name: str) -> str:
    plain = re.fullmatch(r"[^\s(),]+", name) and name.lower() not in ("and", "or", "of")
    return name if plain else f"'{name}'"


def _is_name(text: str) -> bool:
    return bool(re.fullmatch(r"[^\s(),]+|'[^']+'", text))
