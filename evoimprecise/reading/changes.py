"""A study with other evidence, or with other values."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

from evoimprecise.errors import at, check_name, log, unknown
from evoimprecise.lists import first_few
from evoimprecise.models.extras import extras_of
from evoimprecise.reading import typed_values as typed
from evoimprecise.reading.expert_table import read_opinions
from evoimprecise.study.definition import StudyDefinition
from evoimprecise.study.parameters import Parameter
from evoimprecise.study.record_keys import Records
from evoimprecise.study.resolved import ResolvedStudy
from evoimprecise.study.variables import Variable, is_number

_MOST_NAMED = 12


def with_table(
    definition: StudyDefinition, table: Path, encoding: str | None = None, sheet: str | None = None
) -> StudyDefinition:
    """With a table's opinions. A constant that the experts speak of becomes a parameter."""
    exact = {k: Parameter(nominal=v) for k, v in definition.constants.items() if is_number(v)}
    opinions = read_opinions(table, definition.parameters | exact, encoding, sheet)
    moved = {row.parameter: exact[row.parameter] for row in opinions if row.parameter in exact}
    changed = definition.changed(
        parameters=definition.parameters | moved,
        constants={k: value for k, value in definition.constants.items() if k not in moved},
        opinions=tuple(opinions),
    )
    _ = changed.fits  # their errors name their own files
    with at(table):
        _ = changed.evidence  # pooling checks the rows against each other
    estimated = {row.parameter for row in opinions if row.best is not None}
    if idle := sorted(k for k in estimated if changed.parameters[k].nominal is not None):
        log.warning(
            "%s: not used: the best estimate of %s, as the study gives a nominal value; remove "
            "that to use it. The bounds depend on neither.",
            *(table, first_few(idle, _MOST_NAMED)),
        )
    return changed


def with_records(definition: StudyDefinition, records: Sequence[Records]) -> StudyDefinition:
    """With these sets of records. A constant scale becomes a parameter; a shape stays known."""
    from evoimprecise.reading.records import read_records  # most studies have none

    numbers = [name for name, value in definition.constants.items() if is_number(value)]
    scales = [next(iter(each.names.values())) for each in records]
    moved = {name: Parameter() for name in numbers if name in scales}
    parameters = definition.parameters | moved
    record_sets = []
    for number, (each, scale) in enumerate(zip(records, scales, strict=True), 1):
        for name in each.names.values():
            with at(f"records.{number}"):
                check_name("parameter", name, [*parameters, *numbers])
        with at(each.file):
            record_sets.append(read_records(each, parameters[scale].unit))
    constants = {k: value for k, value in definition.constants.items() if k not in moved}
    return definition.changed(
        parameters=parameters, constants=constants, record_sets=tuple(record_sets)
    )


def warn_of_fits(definition: StudyDefinition) -> None:
    """What to say at once, since the model may fail on such values before any note is shown."""
    parameters = definition.parameters
    for fit in definition.fits:
        free = [k for k in fit.unbounded if k in definition.evidence.unbounded]
        if len(fit.bounds) > 1 and free:
            log.warning(
                "%s alone cannot bound %s, so results may be infinite; give a range under "
                "[parameters], or a known shape under [constants].",
                *(fit.source, " and ".join(free)),
            )
        if idle := [k for k in fit.estimates if parameters[k].nominal is not None]:
            log.warning(
                "%s: the study's own nominal value of %s is used, and not the fit; remove it to "
                "use the fit. The bounds follow the records either way. A shape that is known "
                "goes under [constants].",
                *(fit.source, " and ".join(idle)),
            )


def with_evidence(
    resolved: ResolvedStudy, table: str | Path, encoding: str | None, sheet: str | None = None
) -> ResolvedStudy:
    read = with_table(resolved.definition, Path(table), encoding, sheet)
    listed = {opinion.parameter for opinion in read.opinions}
    parameters = {k: p.bare() if k in listed else p for k, p in read.parameters.items()}
    definition = read.changed(parameters=parameters)
    with at(table):
        definition.nominal()
    definition = extras_of(resolved.model).with_units(definition)
    dropped = [k for k in resolved.definition.evidence.names if k not in definition.evidence.names]
    if dropped:
        log.warning(
            "%s has no rows for %s: held at nominal values, which the answer takes as certain. "
            "Add rows if they are not.",
            *(table, first_few(dropped, _MOST_NAMED)),
        )
    origin = resolved.origin | {"evidence": str(table), "encoding": encoding, "sheet": sheet}
    return replace(resolved, definition=definition, fuzzy_opinions=(), origin=origin)


def with_values(resolved: ResolvedStudy, values: Mapping[str, Any]) -> ResolvedStudy:
    variables = dict(resolved.definition.variables)
    parameters = dict(resolved.definition.parameters)
    constants = dict(resolved.definition.constants)
    for name, value in values.items():
        if name not in variables | parameters | constants:
            raise unknown("name", name, [*parameters, *constants, *variables])
        with at(name):
            if name in variables:
                own = variables[name]
                fixed = own.accept(typed.for_variable(value, own))
                kept = own.model_dump(include={"unit", "when", "label"})
                variables[name] = Variable(values=(fixed,), **kept)
            elif name in parameters:
                limits = parameters[name].model_dump(include={"unit", "min", "max"})
                parameters[name] = Parameter(nominal=typed.number(value, limits["unit"]), **limits)
            else:
                constants[name] = typed.like(constants[name], value)
    definition = resolved.definition.changed(
        variables=variables,
        parameters=parameters,
        constants=constants,
        opinions=tuple(row for row in resolved.definition.opinions if row.parameter not in values),
        record_sets=tuple(
            replace(each, fixed=each.fixed.union(values))
            for each in resolved.definition.record_sets
        ),
    )
    _ = definition.fits  # which may refuse the values
    fuzzy = tuple(row for row in resolved.fuzzy_opinions if row.parameter not in values)
    changed = resolved.origin.get("set", {}) | {name: str(value) for name, value in values.items()}
    origin = resolved.origin | {"set": changed}
    return replace(resolved, definition=definition, fuzzy_opinions=fuzzy, origin=origin)
