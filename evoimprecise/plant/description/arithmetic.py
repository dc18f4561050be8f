"""Reads the text of a number: a name, a quantity such as "10 years", or arithmetic on them."""

import re
from collections.abc import Collection
from math import inf

from evoimprecise.errors import InputError, unknown
from evoimprecise.reading.numbers import Numbers, parts, tidy
from evoimprecise.reading.units import is_unit
from evoimprecise.study.limits import check_limit

from . import limits
from .formulas import FUNCTIONS, Formula, Measured, Named, Operation

_NUMBER = re.compile(r"(?:\d+(?:_\d+)*\.?\d*|\.\d+)(?:[eE][+-]?\d+)?", re.ASCII)
_NAME = re.compile(r"""'([^']+)'|"([^"]+)"|([^\W\d][\w.]*)""")
_BRACKETED = re.compile(r"\s*\[([^\[\]]+)\]")
_CELL = re.compile(rf"({_NUMBER.pattern}){_BRACKETED.pattern}", re.ASCII)  # as a register writes it
_UNIT_AT_MOST = re.compile(r"[^+*(),']{1,60}")
_WORDS = {"inf": inf, "never": inf, "true": 1.0, "false": 0.0}


def parse(text: str, names: Collection[str], time_unit: str = "") -> Formula:
    """`time_unit` may follow a number even if it is no unit that the library knows."""
    if text in names:
        return Named(text)
    if cell := _CELL.fullmatch(text):
        return Measured(float(cell[1]), cell[2])
    check_limit("characters", len(text), limits.FORMULA, "name a part of it as a constant")
    parser = _Parser(tidy(f"_{text}")[1:], names, time_unit)  # which keeps an opening quote
    # A lone quantity may be written as in a table.
    lone = re.sub(r"(?<=\d)_(?=\d)", "", parser.text)
    if (found := parts(lone)) and (not found["unit"] or parser.is_unit(found["unit"])):
        value, label = Numbers([lone], ".").quantity(lone)
        return Measured(value, label) if label else value
    formula = parser.sum(0)
    if parser.rest:
        raise parser.unexpected("a known unit, one of + - * / ^, or the end")
    return formula


class _Parser:
    """Recursive descent over `rest`, the text that is still to be read."""

    def __init__(self, text: str, names: Collection[str], time_unit: str) -> None:
        self.text = self.rest = text
        self.names = names
        self.time_unit = time_unit
        self.terms = 0

    def sum(self, depth: int) -> Formula:
        formula = self._product(depth)
        while symbol := self._takes("+-"):
            formula = Operation(symbol, (formula, self._product(depth)))
        return formula

    def _product(self, depth: int) -> Formula:
        formula = self._power(depth)
        while symbol := self._takes("*/"):
            formula = Operation(symbol, (formula, self._power(depth)))
        return formula

    def _power(self, depth: int) -> Formula:
        self.terms += 1
        check_limit("terms", self.terms, limits.TERMS, "simplify it")
        check_limit("levels of brackets", depth, limits.NESTING, "flatten some")
        if self._takes("-"):
            operand = self._power(depth + 1)
            return -operand if isinstance(operand, float) else Operation("*", (-1.0, operand))
        base = self._term(depth)
        return Operation("^", (base, self._power(depth + 1))) if self._takes("^") else base

    def _term(self, depth: int) -> Formula:
        if self._takes("("):
            inner = self.sum(depth + 1)
            self._close()
            return inner
        if number := self._matches(_NUMBER):
            label = self._unit()
            return Measured(float(number[0]), label) if label else float(number[0])
        found = self._matches(_NAME)
        if not found:
            raise self.unexpected("a number or a name")
        name = found[1] or found[2] or found[3]
        if name in FUNCTIONS and self._takes("("):
            return self._call(name, depth)
        if name in self.names:
            return Named(name)
        if name.lower() in _WORDS:
            return _WORDS[name.lower()]
        is_arithmetic = re.search(r"[+*/^(]| - ", self.text)
        raise unknown("name", name if is_arithmetic else self.text, self.names)

    def _call(self, name: str, depth: int) -> Formula:
        operands = [self.sum(depth + 1)]
        while FUNCTIONS[name].nin > 1 and self._takes(","):
            operands.append(self.sum(depth + 1))
        self._close()
        return Operation(name, tuple(operands))

    def _unit(self) -> str:
        """The longest unit that follows a number."""
        if bracketed := self._matches(_BRACKETED):
            return bracketed[1]
        ahead = _UNIT_AT_MOST.match(self.rest)
        text = ahead[0] if ahead else ""
        for end in reversed([*(each.start() for each in re.finditer("[-/]", text)), len(text)]):
            if self.is_unit(label := text[:end].strip()):
                self.rest = self.rest[end:]
                return label
        return ""

    def is_unit(self, label: str) -> bool:
        """In "1 / d" and "2 h / d", an input called d comes before the day."""
        divisors = re.findall(r"(?:^| )/ ?(\w+)", label)
        if re.search(r"^[-^]|[*(]|/$", label) or any(word in self.names for word in divisors):
            return False
        in_hours = label.replace(self.time_unit, "h") if self.time_unit else label
        return is_unit(label) or is_unit(in_hours)

    def _close(self) -> None:
        if not self._takes(")"):
            raise self.unexpected("')'")

    def _takes(self, symbols: str) -> str:
        self.rest = self.rest.lstrip()
        if not self.rest or self.rest[0] not in symbols:
            return ""
        symbol, self.rest = self.rest[0], self.rest[1:]
        return symbol

    def _matches(self, pattern: re.Pattern[str]) -> re.Match[str] | None:
        if found := pattern.match(self.rest):
            self.rest = self.rest[found.end() :]
        return found

    def unexpected(self, wanted: str) -> InputError:
        found = f"{self.rest!r:.40}" if self.rest else "the end"
        return InputError(
            f"in {self.text!r:.60}, expected {wanted} but found {found}; write it as in "
            '"10 years" or "0.65 * rate".'
        )
