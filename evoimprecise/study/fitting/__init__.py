"""Fits each set of records, given what else the study knows. SciPy loads only when needed."""

from collections.abc import Mapping, Sequence
from typing import Any

from evoimprecise.study.fitting.known import Known
from evoimprecise.study.parameters import Parameter
from evoimprecise.study.record_sets import RecordSet
from evoimprecise.uncertainty.cuts import Cuts
from evoimprecise.uncertainty.fits import Fit
from evoimprecise.uncertainty.opinions import Opinion


def fit_records(
    record_sets: Sequence[RecordSet],
    parameters: Mapping[str, Parameter],
    constants: Mapping[str, Any],
    opinions: Sequence[Opinion],
    shapes: Mapping[str, tuple[str, Cuts]],
) -> tuple[Fit, ...]:
    """A fit for each set that still has a parameter to speak of."""
    if not record_sets:
        return ()
    from evoimprecise.study.fitting.laws import fit_together

    def known(name: str, fixed: bool) -> Known:
        if name in constants:
            return Known(name, Parameter(), float(constants[name]))
        if fixed:
            return Known(name, parameters[name], parameters[name].nominal)
        rows = [row for row in opinions if row.parameter == name and row.weight != 0]
        stated = [(row.low, row.high) for row in rows]
        stated += [shapes[name][1].cut(0)] if name in shapes else []
        group = rows[0].group.casefold() if rows else ""
        return Known(name, parameters[name], None, tuple(stated), group)

    # Sets that speak of one scale need the same coordinates, so they are fitted together.
    by_scale: dict[str, list[tuple[RecordSet, tuple[Known, ...]]]] = {}
    for each in record_sets:
        own = tuple(known(name, name in each.fixed) for name in each.keys.names.values())
        if any(part.value is None for part in own):
            by_scale.setdefault(own[0].name, []).append((each, own))
    fits: list[Fit] = []
    for group in by_scale.values():
        memo, key = group[0][0].memo, tuple(own for _, own in group)
        if key not in memo:
            memo[key] = fit_together(group)
        fits += memo[key]
    return tuple(fits)
