"""The numbers of a plant. Each is given outright, or names an input of the study."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Annotated, Any

import numpy as np
from pydantic import AfterValidator

from evoimprecise.errors import InputError


@dataclass(frozen=True)
class Rule:
    """What a number must be. `holds` also works on arrays."""

    holds: Callable[[Any], Any]
    wanted: str
    whole: bool = False

    def read(self, given: Any) -> "Quantity":
        if isinstance(given, str):
            return Input(given, self)
        if not isinstance(given, int | float) or (isinstance(given, bool) and self is not SWITCH):
            found = str(given).lower() if isinstance(given, bool) else f"{given!r:.60}"
            raise InputError(f"found {found}; give a number, or the name of one in quotes.")
        if abs(given) > 1e300:
            given = np.inf if given > 0 else -np.inf
        if not self.holds(given) or (self.whole and np.floor(float(given)) != given):
            raise InputError(f"found {given:g}; it must be {self.wanted}.")
        return float(given)


@dataclass(frozen=True)
class Input:
    """A constant, parameter or variable, by name. `states` are words for the numbers from 1."""

    name: str
    rule: Rule
    states: tuple[str, ...] = ()


Quantity = float | Input

AMOUNT = Rule(lambda v: (v >= 0) & (v < np.inf), "0 or more, and finite")
SIZE = Rule(lambda v: (v > 0) & (v < np.inf), "above 0, and finite")
PERIOD = Rule(lambda v: v > 0, "above 0 (inf means never)")
LEVEL = Rule(lambda v: v >= 0, "0 or more")
SHARE = Rule(lambda v: (v >= 0) & (v <= 1), "from 0 to 1")
SHAPE = Rule(lambda v: (v >= 0.01) & (v <= 1e4), "from 0.01 to 10,000")
SIGMA = Rule(lambda v: (v >= 0) & (v <= 20), "from 0 to 20")
COUNT = Rule(lambda v: (v >= 0) & (v < np.inf), "a whole number, 0 or more", whole=True)
CREWS = Rule(lambda v: v >= 0, "a whole number, 0 or more", whole=True)
NEEDED = Rule(lambda v: (v >= 1) & (v < np.inf), "a whole number, 1 or more", whole=True)
SWITCH = Rule(lambda v: (v == 0) | (v == 1), "true or false")

Amount = Annotated[Any, AfterValidator(AMOUNT.read)]
Size = Annotated[Any, AfterValidator(SIZE.read)]
Period = Annotated[Any, AfterValidator(PERIOD.read)]
Level = Annotated[Any, AfterValidator(LEVEL.read)]
Share = Annotated[Any, AfterValidator(SHARE.read)]
Count = Annotated[Any, AfterValidator(COUNT.read)]
Crews = Annotated[Any, AfterValidator(CREWS.read)]
Switch = Annotated[Any, AfterValidator(SWITCH.read)]
