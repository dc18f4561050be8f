"""Objectives: statistics of a model's outputs."""

from typing import Annotated, Self

from pydantic import Field, model_validator

from evoimprecise.errors import InputError
from evoimprecise.study.spec import Name, Number, Spec
from evoimprecise.study.statistics import Statistic
from evoimprecise.uncertainty.fitness import Fitness


class Objective(Spec):
    """A statistic of an output, which has the objective's own name unless `output` is given.

    It is the mean, or with `quantile` that quantile, or with `above` or `at_most` the
    probability of that event. It is minimised unless `maximize` is true. `label` is its name in
    the report. `weight` is its weight in the choice; 0 shows it on the front and leaves it out of
    the choice. The default is 1, or 0 if it has a limit and another objective remains.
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
        return Statistic(self.output or name, self.quantile, self.above, self.at_most)

    def minimised(self, fitness: Fitness) -> Fitness:
        return -fitness if self.maximize else fitness
