"""The sweeps around one leader, and the worst points that they lead to."""

from abc import ABC, abstractmethod

import numpy as np

from evoimprecise.propagation.points import distinct
from evoimprecise.propagation.shared import SharedPoints, points_run
from evoimprecise.results.regret_table import RegretTable
from evoimprecise.search.refinement.flips import Links, worst_corners
from evoimprecise.search.refinement.own_regrets import OwnRegrets
from evoimprecise.search.refinement.sweep import Sweep
from evoimprecise.search.refinement.trials import Trials
from evoimprecise.study.variables import Design
from evoimprecise.uncertainty.boxes import Boxes
from evoimprecise.uncertainty.fitness import Array

_FIRST_STEP, _SHORTEST_STEP, _NOISY_STEP = 1 / 16, 1 / 256, 1 / 24
_MULTIPLES, _NOISY_MULTIPLES = (1, 2.5), (0.8, 1.6, 2.5)
_WIDENINGS = 2
# A sweep, and a round of flips, may cost as much as so many policies.
_SWEEP_POLICIES, _FLIP_POLICIES = 100, 600
_FREE_CALLS = 300_000  # of a formula
_MOST_RIVALS = 8
_NOISE = 0.25  # standard errors


class Survey(ABC):
    """It is `complete` unless the search for a worst point was too costly to make."""

    sweep: Sweep  # around the leader
    reference_sweeps: dict[int, Sweep]  # by objective, around the designs that are best in it

    def __init__(self, trials: Trials, table: RegretTable) -> None:
        self.trials = trials
        self.table = table
        self.objectives: list[int] = np.flatnonzero(table.factor).tolist()
        self.complete = True

    @property
    def shared(self) -> SharedPoints:
        return self.trials.evaluated.criteria.pairing

    def serves(self, design: Design) -> bool:
        """Whether it can find the worst points of this design."""
        return len(self.sweep.gaps) == len(self.trials.gaps(design))

    @abstractmethod
    def worst(self, design: Design, boxes: Boxes) -> Array:
        """For each box, the point at which the design's regret is greatest."""

    def proposals(self) -> list[Design]:
        return []

    def is_separate(self) -> bool:
        """Whether the parts share no parameter and no room, so that `proposals` holds the best."""
        return False

    def size(self, design: Design, points: Array, regrets: Array) -> Array:
        """About how large the design's regret at these points is, given how large at least."""
        return np.nan_to_num(regrets, posinf=0).clip(0)

    def noise(self, objective: int) -> float:
        policy = self.table.policies[self.table.excess[:, objective].mean(axis=1).argmin()]
        name = self.trials.evaluated.criteria.objectives[objective]
        return _NOISE * policy.objectives[name].std_error

    def best_known(self, points: Array) -> list[Design]:
        """The policies that are best at those of the points that are shared."""
        wanted = {point.tobytes() for point in points}
        known = self.shared.points[: self.table.excess.shape[2]]
        columns = [k for k, point in enumerate(known) if point.tobytes() in wanted]
        winners = self.table.excess[:, self.objectives][:, :, columns].argmin(axis=0)
        centres = [sweep.centre for sweep in self.reference_sweeps.values()]
        return [*centres, *(self.table.policies[k].design for k in np.unique(winners))]

    def _allowance(self, policies: int) -> float:
        calls = policies * points_run(self.trials.evaluated.estimator.plan)
        return max(calls, _FREE_CALLS * policies / _FLIP_POLICIES if self.trials.exact else 0)


