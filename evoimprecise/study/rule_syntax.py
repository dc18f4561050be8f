"""Reads a rule into a tree of Python's `ast` nodes, with Python's precedence.

`ast.parse` would do, but it recurses once for each term of a sum, and a budget has thousands.
"""

import ast
import re
import warnings

from evoimprecise.errors import InputError

HELP = "write comparisons of names, numbers and 'words' with + - * / % **, joined by and, or, not"

_TOKEN = re.compile(
    r"""\#.* | \\\n
    | ( '(?:\\.|[^'\\\n])*' | "(?:\\.|[^"\\\n])*"
      | 0[xob]\w+ | \.?\d[\d_.]*(?:[eE][-+]?\d[\d_]*)?
      | \*\* | [<>=!]= | [^-+*/%()<>=!'"\#\s]+ | \S )""",
    re.VERBOSE,
)
_OR, _AND, _NOT, _COMPARISON, _SUM, _PRODUCT, _MINUS, _POWER = range(1, 9)
_COMPARISONS: dict[str, ast.cmpop] = {
    "<": ast.Lt(),
    "<=": ast.LtE(),
    ">": ast.Gt(),
    ">=": ast.GtE(),
    "==": ast.Eq(),
    "!=": ast.NotEq(),
}
_ARITHMETIC: dict[str, ast.operator] = {
    "+": ast.Add(),
    "-": ast.Sub(),
    "*": ast.Mult(),
    "/": ast.Div(),
    "%": ast.Mod(),
    "**": ast.Pow(),
}
_PRECEDENCE = {
    "or": _OR,
    "and": _AND,
    **dict.fromkeys(_COMPARISONS, _COMPARISON),
    **dict.fromkeys("+-", _SUM),
    **dict.fromkeys("*/%", _PRODUCT),
    "**": _POWER,
}
_END = ""
_LONGEST_QUOTED = 200


def parse(rule: str) -> ast.expr:
    reader = _Reader(rule)
    try:
        with warnings.catch_warnings(action="ignore"):  # of unknown escapes in words
            tree = reader.expression(_OR)
        reader.expect(_END)
    except (SyntaxError, ValueError):
        raise InputError(f"cannot use the rule {quoted(rule)}{reader.place}; {HELP}.") from None
    except RecursionError:
        raise InputError(f"the rule {quoted(rule)} is nested too deeply; flatten it.") from None
    return tree


def shortened(rule: str) -> str:
    """A long rule by its two ends."""
    rule = " ".join(rule.split()) if "\n" in rule else rule
    return rule if len(rule) <= _LONGEST_QUOTED else f"{rule[:60]} ... {rule[-60:]}"


def quoted(rule: str) -> str:
    return repr(shortened(rule))


class _Reader:
    def __init__(self, rule: str) -> None:
        self.tokens = [*filter(None, _TOKEN.findall(rule)), _END]
        self.read = 0

    @property
    def next(self) -> str:
        return self.tokens[self.read]

    @property
    def place(self) -> str:
        """Where reading stopped."""
        if self.next == _END:
            return ", which ends too soon"
        return f" from {' '.join(self.tokens[self.read : self.read + 5]).strip()[:60]!r} on"

    def expect(self, token: str) -> None:
        if not self._took(token):
            raise SyntaxError

    def expression(self, least: int) -> ast.expr:
        """As far as operators of this precedence or a higher one reach."""
        node = self._operand(least)
        while (precedence := _PRECEDENCE.get(self.next, 0)) >= least:
            signs, terms = [], []
            while _PRECEDENCE.get(self.next) == precedence:
                signs.append(self.next)
                self.read += 1
                terms.append(self.expression(_MINUS if precedence == _POWER else precedence + 1))
            if precedence == _COMPARISON:
                node = ast.Compare(node, [_COMPARISONS[sign] for sign in signs], terms)
            elif precedence in (_AND, _OR):
                node = ast.BoolOp(ast.And() if precedence == _AND else ast.Or(), [node, *terms])
            else:
                for sign, term in zip(signs, terms, strict=True):
                    node = ast.BinOp(node, _ARITHMETIC[sign], term)
        return node

    def _operand(self, least: int) -> ast.expr:
        if least <= _NOT and self._took("not"):
            return ast.UnaryOp(ast.Not(), self.expression(_NOT))
        if self._took("-"):
            return ast.UnaryOp(ast.USub(), self.expression(_MINUS))
        if self._took("("):
            node = self.expression(_OR)
            self.expect(")")
            return node
        token = self.next
        if token.isidentifier() and token not in ("and", "or", "not", "True", "False"):
            node = ast.Name(token, ast.Load())
        elif isinstance(value := ast.literal_eval(token), int | float | str):
            node = ast.Constant(value)
        else:
            raise SyntaxError
        self.read += 1
        return node

    def _took(self, token: str) -> bool:
        if self.next != token:
            return False
        self.read += 1
        return True
