"""Every design that a search has tried, so that none is simulated twice."""

from collections.abc import Sequence
from dataclasses import replace

from evoimprecise.assessment.context import RunContext
from evoimprecise.assessment.estimator import Advance, Estimator
from evoimprecise.assessment.sharing import at_shared_points
from evoimprecise.errors import ModelError
from evoimprecise.results.criteria import Criteria, default_weights
from evoimprecise.results.policy import FAILED, Policy
from evoimprecise.results.ranks import with_violations
from evoimprecise.study import limits
from evoimprecise.study.variables import Design, design_key
from evoimprecise.uncertainty.fitness import Array


class EvaluatedDesigns:
    """A design that breaks a rule is `refused`: it is never simulated, and costs no budget."""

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

    def __contains__(self, design: Design) -> bool:
        key = design_key(design)
        return key in self.policies or key in self.refused or key in self.failed

    @property
    def tried(self) -> int:
        return len(self.policies) + len(self.failed)

    @property
    def budget_left(self) -> int:
        return (self.definition.settings.budget or limits.DESIGNS) - self.tried

    def affordable(self, designs: Sequence[Design]) -> int:
        """How many of these, from the first, the budget covers."""
        new = set()
        for count, design in enumerate(designs):
            if design not in self and not self.definition.rule_violation(design):
                new.add(design_key(design))
            if len(new) > self.budget_left:
                return count
        return len(designs)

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
        for (key, design), result in zip(new.items(), results, strict=True):
            if isinstance(result, ModelError):
                if design == self.definition.baseline:
                    raise result
                self.failed[key] = Policy(0, design, {}, violation=FAILED, failure=str(result))
                continue
            fitness, trials = self.criteria.read(result, mass, histories)
            number, generation = len(self.policies) + 1, len(self.generations) + 1
            policy = Policy(number, design, fitness, generation, replications=trials)
            self.policies[key] = policy
        self._at_shared_points([key for key in new if key in self.policies])
        return [self.policies.get(k) or self.failed.get(k) or self.refused[k] for k in keys]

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
