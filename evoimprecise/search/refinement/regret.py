"""Takes the leader to the least regret, and makes the regret table show that regret truly.

It alternates between a design's worst point in each box and the best design at that point. The
worst points join the shared ones, and the best designs there become policies.
"""

import numpy as np

from evoimprecise.propagation.points import distinct, joined
from evoimprecise.propagation.shared import SharedPoints, points_run
from evoimprecise.results.policy import Policy
from evoimprecise.results.regret_table import RegretTable
from evoimprecise.search.refinement.descent import Descent
from evoimprecise.search.refinement.goals import Regret
from evoimprecise.search.refinement.leader import leader_of
from evoimprecise.search.refinement.references import References
from evoimprecise.search.refinement.surveys import OneObjective, SeveralObjectives, Survey
from evoimprecise.search.refinement.trials import Trials
from evoimprecise.study.variables import Design, design_key
from evoimprecise.uncertainty.boxes import Boxes
from evoimprecise.uncertainty.fitness import Array

_MOST_LEADERS, _MOST_SWEEPS, _MOST_CUTS = 12, 8, 3
_AHEAD = 0.03  # a new leader with this share less regret gets a sweep of its own
_MOST_RIVALS, _CLOSE = 16, 0.15  # a close rival has up to this share more regret
_BOXES_AT_ONCE, _MOST_WAVES = 32, 4
# As shares of the regret: the gain that is worth another sweep, exactly and under noise; how
# near a reference must be to the best; and what further boxes may add to a settled figure.
_GAIN, _NOISY_GAIN, _TOLERANCE, _NEGLIGIBLE = 0.01, 0.03, 0.015, 0.03


