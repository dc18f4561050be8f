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
    lines = textwrap.wrap(text, _WIDTH - indent, break_on_hyphens=False, break_long_words=False)
    line("\n".join(" " * indent + each for each in lines))


def table(rows: Sequence[Sequence[str]], left: int = 1) -> None:
    """Aligned columns, the first `left` of them flush left."""
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    for row in rows:
        cells = enumerate(zip(row, widths, strict=True))
        line("  ".join(c.ljust(w) if i < left else c.rjust(w) for i, (c, w) in cells).rstrip())


def document(content: Any) -> None:
    click.echo(dumps(content))


def notes(texts: Iterable[str]) -> None:
    for text in texts:
        log.info("%s", text)
