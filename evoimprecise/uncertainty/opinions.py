"""What an expert said about a parameter."""

import math
from dataclasses import dataclass, field
from itertools import pairwise

from evoimprecise.errors import InputError
from evoimprecise.uncertainty.cuts import Cuts


@dataclass(frozen=True)
class Opinion:
    """A row of an evidence table: an interval, a triangle if it has a `mode`, or `quantiles`.

    Quantiles are (probability, value), and `low` and `high` are then the outermost values.
    """

    parameter: str
    expert: str
    low: float
    high: float
    weight: float | None = None
    confidence: float | None = None
    group: str = ""
    place: str = field(default="", compare=False)
    mode: float | None = None
    quantiles: tuple[tuple[float, float], ...] = ()
    best: float | None = None  # counts towards the nominal value only
    reliability: float | None = None
    file: str = field(default="", compare=False)
    given_in: str = field(default="", compare=False)  # the unit that it was converted from
    note: str = field(default="", compare=False)
    doubts: tuple[str, ...] = field(default=(), compare=False)  # about how its table was read

    def __post_init__(self) -> None:
        self._check_quantiles()
        if not self.low <= self.high or self.low == math.inf or self.high == -math.inf:
            raise InputError(
                f"{self.place}: {self.parameter} has the reversed interval "
                f"[{self.low:g}, {self.high:g}]; give low <= high."
            )
        if self.weight is not None and not 0 <= self.weight < 1e300:
            raise InputError(f"{self.place}: the weight is {self.weight:g}; give 0 or more.")
        if self.reliability is not None and not 0 <= self.reliability <= 1:
            raise InputError(
                f"{self.place}: the reliability is {self.reliability:g}; give one from 0 to 1."
            )
        for value in (self.mode, None if self.quantiles else self.best):
            if value is not None and not self.low <= value <= self.high:
                raise InputError(
                    f"{self.place}: the estimate {value:g} of {self.parameter} lies outside "
                    f"[{self.low:g}, {self.high:g}]; correct one of them."
                )
        numbers = (self.low, self.high) if self.mode is not None or self.quantiles else ()
        if not all(map(math.isfinite, (*numbers, self.best or 0))):
            raise InputError(
                f"{self.place}: only an interval's ends may be infinite; give numbers."
            )
        if self.confidence is not None and not self.is_interval:
            raise InputError(f"{self.place}: a confidence goes only with an interval; remove it.")

    def _check_quantiles(self) -> None:
        for (p, a), (q, b) in pairwise(self.quantiles):
            if a > b or p == q:
                raise InputError(
                    f"{self.place}: the quantiles of {self.parameter} go from {a:g} at "
                    f"{100 * p:g}% to {b:g} at {100 * q:g}%; make them rise with the percentage."
                )

    @property
    def is_interval(self) -> bool:
        return self.mode is None and not self.quantiles

    @property
    def typical(self) -> float | None:
        """The one value that the expert would name, if the row has any."""
        values = (self.best, self.mode, dict(self.quantiles).get(0.5))
        return next((value for value in values if value is not None), None)

    def triangle(self) -> Cuts | None:
        if self.mode is None:
            return None
        return Cuts.trapezoidal(self.low, self.mode, self.mode, self.high)

    def __str__(self) -> str:
        return f"{self.place} [{self.low:g}, {self.high:g}]"
