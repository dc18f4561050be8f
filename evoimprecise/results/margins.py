"""Whether a design meets a limit on an objective, allowing for Monte Carlo error.

A limit is met if it holds after each box's bound is moved three standard errors towards it, and
missed if it fails after moving them away. A box counts towards a saving's belief if it saves three
paired errors. Each allowance leaves a risk of about 1 in 740:

- With few events, the allowance grows as the score bound of a Poisson count does.
- With no event in n histories, its chance may be 6.6 / n. Its size is taken from the designs that
  had events; without any, it is 1 for a limit up to 1, and any other limit stays unsettled. A
  difference is then unknown. A quantile q needs 6.6 / (1 - q) histories.
- Where the largest histories fall off too slowly for a finite variance, 6.6 more of five times the
  third largest are allowed for.
- With sampled boxes, a belief is the Clopper-Pearson lower limit of its share of them.
"""

import math
from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np

from evoimprecise.study.constraints import Constraint
from evoimprecise.study.objectives import Objective
from evoimprecise.uncertainty.fitness import Array, Fitness, weighted_quantile
from evoimprecise.uncertainty.sampling_error import ERRORS, UNSEEN, needed_share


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


def verdict_of(margins: Iterable[Margin]) -> str:
    """Whether the limits are all "met", or one is "missed", or else "unsettled"."""
    verdicts = {margin.verdict for margin in margins}
    return next((word for word in ("missed", "unsettled") if word in verdicts), "met")


@dataclass(frozen=True)
class Limit:
    """A constraint on an objective."""

    constraint: Constraint
    objective: Objective
    exact: bool  # the values have no Monte Carlo error
    sampled: int  # how many boxes were drawn; 0 if all are listed
    event_size: float = 1.0  # what an event that no history had is taken to add to its history

    @property
    def name(self) -> str:
        return str(self.constraint.objective)

    @property
    def upper(self) -> bool:
        return self.constraint.at_most is not None

    @property
    def bound(self) -> float:
        return (self.constraint.at_most if self.upper else self.constraint.at_least) or 0.0

    @property
    def sign(self) -> int:
        """What makes more worse."""
        return 1 if self.upper else -1

    def facing(self, fitness: Fitness) -> Array:
        return fitness.high if self.upper else fitness.low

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
            blind = (histories < fewest) & (not self.exact)
            allowance[blind], needed[blind] = np.inf, np.maximum(needed[blind], fewest)
        elif tolerated > 0 or self.objective.is_probability:
            unseen = (errors == 0) & (events == 0) & (not self.exact)
            allowance[unseen] = self.event_size * np.minimum(UNSEEN / histories[unseen], 1)
            needed[unseen] = self.event_size * UNSEEN / tolerated if tolerated > 0 else np.inf
        return allowance, needed

    def margin(self, fitness: Fitness, errors: Array, histories: Array) -> Margin:
        """`errors` and `histories` are those at the end of each box that faces the limit."""
        ends = self.facing(fitness)
        room = self.room(ends)
        allowance, needed = self.allowance(ends, errors, histories)

        belief = self.constraint.belief
        # Sampled boxes must show more than the belief, and may show less.
        shown, hoped = (
            needed_share(belief, self.sampled),
            1 - needed_share(1 - belief, self.sampled),
        )

        def binding(rooms: Array, mass: float = belief) -> float:
            if belief == 1 or mass == 1:
                return float(rooms.min())
            return float(-weighted_quantile(-rooms, fitness.mass, mass))

        with np.errstate(invalid="ignore"):
            cautious = np.nan_to_num(room - allowance, nan=-np.inf, posinf=np.inf, neginf=-np.inf)
        (boxes,) = np.nonzero(room == binding(room))
        box = int(boxes[cautious[boxes].argmin()])
        return Margin(
            room=float(room[box]),
            std_error=float(errors[box]),
            least=binding(cautious, shown),
            most=binding(room + ERRORS * errors, hoped if self.sampled else belief),
            needed=-binding(-needed, shown),
            box=box,
            histories=int(histories[box]),
        )


def _allowance(error: Array, events: Array) -> Array:
    """Three standard errors, and more where few events make both estimate and error too low.

    It is the score bound of a Poisson count with the same relative error.
    """
    with np.errstate(all="ignore"):
        skew = ERRORS / 2 * np.where(events > 0, np.minimum(error / events, 1), 0)
    return ERRORS * error * (skew + np.sqrt(1 + skew**2))
