"""The `Study` that users build: it checks its keys and reads its tables into a `ResolvedStudy`."""

import copy
from collections.abc import Callable, Mapping, Sequence
from pathlib import Path
from typing import Any, Unpack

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
from evoimprecise.study.setting_keys import SettingKeys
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
    over_time: TimeBins | None = None
    prognosis: Lifetime | None = None


class _RecordParts(Spec):
    """Apart from the others, as their checks take a while to build and most studies have none."""

    records: tuple[Records, ...]


class Study:
    """What is to be decided: a model, its variables, the evidence and the objectives.

    The arguments are the keys of a study file, and a dict may stand for any of their classes.
    A study never changes; its `with_` methods make copies.

    Args:
        model: A `function(x, random)` that returns a dict of outputs, or a `Model`.
        objectives: What to minimise or maximise, by name.
        variables: What can be chosen, by name.
        parameters: What is known only imprecisely, by name.
        constants: Other inputs of the model: numbers, words, switches or lists.
        constraints: Rules on the design, and limits on the objectives.
        evidence: The experts' table, as a file.
        sheet: Its sheet, if the workbook has several.
        fuzzy_evidence: Another table, for the fuzzy method and `prognose` only.
        records: Failure records: for each file, the keys of a study file's `[[records]]`.
        settings: Any of the settings that `optimize` lists.
        system: A plant's description, or any nested dict that the model reads as `x.system`.
        over_time: The `outputs`, `step` and `end` for the function `over_time`.
        prognosis: The outputs for `prognose`: `time_to_failure` and `survival`.
        baseline: Today's policy: a value for each variable.
        name: Its name in reports.
        description: A sentence about it, for reports.

    Raises:
        InputError: A key or a table is wrong.

    Examples:
        >>> import evoimprecise as evo
        >>> def simulate(x, random):
        ...     return {"cost": (1 + 5 * (random.weibull(x.scale, 2) < x.age)) / x.age}
        >>> study = evo.Study(
        ...     simulate,
        ...     variables={"age": evo.Variable(low=1, high=9, unit="y")},
        ...     parameters={"scale": evo.Parameter(intervals=[(8, 10), (9, 12)], unit="y")},
        ...     objectives={"cost": evo.Objective()},
        ... )
        >>> list(study.variables), study.settings.histories
        (['age'], 1000)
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
        checked = _Parts(**parts)
        sets = _RecordParts(records=records).records if records else ()  # type: ignore[arg-type]
        self.resolved = _assembled(definition, checked, sets)  # for the package, not for users

    @property
    def name(self) -> str:
        """Its name in reports."""
        return self.resolved.definition.name

    @property
    def variables(self) -> Mapping[str, Variable]:
        """The decision variables, by name."""
        return self.resolved.definition.variables

    @property
    def parameters(self) -> Mapping[str, Parameter]:
        """The parameters, by name."""
        return self.resolved.definition.parameters

    @property
    def constants(self) -> Mapping[str, Any]:
        """The constants, by name."""
        return self.resolved.definition.constants

    @property
    def objectives(self) -> Mapping[str, Objective]:
        """The objectives, by name."""
        return self.resolved.definition.objectives

    @property
    def settings(self) -> Settings:
        """The settings, as attributes such as `histories`."""
        return self.resolved.definition.settings

    def with_settings(self, **settings: Unpack[SettingKeys]) -> "Study":
        """Make a copy with other settings, as `--setting` does.

        Args:
            **settings: Any of the settings that `optimize` lists, in place of the study's.

        Returns:
            The copy.

        Examples:
            >>> import evoimprecise as evo
            >>> evo.load_study("age_replacement").with_settings(seed=7).settings.seed
            7
        """
        return self._holding(self.resolved.with_settings(**settings))

    def with_evidence(
        self, table: str | Path, *, encoding: str | None = None, sheet: str | None = None
    ) -> "Study":
        """Make a copy with another experts' table, for every method, as `--evidence` does.

        Args:
            table: A text table or a workbook.
            encoding: A text table's encoding, if it is guessed wrongly.
            sheet: The sheet, if the workbook has several.

        Returns:
            The copy.

        Examples:
            >>> import pathlib, tempfile
            >>> import evoimprecise as evo
            >>> with tempfile.TemporaryDirectory() as folder:
            ...     table = pathlib.Path(folder, "experts.csv")
            ...     with table.open("w") as file:
            ...         print("parameter,expert,low,high", file=file)
            ...         print("scale,Vendor,900,1100", file=file)
            ...         print("shape,Vendor,2,3", file=file)
            ...     study = evo.load_study("age_replacement").with_evidence(table)
        """
        return self._holding(changes.with_evidence(self.resolved, table, encoding, sheet))

    def with_values(self, values: Mapping[str, Any]) -> "Study":
        """Make a copy with constants changed, or parameters or variables fixed, as `--set` does.

        Args:
            values: The new values by name.

        Returns:
            The copy.

        Examples:
            >>> import evoimprecise as evo
            >>> study = evo.load_study("age_replacement").with_values({"cost_failure": 20})
            >>> study.constants["cost_failure"]
            20
        """
        return self._holding(changes.with_values(self.resolved, values))

    def __repr__(self) -> str:
        return f"<Study {self.name}>"

    def _holding(self, resolved: ResolvedStudy) -> "Study":
        study = copy.copy(self)
        study.resolved = resolved
        return study


def _assembled(
    definition: StudyDefinition, parts: _Parts, records: Sequence[Records]
) -> ResolvedStudy:
    definition = extras_of(parts.model).complete(definition)
    if records:
        definition = changes.with_records(definition, records)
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
    definition = extras_of(parts.model).with_units(definition)
    changes.warn_of_fits(definition)
    chosen = frozenset(definition.settings.model_fields_set)
    resolved = ResolvedStudy(
        definition, parts.model, parts.over_time, parts.prognosis, fuzzy, chosen=chosen
    )
    if definition.baseline is None:
        return resolved
    return resolved.redefined(baseline=None).with_baseline(definition.baseline)
