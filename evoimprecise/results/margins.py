"""Whether a design meets a limit on an objective, allowing for Monte Carlo error."""

import math
from dataclasses import dataclass

import numpy as np

from evoimprecise.study.constraints import Constraint
from evoimprecise.study.objectives import Objective
from evoimprecise.uncertainty.fitness import Array, Fitness, weighted_quantile

# A verdict needs this many standard errors, so it is wrong about once in 740 times at the limit.
ERRORS = 3.0
# With that same risk, an event that n histories missed has a probability below this over n.
UNSEEN = 6.6


@dataclass(frozen=True)
class Margin:
    """The room left to a limit in the binding `box`; negative if the limit is passed."""

    room: float
    std_error: float
    least: float  # the room that noise cannot take away
    most: float  # and that it could give
    needed: float  # the histories that would show the limit to hold, if the room stays
    box: int
    histories: int  # at the point that binds

    @property
    def verdict(self) -> str:
        if self.least >= 0:
            return "met"
        return "missed" if self.most < 0 else "unsettled"

    def chance(self, cap: int) -> float:
        """About how likely `cap` histories are to show that the limit holds."""
        if self.verdict != "unsettled":
            return 1.0 if self.verdict == "met" else 0.0
        if not self.std_error or math.isinf(self.least):
            return 1.0 if self.needed <= cap else 0.0
        allowance = min(self.room - self.least, 2 * ERRORS * self.std_error)
        spare = self.room - allowance * math.sqrt(self.histories / cap)
        return (1 + math.erf(spare / self.std_error / math.sqrt(2))) / 2


@dataclass(frozen=True)
class Limit:
    """A constraint on an objective. `histories` of 1 below stand for a formula."""

    constraint: Constraint
    objective: Objective

    @property
    def name(self) -> str:
        return str(self.constraint.objective)

    @property
    def upper(self) -> bool:
        return self.constraint.at_most is not None

    @property
    def bound(self) -> float:
        return (self.constraint.at_most if self.upper else self.constraint.at_least) or 0.0

    def reached(self, margin: Margin) -> float:
        """The objective's worst value in the binding box."""
        return self.bound - margin.room if self.upper else self.bound + margin.room

    def room(self, values: Array) -> Array:
        return self.bound - values if self.upper else values - self.bound

    def allowance(self, values: Array, errors: Array, histories: Array) -> tuple[Array, Array]:
        """How much of each room noise could take, and the histories that would leave some."""
        room = self.room(values)
        # How far a value is from its best: no event under an upper limit, all under a lower one.
        events, tolerated = (values, self.bound) if self.upper else (1 - values, 1 - self.bound)
        allowance = _allowance(errors, events)
        with np.errstate(all="ignore"):
            needed = np.where(room > 0, histories * (allowance / room) ** 2, np.inf)
        if (quantile := self.objective.quantile) is not None:
            fewest = UNSEEN / (1 - quantile if self.upper else quantile)
            blind = (histories > 1) & (histories < fewest)
            allowance[blind], needed[blind] = np.inf, np.maximum(needed[blind], fewest)
        elif tolerated > 0 or self.objective.is_probability:
            unseen = (histories > 1) & (errors == 0) & (events == 0)
            allowance[unseen] = np.minimum(UNSEEN / histories[unseen], 1)
            needed[unseen] = UNSEEN / tolerated if tolerated > 0 else np.inf
        return allowance, needed

    def margin(self, fitness: Fitness, errors: Array, histories: Array) -> Margin:
        """`errors` and `histories` are those at the end of each box that faces the limit."""
        ends = fitness.high if self.upper else fitness.low
        room = self.room(ends)
        allowance, needed = self.allowance(ends, errors, histories)

        def binding(rooms: Array) -> float:
            return float(-weighted_quantile(-rooms, fitness.mass, self.constraint.belief))

        with np.errstate(invalid="ignore"):
            cautious = np.nan_to_num(room - allowance, nan=-np.inf, posinf=np.inf, neginf=-np.inf)
        (boxes,) = np.nonzero(room == binding(room))
        box = int(boxes[cautious[boxes].argmin()])
        return Margin(
            room=float(room[box]),
            std_error=float(errors[box]),
            least=binding(cautious),
            most=binding(room + ERRORS * errors),
            needed=-binding(-needed),
            box=box,
            histories=int(histories[box]),
        )

    def __str__(self) -> str:
        belief = self.constraint.belief
        text = f"{self.name} {'<=' if self.upper else '>='} {self.bound:g}"
        return f"{text} with belief {belief:g}" if belief < 1 else text


def _allowance(error: Array, events: Array) -> Array:
    """Three standard errors, and more where few events make both estimate and error too low.

    It is the score bound of a Poisson count with the same relative error.
    """
    with np.errstate(all="ignore"):
        skew = ERRORS / 2 * np.where(events > 0, np.minimum(error / events, 1), 0)
    return ERRORS * error * (skew + np.sqrt(1 + skew**2))
