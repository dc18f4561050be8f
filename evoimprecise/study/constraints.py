"""Constraints on a design or on the belief in an objective."""

from typing import Annotated, Self

from pydantic import Field, model_validator

from evoimprecise.errors import InputError
from evoimprecise.study.rule_syntax import shortened
from evoimprecise.study.spec import Name, Number, RuleText, Spec
from evoimprecise.uncertainty.fitness import Fitness


class Constraint(Spec):
    """A rule on the design, or a limit that an objective or an output must meet.

    Attributes:
        rule: A condition on variables and constants, such as `"warning + 0.1 <= alarm"`.
        objective: Or the objective that has the limit.
        output: Or an output that is no objective. The limit is then on its mean.
        at_most: The upper limit.
        at_least: Or the lower limit.
        belief: The share of the evidence in which the limit must surely hold. 1 is all of it.

    Examples:
        >>> str(Constraint(objective="unavailability", at_most=0.002, belief=0.9))
        'belief that unavailability <= 0.002 is at least 0.9'
    """

    rule: RuleText | None = None
    objective: str | None = None
    output: Name | None = None
    at_most: Number | None = None
    at_least: Number | None = None
    belief: Annotated[Number, Field(gt=0, le=1)] = 1.0

    @model_validator(mode="after")
    def _one_kind(self) -> Self:
        limits = (self.at_most is not None) + (self.at_least is not None)
        subjects = sum(bool(own) for own in (self.rule, self.objective, self.output))
        if subjects != 1 or limits != (0 if self.rule else 1):
            raise InputError(
                "give either a rule, or an objective or an output with at_most or at_least."
            )
        return self

    def violation(self, fitness: Fitness) -> float:
        """Measure how far a fitness misses the limit, with no allowance for noise.

        Args:
            fitness: That of the limited objective.

        Returns:
            0 if it is met. Otherwise how far the limit would have to move, relative to itself.

        Examples:
            >>> Constraint(objective="cost", at_most=100).violation(Fitness(90, 125))
            0.25
        """
        limit = self.at_most
        if limit is None:
            limit, fitness = -(self.at_least or 0.0), -fitness
        reached = fitness.support[1] if self.belief == 1 else fitness.quantile(self.belief)[1]
        return min(max(reached - limit, 0.0) / (abs(limit) or 1.0), 1e300)

    def __str__(self) -> str:
        if self.rule:
            return shortened(self.rule)
        limit = f"<= {self.at_most:g}" if self.at_most is not None else f">= {self.at_least:g}"
        return f"belief that {self.objective or self.output} {limit} is at least {self.belief:g}"
