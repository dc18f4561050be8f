"""Rules on a design, such as "warning + 0.1 <= alarm". They are interpreted, never executed."""

import ast
import math
import operator
import warnings
from collections.abc import Callable, Collection, Mapping
from functools import lru_cache, partial
from typing import Any

from evoimprecise.errors import InputError, check_name

_ARITHMETIC: dict[type, Callable[..., Any]] = {
    ast.Add: operator.add,
    ast.Sub: operator.sub,
    ast.Mult: operator.mul,
    ast.Div: operator.truediv,
    ast.Mod: operator.mod,
    ast.Pow: operator.pow,
    ast.USub: operator.neg,
}
_COMPARISONS: dict[type, Callable[[Any, Any], bool]] = {
    ast.Lt: operator.lt,
    ast.LtE: operator.le,
    ast.Gt: operator.gt,
    ast.GtE: operator.ge,
    ast.Eq: operator.eq,
    ast.NotEq: operator.ne,
}
_STRUCTURE: tuple[type, ...] = (
    ast.BoolOp,
    ast.And,
    ast.Or,
    ast.Compare,
    ast.BinOp,
    ast.UnaryOp,
    ast.Name,
    ast.Load,
    ast.Not,
)
_LITERALS = {"true": True, "false": False, "inf": math.inf}
_HELP = "write comparisons of names, numbers and 'words' with + - * / % **, joined by and, or, not"


@lru_cache
def _parse(rule: str) -> ast.expr:
    try:
        with warnings.catch_warnings(action="ignore"):
            return ast.parse(rule.strip(), mode="eval").body
    except (SyntaxError, ValueError, RecursionError):
        raise InputError(f"cannot read the rule {rule!r}; {_HELP}.") from None


def check_rule(rule: str, names: Collection[str], words: Collection[str]) -> None:
    """Check that a rule is well formed, and uses only these names and category words."""
    allowed = (*_STRUCTURE, ast.Constant, *_ARITHMETIC, *_COMPARISONS)
    tree = _parse(rule)
    for node in ast.walk(tree):
        if not isinstance(node, allowed) or not _is_condition(tree):
            raise InputError(f"cannot use the rule {rule!r}; {_HELP}.")
        if isinstance(node, ast.Name):
            check_name("variable or constant", node.id, [*names, *_LITERALS])
        if isinstance(node, ast.Constant) and isinstance(node.value, str):
            check_name("value", node.value, words)


def names_in(rule: str) -> set[str]:
    return {node.id for node in ast.walk(_parse(rule)) if isinstance(node, ast.Name)}


def violation(rule: str, values: Mapping[str, Any]) -> float:
    """0 if the rule holds; otherwise how far off it is, relative to the numbers compared.

    A comparison with an unused variable does not apply, and so is kept.
    """
    return _judged(rule, values, unused=0.0)


def holds(rule: str, values: Mapping[str, Any]) -> bool:
    """For `when` and for filters, in which a comparison with an unused variable is false."""
    return not _judged(rule, values, unused=1.0)


def equations(rule: str) -> list[Callable[[Mapping[str, Any]], float]]:
    """Left side less right side, for each `==` that must hold for the rule to."""
    found: list[Callable[[Mapping[str, Any]], float]] = []
    waiting = [_parse(rule)]
    for node in waiting:
        if isinstance(node, ast.BoolOp) and isinstance(node.op, ast.And):
            waiting += node.values
        elif isinstance(node, ast.Compare):
            sides = zip(node.ops, [node.left, *node.comparators], node.comparators, strict=False)
            found += [partial(_gap, a, b) for sign, a, b in sides if isinstance(sign, ast.Eq)]
    return found


def _gap(left: ast.expr, right: ast.expr, values: Mapping[str, Any]) -> float:
    return float(_value(left, values)[0]) - float(_value(right, values)[0])


def _is_condition(node: ast.expr) -> bool:
    negation = isinstance(node, ast.UnaryOp) and isinstance(node.op, ast.Not)
    return negation or isinstance(node, ast.BoolOp | ast.Compare | ast.Name)


def _judged(rule: str, values: Mapping[str, Any], unused: float) -> float:
    try:
        return _violation(_parse(rule), {**_LITERALS, **values}, unused)
    except (ArithmeticError, TypeError, ValueError, RecursionError) as error:
        raise InputError(f"the rule {rule!r} fails ({error}); {_HELP}.") from None


def _violation(node: ast.expr, values: Mapping[str, Any], unused: float) -> float:
    if isinstance(node, ast.BoolOp):
        parts = [_violation(part, values, unused) for part in node.values]
        return sum(parts) if isinstance(node.op, ast.And) else min(parts)
    if isinstance(node, ast.UnaryOp) and isinstance(node.op, ast.Not):
        return 0.0 if _violation(node.operand, values, 1 - unused) else 1.0
    try:
        if isinstance(node, ast.Compare):
            return _comparison(node, values)
        if isinstance(node, ast.Name) and isinstance(values[node.id], bool | None):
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
    if isinstance(node, ast.BinOp):
        (left, left_size), (right, right_size) = (
            _value(s, values) for s in (node.left, node.right)
        )
        result = float(_ARITHMETIC[type(node.op)](float(left), float(right)))
        adds = isinstance(node.op, ast.Add | ast.Sub)
        return result, max(abs(result), left_size, right_size) if adds else abs(result)
    if isinstance(node, ast.UnaryOp) and isinstance(node.op, ast.USub):
        operand, size = _value(node.operand, values)
        return -float(operand), size
    value: Any = values[node.id] if isinstance(node, ast.Name) else ast.literal_eval(node)
    if value is None:
        raise _UnusedError
    return (value, 0.0) if isinstance(value, str) else (float(value), abs(float(value)))
