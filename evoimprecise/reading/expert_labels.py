"""Whether the rest of a heading is a unit, an expert's name or a quantile's level."""

import re
from collections.abc import Collection
from typing import NamedTuple

from evoimprecise.errors import InputError
from evoimprecise.reading.expert_headings import NAMES, Heading, Part, is_value, level_in
from evoimprecise.reading.headings import pieces, unit_in
from evoimprecise.reading.units import are_related, is_unit, unit

Headings = dict[int, Heading]


class Meaning(NamedTuple):
    part: Part
    owner: str = ""  # an expert or a parameter
    unit: str = ""


class Labels:
    """Tells a unit from an owner: in "low (d)" d is a day, but not beside "low (b)"."""

    def __init__(self, headings: Headings, units: Collection[str], listed: Collection[str]) -> None:
        """`units` are those of the study's parameters, and `listed` those of the table's."""
        self.listed = listed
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
        rivals = self.by_part[heading.part]
        if typed.startswith(label) and not bracketed:
            # "Years low", but not "Day low", nor "Miles low" beside "Anna low".
            among_units = all(is_unit(unit_in(labels[0])) for labels in rivals if labels)
            return among_units and label.endswith("s") and len(label) > 3
        if len(label) == 1 and label.isalnum() and not label.islower():
            return known and typed.isupper() and self.one_label
        if known and may_be_initials(label) and self._suits_no_row(label, len(rivals) > 1):
            return False
        if len(rivals) > 1:
            firsts = [labels[0] for labels in rivals if labels]
            if any(len(each) == 1 and self._suits_no_row(each, True) for each in firsts):
                return False
            return all(is_unit(unit_in(each)) and not _may_be_a_name(each) for each in firsts)
        if known and _may_be_a_name(label) and len(label) == 2 and label != "YR":
            symbol = not is_unit(label.lower()) or unit(label.lower()) != unit(label)  # as MW
            return typed.isupper() or (symbol and unit(label).kinds in self.kinds)
        return known or (bracketed and self.one_label)

    def _suits_no_row(self, label: str, has_rivals: bool) -> bool:
        """Nobody gives hours in SEK. Where the study has no units, a lone label is left as one."""
        measures = [own for own in self.listed if is_unit(own)]
        if any(are_related(label, own) for own in measures):
            return False
        return bool(measures) or (has_rivals and bool(self.listed))


def _may_be_a_name(label: str) -> bool:
    return label == "Mo" or (label.isalpha() and label.isupper() and len(label) < 4)


def may_be_initials(label: str) -> bool:
    return (len(label) == 1 and label.isalpha()) or _may_be_a_name(label)
