"""Everything about a study but its code and its tables. A run archive keeps this."""

import math
from collections.abc import Mapping, Sequence
from typing import Annotated, Any, Self

from pydantic import Field, model_validator

from evoimprecise.errors import InputError, at, check_name
from evoimprecise.model import limits, rules
from evoimprecise.model.constraints import Constraint
from evoimprecise.model.objectives import Objective
from evoimprecise.model.parameters import Parameter
from evoimprecise.model.settings import Settings
from evoimprecise.model.spec import Name, Plain, Spec
from evoimprecise.model.variables import Design, Variable, is_number, label
from evoimprecise.uncertainty.evidence import Evidence
from evoimprecise.uncertainty.fitness import Fitness
from evoimprecise.uncertainty.opinions import Opinion, pool


class TimeBins(Spec):
    """Outputs that the model gives for each bin of time. `step` and `end` may name constants."""

    outputs: Annotated[tuple[Name, ...], Field(min_length=1)]
    step: Any
    end: Any
    function: Any = None
    unit: str = ""


class Lifetime(Spec):
    """The outputs that `prognose` reads."""

    time_to_failure: Name
    survival: Name
    unit: str = ""


class Definition(Spec):
    name: Name = "study"
    description: str = ""
    variables: dict[Name, Variable] = Field(default_factory=dict)
    parameters: dict[Name, Parameter] = Field(default_factory=dict)
    constants: dict[Name, Plain] = Field(default_factory=dict)
    system: dict[str, Plain] = Field(default_factory=dict)
    objectives: dict[Name, Objective]
    constraints: tuple[Constraint, ...] = ()
    settings: Settings = Field(default_factory=Settings)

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

    def pooled(self, table: Sequence[Opinion]) -> Evidence:
        """The evidence from a table's opinions, and the parameters' own where it is silent."""
        listed = {opinion.parameter for opinion in table}
        own = {name: each for name, each in self.parameters.items() if name not in listed}
        opinions = [*table, *(row for name, each in own.items() for row in each.opinions(name))]
        shapes = {name: (p.expert, shape) for name, p in own.items() if (shape := p.shape())}
        ranges = {name: each.whole for name, each in self.parameters.items()}
        return pool(opinions, shapes, ranges, self.settings.cuts)

    def minimised(
        self, names: Sequence[str], results: Sequence[Mapping[str, Fitness]]
    ) -> list[list[Fitness]]:
        """For each named objective its fitness in each result, negated if it is maximised."""
        return [[self.objectives[name].minimised(own[name]) for own in results] for name in names]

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
