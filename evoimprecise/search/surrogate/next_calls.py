"""Where the next calls go: wherever they tell most about what decides the answer.

A *question* is a set of predictions, or of differences between them. Each call of a round goes to
the candidate that removes most variance from one question, given the calls chosen before it.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import cycle

import numpy as np
from scipy.special import ndtr

from evoimprecise.ranking.pareto import non_dominated
from evoimprecise.results.calls import Call
from evoimprecise.search.surrogate.optimum import Optimum, PredictedProblem, shaken
from evoimprecise.study.variables import Design, design_key
from evoimprecise.uncertainty.fitness import Array

_TARGETS = 48  # in a question
_LONG_SHOTS, _DRAWN = 8, 400
_HOPE = 2.0  # standard deviations


@dataclass(frozen=True)
class _Question:
    """On the candidates `rows`, less those in `against`. `weights` are by column."""

    rows: Array
    weights: dict[int, float]
    against: Array | None = None
    long_shots: bool = False


class Round:
    def __init__(self, problem: PredictedProblem, optimum: Optimum, seed: Sequence[int]) -> None:
        self.problem, self.optimum, self.predictor = problem, optimum, problem.predictor
        self.generator = np.random.default_rng(seed)
        self.definition = problem.criteria.definition
        names = list(self.definition.objectives)
        self.columns = [names.index(name) for name in problem.criteria.objectives]
        self.weights = dict(zip(self.columns, optimum.factor.tolist(), strict=True))
        self.designs: list[Design] = []
        self.points: list[Array] = []

    def proposals(self, count: int, spent: Sequence[Call]) -> list[tuple[Design, Array]]:
        """Fewer than `count` only if a model without noise has been called at all that matter."""
        regret, front, long_shots = self._regret(), self._front(), self._long_shots()
        questions = [regret, *self._limits(), *front, regret, *long_shots, *front, *self._saving()]
        inputs = (
            self.predictor.scales.of_designs(self.designs),
            self.predictor.scales.of_points(np.array(self.points)),
        )
        processes = self.predictor.processes
        levels = [process.pairs(*inputs)[0] for process in processes]
        slopes = [process.slope(own) for process, own in zip(processes, levels, strict=True)]
        noise = [p.scatter(np.median(own)) ** 2 for p, own in zip(processes, levels, strict=True)]
        covariances = [process.covariance(*inputs) for process in processes]
        noisy = any(any(call.errors) for call in spent)
        keys = [(design_key(d), tuple(p)) for d, p in zip(self.designs, self.points, strict=True)]
        done = {(design_key(call.request.design), call.request.point) for call in spent}
        barred = np.array([self._is_barred(design) for design in self.designs])
        chosen: list[tuple[Design, Array]] = []
        for question in cycle(questions):
            closed = barred if noisy else barred | [key in done for key in keys]
            if len(chosen) == count or closed.all():
                break
            gain = np.zeros(len(keys))
            for q, weight in question.weights.items():
                links = slopes[q][question.rows, None] * covariances[q][question.rows]
                if question.against is not None:
                    links -= slopes[q][question.against, None] * covariances[q][question.against]
                variance = covariances[q].diagonal().clip(0) + noise[q]
                gain += ((weight * links) ** 2).sum(axis=0) / variance
            if question.long_shots:  # only a call at one of them can show it to be a winner
                gain[np.setdiff1d(np.arange(len(keys)), question.rows)] = 0
            best = int(np.where(closed, -1, gain).argmax())
            chosen.append((self.designs[best], self.points[best]))
            done.add(keys[best])
            for covariance, own in zip(covariances, noise, strict=True):
                link = covariance[best].copy()
                covariance -= np.outer(link, link / (max(link[best], 0) + own))
        return chosen

    def _regret(self) -> _Question:
        """The leader at its worst points, against their best designs and its own neighbours."""
        optimum, shared = self.optimum, self.problem.shared
        boxes = shared.boxes.pick(self.generator.random(_TARGETS))
        worst = optimum.worst[boxes]
        weighted = (optimum.values[0] - optimum.least) * optimum.factor[:, None]
        best = list(optimum.best[weighted.argmax(axis=0)[worst], worst])
        # Other points may prove the worst, so some of their best designs take part.
        others = self.generator.integers(len(shared.points), size=_TARGETS // 4)
        best += list(optimum.best[weighted.argmax(axis=0)[others], others])
        worst = np.append(worst, others)
        neighbours = self._moved([optimum.leader] * len(worst), 0.03, 0.15)
        points = shared.points[np.tile(worst, 2)]
        self._add(self._moved(best, 0.05, 0.3), points[: len(best)])
        leader = self._add([optimum.leader] * len(best), points[: len(best)])
        return _Question(self._add(best + neighbours, points), self.weights, np.tile(leader, 2))

    def _front(self) -> list[_Question]:
        if len(self.columns) == 1:
            return []
        optimum = self.optimum
        designs = [optimum.designs[i] for i in self.generator.choice(optimum.front, _TARGETS)]
        designs += self._moved(designs, 0.02, 0.15)
        return [_Question(self._add(designs, self._any_points(len(designs))), self._spans())]

    def _limits(self) -> list[_Question]:
        """At and around the leader: where each limit binds, and where else it might."""
        questions = []
        for limit in self.problem.limits:
            designs = [self.optimum.leader] * 8
            designs += self._moved(designs, 0.005, 0.05)
            rows = self._add(designs, np.tile(limit.points[0], (len(designs), 1)))
            points = self.problem.shared.points
            level, sd = self.predictor.pairs(designs[:1] * len(points), limit.column, points)
            feared = np.argsort(-(limit.sign * level + 3 * sd))[:4]
            rows = np.append(rows, self._add(designs[: len(feared)], points[feared]))
            questions.append(_Question(rows, {limit.column: 1}))
        return questions

    def _saving(self) -> list[_Question]:
        today = self.definition.baseline
        if today is None:
            return []
        points = self._any_points(_TARGETS // 2)
        leader = self._add([self.optimum.leader] * len(points), points)
        return [_Question(self._add([today] * len(points), points), self._spans(), leader)]

    def _long_shots(self) -> list[_Question]:
        """Designs that the surrogate knows too little of to rule out."""
        optimum, scales = self.optimum, self.predictor.scales
        genes = self.generator.random((_DRAWN // 2, len(scales.variables)))
        parents = [optimum.designs[i] for i in self.generator.choice(optimum.front, _DRAWN // 2)]
        designs = [*map(scales.design, genes), *self._moved(parents, 0.05, 0.5)]
        place = int(self.generator.choice(optimum.worst))
        points = np.tile(self.problem.shared.points[place], (len(designs), 1))
        chance = np.array([0.0 if self._is_barred(design) else 1.0 for design in designs])
        chance *= self.predictor.failing(designs, self.problem.shared.points) == 0
        for limit in self.problem.limits:
            process, where = (
                self.predictor.processes[limit.column],
                limit.points[[0] * len(designs)],
            )
            level, sd = self.predictor.pairs(designs, limit.column, where)
            room = limit.limit.room(process.value(level))
            chance *= ndtr(room / (process.slope(level) * sd + 1e-300))
        hopes = np.empty((len(designs), len(self.columns)))
        for j, (q, name) in enumerate(
            zip(self.columns, self.problem.criteria.objectives, strict=True)
        ):
            sign = -1 if self.definition.objectives[name].maximize else 1
            level, sd = self.predictor.pairs(designs, q, points)
            hopes[:, j] = sign * self.predictor.processes[q].value(level - sign * _HOPE * sd)
        known = optimum.values[optimum.violation == 0][:, :, place]
        gain = np.ones(len(designs))  # with no feasible design yet, any would do
        if len(known):  # by how much it might pass the front
            ahead = known[non_dominated(known)][None] - hopes[:, None]
            gain = (ahead * list(self._spans().values())).max(axis=2).min(axis=1)
        score = np.where(gain > 0, gain * chance, gain - (chance < 0.05) * 1e300)
        chosen = np.argsort(-score)[:_LONG_SHOTS]
        rows = self._add([designs[i] for i in chosen], points[chosen])
        return [_Question(rows, self._spans(), long_shots=True)]

    def _spans(self) -> dict[int, float]:
        """Weights that bring the objectives to one scale."""
        means = self.optimum.values[self.optimum.front].mean(axis=2)
        spans = np.ptp(means, axis=0) + 0.01 * abs(means).mean(axis=0)
        return {q: 1 / (span or 1) for q, span in zip(self.columns, spans.tolist(), strict=True)}

    def _any_points(self, count: int) -> Array:
        return self.generator.choice(self.problem.shared.points, count)

    def _moved(self, designs: Sequence[Design], least: float, most: float) -> list[Design]:
        scales = self.predictor.scales
        genes = np.array([scales.genes(design) for design in designs])
        return [scales.design(row) for row in shaken(genes, self.generator, least, most)]

    def _is_barred(self, design: Design) -> bool:
        if design_key(design) in self.predictor.failed:
            return True
        return design != self.definition.baseline and self.definition.rule_violation(design) > 0

    def _add(self, designs: Sequence[Design], points: Array) -> Array:
        """Make them candidates, and give their rows."""
        self.designs += designs
        self.points += list(points)
        return np.arange(len(self.designs) - len(designs), len(self.designs))
