"""Each column of an experts' table: what it holds, whose it is, and its unit."""

import re
from collections import defaultdict
from collections.abc import Collection, Mapping
from typing import NamedTuple

from evoimprecise.errors import InputError
from evoimprecise.reading.cells import folded, says_nothing, words
from evoimprecise.reading.expert_headings import (
    ERROR_FACTOR,
    NAMES,
    Heading,
    Part,
    is_value,
    level_in,
    read_heading,
)
from evoimprecise.reading.headings import ENDS, is_wordy, pieces, unit_in
from evoimprecise.reading.intervals import splits
from evoimprecise.reading.tables import Table
from evoimprecise.reading.units import is_unit, unit

Headings = dict[int, Heading]
_OFTEN_WORDS = {"mode", "best", "value"}  # as of a failure mode


class Meaning(NamedTuple):
    part: Part
    owner: str = ""  # an expert or a parameter
    unit: str = ""


def meanings(table: Table, parameters: Mapping[str, str]) -> dict[int, Meaning]:
    """By position, for the columns that have one. `parameters` has units by folded name."""
    headings: Headings = {}
    for i, cell in enumerate(table.header):
        if re.fullmatch(r"0[.,]\d{1,9}", words(cell)):  # a quantile's level, as a bare number
            headings[i] = Heading(float(words(cell).replace(",", ".")))
        elif heading := read_heading(cell):
            headings[i] = heading
        if i in headings and headings[i].part in _OFTEN_WORDS and is_wordy(table, i):
            del headings[i]
    _add_named_like_parts(table, headings)
    if any(each.part in (0.5, "best") for each in headings.values()):  # else EF is a person
        factors = (i for i, cell in enumerate(table.header) if folded(cell) == "ef")
        headings |= dict.fromkeys(factors, Heading(ERROR_FACTOR))
    _add_line_above(table, headings)
    _add_unheaded(table, headings, parameters)
    labels = _Labels(headings, parameters.values())
    return {i: labels.meaning(headings[i], words(table.header[i])) for i in sorted(headings)}


def _add_named_like_parts(table: Table, headings: Headings) -> None:
    """In "Max (min)" beside "Max (max)", Max is an expert."""
    ends: dict[str, dict[str, int]] = defaultdict(dict)
    for i, cell in enumerate(table.header):
        text, labels = pieces(cell)
        if folded(text) in ENDS and len(labels) == 1 and folded(labels[0]) in ENDS:
            ends[text][ENDS[folded(labels[0])]] = i
    for name, own in ends.items():
        if own.keys() == {"low", "high"}:
            headings |= {i: Heading(end, (name,), owned=True) for end, i in own.items()}


def _add_line_above(table: Table, headings: Headings) -> None:
    """Where headings repeat, their owners stand in the line above."""
    values = [each for each in headings.values() if is_value(each.part)]
    if len(set(values)) == len(values):
        return
    above = [words(cell) for cell in table.before[-1][1]] if table.before else []
    if above and (table.header[0] == "" or any(above[i] for i in headings if 0 < i < len(above))):
        table.before.pop()
    else:
        above = []  # a title
    above += [""] * len(table.header)
    for i, cell in enumerate(table.header):
        if cell == "" and above[i]:
            table.header[i] = above[i]
            if own := read_heading(above[i]):
                headings[i] = own
            above[i] = ""
    for number, span in enumerate(_spans(headings, above), 1):
        name, labels = pieces(" ".join(dict.fromkeys(above[i] for i in span)))
        for i in span:
            labelled = (name or f"expert {number}", *labels, *headings[i].labels)
            headings[i] = Heading(headings[i].part, labelled, owned=True)


def _spans(headings: Headings, above: list[str]) -> list[list[int]]:
    """Each owner's columns. They end where a heading comes again, or under a second name."""
    spans: list[list[int]] = []
    for i in sorted(headings):
        part = headings[i].part
        if part in NAMES or not (spans or above[i] or is_value(part)):
            continue
        taken = {headings[k].part for k in spans[-1]} if spans else set()
        names = {above[k] for k in spans[-1]} - {""} if spans else set()
        renamed = names and above[i] and above[i] not in names and part != "high"
        if not spans or part in taken or renamed:
            spans.append([])
        spans[-1].append(i)
    return spans


