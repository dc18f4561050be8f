"""A study: a model, what may be decided, what the experts said, and what matters."""

import copy
from collections.abc import Callable, Mapping, Sequence
from functools import cached_property
from pathlib import Path
from typing import Any, Self

import numpy as np
from pydantic import model_validator

from evoimprecise.errors import InputError, at, check_name, log, unknown
from evoimprecise.model.code import FileCode, PythonCode
from evoimprecise.model.constraints import Constraint
from evoimprecise.model.definition import Definition, Lifetime, TimeBins
from evoimprecise.model.objectives import Objective
from evoimprecise.model.parameters import Parameter
from evoimprecise.model.settings import Settings
from evoimprecise.model.simulation import Form
from evoimprecise.model.sources import Sources
from evoimprecise.model.spec import Spec
from evoimprecise.model.variables import Variable, is_number, to_number
from evoimprecise.study.bundled import bundled_folder
from evoimprecise.study.expert_table import read_opinions
from evoimprecise.uncertainty.evidence import Evidence
from evoimprecise.uncertainty.opinions import Opinion


class Model(Spec):
    """A `function(x, random)` that returns a dict of outputs; or its name in a `file`.

    In the `form` "numpy" it simulates all histories of one design at one parameter point, in
    "history" one history, and in "batch" many designs and points at once. `files` lists what
    else the model reads beside its file. `bundled` takes the file from a bundled problem.
    """

    function: Any = "simulate"
    form: Form = "numpy"
    file: Path | None = None
    bundled: str | None = None
    files: tuple[str, ...] = ()

    @model_validator(mode="after")
    def _one_source(self) -> Self:
        sources = callable(self.function) + (self.file is not None) + (self.bundled is not None)
        if sources != 1 or not (callable(self.function) or isinstance(self.function, str)):
            raise InputError('give one file, as file = "model.py", or one Python function.')
        return self


class _Parts(Spec):
    model: Model
    evidence: Path | None = None
    fuzzy_evidence: Path | None = None
    over_time: TimeBins | None = None
    prognosis: Lifetime | None = None


