"""Each column of an experts' table: what it holds, whose it is, and its unit."""

import re
from collections import defaultdict
from collections.abc import Collection, Mapping

from evoimprecise.errors import InputError
from evoimprecise.reading.cells import folded, says_nothing, words
from evoimprecise.reading.expert_headings import (
    ERROR_FACTOR,
    NAMES,
    Heading,
    Part,
    is_value,
    read_heading,
)
from evoimprecise.reading.expert_labels import Headings, Labels, Meaning
from evoimprecise.reading.headings import ENDS, is_wordy, pieces
from evoimprecise.reading.intervals import splits
from evoimprecise.reading.tables import Table

_OFTEN_WORDS = {"mode", "best", "value"}  # as of a failure mode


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
    _add_paired_ends(table, headings)
    if any(each.part in (0.5, "best") for each in headings.values()):  # else EF is a person
        factors = (i for i, cell in enumerate(table.header) if folded(cell) == "ef")
        headings |= dict.fromkeys(factors, Heading(ERROR_FACTOR))
    _add_line_above(table, headings)
    _add_unheaded(table, headings, parameters)
    named = (i for i, each in headings.items() if each.part == "parameter")
    names = {folded(cell) for i in named for cell in table.column(i)}
    labels = Labels(headings, parameters.values(), {parameters[k] for k in names & {*parameters}})
    return {i: labels.meaning(headings[i], words(table.header[i])) for i in sorted(headings)}


def _add_paired_ends(table: Table, headings: Headings) -> None:
    """Two headings that differ only as low from high are ends, whatever their other word means."""
    pairs: dict[tuple[Part, str], dict[str, int]] = defaultdict(dict)
    experts = {each.labels[:1] for each in headings.values() if each.part in ("low", "high")}
    for i, heading in headings.items():
        *owner, end = heading.labels[0].split() if heading.labels else [""]
        if folded(end) not in ENDS:
            continue
        text, bracketed = pieces(table.header[i])
        named = is_value(heading.part) or heading.part == "expert"
        if heading.part in ("note", "mass") and any(experts):  # "Source (low)" beside "Anna (low)"
            named = folded(end) not in ("from", "to") and _holds_numbers(table, i)
        is_word = heading.part in _OFTEN_WORDS and not any(experts)
        if named and bracketed[:1] == [end] and not is_word:
            pairs[heading.part, text][ENDS[folded(end)]] = i  # "Max (min)" or "P1 (low)"
        elif heading.part in {*_OFTEN_WORDS, "interval"} and heading.labels[:1] not in experts:
            pairs[heading.part, " ".join(owner)][ENDS[folded(end)]] = i  # "A low estimate"
    for (_, name), own in pairs.items():
        if own.keys() == {"low", "high"}:
            for end, i in own.items():
                labels = (*filter(None, [name]), *headings[i].labels[1:])
                headings[i] = Heading(end, labels, owned=bool(name))


def _holds_numbers(table: Table, position: int) -> bool:
    said = [words(cell) for cell in table.column(position) if not says_nothing(cell)]
    return bool(said) and all(re.fullmatch(r"-?[\d.,]+(e[-+]?\d+)?", cell) for cell in said)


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