class OneObjective(Survey):
    """One sweep serves for all, as the best designs lie around the leader."""

    def __init__(
        self, trials: Trials, centre: Design, table: RegretTable, last: Survey | None
    ) -> None:
        super().__init__(trials, table)
        first = dict.fromkeys(trials.moves.axes, _FIRST_STEP)
        self.steps: dict[str, float] = last.steps if isinstance(last, OneObjective) else first
        multiples = _MULTIPLES if trials.exact else _NOISY_MULTIPLES
        shortest = _SHORTEST_STEP if trials.exact else _NOISY_STEP
        for _ in range(1 + _WIDENINGS):
            parts = trials.moves.around(centre, self.steps, multiples)
            shared = self._affordable_points(sum(len(part.moves) for part in parts))
            self.sweep = Sweep(trials, centre, parts, shared.points)
            self.own = OwnRegrets(self.sweep, self.objectives[0], shared)
            reach = self.own.reach()
            self.steps |= {
                name: max(far if at_edge else far / 1.5, shortest, self.steps[name] / 4)
                for name, (far, at_edge) in reach.items()
            }
            if not any(at_edge for _, at_edge in reach.values()):
                break
        self.reference_sweeps = {self.objectives[0]: self.sweep}
        self._all_corners = shared is self.shared and not shared.drawn

    def worst(self, design: Design, boxes: Boxes) -> Array:
        if self._all_corners:
            return self.own.worst_known(design, boxes)
        calls = len(self.sweep.designs) * len(boxes) * len(self.own.links.groups)
        if calls <= self._allowance(_FLIP_POLICIES):
            return self.own.worst(design, boxes)
        self.complete = False
        return self.own.worst_known(design, boxes)

    def serves(self, design: Design) -> bool:
        return super().serves(design) and self.sweep.covers(design)

    def proposals(self) -> list[Design]:
        return [self.own.proposal()]

    def is_separate(self) -> bool:
        return not self.own.competing and self.own.links.table.sum(axis=0).max(initial=0) <= 1

    def size(self, design: Design, points: Array, regrets: Array) -> Array:
        predicted = self.own.at(points)[self.sweep.nearest(design)].sum(axis=0)
        return np.maximum(super().size(design, points, regrets), predicted)

    def _affordable_points(self, designs: int) -> SharedPoints:
        """The shared points, or else fewer corners of each box, in opposite pairs."""
        count, boxes = self._allowance(_SWEEP_POLICIES) / max(designs, 1), self.shared.boxes
        pairs = int(max(count / 2 / len(boxes), 1, 8 / len(boxes)))
        if len(self.shared.points) <= max(count, 2 * pairs * len(boxes)):
            return self.shared
        up = self.trials.random.random((pairs, *boxes.low.shape)) < 0.5
        up[0] = True
        corners = np.where(np.concatenate([up, ~up]), boxes.high, boxes.low)
        return SharedPoints(boxes, distinct(np.concatenate(corners)), True)


class SeveralObjectives(Survey):
    """The leader is a compromise, far from the best designs, which have sweeps of their own."""

    def __init__(
        self, trials: Trials, centre: Design, table: RegretTable, last: Survey | None
    ) -> None:
        super().__init__(trials, table)
        steps = dict.fromkeys(trials.moves.axes, _NOISY_STEP)
        self.sweep = Sweep(trials, centre, trials.moves.near(centre, steps), trials.middle)
        self.reference_sweeps = {}
        for q in self.objectives:
            if last and q in last.reference_sweeps and len(last.sweep.gaps) == len(self.sweep.gaps):
                self.reference_sweeps[q] = last.reference_sweeps[q]
                continue
            end = table.policies[table.excess[:, q].mean(axis=1).argmin()].design
            parts = trials.moves.around(end, dict.fromkeys(steps, _FIRST_STEP), _MULTIPLES)
            self.reference_sweeps[q] = Sweep(trials, end, parts, trials.middle)

    def worst(self, design: Design, boxes: Boxes) -> Array:
        """Against the policies that are most often the best."""
        factor, criteria = self.table.factor[:, None], self.trials.evaluated.criteria
        policies = list(self.trials.evaluated.policies.values())
        best = criteria.values([policies[p.number - 1] for p in self.table.policies]).min(axis=0)
        with np.errstate(invalid="ignore"):
            excess = np.nan_to_num(self.trials.values([design], self.shared.points)[0] - best)
        regrets = (excess * factor).max(axis=0)
        rows = [own[regrets[own].argmax()] for own in boxes.members(self.shared.points)]
        if not self.shared.drawn:
            return self.shared.points[rows]
        if self.trials.large_and_noisy:  # left to confirmation
            self.complete = False
            return self.shared.points[rows]
        wins = np.bincount(self.table.excess[:, self.objectives].argmin(axis=0).ravel())
        most = np.argsort(-wins, kind="stable")[: min(np.count_nonzero(wins), _MOST_RIVALS)]
        rivals = [self.table.policies[k].design for k in most]

        def terms(points: Array) -> Array:
            values = self.trials.values([design, *rivals], np.concatenate(points))
            with np.errstate(invalid="ignore"):
                excess = np.nan_to_num(values[0] - values.min(axis=0))
            return (excess * factor).max(axis=0).reshape(1, *points.shape[:2])

        links = Links(np.ones((1, len(boxes.names)), dtype=bool))
        return worst_corners(terms, links, boxes, self.shared.points[rows])
