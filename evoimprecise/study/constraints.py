"""Constraints on a design or on the belief in an objective."""

from typing import Annotated, Self

from pydantic import Field, model_validator

from evoimprecise.errors import InputError
from evoimprecise.study.rule_syntax import shortened
from evoimprecise.study.spec import Number, RuleText, Spec
from evoimprecise.uncertainty.fitness import Fitness


class Constraint(Spec):
    """Either a `rule` on the design, or a limit that an `objective` must meet with some belief.

    >>> str(Constraint(objective="unavailability", at_most=0.002, belief=0.9))
    'belief that unavailability <= 0.002 is at least 0.9'
    """

    rule: RuleText | None = None
    objective: str | None = None
    at_most: Number | None = None
    at_least: Number | None = None
    belief: Annotated[Number, Field(gt=0, le=1)] = 1.0

    @model_validator(mode="after")
    def _one_kind(self) -> Self:
        limits = (self.at_most is not None) + (self.at_least is not None)
        only_rule = self.rule and not self.objective and limits == 0
        only_limit = self.objective and not self.rule and limits == 1
        if not (only_rule or only_limit):
            raise InputError("give either a rule, or an objective with at_most or at_least.")
        return self

    def violation(self, fitness: Fitness) -> float:
        """0 if met; otherwise how far the limit would have to move, relative to itself."""
        if self.at_most is not None:
            limit, reached = self.at_most, fitness.quantile(self.belief)[1]
        else:
            limit, reached = -(self.at_least or 0.0), (-fitness).quantile(self.belief)[1]
        return min(max(reached - limit, 0.0) / (abs(limit) or 1.0), 1e300)

    def __str__(self) -> str:
        if self.rule:
            return shortened(self.rule)
        limit = f"<= {self.at_most:g}" if self.at_most is not None else f">= {self.at_least:g}"
        return f"belief that {self.objective} {limit} is at least {self.belief:g}"
