"""Every design that a search has tried, so that none is simulated twice."""

import hashlib
from collections.abc import Sequence
from dataclasses import replace
from functools import cached_property

import numpy as np

from evoimprecise.assessment.context import RunContext
from evoimprecise.assessment.estimator import Advance, Estimator
from evoimprecise.assessment.sharing import at_shared_points
from evoimprecise.errors import ModelError
from evoimprecise.results.criteria import Criteria, default_weights
from evoimprecise.results.policy import FAILED, Policy
from evoimprecise.results.ranks import with_violations
from evoimprecise.search.sizing import most_designs
from evoimprecise.study.variables import Design, design_key
from evoimprecise.uncertainty.fitness import Array

# With more variables, probes are not stored: their keys alone would take gigabytes.
_MOST_STORED = 300


class EvaluatedDesigns:
    """A design that breaks a rule is `refused`: it is never simulated, and costs no budget.

    One that is only probed, at a few points, costs budget but is no policy.
    """

    def __init__(self, context: RunContext, objectives: Sequence[str] | None) -> None:
        declared = context.definition.objectives
        wanted = [objectives] if isinstance(objectives, str) else list(objectives or declared)
        self.context = replace(context, resolved=context.resolved.focused(wanted))
        self.definition = self.context.definition
        self.estimator = Estimator(self.context, paired=True)
        searched = [name for name in declared if name in wanted]
        priced = self.context.extras.priced(self.definition, searched)
        weights = default_weights(self.definition, searched, priced)
        shared, exact = self.estimator.shared, self.estimator.exact
        self.criteria = Criteria(self.definition, searched, shared, exact, weights)
        self.policies: dict[str, Policy] = {}
        self.refused: dict[str, Policy] = {}
        self.failed: dict[str, Policy] = {}
        self.generations: list[list[int]] = []
        self.advance: Advance | None = None
        self.budget = most_designs(self.definition)
        self.probe_runs = 0  # designs x points, whether stored or not
        self._probed: set[bytes] = set()
        self._probing = self.estimator  # the last one, which knows what it has run

    def __contains__(self, design: Design) -> bool:
        key = design_key(design)
        return key in self.policies or key in self.refused or key in self.failed

    @property
    def tried(self) -> int:
        return len(self.policies) + len(self.failed) + len(self._probed)

    @property
    def has_tried_all(self) -> bool:
        known = len(self.policies) + len(self.failed) + len(self.refused)
        return known >= self.definition.space.size

    @property
    def budget_left(self) -> int:
        return self.budget - self.tried

    def affordable(self, designs: Sequence[Design]) -> int:
        """How many of these, from the first, the budget covers."""
        new = set()
        for count, design in enumerate(designs):
            if self._is_new(key := design_key(design)) and not self.definition.rule_violation(
                design
            ):
                new.add(_short(key))
            if len(new) > self.budget_left:
                return count
        return len(designs)

    def covers(self, designs: Sequence[Design]) -> bool:
        return len(designs) <= self.budget_left or self.affordable(designs) == len(designs)

    def assess(self, designs: Sequence[Design]) -> list[Policy]:
        keys = [design_key(design) for design in designs]
        new = {}
        for key, design in zip(keys, designs, strict=True):
            if key in self.policies or key in self.failed:
                continue
            today = design == self.definition.baseline
            if not today and (violation := self.definition.rule_violation(design)):
                self.refused[key] = Policy(0, design, {}, violation=violation)
            else:
                new[key] = design
        results = self.estimator.attempts(list(new.values()), self.advance)
        mass, histories = self.estimator.plan.boxes.mass, self.definition.settings.histories
        read = {}  # on a grid, many designs can have one outcome
        for (key, design), result in zip(new.items(), results, strict=True):
            if isinstance(result, ModelError):
                if design == self.definition.baseline:
                    raise result
                self._fail(key, design, result)
                continue
            self._probed.discard(_short(key))
            if (digest := result.digest()) not in read:
                read[digest] = self.criteria.read(result, mass, histories)
            fitness, trials = read[digest]
            number, generation = len(self.policies) + 1, len(self.generations) + 1
            policy = Policy(number, design, dict(fitness), generation, replications=trials)
            self.policies[key] = policy
        self._at_shared_points([key for key in new if key in self.policies])
        return [self.policies.get(k) or self.failed.get(k) or self.refused[k] for k in keys]

    def probe(self, designs: Sequence[Design], points: Array) -> Array:
        """All objectives as (designs, objectives, points), with NaN where a design fails.

        The caller sees to the rules and the budget.
        """
        values = np.full((len(designs), len(self.definition.objectives), len(points)), np.nan)
        shared = {point.tobytes(): k for k, point in enumerate(self.criteria.pairing.points)}
        columns = [shared.get(point.tobytes(), -1) for point in points]
        waiting = {}
        for row, key in enumerate(map(design_key, designs)):
            if key in self.policies and -1 not in columns:
                values[row] = self.policies[key].searched.values[:, columns]
            elif key not in self.failed:
                waiting[row] = key
        if not waiting:
            return values
        before = self.tried
        self.probe_runs += len(waiting) * len(points)
        results = self._estimator_at(points).attempts([designs[row] for row in waiting])
        for (row, key), result in zip(waiting.items(), results, strict=True):
            if not isinstance(result, ModelError):
                values[row] = result.low
                if key not in self.policies:
                    self._probed.add(_short(key))
            elif key not in self.policies:
                self._fail(key, designs[row], result)
        if self.advance and self.definition.settings.budget:  # or else only policies are counted
            self.advance(self.tried - before)
        return values

    def share(self, points: Array) -> None:
        """Add parameter points to the shared ones, and run every design so far at them."""
        self.criteria = self.criteria.with_points(points)
        self._at_shared_points(list(self.policies))

    def _at_shared_points(self, keys: list[str]) -> None:
        policies = at_shared_points(self.estimator, self.criteria, [self.policies[k] for k in keys])
        self.policies |= zip(keys, with_violations(self.criteria, policies), strict=True)

    def check_failures(self, among: int) -> None:
        if 2 * len(self.failed) > among:
            raise ModelError(
                f"{len(self.failed):,} of the {self.tried:,} designs tried have failed, so the "
                f"search stops; mend the model or narrow the ranges. The first failure: "
                f"{next(iter(self.failed.values())).failure}"
            )

    def close_generation(self, population: Sequence[Policy]) -> None:
        self.generations.append([policy.number for policy in population if policy.number])

    def _estimator_at(self, points: Array) -> Estimator:
        if len(self.definition.variables) > _MOST_STORED:
            return self._unstored.at(points)
        if self._probing.points is None or not np.array_equal(self._probing.points, points):
            self._probing = self.estimator.at(points)
        return self._probing

    @cached_property
    def _unstored(self) -> Estimator:
        return Estimator(replace(self.context, cache=False, journal=None))

    def _is_new(self, key: str) -> bool:
        known = key in self.policies or key in self.refused or key in self.failed
        return not known and _short(key) not in self._probed

    def _fail(self, key: str, design: Design, error: ModelError) -> None:
        self._probed.discard(_short(key))
        self.failed[key] = Policy(0, design, {}, violation=FAILED, failure=str(error))


def _short(key: str) -> bytes:
    """The key of a design with thousands of variables is too long to keep for every probe."""
    return hashlib.blake2b(key.encode(), digest_size=16).digest()
