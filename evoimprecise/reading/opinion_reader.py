"""The entries of experts' tables as opinions in the study's units."""

import re
from collections import defaultdict
from collections.abc import Iterable, Mapping
from dataclasses import replace
from itertools import filterfalse, islice
from typing import Any

import numpy as np

from evoimprecise.errors import InputError, at, log, unknown
from evoimprecise.lists import first_few
from evoimprecise.reading.cell_values import stated_unit
from evoimprecise.reading.cells import folded, name_in, says_nothing, words
from evoimprecise.reading.expert_headings import SHARES, is_value
from evoimprecise.reading.expert_labels import may_be_initials
from evoimprecise.reading.expert_layout import Block, Layout
from evoimprecise.reading.numbers import Numbers
from evoimprecise.reading.opinion_values import Entry, OpinionValues, statement
from evoimprecise.reading.summaries import find_summaries
from evoimprecise.reading.tables import Book, Table
from evoimprecise.reading.units import is_unit
from evoimprecise.study import limits
from evoimprecise.study.parameters import Parameter
from evoimprecise.uncertainty.fitness import check_masses
from evoimprecise.uncertainty.opinions import Opinion


class OpinionReader:
    def __init__(self, book: Book, parameters: Mapping[str, Parameter]) -> None:
        self.book = book
        self.parameters = parameters
        self.values = OpinionValues(parameters)
        self.opinions: list[Opinion] = []
        self.with_mass: set[tuple[str, str]] = set()  # places and parameters
        self.silent: dict[str, None] = {}  # the parameters on which somebody has no opinion
        self.answered = False

    def read(self, table: Table, layout: Layout, entries: Iterable[Entry]) -> None:
        columns = layout.columns
        for position in (i for part, i in columns if is_value(part)):  # refuses at once
            filled = filterfalse(says_nothing, table.column(position))
            _check_count(len(list(islice(filled, limits.OPINIONS + 1))))
        numbers = table.numbers(
            (i for part, i in columns if part != "interval" and (is_value(part) or part in SHARES)),
            (i for part, i in columns if part == "interval"),
        )
        like_units = _named_like_units(table, layout)
        for place, row, block in entries:
            said = {part: row[part] for part in block if is_value(part)}
            self.answered |= any(cell != "" for cell in said.values())
            if all(map(says_nothing, said.values())):
                name = words(row["parameter"])
                # A whole row in one cell, as with the wrong separator, is no silence.
                if "" in layout.blocks and re.search(r"[\W\d]\d", name):
                    with at(place):
                        self._parameter(name)
                self.silent[name] = None
                continue
            _check_count(len(self.opinions) + 1)
            self.opinions.append(opinion := self._opinion(table, place, row, block, numbers))
            if opinion.expert in like_units:
                doubt = (
                    f"{opinion.expert!r} is read as an expert, so the numbers are not converted; "
                    "if it is their unit, give it in a column called 'unit'"
                )
                self.values.doubts.setdefault((opinion.parameter, doubt), place)

    def finish(self) -> None:
        doubts = self._leave_out_summaries()
        self._check_masses()
        blank_form = self.book.tables[0].sheet and not self.answered
        if not self.opinions and not blank_form:
            raise InputError("no expert gave an interval; fill in some.")
        for (name, doubt), place in (self.values.doubts | self.values.units.doubts()).items():
            doubts.append((name, f"{self.book.path.name}, {place}, {name}: {doubt}."))
        for doubt in dict.fromkeys(doubt for _, doubt in doubts):
            log.warning("%s", doubt)
        conversions = list(self.values.units.conversions(self.book.path.name))
        if conversions:
            log.info("%s", conversions[0][1])
        doubts += conversions
        on_all = self.book.account()
        self._attach(doubts, on_all)
        heard = {folded(row.parameter) for row in self.opinions}
        if silent := [name for name in self.silent if name and folded(name) not in heard]:
            log.warning(
                "%s: nobody gave an opinion on %s. Without other evidence, the answer takes the "
                "nominal value as certain; ask for an interval.",
                *(self.book.path, first_few(silent, 12)),
            )

    def _attach(self, doubts: list[tuple[str, str]], on_all: list[str]) -> None:
        """A parameter's first row carries the doubts, so that they go where its evidence goes."""
        about = {row.parameter: list(on_all) for row in self.opinions}
        for name, doubt in doubts:
            about[name].append(doubt)
        for i, row in enumerate(self.opinions):
            if own := about.pop(row.parameter, None):
                self.opinions[i] = replace(row, doubts=tuple(own))

    def _leave_out_summaries(self) -> list[tuple[str, str]]:
        """Returns what to say of them, by parameter."""
        sure, doubtful = find_summaries(self.opinions)
        left_out = set(map(id, sure))
        self.opinions = [row for row in self.opinions if id(row) not in left_out]
        fates = (
            (sure, "sums up the other experts, and is left out so that none counts twice"),
            (doubtful, "counts as an expert; if it only sums up the others, delete it"),
        )
        return [
            (row.parameter, f"{self.book.path.name}: {row.expert!r} {fate}.")
            for rows, fate in fates
            for row in rows
        ]

    def _check_masses(self) -> None:
        masses: dict[str, dict[str, list[Any]]] = defaultdict(lambda: defaultdict(list))
        for row in self.opinions:
            if (row.place, row.parameter) in self.with_mass:
                masses[row.parameter][row.expert.casefold()].append(row.weight)
        for name, experts in masses.items():
            totals = np.array([sum(own) for own in experts.values()])
            if not np.allclose(totals, 1, rtol=0, atol=1e-5):  # each expert's own, or all together
                with at(name):
                    check_masses(np.concatenate(list(experts.values())))

    def _matches(self, name: str) -> list[str]:
        if name in self.parameters:
            return [name]
        plain = folded(name).replace("_", " ")
        return [known for known in self.parameters if folded(known).replace("_", " ") == plain]

    def _parameter(self, cell: Any) -> tuple[str, str]:
        """A parameter's name, and the unit in a cell such as "scale (h)"."""
        name, unit = name_in(cell), ""
        if not name:
            raise InputError("the parameter is empty; fill it in.")
        if not self._matches(name) and (match := re.fullmatch(r"(.+?) ?[(\[](.+)[)\]]", name)):
            name, unit = match.groups()
        if len(alike := self._matches(name)) != 1:
            raise unknown("parameter", name, self.parameters)
        return alike[0], unit

    def _opinion(
        self, table: Table, place: str, row: dict[Any, Any], block: Block, numbers: Numbers
    ) -> Opinion:
        with at(place):
            name, unit = self._parameter(row["parameter"])
            unit = stated_unit(unit, row.get("unit", ""))
            if row["expert"] == "":
                raise InputError("the expert is empty; fill it in.")
            expert, group = name_in(row["expert"]), name_in(row.get("group"))
        values, given = self.values.read(table, (place, row, block), name, numbers, unit)
        shares = {part: values.pop(part) for part in set(SHARES.values()) & set(values)}
        expert = expert or ("expert" if {"confidence", "mass"} & set(shares) else place)
        if "mass" in shares:
            mass = shares.pop("mass")
            if shares.setdefault("weight", mass) != mass:
                raise InputError(f"{place} has both a weight and a mass; keep one.")
            self.with_mass.add((place, name))
        about = {"group": group, "place": place, "file": self.book.path.name, "note": row["note"]}
        return Opinion(
            name, expert, **statement(place, name, values, row), **shares, **about, given_in=given
        )


def _named_like_units(table: Table, layout: Layout) -> set[str]:
    """The experts in the headings, if all might be units. Among others, capitals are initials."""
    names = set(layout.blocks) if layout.owners_are == "expert" else set()
    if not all(may_be_initials(name) and is_unit(name) for name in names):
        return set()
    if len(names) == 1 and len(min(names)) > 1:
        return names
    leading = {re.split(r"[\W_]", words(cell))[0] for cell in table.header}  # as in "d low"
    return set(filter(str.islower, names)) - leading


def _check_count(opinions: int) -> None:
    limits.check_limit("opinions", opinions, limits.OPINIONS, "give fewer")
