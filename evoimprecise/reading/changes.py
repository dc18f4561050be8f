"""A study with other evidence, or with other values."""

from collections.abc import Mapping
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np

from evoimprecise.errors import at, check_name, log, unknown
from evoimprecise.reading.expert_table import read_opinions
from evoimprecise.study.case import Case
from evoimprecise.study.definition import Definition
from evoimprecise.study.parameters import Parameter
from evoimprecise.study.variables import Variable, is_number, to_number


def with_table(definition: Definition, table: Path, encoding: str | None = None) -> Definition:
    """With a table's opinions. A constant that the experts speak of becomes a parameter."""
    exact = {k: Parameter(nominal=v) for k, v in definition.constants.items() if is_number(v)}
    opinions = read_opinions(table, definition.parameters | exact, encoding)
    moved = {row.parameter: exact[row.parameter] for row in opinions if row.parameter in exact}
    changed = definition.changed(
        parameters=definition.parameters | moved,
        constants={k: value for k, value in definition.constants.items() if k not in moved},
        opinions=tuple(opinions),
    )
    with at(table):
        _ = changed.evidence  # pooling checks the rows against each other
    return changed


def with_evidence(case: Case, table: str | Path, encoding: str | None) -> Case:
    read = with_table(case.definition, Path(table), encoding)
    listed = {opinion.parameter for opinion in read.opinions}
    parameters = {k: p.bare() if k in listed else p for k, p in read.parameters.items()}
    definition = read.changed(parameters=parameters)
    with at(table):
        definition.nominal()
    dropped = [k for k in case.definition.evidence.names if k not in definition.evidence.names]
    if dropped:
        log.warning("%s has no rows for %s: held at nominal.", table, ", ".join(dropped))
    origin = case.origin | {"evidence": str(table), "encoding": encoding}
    return replace(case, definition=definition, fuzzy_opinions=(), origin=origin)


def with_values(case: Case, values: Mapping[str, Any]) -> Case:
    variables = dict(case.definition.variables)
    parameters = dict(case.definition.parameters)
    constants = dict(case.definition.constants)
    for name, value in values.items():
        if name not in variables | parameters | constants:
            raise unknown("name", name, [*parameters, *constants, *variables])
        with at(name):
            if name in variables:
                own = variables[name]
                variables[name] = Variable(values=(own.accept(value),), unit=own.unit)
            elif name in parameters:
                limits = parameters[name].model_dump(include={"unit", "min", "max"})
                parameters[name] = Parameter(nominal=to_number(value), **limits)
            else:
                constants[name] = _like(constants[name], value)
    definition = case.definition.changed(
        variables=variables,
        parameters=parameters,
        constants=constants,
        opinions=tuple(row for row in case.definition.opinions if row.parameter not in values),
    )
    fuzzy = tuple(row for row in case.fuzzy_opinions if row.parameter not in values)
    changed = case.origin.get("set", {}) | {name: str(value) for name, value in values.items()}
    origin = case.origin | {"set": changed}
    return replace(case, definition=definition, fuzzy_opinions=fuzzy, origin=origin)


def _like(old: Any, new: Any) -> Any:
    """A new value for a constant, read from text if need be, of the same kind as the old."""
    if isinstance(old, bool):
        check_name("value", str(new).lower(), ("true", "false"))
        return str(new).lower() == "true"
    if isinstance(old, list | tuple):
        items = new.strip("[]").split(",") if isinstance(new, str) else np.atleast_1d(new).tolist()
        return [_like(old[0] if old else 0.0, item) for item in items]
    if isinstance(old, str):
        return str(new).strip()
    number = to_number(new)
    return int(number) if isinstance(old, int) and number.is_integer() else number
