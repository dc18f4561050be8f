"""Rows of an experts' table that only sum up the other experts."""

import math
import re
from collections.abc import Sequence

from evoimprecise.reading.cells import folded
from evoimprecise.uncertainty.opinions import Opinion
from evoimprecise.uncertainty.sources import by

_CENTRE = (
    r"(weighted |geometric |group |panel |overall )?(average|avg\.?|mean|median)|mittelwert|moyenne"
)
_SUM = r"(grand )?total|sum"
_SUMMARY = re.compile(rf"(?:(?P<centre>{_CENTRE})|{_SUM})( of .*| \(.*\))?:?")


def find_summaries(opinions: Sequence[Opinion]) -> tuple[list[Opinion], list[Opinion]]:
    """Of the rows with a summary's name: those whose numbers bear it out, and the others.

    One that is alone on its parameter is an expert like any.
    """
    named = {row.expert for row in opinions if _SUMMARY.fullmatch(folded(row.expert))}
    sure: list[Opinion] = []
    doubtful: list[Opinion] = []
    experts = by((row for row in opinions if row.expert not in named), lambda row: row.parameter)
    for row in (row for row in opinions if row.expert in named):
        if others := experts.get(row.parameter):
            (sure if _sums_up(row, others) else doubtful).append(row)
    return sure, doubtful


def _sums_up(row: Opinion, others: Sequence[Opinion]) -> bool:
    match = _SUMMARY.fullmatch(folded(row.expert))
    ends = ((row.low, [o.low for o in others]), (row.high, [o.high for o in others]))
    if match and match["centre"]:
        return all(min(theirs) <= own <= max(theirs) for own, theirs in ends)
    return all(math.isclose(own, sum(theirs), rel_tol=0.01) for own, theirs in ends)