def _add_unheaded(table: Table, headings: Headings, parameters: Collection[str]) -> None:
    """The parameters' names may have no heading, and a column of intervals only its owner's."""
    parts = {each.part for each in headings.values()}
    others = [i for i in range(len(table.header)) if i not in headings]
    for i in others if "parameter" not in parts else ():
        if table.header[i] == "" and any(folded(cell) in parameters for cell in table.column(i)):
            headings[i] = Heading("parameter")
            break
    if any(map(is_value, parts)):
        return
    for i in others:
        text, labels = pieces(table.header[i])
        said = [cell for cell in table.column(i) if not says_nothing(cell)]
        numeric = said and all(re.match(r"[-.\[]?\d", words(cell)) for cell in said)
        if folded(text) in parameters or (
            text and "expert" not in parts and any(map(splits, said))
        ):
            headings[i] = Heading("interval", (text, *labels), owned=True)
        elif text and numeric and "expert" not in parts:
            raise InputError(
                f"the column {text!r} holds numbers, but is neither 'low' nor 'high' and has no "
                f"interval. Correct it, or head an expert's exact values '{text} interval'."
            )


class _Labels:
    """Tells a unit from an owner: in "low (d)" d is a day, but not beside "low (b)"."""

    def __init__(self, headings: Headings, units: Collection[str]) -> None:
        self.kinds = [unit(label).kinds for label in units]
        self.long = {"parameter", "expert"} <= {each.part for each in headings.values()}
        self.by_part: dict[Part, set[tuple[str, ...]]] = {}
        for each in headings.values():
            self.by_part.setdefault(each.part, set()).add(each.labels)
        values = [each for each in headings.values() if is_value(each.part)]
        firsts = {each.labels[0] for each in values if each.labels}
        self.one_label = len({label for label in firsts if level_in(label) is None}) < 2
        lows, highs = (
            {label for labels in self.by_part.get(end, ()) for label in labels}
            for end in ("low", "high")
        )
        self.on_both_ends = lows & highs

    def meaning(self, heading: Heading, typed: str) -> Meaning:
        part, bracketed = heading.part, pieces(typed)[1]
        if part in NAMES and not (part == "unit" and heading.labels and not bracketed):
            if part != "note" and any(is_unit(label) and len(label) > 1 for label in bracketed):
                raise InputError(f"{typed!r} has a unit; put it in the headings of the numbers.")
            return Meaning(part)
        owners = list(heading.labels[: heading.owned])
        units = []
        for label in heading.labels[heading.owned :]:
            level = level_in(label) if is_value(part) and part != "interval" else None
            if level is not None and label not in self.on_both_ends:
                part = level
            elif is_value(part) and re.search(r"\d ?%", label):
                raise InputError(
                    f"{typed!r} is no sure bound. Head the columns with their quantiles, such as "
                    "5% and 95%, or add a confidence column."
                )
            elif self._is_unit(heading, label, typed, bool(owners)):
                units.append(unit_in(label))
            else:
                owners.append(label)
        if isinstance(part, float) and re.search(r"(?i)\bq[1-3]\b(?![.,%])", typed):
            raise InputError(f"{typed!r} may be a quartile or a percentile; write it with %.")
        return Meaning(part, " ".join(owners), " ".join(units))

    def _is_unit(self, heading: Heading, label: str, typed: str, has_owner: bool) -> bool:
        known, bracketed = is_unit(unit_in(label)), label in pieces(typed)[1]
        if has_owner or self.long:
            return known or bracketed
        if typed.startswith(label) and not bracketed:
            return known and label.endswith("s") and len(label) > 3  # "Years low", not "Day low"
        if len(label) == 1 and label.isalnum() and not label.islower():
            return known and typed.isupper() and self.one_label
        if len(rivals := self.by_part[heading.part]) > 1:
            firsts = [labels[0] for labels in rivals if labels]
            return all(is_unit(unit_in(each)) and not _may_be_a_name(each) for each in firsts)
        if known and _may_be_a_name(label) and len(label) == 2 and label != "YR":
            symbol = not is_unit(label.lower()) or unit(label.lower()) != unit(label)  # as MW
            return typed.isupper() or (symbol and unit(label).kinds in self.kinds)
        return known or (bracketed and self.one_label)


def _may_be_a_name(label: str) -> bool:
    return label == "Mo" or (label.isalpha() and label.isupper() and len(label) < 4)
