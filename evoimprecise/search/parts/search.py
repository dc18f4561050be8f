"""Proposes the best design of a sum over parts, and then the rivals that its regret is from."""

from collections.abc import Iterator
from functools import cached_property

import numpy as np

from evoimprecise.errors import InputError
from evoimprecise.models.parts import ModelParts
from evoimprecise.propagation.shared import SharedPoints
from evoimprecise.search.driver import Search
from evoimprecise.search.evaluated import EvaluatedDesigns
from evoimprecise.search.parts.separable import Separable
from evoimprecise.study.variables import Design
from evoimprecise.uncertainty.fitness import Array

_ZOOMS = (1 / 4, 1 / 16, 1 / 64)  # the shares of a real variable's range that are tried in turn
_SPARES = (0.002, 0.01, 0.05)
_MOST_BOXES, _MOST_CORNERS, _MOST_PASSES = 16, 256, 20
_RATIOS = 10.0 ** np.linspace(-2, 2, 17)  # of one objective's weight to the others'


class PartsSearch(Search):
    """It makes the whole search if `suffices`, and else gives `starts` for another."""

    def __init__(self, evaluated: EvaluatedDesigns, parts: ModelParts) -> None:
        super().__init__(evaluated)
        self.parts, self.definition = parts, evaluated.definition
        self.sums = Separable(parts, self.definition)
        self._searched = np.isin(list(self.definition.objectives), evaluated.criteria.objectives)
        self._weights = np.zeros(len(self._searched))
        self._weights[self._searched] = evaluated.criteria.weights
        self._steps, self._settled = self._schedule(), False

    @classmethod
    def of(cls, evaluated: EvaluatedDesigns) -> "PartsSearch | None":
        """None if the model names no parts, or if they cannot be worked out."""
        context, space = evaluated.context, evaluated.definition.space
        if space.conditional or space.equalities.solved:
            return None
        try:
            parts = context.extras.independent_parts(context.definition, context.code)
            search = parts and cls(evaluated, parts)
            return search if search and search.starts else None
        except InputError:  # some design or point is refused, which the usual search will tell
            return None

    @property
    def suffices(self) -> bool:
        """A limit at a belief below 1 has more room than the parts' worst cases leave it."""
        certain = all(each.belief == 1 for each in self.definition.constraints)
        return self.sums.is_complete and certain and len(self.parts.parts) > 1

    @cached_property
    def starts(self) -> list[Design]:
        """The least sum of regrets, under each weighting of the objectives."""
        if not all(each.designs for each in self.sums.choices):
            return []
        found = (self._least_regret(self.sums, weights) for weights in self._weightings())
        return [self.sums.design(picks) for picks in found if picks is not None]

    def ask(self) -> list[Design]:
        return next(self._steps, [])

    def has_settled_regret(self) -> bool:
        return self._settled

    def worth(self) -> dict[str, float]:
        """A parameter takes away only regret of the parts that it is in."""
        weights, total = self._scaled(self._weights), 0.0
        removed = dict.fromkeys(self.definition.evidence.names, 0.0)
        for choices, regrets in zip(self.sums.choices, self.sums.regrets, strict=True):
            least = float((regrets * weights).sum(axis=1).min())
            total += least
            for name in choices.evidence.names if least > 0 else ():
                removed[name] += max(
                    least - choices.regret_left(name, self.sums.signs * weights), 0
                )
        return {name: own / total if total else 0.0 for name, own in removed.items()}

    def _schedule(self) -> Iterator[list[Design]]:
        yield self.starts
        sums, weights = self.sums, self._scaled(self._weights)
        picks = self._least_regret(sums, weights)
        assert picks is not None
        for share in _ZOOMS if sums.has_real_variables else ():
            closer = Separable(self.parts, self.definition, sums.design(picks), share)
            closer.measure_from(self.sums)
            if (found := self._least_regret(closer, weights)) is not None:
                sums, picks = closer, found
        if sums.shares_parameters:
            picks = self._at_all_corners(sums, picks, weights)
        yield [sums.design(picks)]
        if self.evaluated.criteria.limits and not (
            self.parts.exact and self.evaluated.criteria.exact
        ):
            # Noise, or what the sum leaves out, may put the optimum just past a limit.
            safer = (self._least_regret(sums, weights, spare) for spare in _SPARES)
            yield [sums.design(own) for own in (picks, *safer) if own is not None]
        boxes = self.evaluated.criteria.pairing.boxes.bounded()
        if self.definition.evidence.names:
            points = sums.worst_points(picks, weights, boxes)
            self.evaluated.share(points)
            rivals = self._best_at(
                np.concatenate(
                    [
                        points[np.argsort(-boxes.mass, kind="stable")[:_MOST_BOXES]],
                        boxes.low[:1],
                        boxes.high[:1],
                    ]
                ),
                weights,
            )
            yield rivals or [sums.design(picks)]
        limited = bool(self.definition.evidence.names) and sums.is_limited
        single = np.count_nonzero(weights) == 1 and len(boxes) <= _MOST_BOXES
        self._settled = self.parts.exact and single and not (limited or sums.shares_parameters)

    def _least_regret(
        self, sums: Separable, weights: Array, spare: float = 0.0
    ) -> list[int] | None:
        return sums.least([(own * weights).sum(axis=1) for own in sums.regrets], spare)

    def _best_at(self, points: Array, weights: Array) -> list[Design]:
        terms = [(own * weights[:, None]).sum(axis=1) for own in self.sums.at(points)]
        found = (self.sums.least([own[:, k] for own in terms]) for k in range(len(points)))
        return [self.sums.design(picks) for picks in found if picks is not None]

    def _at_all_corners(self, sums: Separable, picks: list[int], weights: Array) -> list[int]:
        """Parts that share a parameter are not all at their worst at once. So each is changed in
        turn, for as long as that lowers the regret of the whole at every corner."""
        plan = self.evaluated.estimator.plan
        if sums.is_limited or plan.skips_corners or not 0 < len(plan.vertices) <= _MOST_CORNERS:
            return picks
        corners = SharedPoints(plan.boxes, plan.vertices, False)
        terms = [(own * weights[:, None]).sum(axis=1) for own in sums.at(plan.vertices)]
        regrets, picks = [own - own.min(axis=0) for own in terms], list(picks)
        total = np.sum([own[pick] for own, pick in zip(regrets, picks, strict=True)], axis=0)
        for _ in range(_MOST_PASSES):
            before = list(picks)
            for number, own in enumerate(regrets):
                totals = total + own - own[picks[number]]
                scores = corners.upper_mean(totals)
                if scores.min() < scores[picks[number]] * (1 - 1e-9):
                    picks[number] = int(scores.argmin())
                    total = totals[picks[number]]
            if picks == before:
                break
        return picks

    def _weightings(self) -> list[Array]:
        """The study's own first. Then along the front, from each objective alone."""
        own = [self._scaled(self._weights)]
        if self._searched.sum() > 1:
            searched = np.flatnonzero(self._searched)
            for objective in searched[1:] if len(searched) == 2 else searched:
                heavy = np.arange(len(self._searched)) == objective
                own += [
                    self._scaled(self._searched * np.where(heavy, r, 1))
                    for r in (1e-6, *_RATIOS, 1e6)
                ]
        return own

    def _scaled(self, weights: Array) -> Array:
        """Each objective is measured by the most that it loses where another is best."""
        if self._searched.sum() == 1:
            return weights
        spans = np.sum(
            [
                own[own[:, self._searched].argmin(axis=0)].max(axis=0) - own.min(axis=0)
                for own in self.sums.regrets
            ],
            axis=0,
        )
        return weights / np.where(spans > 0, spans, 1)