class Study:
    """The arguments are the keys of a study file; a dict may stand for any of their classes.

    >>> def simulate(x, random):
    ...     return {"cost": 1 / x.age + 5 * (random.weibull(x.scale, 2) < x.age)}
    >>> study = Study(
    ...     simulate,
    ...     variables={"age": Variable(low=1, high=9)},
    ...     parameters={"scale": Parameter(intervals=[(8, 10), (9, 12)])},
    ...     objectives={"cost": Objective()},
    ... )
    """

    def __init__(
        self,
        model: Callable[..., Any] | Model | Mapping[str, Any],
        *,
        objectives: Mapping[str, Objective | Mapping[str, Any]],
        variables: Mapping[str, Variable | Mapping[str, Any]] | None = None,
        parameters: Mapping[str, Parameter | Mapping[str, Any]] | None = None,
        constants: Mapping[str, Any] | None = None,
        constraints: Sequence[Constraint | Mapping[str, Any]] | None = None,
        evidence: str | Path | None = None,
        fuzzy_evidence: str | Path | None = None,
        settings: Mapping[str, Any] | None = None,
        system: Mapping[str, Any] | None = None,
        over_time: Mapping[str, Any] | None = None,
        prognosis: Mapping[str, Any] | None = None,
        name: str = "study",
        description: str = "",
    ) -> None:
        given: dict[str, Any] = {key: value for key, value in locals().items() if value is not None}
        given["model"] = Model(function=model) if callable(model) else model
        self._parts = _Parts(**{k: v for k, v in given.items() if k in _Parts.model_fields})
        self._definition = Definition(
            **{k: given[k] for k in Definition.model_fields if k in given}
        )
        self._origin: dict[str, Any] = {}
        self._file: Path | None = None
        self._snapshot: FileCode | PythonCode | None = None
        self._opinions = self._read(self._parts.evidence)
        self._fuzzy_opinions = self._read(self._parts.fuzzy_evidence)
        for opinion in self._opinions:
            own = self.parameters[opinion.parameter]
            if own.intervals or own.shape():
                raise InputError(
                    f"{opinion.parameter} has evidence both under parameters and in {evidence}; "
                    "keep one."
                )
        self._nominal(self._evidence)

    @property
    def name(self) -> str:
        return self._definition.name

    @property
    def variables(self) -> Mapping[str, Variable]:
        return self._definition.variables

    @property
    def parameters(self) -> Mapping[str, Parameter]:
        return self._definition.parameters

    @property
    def constants(self) -> Mapping[str, Any]:
        return self._definition.constants

    @property
    def objectives(self) -> Mapping[str, Objective]:
        return self._definition.objectives

    @property
    def settings(self) -> Settings:
        return self._definition.settings

    def with_settings(self, **settings: Any) -> "Study":
        """A copy with other settings, such as `histories=5000`."""
        return self._with(settings=self.settings.changed(**settings))

    def with_evidence(self, table: str | Path, *, encoding: str | None = None) -> "Study":
        """A copy in which this table replaces the study's own tables, for every method."""
        study = self._with()
        study._opinions, study._fuzzy_opinions = study._read(Path(table), encoding), []
        listed = {opinion.parameter for opinion in study._opinions}
        study = study._with(
            parameters={k: p.bare() if k in listed else p for k, p in study.parameters.items()}
        )
        study._origin = self._origin | {"evidence": str(table), "encoding": encoding}
        with at(table):
            study._nominal(study._evidence)
        if dropped := [name for name in self._evidence.names if name not in study._evidence.names]:
            log.warning("%s has no rows for %s: held at nominal.", table, ", ".join(dropped))
        return study

    def with_values(self, values: Mapping[str, Any]) -> "Study":
        """A copy with constants changed, and parameters or decision variables fixed."""
        variables, parameters = dict(self.variables), dict(self.parameters)
        constants = dict(self.constants)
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
        study = self._with(variables=variables, parameters=parameters, constants=constants)
        study._opinions = [row for row in self._opinions if row.parameter not in values]
        study._fuzzy_opinions = [row for row in self._fuzzy_opinions if row.parameter not in values]
        changed = self._origin.get("set", {}) | {name: str(v) for name, v in values.items()}
        study._origin = self._origin | {"set": changed}
        return study

    def __repr__(self) -> str:
        return f"<Study {self.name}>"

    @cached_property
    def _evidence(self) -> Evidence:
        return self._definition.pooled(self._opinions)

    @property
    def _code(self) -> FileCode | PythonCode:
        """The model as it is now, or as it was when the study was pinned."""
        model = self._parts.model
        if self._snapshot or callable(model.function):
            return self._snapshot or PythonCode(model.function)
        with at(self._file):
            file = model.file or bundled_folder(model.bundled or "") / "model.py"
            return FileCode(Sources.gather(file, model.files), model.function)

    def _pinned(self, **settings: Any) -> "Study":
        """A copy whose code stays the same through one job, even if its files are edited."""
        study = self.with_settings(**settings)
        study._snapshot = self._code
        return study

    def _focused(self, names: Sequence[str]) -> "Study":
        """A copy with only these objectives, and those that constraints need."""
        for name in names:
            check_name("objective", name, self.objectives)
        needed = {*names, *(constraint.objective for constraint in self._definition.constraints)}
        return self._with(objectives={k: v for k, v in self.objectives.items() if k in needed})

    def _nominal(self, evidence: Evidence) -> dict[str, float]:
        """Each parameter's nominal value, by default the centre of its evidence."""
        values = {}
        for name, parameter in self.parameters.items():
            if parameter.nominal is not None:
                values[name] = parameter.nominal
            elif name in evidence.names:
                boxes = evidence.marginal(name).bounded()
                values[name] = float(np.average((boxes.low + boxes.high)[:, 0] / 2, 0, boxes.mass))
            else:
                raise InputError(
                    f"the parameter {name} has neither evidence nor a nominal value; give one."
                )
        return values

    def _with(self, **changes: Any) -> "Study":
        study = copy.copy(self)
        vars(study).pop("_evidence", None)
        study._definition = Definition(**{**dict(self._definition), **changes})
        return study

    def _read(self, table: Path | None, encoding: str | None = None) -> list[Opinion]:
        """A table's opinions. A constant that the experts speak of becomes a parameter."""
        if table is None:
            return []
        exact = {k: Parameter(nominal=v) for k, v in self.constants.items() if is_number(v)}
        opinions = read_opinions(table, {**self.parameters, **exact}, encoding)
        moved = {row.parameter: exact[row.parameter] for row in opinions if row.parameter in exact}
        constants = {name: value for name, value in self.constants.items() if name not in moved}
        changed = self._with(parameters={**self.parameters, **moved}, constants=constants)
        self._definition = changed._definition
        with at(table):
            self._definition.pooled(opinions)
        return opinions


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
