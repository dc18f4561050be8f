"""Results on standard output, notes on standard error."""

import re
import textwrap
from collections.abc import Iterable, Sequence
from typing import Any

import click

from evoimprecise.errors import log
from evoimprecise.report.documents import dumps

_WIDTH = 100


def line(text: str = "") -> None:
    click.echo(re.sub(r"[\x00-\x09\x0b-\x1f\x7f-\x9f]", " ", text))


def paragraph(text: str, indent: int = 0) -> None:
    """Nothing if there is no text."""
    lines = textwrap.wrap(text, _WIDTH - indent, break_on_hyphens=False, break_long_words=False)
    for each in lines:
        line(" " * indent + each)


def table(rows: Sequence[Sequence[str]], left: int = 1) -> None:
    """Aligned columns, the first `left` of them flush left. A wide one's headings are folded."""
    if sum(_widths(rows)) + 2 * (len(rows[0]) - 1) > _WIDTH and len(rows) > 1:
        rows = [*_folded(rows[0], _widths(rows[1:])), *rows[1:]]
    widths = _widths(rows)
    for row in rows:
        cells = enumerate(zip(row, widths, strict=True))
        line("  ".join(c.ljust(w) if i < left else c.rjust(w) for i, (c, w) in cells).rstrip())


def _widths(rows: Sequence[Sequence[str]]) -> list[int]:
    return [max(map(len, column)) for column in zip(*rows, strict=True)]


def _folded(header: Sequence[str], widths: Sequence[int]) -> list[tuple[str, ...]]:
    """Each heading in lines as wide as its column. A register's names break after their dots."""
    columns = []
    for title, width in zip(header, widths, strict=True):
        pieces = re.split(r"(?<=\S )(?=\S)|(?<=\.)(?=[a-z])", title)
        lines, room = [""], max(width, *(len(piece.rstrip()) for piece in pieces))
        for piece in pieces:
            if len((lines[-1] + piece).rstrip()) > room:
                lines.append("")
            lines[-1] += piece
        columns.append([each.rstrip() for each in lines])
    height = max(map(len, columns))
    return list(zip(*([""] * (height - len(own)) + own for own in columns), strict=True))


def document(content: Any) -> None:
    click.echo(dumps(content))


def notes(texts: Iterable[str]) -> None:
    for text in texts:
        log.info("%s", text)
