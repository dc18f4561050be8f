"""Everything about a study but its code. A run archive keeps this."""

import math
from collections import Counter, defaultdict
from collections.abc import Mapping
from functools import cached_property
from typing import Annotated, Any, Self

from pydantic import Field, model_validator

from evoimprecise.errors import InputError, at, check_name
from evoimprecise.study import limits, rules
from evoimprecise.study.assets import AssetTable
from evoimprecise.study.constraints import Constraint
from evoimprecise.study.fitting import fit_records
from evoimprecise.study.nominal import nominal_values
from evoimprecise.study.objectives import Objective
from evoimprecise.study.parameters import Parameter
from evoimprecise.study.record_sets import RecordSet
from evoimprecise.study.settings import Settings
from evoimprecise.study.space import Space
from evoimprecise.study.spec import UNCHECKED, Name, Plain, Spec
from evoimprecise.study.statements import Statement, list_statements
from evoimprecise.study.variables import Design, Variable, is_number, label
from evoimprecise.uncertainty.combining import Combination, Frame, combine
from evoimprecise.uncertainty.cuts import Cuts
from evoimprecise.uncertainty.evidence import Evidence
from evoimprecise.uncertainty.fitness import Fitness
from evoimprecise.uncertainty.fits import Fit
from evoimprecise.uncertainty.opinions import Opinion


class StudyDefinition(Spec):
    name: Name = "study"
    description: str = ""
    variables: dict[Name, Variable] = Field(default_factory=dict)
    parameters: dict[Name, Parameter] = Field(default_factory=dict)
    constants: dict[Name, Plain] = Field(default_factory=dict)
    system: dict[str, Plain] = Field(default_factory=dict)
    objectives: dict[Name, Objective]
    constraints: tuple[Constraint, ...] = ()
    baseline: dict[Name, Plain] | None = None  # today's policy
    assets: AssetTable | None = None
    settings: Settings = Field(default_factory=Settings)
    # The rows of the experts' table, and the records. An archive keeps the rows and the fits.
    opinions: Annotated[tuple[Opinion, ...], UNCHECKED] = Field(default=(), exclude=True)
    record_sets: Annotated[tuple[RecordSet, ...], UNCHECKED] = Field(default=(), exclude=True)
    stored_fits: Annotated[tuple[Fit, ...], UNCHECKED] = Field(default=(), exclude=True)

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        if not self.objectives:
            raise InputError("objectives is empty; add at least one.")
        limits.check_limit("parameters", len(self.parameters), limits.PARAMETERS, "fix some")
        limits.check_limit(
            "variables", len(self.variables), limits.VARIABLES, "let like assets share one"
        )
        limits.check_limit("constraints", len(self.constraints), limits.RULES, "give fewer")
        names = Counter([*self.variables, *self.parameters, *self.constants])
        if twice := next((name for name, count in names.items() if count > 1), None):
            raise InputError(f"{twice} is in two of variables, parameters and constants; keep one.")
        for name, value in self.constants.items():
            if not _is_plain(value):
                raise InputError(
                    f"constants.{name} is {value!r:.60}; give a finite number, a word, true, "
                    "false, or a list of them."
                )
        space = self.space  # which checks the variables' own rules
        for number, constraint in enumerate(self.constraints, 1):
            with at(f"constraints.{number}"):
                if constraint.rule:
                    space.check_rule(constraint.rule)
                elif constraint.objective:
                    check_name("objective", constraint.objective, self.objectives)
        if all(objective.weight == 0 for objective in self.objectives.values()):
            raise InputError("every objective has the weight 0; make one positive.")
        return self

    def changed(self, **changes: Any) -> "StudyDefinition":
        keys = {key: getattr(self, key) for key in StudyDefinition.model_fields}
        other = StudyDefinition(**keys | changes)
        if changes.keys() <= {"settings", "baseline", "objectives", "system"}:  # these still hold
            kept = ["space", "fits", "_stated"]
            kept += ["combination", "_nominal"] if other.settings.cuts == self.settings.cuts else []
            vars(other).update({key: own for key, own in vars(self).items() if key in kept})
        return other

    @property
    def all_opinions(self) -> list[Opinion]:
        """The table's rows, and the parameters' own intervals where it is silent."""
        inline = [row for name, each in self._unlisted.items() for row in each.opinions(name)]
        return [*self.opinions, *inline]

    @property
    def _unlisted(self) -> dict[str, Parameter]:
        listed = {opinion.parameter for opinion in self.opinions}
        return {name: each for name, each in self.parameters.items() if name not in listed}

    @property
    def shapes(self) -> dict[str, tuple[str, Cuts]]:
        """The parameters' own possibility distributions, each with its expert."""
        return {k: (p.expert, shape) for k, p in self._unlisted.items() if (shape := p.shape())}

    @cached_property
    def fits(self) -> tuple[Fit, ...]:
        """The records' fits, given the constants and the experts. A stored run keeps its own."""
        known = (self.parameters, self.constants, self.all_opinions, self.shapes)
        return self.stored_fits or fit_records(self.record_sets, *known)

    @cached_property
    def combination(self) -> Combination:
        frames = {k: Frame((p.min, p.max), p.range, p.combine) for k, p in self.parameters.items()}
        return combine(self.all_opinions, self.shapes, self.fits, frames, self.settings.cuts)

    @property
    def evidence(self) -> Evidence:
        return self.combination.evidence

    def evidence_notes(self) -> list[str]:
        """What a reader of any result should know about the evidence."""
        fitted = (note for fit in self.fits for note in fit.notes())
        read = (doubt for row in self.opinions for doubt in row.doubts)
        return list(dict.fromkeys([*fitted, *read, *self.combination.notes()]))

    def statements(self) -> list[Statement]:
        return list_statements(self.parameters, self.all_opinions, self.shapes, self.fits)

    def stated_ends(self, name: str) -> list[float]:
        """How far each source on a parameter reaches, leftover doubt aside."""
        return list(self._stated[name])

    @cached_property
    def _stated(self) -> dict[str, list[float]]:
        ends: dict[str, list[float]] = defaultdict(list)
        for row in self.all_opinions:
            ends[row.parameter] += row.low, row.high
        for fit in self.fits:
            for name, intervals in fit.bounds.items():
                ends[name] += intervals[-1]
        for name, (_, shape) in self.shapes.items():
            ends[name] += shape.cut(0)
        return ends

    @cached_property
    def space(self) -> Space:
        return Space(self.variables, self.constants, [c.rule for c in self.constraints if c.rule])

    def nominal(self) -> dict[str, float]:
        """Each parameter's nominal value, by default its estimate or its evidence's centre."""
        return dict(self._nominal)

    @cached_property
    def _nominal(self) -> dict[str, float]:
        return nominal_values(self.parameters, self.evidence, self.opinions, self.fits)

    def rule_violation(self, design: Design) -> float:
        values = {**self.constants, **design}
        try:
            return math.fsum(rules.violation(rule, values) for rule in self.space.texts)
        except InputError:
            with at(label(design)):  # which takes too long to spell for every design
                raise

    def belief_violation(self, fitness: Mapping[str, Fitness]) -> float:
        return math.fsum(c.violation(fitness[c.objective]) for c in self.constraints if c.objective)


def _is_plain(value: object) -> bool:
    if isinstance(value, list | tuple):
        return all(_is_plain(item) for item in value)
    return isinstance(value, str | bool) or is_number(value)
