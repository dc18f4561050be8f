"""Rules on a design, such as "warning + 0.1 <= alarm". They are interpreted, never executed."""

import ast
import operator
from collections.abc import Callable, Collection, Mapping
from functools import lru_cache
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
_STRUCTURE = (ast.BoolOp, ast.And, ast.Or, ast.Compare, ast.BinOp, ast.UnaryOp, ast.Name, ast.Load)
_HELP = "write comparisons of names, numbers and 'words' with + - * / % **, joined by and/or"


@lru_cache
def _parse(rule: str) -> ast.expr:
    try:
        return ast.parse(rule.strip(), mode="eval").body
    except (SyntaxError, ValueError, RecursionError):
        raise InputError(f"cannot read the rule {rule!r}; {_HELP}.") from None


def check_rule(rule: str, names: Collection[str], words: Collection[str]) -> None:
    """Check that a rule is well formed, and uses only these names and category words."""
    allowed = (*_STRUCTURE, ast.Constant, *_ARITHMETIC, *_COMPARISONS)
    tree = _parse(rule)
    for node in ast.walk(tree):
        if not isinstance(node, allowed) or not isinstance(tree, ast.BoolOp | ast.Compare):
            raise InputError(f"cannot use the rule {rule!r}; {_HELP}.")
        if isinstance(node, ast.Name):
            check_name("variable or constant", node.id, names)
        if isinstance(node, ast.Constant) and isinstance(node.value, str):
            check_name("value", node.value, words)


def violation(rule: str, values: Mapping[str, Any]) -> float:
    """0 if the rule holds; otherwise how far off it is, relative to the numbers compared."""
    try:
        return _violation(_parse(rule), values)
    except (ArithmeticError, TypeError, ValueError, RecursionError) as error:
        raise InputError(f"the rule {rule!r} fails ({error}); {_HELP}.") from None


def _violation(node: ast.expr, values: Mapping[str, Any]) -> float:
    if isinstance(node, ast.BoolOp):
        parts = [_violation(part, values) for part in node.values]
        return sum(parts) if isinstance(node.op, ast.And) else min(parts)
    if not isinstance(node, ast.Compare):
        raise ValueError("a part of it is no comparison")
    terms: list[Any] = [_value(term, values) for term in (node.left, *node.comparators)]
    total = 0.0
    for sign, a, b in zip(node.ops, terms, terms[1:], strict=False):
        words = isinstance(a, str) or isinstance(b, str)
        gap = 1.0 if words or a == b else abs(a - b) / max(abs(a), abs(b))
        if gap < 1e-12:  # 0.1 + 0.2 <= 0.3 holds
            a = b
        if not _COMPARISONS[type(sign)](a, b):
            total += 1e-9 if a == b else gap
    return total


def _value(node: ast.expr, values: Mapping[str, Any]) -> float | str:
    if isinstance(node, ast.BinOp):
        left, right = (float(_value(side, values)) for side in (node.left, node.right))
        return float(_ARITHMETIC[type(node.op)](left, right))
    if isinstance(node, ast.UnaryOp):
        return -float(_value(node.operand, values))
    value: Any = values[node.id] if isinstance(node, ast.Name) else ast.literal_eval(node)
    return value if isinstance(value, str) else float(value)
