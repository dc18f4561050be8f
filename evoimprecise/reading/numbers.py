"""Numbers as people type them, with the decimal mark decided by the whole table."""

import re
import unicodedata
from collections.abc import Hashable, Iterable

from evoimprecise.errors import InputError

_EITHER = re.compile(r"[+-]?[1-9]\d{0,2}[.,]\d{3}")  # 1,843: a fraction, or thousands?
# The common case, which needs no second look.
_PLAIN = re.compile(r"-?(0\.\d+|\d+(\.(\d\d?|\d{4,}))?)(e[+-]?\d+)?", re.ASCII)
_PATTERNS = {
    mark: re.compile(
        rf"[+-]?((\d+|[1-9]\d{{0,2}}([{group} ']\d{{3}})+|[1-9]\d?(,\d\d)+,\d{{3}})([{mark}]\d*)?"
        rf"|[{mark}]\d+)(e[+-]?\d+)?",
        re.ASCII,
    )
    for mark, group in ((".", ","), (",", "."))
}


def _tidy(cell: str) -> str:
    text = unicodedata.normalize("NFKC", cell).lower().removeprefix("'").strip()
    return text.replace("\u2212", "-").replace("\u2013", "-").replace("\u2019", "'")


class Numbers:
    """Reads the numeric cells of one table. `usual` is the mark that its kind of file implies."""

    def __init__(self, cells: Iterable[Hashable], usual: str | None) -> None:
        self.usual = usual
        self.shown: set[str] = set()
        for cell in set(cells):
            if isinstance(cell, str) and _PLAIN.fullmatch(cell):
                self.shown.update("." if "." in cell else "")
                continue
            text = _tidy(cell).rstrip("% ") if isinstance(cell, str) else ""
            fitting = {mark for mark, pattern in _PATTERNS.items() if pattern.fullmatch(text)}
            if len(fitting) == 1:
                self.shown |= fitting

    def read(self, cell: object) -> float:
        if isinstance(cell, str) and _PLAIN.fullmatch(cell):
            return float(cell)
        if isinstance(cell, int | float) and not isinstance(cell, bool):
            return float(cell)
        text = _tidy(str(cell))
        if text.lstrip("+-") in {"inf", "infinity", "\u221e"}:
            return float(text.replace("\u221e", "inf"))
        exponent = -2 if text.endswith("%") else 0
        text = text.rstrip("% ")
        marks = [mark for mark, pattern in _PATTERNS.items() if pattern.fullmatch(text)]
        if not marks:
            found = f"found {str(cell)[:60]!r}" if text else "the cell is empty"
            raise InputError(f"{found}; give a plain number without a unit, such as 2.5 or 1e-4.")
        mark = self._decide(text) if _EITHER.fullmatch(text) else marks[0]
        digits, _, power = re.sub(rf"[^\de+\-{mark}]", "", text).replace(mark, ".").partition("e")
        return float(f"{digits}e{int(power[:9] or 0) + exponent}")

    def _decide(self, text: str) -> str:
        if len(self.shown) == 1:
            return next(iter(self.shown))
        if not self.shown and self.usual and self.usual in text:
            return self.usual
        whole, fraction = re.split("[.,]", text)
        raise InputError(
            f"{text!r} could be {whole}{fraction} or {whole}.{fraction}, and the other cells do "
            f"not settle it; write {whole}{fraction}, or add a digit: {text}0."
        )
