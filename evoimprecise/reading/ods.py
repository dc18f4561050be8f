"""OpenDocument sheets, read from their XML so that errors and percentages stay what they are."""

import datetime
import re
from typing import Any
from xml.etree import ElementTree
from xml.etree.ElementTree import Element

from evoimprecise.reading.cells import (
    Cells,
    Line,
    Merge,
    Sheet,
    Unreadable,
    filled,
    percentage,
    raised,
    unmerged,
)
from evoimprecise.reading.number_formats import duration, with_unit
from evoimprecise.study import limits

_OFFICE, _TABLE, _TEXT, _STYLE = (
    f"{{urn:oasis:names:tc:opendocument:xmlns:{name}:1.0}}"
    for name in ("office", "table", "text", "style")
)
_REMEDY = "save the table on its own"


def read_ods(content: bytes) -> list[Sheet]:
    root = ElementTree.fromstring(content)
    hidden = _styles(root, f"{_TABLE}display", "false")
    superscripts = _styles(root, f"{_STYLE}text-position", "super|[1-9]")
    for span in root.iter(f"{_TEXT}span"):
        if span.get(f"{_TEXT}style-name") in superscripts:
            span.text = raised(span.text or "")
    return [
        _sheet(each, each.get(f"{_TABLE}style-name") in hidden)
        for each in root.iter(f"{_TABLE}table")
    ]


def _styles(root: Element, key: str, pattern: str) -> set[str | None]:
    """The names of the styles with such a property."""
    return {
        style.get(f"{_STYLE}name")
        for style in root.iter(f"{_STYLE}style")
        if any(re.match(pattern, each.get(key, "")) for each in style)
    }


def _sheet(table: Element, hidden: bool) -> Sheet:
    lines: list[Line] = []
    merges: list[Merge] = []
    hidden_rows: set[int] = set()
    number, count = 1, 0
    for row in table.iter(f"{_TABLE}table-row"):
        repeats = int(row.get(f"{_TABLE}number-rows-repeated", 1))
        if cells := _cells(row, number, merges):
            count += repeats * len(cells)
            limits.check_limit("cells", count, limits.TABLE_CELLS, _REMEDY)
            lines += [(number + i, list(cells)) for i in range(repeats)]
            if row.get(f"{_TABLE}visibility", "visible") != "visible":
                hidden_rows.update(range(number, number + repeats))
        number += repeats
    name = table.get(f"{_TABLE}name", "")
    return Sheet(name, unmerged(lines, merges), hidden, frozenset(hidden_rows))


def _cells(row: Element, number: int, merges: list[Merge]) -> Cells:
    """A row's cells. Those that span more rows are added to `merges`."""
    cells: Cells = []
    end = 0
    for cell in row:
        start, end = end, end + int(cell.get(f"{_TABLE}number-columns-repeated", 1))
        if (value := _value(cell, number, start + 1)) != "":
            limits.check_limit("cells", end, limits.TABLE_CELLS, _REMEDY)
            cells += [""] * (start - len(cells)) + [value] * (end - start)
            if spanned := cell.get(f"{_TABLE}number-rows-spanned"):
                merges.append(Merge(start + 1, number, number + int(spanned) - 1))
    return filled(cells)


def _value(cell: Element, row: int, column: int) -> Any:
    kind, paragraphs = cell.get(f"{_OFFICE}value-type"), cell.findall(f"{_TEXT}p")
    text = " ".join(map(_text, paragraphs))
    if cell.get(f"{_TABLE}formula"):
        if text.startswith(("#", "Err:")):
            return Unreadable.error(row, column, text)
        if kind is None and not paragraphs:
            return Unreadable.formula(row, column)
    if kind in {"float", "currency", "percentage"}:
        number = float(cell.attrib[f"{_OFFICE}value"])
        if kind == "percentage":
            return percentage(number)
        return with_unit(number, _label(text, number))
    if kind == "time":
        return _time(cell.get(f"{_OFFICE}time-value", ""), text)
    if kind == "date":
        return datetime.datetime.fromisoformat(cell.attrib[f"{_OFFICE}date-value"])
    if kind == "boolean":
        return cell.get(f"{_OFFICE}boolean-value") == "true"
    return text


def _label(text: str, number: float) -> str:
    """What a cell shows beside its number, unless it shows that in thousands."""
    match = re.fullmatch(r"-?(\D*?)-?(\d(?:[\d.,'\s]*\d)?)(?:E[+-]?\d+)?(.*)", text[:200])
    if not match or len(re.sub(r"\D", "", match[2])) < len(f"{abs(number):.0f}"):
        return ""
    return match[1] + match[3]


def _time(value: str, text: str) -> Any:
    """A duration, in the unit that its cell starts with. Under a day, 1:30 may be a time of day."""
    parts = re.fullmatch(r"PT(\d+)H(\d+)M([\d.]+)S", value)
    if not parts or not (shown := re.match(r"\d+", text)):
        return text
    hours = int(parts[1]) + int(parts[2]) / 60 + float(parts[3]) / 3600
    if ":" in text and hours < 24:
        return datetime.timedelta(hours=hours)
    sizes = {"h": hours, "m": 60 * hours, "s": 3600 * hours}
    return duration(hours / 24, min(sizes, key=lambda each: abs(sizes[each] - int(shown[0]))))


def _text(element: Element) -> str:
    own = " " if element.tag in {f"{_TEXT}s", f"{_TEXT}tab", f"{_TEXT}line-break"} else ""
    return own + (element.text or "") + "".join(_text(part) + (part.tail or "") for part in element)
