"""Parameters: the inputs that experts are asked about."""

import math
from typing import Literal, Self

import numpy as np
from pydantic import model_validator

from evoimprecise.errors import InputError
from evoimprecise.study.spec import Bound, Name, Number, Spec
from evoimprecise.uncertainty.cuts import Cuts
from evoimprecise.uncertainty.fitness import Interval, check_masses
from evoimprecise.uncertainty.opinions import Opinion


class Parameter(Spec):
    """An input that is known only imprecisely. Its evidence is in a table, or in the keys here.

    Intervals become evidence as in Baraldi, Compare and Zio (2013, section 3.2), and nested ones
    as in Zio and Pedroni (2014, section 2.2).

    Attributes:
        nominal: Its value where one is needed. By default, the middle of its evidence.
        unit: The unit that the model takes it in. Tables are converted to it.
        min: The least that the model can take.
        max: The greatest that the model can take.
        range: All that is thought possible. Leftover doubt spreads over it, and local
            sensitivity visits its ends.
        intervals: One (low, high) for each expert.
        masses: Their weights, which sum to 1. By default they are equal.
        confidences: Or, if they are one expert's nested intervals, the confidence in each.
        triangular: Or a possibility distribution: (low, most likely, high).
        trapezoidal: Or one with a flat top: (low, top's low, top's high, high).
        expert: Whose distribution that is. One expert's parameters share one alpha.
        combine: How several sources come together: "pool", or "dempster" for Dempster's rule.
        label: Its name in reports.

    Examples:
        >>> scale = Parameter(intervals=[(800, 1000), (900, 1200)], masses=[0.7, 0.3], unit="h")
        >>> Parameter(triangular=(2, 2.5, 3), min=0).whole
        (0.0, inf)
    """

    nominal: Number | None = None
    unit: str = ""
    min: Bound = -math.inf
    max: Bound = math.inf
    range: tuple[Bound, Bound] | None = None
    intervals: tuple[tuple[Bound, Bound], ...] | None = None
    masses: tuple[Number, ...] | None = None
    confidences: tuple[Number, ...] | None = None
    triangular: tuple[Number, Number, Number] | None = None
    trapezoidal: tuple[Number, Number, Number, Number] | None = None
    expert: str = "expert"
    combine: Literal["pool", "dempster"] = "pool"
    label: Name | None = None

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        kinds = (self.intervals, self.triangular, self.trapezoidal)
        if sum(kind is not None for kind in kinds) > 1:
            raise InputError("give only one of intervals, triangular and trapezoidal.")
        if self.masses is not None and self.confidences is not None:
            raise InputError("give either masses or confidences, not both.")
        for key in ("masses", "confidences"):
            numbers = getattr(self, key)
            if numbers is not None and len(numbers) != len(self.intervals or ()):
                raise InputError(f"{key} is {list(numbers)}; give one for each of the intervals.")
        if self.masses is not None:
            check_masses(np.array(self.masses))
        shape = self.shape()
        for low, high in (self.whole, *(self.intervals or ()), *([shape.cut(0)] if shape else ())):
            if low > high:
                raise InputError(f"[{low:g}, {high:g}] is reversed; give low <= high.")
            self.check(low, high)
        if self.nominal is not None:
            self.check(self.nominal)
        return self

    @property
    def whole(self) -> Interval:
        """The `range`, or else `min` to `max`."""
        return self.range or (self.min, self.max)

    def check(self, *values: float) -> None:
        """Raise an InputError if one of the values lies outside `min` to `max`."""
        for value in values:
            if not self.min <= value <= self.max:
                raise InputError(
                    f"found {value:g}; give a value from {self.min:g} to {self.max:g}, or change "
                    "the parameter's min or max."
                )

    def shape(self) -> Cuts | None:
        """The cuts of its triangle or trapezoid, if it has one."""
        if self.triangular:
            low, mode, high = self.triangular
            return Cuts.trapezoidal(low, mode, mode, high)
        return Cuts.trapezoidal(*self.trapezoidal) if self.trapezoidal else None

    def opinions(self, name: str) -> list[Opinion]:
        """Its `intervals` as the rows of an experts' table, given the parameter's name."""
        one_source = self.confidences or (self.masses and self.combine == "dempster")
        return [
            Opinion(
                name,
                self.expert if one_source else f"expert {i + 1}",
                low,
                high,
                weight=self.masses[i] if self.masses else None,
                confidence=self.confidences[i] if self.confidences else None,
                place=f"interval {i + 1}",
                file="the study",
            )
            for i, (low, high) in enumerate(self.intervals or ())
        ]

    def bare(self) -> "Parameter":
        """The parameter without evidence of its own."""
        keys = ("nominal", "unit", "min", "max", "range", "combine")
        return Parameter(**{key: getattr(self, key) for key in keys})
