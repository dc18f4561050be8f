"""The numbers of a plant. Each is given outright, or as text: a quantity, a name or arithmetic."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Annotated, Any, NamedTuple

import numpy as np
from pydantic import AfterValidator

from evoimprecise.errors import InputError

from .formulas import Formula, names_in


class Kind(NamedTuple):
    """What a key measures, as powers of time, money and wear."""

    time: float = 0
    money: float = 0
    wear: float = 0


PURE, TIME, RATE = Kind(), Kind(time=1), Kind(time=-1)
MONEY, MONEY_RATE, WEAR = Kind(money=1), Kind(time=-1, money=1), Kind(wear=1)


@dataclass(frozen=True, eq=False)
class Rule:
    """What a number must be. `holds` also works on arrays."""

    holds: Callable[[Any], Any]
    wanted: str
    whole: bool = False
    kind: Kind = PURE

    def of(self, kind: Kind) -> "Rule":
        return replace(self, kind=kind)

    def read(self, given: Any) -> "Quantity":
        if isinstance(given, str):
            return Input(given, self)
        if not isinstance(given, int | float) or (isinstance(given, bool) and self is not SWITCH):
            found = str(given).lower() if isinstance(given, bool) else f"{given!r:.60}"
            raise InputError(
                f'found {found}; give a number, or a name or quantity in quotes, as "10 years".'
            )
        if abs(given) > 1e300:
            given = np.inf if given > 0 else -np.inf
        if not self.holds(given) or (self.whole and np.floor(float(given)) != given):
            raise InputError(f"found {given:g}; it must be {self.wanted}.")
        return float(given)


@dataclass(frozen=True)
class Input:
    """A number that depends on the study's constants, parameters or variables.

    `name` is the text as it was written, and `formula` its meaning in the plant's units, which
    `Plant` fills in. `states` are words for the numbers from 1.
    """

    name: str
    rule: Rule
    states: tuple[str, ...] = ()
    formula: Formula = 0.0

    @property
    def names(self) -> list[str]:
        """The study's inputs that it depends on."""
        return names_in(self.formula)


Quantity = float | Input

AMOUNT = Rule(lambda v: (v >= 0) & (v < np.inf), "0 or more, and finite")
SIZE = Rule(lambda v: (v > 0) & (v < np.inf), "above 0, and finite")
LEVEL = Rule(lambda v: v >= 0, "0 or more")
PERIOD = Rule(lambda v: v > 0, "above 0 (inf means never)", kind=TIME)
SHARE = Rule(lambda v: (v >= 0) & (v <= 1), 'from 0 to 1 (write 90% as 0.9 or "90 %")')
SHAPE = Rule(lambda v: (v >= 0.01) & (v <= 1e4), "from 0.01 to 10,000")
SIGMA = Rule(lambda v: (v >= 0) & (v <= 20), "from 0 to 20 (it is no time; 0.3 to 1 is usual)")
COUNT = Rule(lambda v: (v >= 0) & (v < np.inf), "a whole number, 0 or more", whole=True)
CREWS = Rule(lambda v: v >= 0, "a whole number, 0 or more", whole=True)
NEEDED = Rule(lambda v: (v >= 1) & (v < np.inf), "a whole number, 1 or more", whole=True)
SWITCH = Rule(lambda v: (v == 0) | (v == 1), "true or false")
DURATION, FREQUENCY = AMOUNT.of(TIME), AMOUNT.of(RATE)

Horizon = Annotated[Any, AfterValidator(SIZE.of(TIME).read)]
Period = Annotated[Any, AfterValidator(PERIOD.read)]
Time = Annotated[Any, AfterValidator(DURATION.read)]
Age = Annotated[Any, AfterValidator(LEVEL.of(TIME).read)]
Rate = Annotated[Any, AfterValidator(FREQUENCY.read)]
Money = Annotated[Any, AfterValidator(AMOUNT.of(MONEY).read)]
MoneyRate = Annotated[Any, AfterValidator(AMOUNT.of(MONEY_RATE).read)]
WearSize = Annotated[Any, AfterValidator(SIZE.of(WEAR).read)]
Threshold = Annotated[Any, AfterValidator(LEVEL.of(WEAR).read)]
Share = Annotated[Any, AfterValidator(SHARE.read)]
Count = Annotated[Any, AfterValidator(COUNT.read)]
Crews = Annotated[Any, AfterValidator(CREWS.read)]
Switch = Annotated[Any, AfterValidator(SWITCH.read)]
