"""Brings a formula into the plant's units, and checks that it is of its key's kind."""

from collections.abc import Mapping, Sequence

from evoimprecise.errors import InputError
from evoimprecise.reading.numbers import scaled

from .formulas import Formula, Measured, Named, Operation, evaluate, names_in, terms
from .labels import is_cost_in_kind
from .plant_units import PlantUnits, kind_name
from .quantities import MONEY, MONEY_RATE, PURE, Kind

# None is the kind of an input without a unit, which may be of any.
_Found = Kind | None


def convert(formula: Formula, kind: Kind, units: PlantUnits, labels: Mapping[str, str]) -> Formula:
    """`labels` are the inputs' declared units. A formula that names none becomes a number."""

    def converted(part: Formula) -> tuple[Formula, _Found]:
        if isinstance(part, Operation):
            operands, kinds = zip(*map(converted, part.operands), strict=True)
            return Operation(part.symbol, operands), _kind(part, kinds)
        if not isinstance(part, Named | Measured):
            return part, None
        label = labels.get(part.name, "") if isinstance(part, Named) else part.unit
        if isinstance(formula, Named) and kind.money and is_cost_in_kind(label, units):
            return part, None
        found, size = units.measure(label, kind if part is formula else None)
        if isinstance(formula, Named) and (found, kind) == (MONEY, MONEY_RATE):
            found = kind  # a loose label
        if units.is_foreign(label) or (part is formula and found not in (None, kind)):
            what = part.name if isinstance(part, Named) else f"{part.value:g}"
            raise units.mismatch(f"{what} is in {label!r}", kind, label)
        if isinstance(part, Named):
            return Named(part.name, size), found
        return scaled(part.value, size), found

    result, found = converted(formula)
    # In "beta * 1e-6", the plain number may bring the kind.
    plain = any(isinstance(each, float) for each in terms(formula))
    if found is not None and found != kind and not (found == PURE and plain):
        raise units.mismatch(f"the arithmetic gives {kind_name(found)}", kind)
    return result if names_in(result) else float(evaluate(result, float))


def _kind(operation: Operation, kinds: Sequence[_Found]) -> _Found:
    symbol, operands = operation.symbol, operation.operands
    known = list(dict.fromkeys(kind for kind in kinds if kind is not None))
    if symbol in ("+", "-", "min", "max"):
        if len(known) > 1:
            a, b = map(kind_name, known[:2])
            raise InputError(f"{symbol} joins {a} and {b}; give both in units of one kind.")
        return known[0] if known else None
    if symbol in ("exp", "log"):
        return None  # its argument may hold plain numbers of any kind
    # Plain numbers are pure where they scale a quantity.
    first, *rest = (
        PURE if kind is None and all(isinstance(t, float) for t in terms(operand)) else kind
        for kind, operand in zip(kinds, operands, strict=True)
    )
    if not known or first is None or None in rest:
        return None
    if symbol in ("*", "/"):
        sign = 1 if symbol == "*" else -1
        return Kind(*(a + sign * b for a, b in zip(first, rest[0] or PURE, strict=True)))
    power = 0.5 if symbol == "sqrt" else operands[1]
    return Kind(*(each * power for each in first)) if isinstance(power, float) else None
