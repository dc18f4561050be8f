"""The `Study` that users build: it checks its keys and reads its tables into a `ResolvedStudy`."""

import copy
from collections.abc import Callable, Mapping, Sequence
from pathlib import Path
from typing import Any

from evoimprecise.errors import InputError
from evoimprecise.models.extras import extras_of
from evoimprecise.reading import changes
from evoimprecise.study.constraints import Constraint
from evoimprecise.study.definition import StudyDefinition
from evoimprecise.study.model import Lifetime, Model, TimeBins
from evoimprecise.study.objectives import Objective
from evoimprecise.study.parameters import Parameter
from evoimprecise.study.record_keys import Records
from evoimprecise.study.resolved import ResolvedStudy
from evoimprecise.study.settings import Settings
from evoimprecise.study.spec import Spec
from evoimprecise.study.variables import Variable
from evoimprecise.uncertainty.opinions import Opinion


class _Parts(Spec):
    """The keys that are no part of a StudyDefinition."""

    model: Model
    evidence: Path | None = None
    sheet: str | None = None
    fuzzy_evidence: Path | None = None
    records: tuple[Records, ...] = ()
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
        sheet: str | None = None,
        fuzzy_evidence: str | Path | None = None,
        records: Sequence[Mapping[str, Any]] | None = None,
        settings: Mapping[str, Any] | None = None,
        system: Mapping[str, Any] | None = None,
        over_time: Mapping[str, Any] | None = None,
        prognosis: Mapping[str, Any] | None = None,
        baseline: Mapping[str, Any] | None = None,
        name: str = "study",
        description: str = "",
    ) -> None:
        parts: dict[str, Any] = {
            "model": Model(function=model) if callable(model) else model,
            "evidence": evidence,
            "sheet": sheet,
            "fuzzy_evidence": fuzzy_evidence,
            "records": records or (),
            "over_time": over_time,
            "prognosis": prognosis,
        }
        keys: dict[str, Any] = {
            "name": name,
            "description": description,
            "variables": variables,
            "parameters": parameters,
            "constants": constants,
            "system": system,
            "objectives": objectives,
            "constraints": constraints,
            "baseline": baseline,
            "settings": settings,
        }
        definition = StudyDefinition(
            **{key: value for key, value in keys.items() if value is not None}
        )
        self.resolved = _assembled(definition, _Parts(**parts))  # for the package, not for users

    @property
    def name(self) -> str:
        return self.resolved.definition.name

    @property
    def variables(self) -> Mapping[str, Variable]:
        return self.resolved.definition.variables

    @property
    def parameters(self) -> Mapping[str, Parameter]:
        return self.resolved.definition.parameters

    @property
    def constants(self) -> Mapping[str, Any]:
        return self.resolved.definition.constants

    @property
    def objectives(self) -> Mapping[str, Objective]:
        return self.resolved.definition.objectives

    @property
    def settings(self) -> Settings:
        return self.resolved.definition.settings

    def with_settings(self, **settings: Any) -> "Study":
        """A copy with other settings, such as `histories=5000`."""
        return self._holding(self.resolved.with_settings(**settings))

    def with_evidence(
        self, table: str | Path, *, encoding: str | None = None, sheet: str | None = None
    ) -> "Study":
        """A copy in which this table replaces the study's experts' tables, for every method."""
        return self._holding(changes.with_evidence(self.resolved, table, encoding, sheet))

    def with_values(self, values: Mapping[str, Any]) -> "Study":
        """A copy with constants changed, and parameters or decision variables fixed."""
        return self._holding(changes.with_values(self.resolved, values))

    def __repr__(self) -> str:
        return f"<Study {self.name}>"

    def _holding(self, resolved: ResolvedStudy) -> "Study":
        study = copy.copy(self)
        study.resolved = resolved
        return study


def _assembled(definition: StudyDefinition, parts: _Parts) -> ResolvedStudy:
    definition = extras_of(parts.model).complete(definition)
    if parts.records:
        definition = changes.with_records(definition, parts.records)
    if parts.evidence:
        definition = changes.with_table(definition, parts.evidence, sheet=parts.sheet)
    elif parts.sheet:
        raise InputError(f"sheet is {parts.sheet!r}, but there is no evidence; name the workbook.")
    for opinion in definition.opinions:
        own = definition.parameters[opinion.parameter]
        if own.intervals or own.shape():
            raise InputError(
                f"{opinion.parameter} has evidence both under parameters and in "
                f"{parts.evidence}; keep one."
            )
    fuzzy: tuple[Opinion, ...] = ()
    if parts.fuzzy_evidence:
        other = changes.with_table(definition, parts.fuzzy_evidence)
        definition, fuzzy = other.changed(opinions=definition.opinions), other.opinions
    _ = definition.evidence  # the sources must combine
    definition.nominal()  # every parameter needs a value
    changes.warn_of_fits(definition)
    chosen = frozenset(definition.settings.model_fields_set)
    resolved = ResolvedStudy(
        definition, parts.model, parts.over_time, parts.prognosis, fuzzy, chosen=chosen
    )
    if definition.baseline is None:
        return resolved
    return resolved.redefined(baseline=None).with_baseline(definition.baseline)
