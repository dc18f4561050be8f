"""Everything about a study but its code. A run archive keeps this."""

import math
from collections.abc import Mapping
from functools import cached_property
from typing import Any, Self

import numpy as np
from pydantic import Field, SkipValidation, model_validator

from evoimprecise.errors import InputError, at, check_name
from evoimprecise.study import limits, rules
from evoimprecise.study.constraints import Constraint
from evoimprecise.study.objectives import Objective
from evoimprecise.study.parameters import Parameter
from evoimprecise.study.settings import Settings
from evoimprecise.study.spec import Name, Plain, Spec
from evoimprecise.study.variables import Design, Variable, is_number, label
from evoimprecise.uncertainty.evidence import Evidence
from evoimprecise.uncertainty.fitness import Fitness
from evoimprecise.uncertainty.opinions import Opinion, pool


class Definition(Spec):
    name: Name = "study"
    description: str = ""
    variables: dict[Name, Variable] = Field(default_factory=dict)
    parameters: dict[Name, Parameter] = Field(default_factory=dict)
    constants: dict[Name, Plain] = Field(default_factory=dict)
    system: dict[str, Plain] = Field(default_factory=dict)
    objectives: dict[Name, Objective]
    constraints: tuple[Constraint, ...] = ()
    baseline: dict[Name, Plain] | None = None  # today's policy
    settings: Settings = Field(default_factory=Settings)
    # The rows of the experts' table, which an archive keeps apart from the keys above.
    opinions: SkipValidation[tuple[Opinion, ...]] = Field(default=(), exclude=True)

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        if not self.objectives:
            raise InputError("objectives is empty; add at least one.")
        limits.check_limit("parameters", len(self.parameters), limits.PARAMETERS, "fix some")
        names = [*self.variables, *self.parameters, *self.constants]
        if twice := next((name for name in names if names.count(name) > 1), None):
            raise InputError(f"{twice} is in two of variables, parameters and constants; keep one.")
        for name, value in self.constants.items():
            if not _is_plain(value):
                raise InputError(
                    f"constants.{name} is {value!r:.60}; give a finite number, a word, true, "
                    "false, or a list of them."
                )
        words = [word for each in self.variables.values() for word in each.values or ()]
        words = [word for word in (*words, *self.constants.values()) if isinstance(word, str)]
        for number, constraint in enumerate(self.constraints, 1):
            with at(f"constraints.{number}"):
                if constraint.rule:
                    rules.check_rule(constraint.rule, [*self.variables, *self.constants], words)
                else:
                    check_name("objective", constraint.objective, self.objectives)
        return self

    def changed(self, **changes: Any) -> "Definition":
        keys = {key: getattr(self, key) for key in Definition.model_fields}
        return Definition(**keys | changes)

    @property
    def all_opinions(self) -> list[Opinion]:
        """The table's rows, and the parameters' own intervals where it is silent."""
        inline = [row for name, each in self._unlisted.items() for row in each.opinions(name)]
        return [*self.opinions, *inline]

    @property
    def _unlisted(self) -> dict[str, Parameter]:
        listed = {opinion.parameter for opinion in self.opinions}
        return {name: each for name, each in self.parameters.items() if name not in listed}

    @cached_property
    def evidence(self) -> Evidence:
        shapes = {k: (p.expert, shape) for k, p in self._unlisted.items() if (shape := p.shape())}
        ranges = {name: each.whole for name, each in self.parameters.items()}
        return pool(self.all_opinions, shapes, ranges, self.settings.cuts)

    def nominal(self) -> dict[str, float]:
        """Each parameter's nominal value, by default the centre of its evidence."""
        values = {}
        for name, parameter in self.parameters.items():
            if parameter.nominal is not None:
                values[name] = parameter.nominal
            elif name in self.evidence.names:
                boxes = self.evidence.marginal(name).bounded()
                centres = (boxes.low + boxes.high)[:, 0] / 2
                values[name] = float(np.average(centres, weights=boxes.mass))
            else:
                raise InputError(
                    f"the parameter {name} has neither evidence nor a nominal value; give one."
                )
        return values

    def rule_violation(self, design: Design) -> float:
        values = {**self.constants, **design}
        with at(label(design) if self.constraints else ""):
            return math.fsum(rules.violation(c.rule, values) for c in self.constraints if c.rule)

    def belief_violation(self, fitness: Mapping[str, Fitness]) -> float:
        return math.fsum(c.violation(fitness[c.objective]) for c in self.constraints if c.objective)


def _is_plain(value: object) -> bool:
    if isinstance(value, list | tuple):
        return all(_is_plain(item) for item in value)
    return isinstance(value, str | bool) or is_number(value)
