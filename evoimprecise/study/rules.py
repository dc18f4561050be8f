"""Rules on a design, such as "warning + 0.1 <= alarm". They are interpreted, never executed."""

import ast
import math
import operator
from collections.abc import Callable, Collection, Mapping
from dataclasses import dataclass
from functools import cached_property, lru_cache, partial
from typing import Any

from evoimprecise.errors import InputError, unknown
from evoimprecise.study import limits
from evoimprecise.study.rule_syntax import HELP, parse, quoted

_ARITHMETIC: dict[type, Callable[..., Any]] = {
    ast.Add: operator.add,
    ast.Sub: operator.sub,
    ast.Mult: operator.mul,
    ast.Div: operator.truediv,
    ast.Mod: operator.mod,
    ast.Pow: operator.pow,
}
_COMPARISONS: dict[type, Callable[[Any, Any], bool]] = {
    ast.Lt: operator.lt,
    ast.LtE: operator.le,
    ast.Gt: operator.gt,
    ast.GtE: operator.ge,
    ast.Eq: operator.eq,
    ast.NotEq: operator.ne,
}
# The sign of left less right where an inequality is broken, and whether it is strict.
_SIDES = {ast.Lt: (1, True), ast.LtE: (1, False), ast.Gt: (-1, True), ast.GtE: (-1, False)}
_LITERALS = {"true": True, "false": False, "inf": math.inf}

_Term = Callable[[Mapping[str, Any]], tuple[Any, float]]

_parse = lru_cache(maxsize=limits.RULES + limits.VARIABLES)(parse)


def check_rule(rule: str, names: Collection[str], words: Collection[str]) -> None:
    """Check that a rule is well formed, and uses only these names and category words."""
    if not _is_condition(_parse(rule)):
        raise InputError(f"cannot use the rule {quoted(rule)}; {HELP}.")
    used_names, used_words = _mentions(_parse(rule))
    for name in used_names:
        if name not in names and name not in _LITERALS:
            raise unknown("variable or constant", name, [*names, *_LITERALS])
    for word in used_words:
        if word not in words:
            raise unknown("value", word, words)


def names_in(rule: str) -> set[str]:
    return set(_mentions(_parse(rule))[0])


def violation(rule: str, values: Mapping[str, Any]) -> float:
    """0 if the rule holds; otherwise how far off it is, relative to the numbers compared.

    A comparison with an unused variable does not apply, and so is kept.
    """
    return _judged(rule, values, unused=0.0)


def holds(rule: str, values: Mapping[str, Any]) -> bool:
    """For `when` and for filters, in which a comparison with an unused variable is false."""
    return not _judged(rule, values, unused=1.0)


@dataclass(frozen=True)
class Condition:
    """A part of a rule that must hold for the rule to."""

    node: ast.expr

    @cached_property
    def names(self) -> set[str]:
        return set(_mentions(self.node)[0])

    @property
    def is_equation(self) -> bool:
        return isinstance(self.node, ast.Compare) and isinstance(self.node.ops[0], ast.Eq)

    @property
    def side(self) -> tuple[int, bool] | None:
        """Of an inequality: the sign of left less right that breaks it, and if it is strict."""
        return _SIDES.get(type(self.node.ops[0])) if isinstance(self.node, ast.Compare) else None

    def gap(self, values: Mapping[str, Any]) -> float:
        """Above 0 if it is broken. For an inequality of numbers, its sides' difference."""
        node = self.node
        try:
            if isinstance(node, ast.Compare) and type(node.ops[0]) in _SIDES:
                sign, strict = _SIDES[type(node.ops[0])]
                a, a_size = _value(node.left, values)
                b, b_size = _value(node.comparators[0], values)
                if math.isfinite(a - b):
                    equal = abs(a - b) <= 1e-12 * max(a_size, b_size)
                    return 1e-9 * strict if equal else sign * (a - b)
        except (_UnusedError, ArithmeticError, TypeError, ValueError):
            pass
        try:
            return _violation(node, values, 0.0)
        except (ArithmeticError, TypeError, ValueError):
            return 1.0

    def linear(self, constants: Mapping[str, Any]) -> tuple[dict[str, float], float] | None:
        """Left side less right side, as each variable's slope and an offset, if it is linear."""
        if not isinstance(self.node, ast.Compare):
            return None
        try:
            return _linear(
                ast.BinOp(self.node.left, ast.Sub(), self.node.comparators[0]), constants
            )
        except (ArithmeticError, TypeError, ValueError):
            return None


def conditions(rule: str) -> list[Condition]:
    """What `and` and chained comparisons join."""
    found, waiting = [], [_parse(rule)]
    for node in waiting:
        if isinstance(node, ast.BoolOp) and isinstance(node.op, ast.And):
            waiting += node.values
        elif isinstance(node, ast.Compare):
            sides = zip(node.ops, [node.left, *node.comparators], node.comparators, strict=False)
            found += [Condition(ast.Compare(a, [sign], [b])) for sign, a, b in sides]
        else:
            found.append(Condition(node))
    return found


@lru_cache(maxsize=limits.RULES + limits.VARIABLES)
def _mentions(tree: ast.expr) -> tuple[list[str], list[str]]:
    """Its names, and its quoted words."""
    nodes = list(ast.walk(tree))
    values = [node.value for node in nodes if isinstance(node, ast.Constant)]
    names = [node.id for node in nodes if isinstance(node, ast.Name)]
    return names, [value for value in values if isinstance(value, str)]


def _is_condition(node: ast.expr) -> bool:
    negation = isinstance(node, ast.UnaryOp) and isinstance(node.op, ast.Not)
    return negation or isinstance(node, ast.BoolOp | ast.Compare | ast.Name)


