"""A study as a sum over parts: each part's choices, with their regrets and their use of limits.

Where parts share no parameter, a design's regret is the sum of each part's own, and its worst
point is made of theirs. So the least sum is the least regret.
"""

import math
from collections import Counter
from collections.abc import Sequence
from functools import cached_property

import numpy as np

from evoimprecise.models.parts import ModelPart, ModelParts
from evoimprecise.search.parts.allocation import allocate
from evoimprecise.search.parts.choices import MOST_CHOICES, Choices, count_of, is_listed, levels
from evoimprecise.study.definition import StudyDefinition
from evoimprecise.study.rules import Condition, conditions
from evoimprecise.study.variables import Design
from evoimprecise.uncertainty.boxes import Boxes
from evoimprecise.uncertainty.evidence import Evidence
from evoimprecise.uncertainty.fitness import Array


class Separable:
    """Real variables take a `share` of their range about the design `centre`. A part with too
    many choices moves one variable at a time from there, at the nominal parameters."""

    def __init__(
        self,
        parts: ModelParts,
        definition: StudyDefinition,
        centre: Design | None = None,
        share: float = 1.0,
    ) -> None:
        self.parts, self.definition = parts, definition
        self.signs = np.array(
            [-1 if each.maximize else 1 for each in definition.objectives.values()]
        )
        variables = definition.variables
        values = {
            k: levels(each, centre[k] if centre else None, share) for k, each in variables.items()
        }
        # What the relaxation takes to be unlimited starts at its greatest.
        self.centre = centre or {
            k: own[-1 if k in parts.unused else len(own) // 2] for k, own in values.items()
        }
        rules = [
            own for each in definition.constraints if each.rule for own in conditions(each.rule)
        ]
        part_of = {
            name: number for number, part in enumerate(parts.parts) for name in part.variables
        }
        within: list[list[Condition]] = [[] for _ in parts.parts]
        self.linear: list[tuple[dict[str, float], float]] = []
        self.is_complete = not (parts.relaxed or parts.unused)  # nothing is beyond its tables
        for rule in rules:
            owners = {part_of.get(name, -1) for name in rule.names if name in variables}
            if len(owners) == 1 and -1 not in owners:
                within[owners.pop()].append(rule)
            elif gap := _linear_gap(rule, definition):
                self.linear.append(gap)
            else:
                self.is_complete = False
        groups = {name: group for group in definition.evidence.groups for name in group.names}
        self.choices: list[Choices] = []
        self._repeats: list[Choices] = []  # the centre of a part that is counted once too often
        for part, own in zip(parts.parts, within, strict=True):
            evidence = Evidence(
                tuple({id(groups[k]): groups[k] for k in part.parameters if k in groups}.values())
            )
            if math.prod(count_of(variables[name]) for name in part.variables) <= MOST_CHOICES:
                self.choices.append(
                    Choices.listed(
                        part, {k: values[k] for k in part.variables}, own, definition, evidence
                    )
                )
            else:
                self._one_at_a_time(part, values, own)
        self.is_complete &= all(each.designs for each in self.choices)

    def _one_at_a_time(
        self, part: ModelPart, values: dict[str, list[object]], rules: Sequence[Condition]
    ) -> None:
        self.is_complete = False
        still = {name: [self.centre[name]] for name in part.variables}
        for name in part.variables:
            thinned = values[name][:: len(values[name]) // 12 + 1]
            self.choices.append(
                Choices.listed(part, still | {name: thinned}, rules, self.definition, Evidence())
            )
        self._repeats += [Choices.listed(part, still, (), self.definition, Evidence())] * (
            len(still) - 1
        )

    @property
    def has_real_variables(self) -> bool:
        return not all(map(is_listed, self.definition.variables.values()))

    @property
    def shares_parameters(self) -> bool:
        uses = Counter(
            name for each in self.choices if each.designs[1:] for name in each.evidence.names
        )
        return any(count > 1 for count in uses.values())

    @cached_property
    def regrets(self) -> list[Array]:
        """Each part's own, as (choices, objectives)."""
        pairs = zip(self.choices, self._lowest, strict=True)
        return [each.own.upper_mean(each.at_own * self.signs[:, None] - low) for each, low in pairs]

    @cached_property
    def _lowest(self) -> list[Array]:
        """Each part's best, as (objectives, its own points)."""
        return [(each.at_own * self.signs[:, None]).min(axis=0) for each in self.choices]

    def measure_from(self, wider: "Separable") -> None:
        """The best at a point may lie outside these choices."""
        self._lowest = [np.minimum(*pair) for pair in zip(self._lowest, wider._lowest, strict=True)]  # noqa: SLF001

    @property
    def is_limited(self) -> bool:
        return bool(len(self._limits[1]))

    def least(self, costs: Sequence[Array], spare: float = 0.0) -> list[int] | None:
        """The choice of each part that makes their sum least, within the rules, and within the
        limits with a share of each to `spare`."""
        uses, room = self._limits
        is_limit = np.arange(len(room)) >= len(self.linear)
        return allocate(costs, uses, room - spare * abs(room) * is_limit)

    def design(self, picks: Sequence[int]) -> Design:
        design = dict(self.centre)
        for each, pick in zip(self.choices, picks, strict=True):
            design |= {
                k: value for k, value in each.designs[pick].items() if value != self.centre[k]
            }
        return design

    def at(self, points: Array) -> list[Array]:
        """Each part's terms at points of all parameters, signed so that less is better."""
        place = {name: column for column, name in enumerate(self.definition.evidence.names)}
        own = (points[:, [place[name] for name in each.evidence.names]] for each in self.choices)
        return [
            each.terms(p) * self.signs[:, None] for each, p in zip(self.choices, own, strict=True)
        ]

    def worst_points(self, picks: Sequence[int], weights: Array, boxes: Boxes) -> Array:
        """In each box, the corner at which each part's own regret is greatest."""
        points, stakes = boxes.high.copy(), np.full(boxes.high.shape, -1.0)
        place = {name: column for column, name in enumerate(boxes.names)}
        for each, pick, lowest in zip(self.choices, picks, self._lowest, strict=True):
            columns, corners = [place[name] for name in each.evidence.names], each.own.points
            regret = ((each.at_own[pick] * self.signs[:, None] - lowest) * weights[:, None]).sum(
                axis=0
            )
            inside = (boxes.low[:, None, columns] <= corners) & (
                corners <= boxes.high[:, None, columns]
            )
            regrets = np.where(inside.all(axis=2), regret, -np.inf)
            decides = regrets.max(axis=1, keepdims=True) > stakes[:, columns]
            points[:, columns] = np.where(
                decides, corners[regrets.argmax(axis=1)], points[:, columns]
            )
            stakes[:, columns] = np.maximum(stakes[:, columns], regrets.max(axis=1, keepdims=True))
        return points

    @cached_property
    def _limits(self) -> tuple[list[Array], Array]:
        """What each choice uses of each rule and limit, at its worst, and the room in each."""
        declared = self.definition.objectives
        limits = [each for each in self.definition.constraints if each.objective]
        columns = [list(declared).index(str(each.objective)) for each in limits]
        signs = np.array([1 if each.at_most is not None else -1 for each in limits])

        def uses(choices: Choices) -> Array:
            moved = [
                [
                    sum(
                        slopes.get(k, 0) * (v - self.centre[k])
                        for k, v in design.items()
                        if k in slopes
                    )
                    for slopes, _ in self.linear
                ]
                for design in choices.designs
            ]
            worst = (choices.at_own[:, columns] * signs[:, None]).max(axis=2)
            return np.concatenate([np.reshape(moved, (len(worst), -1)), worst], axis=1)

        room = [
            -offset - sum(s * self.centre[k] for k, s in slopes.items())
            for slopes, offset in self.linear
        ]
        for limit, sign in zip(limits, signs, strict=True):
            output = declared[str(limit.objective)].statistic(str(limit.objective)).output
            bound = limit.at_most if limit.at_most is not None else limit.at_least
            room.append(sign * self.parts.as_sum(output, float(bound or 0.0)))
        return list(map(uses, self.choices)), np.array(room) + sum(
            uses(each)[0] for each in self._repeats
        )


def _linear_gap(
    rule: Condition, definition: StudyDefinition
) -> tuple[dict[str, float], float] | None:
    """The slopes and offset of a sum that the rule keeps at or below 0, if it is such a rule."""
    side, found = rule.side, rule.linear(definition.constants)
    if side is None or found is None:
        return None
    (sign, strict), (slopes, offset) = side, found
    return {name: sign * slope for name, slope in slopes.items()}, sign * offset + 1e-6 * strict
