"""Writes a fault tree as the files of a study."""

import json
import re
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from evoimprecise.errors import at
from evoimprecise.models.bundled import STUDY_FILE

from .definitions import Definitions
from .deviates import LEVELS
from .document import read_xml
from .expressions import Number
from .tree import Tree

EVIDENCE_FILE = "experts.csv"


def study_files(path: Path, top: str | None = None) -> dict[str, str]:
    """The text of each file. `top` names the top gate, if the model has several."""
    with at(path):
        root = read_xml(path)
        tree = Tree(Definitions(root), top)
    used = {name for keys in tree.components.values() for name in _names_in(keys)}
    constants = {k: value for k, value in tree.expressions.constants.items() if k in used}
    deviates = {k: each for k, each in tree.expressions.deviates.items() if k in used}
    labels = tree.expressions.labels
    about = tree.top.element.label or root.label or f"The fault tree of {tree.top.name}"
    lines = [
        "format = 1",
        _line("description", about[:200]),
        _comment(f"From {path.name}. Times are in hours."),
        *([_line("evidence", EVIDENCE_FILE)] if deviates else []),
        'model.bundled = "plant"',
        "objectives.unavailability = {}  # the top event's probability, as a mean over the horizon",
    ]
    if constants:
        lines += ["", "[constants]  # one that has rows in an experts' table becomes imprecise"]
        lines += [_line(name, value, labels[name]) for name, value in constants.items()]
    if deviates:
        lines += ["", f"[parameters]  # each deviate's mean; {EVIDENCE_FILE} has its quantiles"]
        for name, each in deviates.items():
            keys = {"nominal": each.mean, "range": list(each.range)}
            floor = {"min": 0} if each.range[0] >= 0 else {}
            lines.append(_line(name, keys | floor, labels[name]))
    lines += ["", "[system]", 'time_unit = "h"', "horizon = 8760", _line("works", tree.works)]
    lines += ["", "[system.gates]  # each says when its event does NOT occur"]
    lines += [_line(name, works, tree.labels[name]) for name, works in tree.gates.items()]
    lines += ["", "[system.components]"]
    lines += [_line(name, keys, tree.labels[name]) for name, keys in tree.components.items()]
    files = {STUDY_FILE: "\n".join(lines) + "\n"}
    if deviates:
        rows = [",".join(["parameter", "expert", *(f"{level:.0%}" for level in LEVELS), "note"])]
        for name, each in deviates.items():
            quantiles = ",".join(f"{value:.14e}" for value in each.quantiles)
            rows.append(f"{name},fault tree,{quantiles},a {each.law} deviate")
        files[EVIDENCE_FILE] = "\n".join(rows) + "\n"
    return files


def _names_in(value: Any) -> Iterator[str]:
    if isinstance(value, Number):
        yield from value.names
    elif isinstance(value, dict):
        for part in value.values():
            yield from _names_in(part)


def _line(key: str, value: Any, label: str = "") -> str:
    key = key if re.fullmatch(r"[A-Za-z0-9_-]+", key) else _toml(key)
    return f"{key} = {_toml(value)}" + (f"  {_comment(label)}" if label else "")


def _comment(text: str) -> str:
    return "# " + "".join(letter for letter in text[:200] if letter.isprintable()).strip()


def _toml(value: Any) -> str:
    if isinstance(value, Number):
        return _toml(value.written)
    if isinstance(value, dict):
        return "{ " + ", ".join(_line(key, part) for key, part in value.items()) + " }"
    if isinstance(value, list):
        return f"[{', '.join(map(_toml, value))}]"
    if isinstance(value, float):
        return f"{value:.15g}"
    return json.dumps(value, ensure_ascii=False).replace("\x7f", " ")