def _judged(rule: str, values: Mapping[str, Any], unused: float) -> float:
    try:
        return _violation(_parse(rule), values, unused)
    except (ArithmeticError, TypeError, ValueError, RecursionError) as error:
        raise InputError(f"the rule {quoted(rule)} fails ({error}); {HELP}.") from None


def _violation(node: ast.expr, values: Mapping[str, Any], unused: float) -> float:
    if isinstance(node, ast.BoolOp):
        parts = [_violation(part, values, unused) for part in node.values]
        return sum(parts) if isinstance(node.op, ast.And) else min(parts)
    if isinstance(node, ast.UnaryOp) and isinstance(node.op, ast.Not):
        return 0.0 if _violation(node.operand, values, 1 - unused) else 1.0
    try:
        if isinstance(node, ast.Compare):
            return _comparison(node, values)
        if isinstance(node, ast.Name) and isinstance(_leaf(node, values), bool | None):
            return 0.0 if _value(node, values)[0] else 1.0
    except _UnusedError:
        return unused
    raise ValueError("a part of it is neither a comparison nor a switch")


def _comparison(node: ast.Compare, values: Mapping[str, Any]) -> float:
    terms = [_value(term, values) for term in (node.left, *node.comparators)]
    total = 0.0
    for sign, (a, a_size), (b, b_size) in zip(node.ops, terms, terms[1:], strict=False):
        gap = 1.0
        if not isinstance(a, str) and not isinstance(b, str) and math.isfinite(a - b):
            if abs(a - b) <= 1e-12 * max(a_size, b_size):  # 0.1 + 0.2 - 0.3 == 0 holds
                a = b
            gap = abs(a - b) / (max(abs(a), abs(b)) or 1)
        if not _COMPARISONS[type(sign)](a, b):
            total += 1e-9 if a == b else gap
    return total


class _UnusedError(Exception):
    pass


def _value(node: ast.expr, values: Mapping[str, Any]) -> tuple[Any, float]:
    """A term's value, and the size of the numbers whose rounding it carries."""
    return _remembered_term(node)(values)


def _term(node: ast.expr) -> _Term:
    """The tree is walked once, since a search asks for a long sum thousands of times."""
    if isinstance(node, ast.BinOp):
        first, steps = _chain(node)
        rest = [(_ARITHMETIC[sign], sign in (ast.Add, ast.Sub), _term(own)) for sign, own in steps]
        return partial(_in_turn, _term(first), rest)
    if isinstance(node, ast.UnaryOp) and isinstance(node.op, ast.USub):
        return partial(_negated, _term(node.operand))
    if isinstance(node, ast.Name):
        return partial(_named, node.id)
    constant = _sized(_leaf(node, {}))
    return lambda _: constant


_remembered_term = lru_cache(maxsize=4 * limits.RULES)(_term)


def _in_turn(
    first: _Term, rest: list[tuple[Callable[..., Any], bool, _Term]], values: Mapping[str, Any]
) -> tuple[float, float]:
    result, size = first(values)
    for apply, adds, term in rest:
        right, right_size = term(values)
        result = float(apply(float(result), float(right)))
        size = max(abs(result), size, right_size) if adds else abs(result)
    return result, size


def _negated(term: _Term, values: Mapping[str, Any]) -> tuple[float, float]:
    operand, size = term(values)
    return -float(operand), size


def _named(name: str, values: Mapping[str, Any]) -> tuple[Any, float]:
    return _sized(values[name] if name in values else _LITERALS[name])


def _sized(value: Any) -> tuple[Any, float]:
    if value is None:
        raise _UnusedError
    return (value, 0.0) if isinstance(value, str) else (float(value), abs(float(value)))


def _leaf(node: ast.expr, values: Mapping[str, Any]) -> Any:
    if isinstance(node, ast.Name):
        return values[node.id] if node.id in values else _LITERALS[node.id]
    if isinstance(node, ast.Constant):
        return node.value
    raise ValueError("a comparison stands where a number should")


def _chain(node: ast.expr) -> tuple[ast.expr, list[tuple[type, ast.expr]]]:
    """A first term, and what is then done to it in turn: a long sum needs no recursion."""
    steps: list[tuple[type, ast.expr]] = []
    while isinstance(node, ast.BinOp):
        steps.append((type(node.op), node.right))
        node = node.left
    return node, steps[::-1]


def _linear(node: ast.expr, constants: Mapping[str, Any]) -> tuple[dict[str, float], float]:
    """The slopes and the offset of a term. A ValueError if it has none."""
    if isinstance(node, ast.UnaryOp) and isinstance(node.op, ast.USub):
        slopes, offset = _linear(node.operand, constants)
        return {name: -slope for name, slope in slopes.items()}, -offset
    if isinstance(node, ast.Name) and node.id not in constants and node.id not in _LITERALS:
        return {node.id: 1.0}, 0.0
    if not isinstance(node, ast.BinOp):
        return {}, float(_leaf(node, constants))
    first, steps = _chain(node)
    slopes, offset = _linear(first, constants)
    for sign, term in steps:
        others, number = _linear(term, constants)
        apply = _ARITHMETIC[sign]
        if sign in (ast.Add, ast.Sub):
            slopes |= {name: apply(slopes.get(name, 0.0), own) for name, own in others.items()}
        elif sign in (ast.Mult, ast.Div) and not others:
            slopes = {name: apply(slope, number) for name, slope in slopes.items()}
        elif sign is ast.Mult and not slopes:
            slopes = {name: offset * slope for name, slope in others.items()}
        elif others or (slopes and (sign, number) != (ast.Pow, 1)):
            raise ValueError("it is not linear")
        offset = float(apply(offset, number))
    return slopes, offset