class RegretSearch:
    """`shown` tells, by policy number, whether the table is known to give its true regret."""

    def __init__(self, trials: Trials) -> None:
        self.trials = trials
        self.references = References(trials)
        self.shown: dict[int, bool] = {}
        self._examined: set[int] = set()
        self.survey: Survey | None = None
        self.improving = False
        boxes = trials.evaluated.criteria.pairing.boxes
        self._waves = _waves(boxes, trials.random)
        self._points = boxes.low[:0]  # the worst points so far, all with their references
        self._published: set[bytes] = set()  # those whose references are policies

    def settle(self) -> None:
        """Refine the leader, and then any that takes the lead, until the leader is a known one."""
        for _ in range(_MOST_LEADERS):
            table = self.trials.table()
            if table is None or (leader := leader_of(table)).number in self.shown:
                return
            if self._is_too_dear(table):
                return
            self.trials.limits.learn(leader)
            if leader.number in self.trials.limits.broken:
                continue
            if survey := self._survey_for(leader, table):
                known = list(self.shown)
                self._publish(survey, leader, self._study(survey, leader.design, self._waves[0]))
                regrets = (table := self.trials.table() or table).by_number()
                least = min((regrets.get(number, np.inf) for number in known), default=np.inf)
                if regrets.get(leader.number, np.inf) >= (1 - _AHEAD) * least:
                    continue
            self._refine(leader, table)

    def examine_rivals(self) -> None:
        """Share the worst points of the leader's close rivals too. Under noise, fresh histories
        could else put one ahead whose regret is small only because those points are unknown."""
        for _ in range(_MOST_RIVALS):
            table, survey = self.trials.table(), self.survey
            if table is None or not isinstance(survey, OneObjective):
                return
            close = np.flatnonzero(table.regret <= (1 + _CLOSE) * table.regret.min())
            rivals = (table.policies[k] for k in sorted(close, key=table.regret.__getitem__))
            known = self._examined | self.shown.keys()
            if not (rival := next((each for each in rivals if each.number not in known), None)):
                return
            self._examined.add(rival.number)
            survey.table = table
            self._share(survey, self._study(survey, rival.design, self._waves[0]))

    def is_shown(self, policy: Policy, table: RegretTable) -> bool:
        """Whether the table gives this policy's true regret. No new design is run."""
        if policy.number in self.shown:
            return self.shown[policy.number]
        if len(self._waves) > 1 or not (survey := self._survey_for(policy, table)):
            return False
        worst = survey.worst(policy.design, self._waves[0])
        return survey.complete and all(point.tobytes() in self._published for point in worst)

    def _survey_for(self, policy: Policy, table: RegretTable) -> Survey | None:
        """The last one, if it serves this policy."""
        if not self.survey:
            return None
        self.survey.table = table
        return self.survey if self.survey.serves(policy.design) else None

    def _refine(self, policy: Policy, table: RegretTable) -> None:
        least = _GAIN if self.trials.exact else _NOISY_GAIN
        kind = OneObjective if np.count_nonzero(table.factor) == 1 else SeveralObjectives
        self.improving = True
        for _ in range(_MOST_SWEEPS):
            table = self.trials.table() or table
            self.survey = survey = kind(self.trials, policy.design, table, self.survey)
            worst = {design_key(policy.design): self._study(survey, policy.design, self._waves[0])}
            self._publish(survey, policy, worst[design_key(policy.design)])
            best, gain = self._best(survey, worst, least)
            (policy,) = self.trials.keep([best])
            if not policy.replications:
                self.improving = False
                return
            self.improving = self.trials.limits.learn(policy) or gain > least
            self._publish(survey, policy, worst[design_key(best)])
            self.improving &= not self._is_too_dear(table)
            if not self.improving:
                break

    def _is_too_dear(self, table: RegretTable) -> bool:
        """With several noisy objectives a sweep is costly and its gain mostly noise. So probes may
        take only as many runs of the model as the policies did."""
        evaluated = self.trials.evaluated
        if not self.trials.large_and_noisy or np.count_nonzero(table.factor) == 1:
            return False
        each = points_run(evaluated.estimator.plan)
        return evaluated.probe_runs > each * len(evaluated.policies)

    def _best(self, survey: Survey, worst: dict[str, Array], least: float) -> tuple[Design, float]:
        """The best of the survey's designs, each judged at its own worst points, and its gain."""
        centre = survey.sweep.centre
        designs = [centre]

        def take_in(design: Design) -> None:
            if design_key(design) not in worst and self.trials.allows(design):
                worst[design_key(design)] = self._study(survey, design, self._waves[0])
                designs.append(design)

        def gain(descent: Descent, old: Design, new: Design) -> float:
            (was_over, was), (over, score) = descent.merits([old, new])
            return np.inf if over < was_over else 1 - score / was if 0 < was < np.inf else 0

        for design in survey.proposals():
            take_in(design)
        for _ in range(_MOST_CUTS):
            descent = Descent(self.trials, self.goal(survey), 0)
            best = descent.best(designs)
            if survey.is_separate() and gain(descent, centre, designs[-1]) >= -least / 2:
                break
            found = descent.best([best, *descent.proposals(survey.sweep, centre)])
            if gain(descent, best, found) <= least / 2:
                break
            take_in(found)
        descent = Descent(self.trials, self.goal(survey), 0)
        best = descent.best(designs)
        return best, gain(descent, centre, best)

    def goal(self, survey: Survey) -> Regret:
        """The regret at the worst points so far."""
        shared = SharedPoints(self._waves[0], self._points, True)
        return Regret(shared, self.references.best(self._points), survey.table.factor)

    def _study(self, survey: Survey, design: Design, boxes: Boxes) -> Array:
        """The design's worst point in each box, with the best designs there found."""
        points = distinct(survey.worst(design, boxes))
        values = self.references.offer([design, *survey.best_known(points)], points)[0]
        for objective, sweep in survey.reference_sweeps.items():
            with np.errstate(invalid="ignore"):
                regrets = values[objective] - self.references.best(points)[objective]
            tolerance = np.maximum(
                _TOLERANCE * survey.size(design, points, regrets), survey.noise(objective)
            )
            self.references.improve(sweep, objective, points, tolerance)
        self._points = joined(self._points, points)[0]
        return points

    def _publish(self, survey: Survey, policy: Policy, points: Array) -> None:
        """Of many boxes, go on until the references serve a further wave of them too."""
        if policy.number in self.shown:
            return
        self._share(survey, points)
        settled = len(self._waves) == 1
        for number, boxes in enumerate(self._waves[1:_MOST_WAVES], 2):
            points = self._study(survey, policy.design, boxes)
            self.trials.evaluated.share(points)
            before = self._regret_in(policy, boxes)
            self._share(survey, points)
            gained = self._regret_in(policy, boxes) > (1 + _NEGLIGIBLE) * before
            if settled := not gained or number == len(self._waves):
                break
        self.shown[policy.number] = settled and survey.complete

    def _share(self, survey: Survey, points: Array) -> None:
        self.trials.evaluated.share(points)
        self.trials.keep(self.references.designs(points, list(survey.reference_sweeps)))
        self._published |= {point.tobytes() for point in points}

    def _regret_in(self, policy: Policy, boxes: Boxes) -> float:
        table, points = self.trials.table(), self.trials.evaluated.criteria.pairing.points
        for row, group in enumerate(table.groups if table else ()):
            if table and policy.number in [each.number for each in group]:
                worst = (table.excess[row] * table.factor[:, None]).max(axis=0)
                return float(SharedPoints(boxes, points, True).upper_mean(worst))
        return 0.0


def _waves(boxes: Boxes, random: np.random.Generator) -> list[Boxes]:
    """All boxes in batches, in a random order in which the heavy ones tend to come first."""
    if len(boxes) <= _BOXES_AT_ONCE:
        return [boxes]
    order = np.argsort(random.exponential(size=len(boxes)) / boxes.mass)
    batches = np.split(order, range(_BOXES_AT_ONCE, len(order), _BOXES_AT_ONCE))
    masses = (boxes.mass[own] / boxes.mass[own].sum() for own in batches)
    return [
        Boxes(boxes.names, boxes.low[own], boxes.high[own], mass)
        for own, mass in zip(batches, masses, strict=True)
    ]
