"""Objectives: statistics of a model's outputs."""

from typing import Annotated, Self

from pydantic import Field, model_validator

from evoimprecise.errors import InputError
from evoimprecise.study.spec import Name, Number, Spec
from evoimprecise.study.statistics import Statistic
from evoimprecise.uncertainty.fitness import Fitness


class Objective(Spec):
    """What to minimise or maximise: a statistic of one of the model's outputs, by default its mean.

    Attributes:
        output: The output. By default, the one with the objective's own name.
        quantile: Take this quantile instead of the mean.
        above: Or the probability that the output is above this value.
        at_most: Or the probability that it is at most this value.
        maximize: Whether more is better.
        unit: Its unit in reports.
        label: Its name in reports.
        weight: Its weight in the choice. 0 shows it on the front and leaves it out of the choice.
            The default is 1, or 0 if it has a limit and another objective remains.

    Examples:
        >>> bad_year = Objective(output="cost", quantile=0.95, unit="EUR")
        >>> production = Objective(maximize=True, weight=2)
    """

    output: Name | None = None
    quantile: Annotated[Number, Field(gt=0, lt=1)] | None = None
    above: Number | None = None
    at_most: Number | None = None
    maximize: bool = False
    unit: str = ""
    label: Name | None = None
    weight: Annotated[Number, Field(ge=0)] | None = None

    @model_validator(mode="after")
    def _one_statistic(self) -> Self:
        if sum(key is not None for key in (self.quantile, self.above, self.at_most)) > 1:
            raise InputError("give only one of quantile, above and at_most.")
        return self

    @property
    def is_probability(self) -> bool:
        return self.above is not None or self.at_most is not None

    def statistic(self, name: str) -> Statistic:
        """The statistic to compute, given the objective's name."""
        return Statistic(self.output or name, self.quantile, self.above, self.at_most)

    def minimised(self, fitness: Fitness) -> Fitness:
        """The fitness, negated if the objective is maximised."""
        return -fitness if self.maximize else fitness
