"""Every design that a search has tried, so that none is simulated twice."""

from collections.abc import Callable, Sequence

from evoimprecise.model import limits
from evoimprecise.model.variables import Design, design_key
from evoimprecise.storage.run import Policy
from evoimprecise.study.evaluator import Evaluator, Resources
from evoimprecise.study.study import Study
from evoimprecise.uncertainty.fitness import Fitness


class Ledger:
    """A design that breaks a rule is `refused`: it is never simulated, and costs no budget."""

    def __init__(
        self, study: Study, objectives: Sequence[str] | None, resources: Resources
    ) -> None:
        wanted = [objectives] if isinstance(objectives, str) else objectives or study.objectives
        self.study = study._focused(list(wanted))
        self.objectives = [name for name in self.study.objectives if name in wanted]
        self.evaluator = Evaluator(self.study, resources)
        self.policies: dict[str, Policy] = {}
        self.refused: dict[str, Policy] = {}
        self.generations: list[list[int]] = []
        self.done: Callable[[int], object] = int

    def __contains__(self, design: Design) -> bool:
        key = design_key(design)
        return key in self.policies or key in self.refused

    @property
    def budget_left(self) -> int:
        return (self.study.settings.budget or limits.DESIGNS) - len(self.policies)

    def affordable(self, designs: Sequence[Design]) -> int:
        """How many of these, from the first, the budget covers."""
        new = set()
        for count, design in enumerate(designs):
            if design not in self and not self.study._definition.rule_violation(design):
                new.add(design_key(design))
            if len(new) > self.budget_left:
                return count
        return len(designs)

    def assess(self, designs: Sequence[Design]) -> list[Policy]:
        definition = self.study._definition
        keys = [design_key(design) for design in designs]
        new = {}
        for key, design in zip(keys, designs, strict=True):
            if key in self.policies:
                continue
            if violation := definition.rule_violation(design):
                self.refused[key] = Policy(0, design, {}, violation=violation)
            else:
                new[key] = design
        results = self.evaluator.fitness(list(new.values()), self.done)
        for (key, design), fitness in zip(new.items(), results, strict=True):
            number, generation = len(self.policies) + 1, len(self.generations) + 1
            violation = definition.belief_violation(fitness)
            self.policies[key] = Policy(number, design, fitness, generation, violation)
        return [self.policies.get(key) or self.refused[key] for key in keys]

    def close_generation(self, population: Sequence[Policy]) -> None:
        self.generations.append([policy.number for policy in population if policy.number])

    def minimised(self, policies: Sequence[Policy]) -> list[list[Fitness]]:
        return self.study._definition.minimised(self.objectives, [p.objectives for p in policies])
