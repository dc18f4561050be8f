"""Every design that a search has tried, so that none is simulated twice."""

from collections.abc import Sequence
from dataclasses import replace

from evoimprecise.assessment.assessor import Advance, Assessor
from evoimprecise.assessment.workbench import Workbench
from evoimprecise.results.criteria import Criteria
from evoimprecise.results.policy import Policy
from evoimprecise.study import limits
from evoimprecise.study.variables import Design, design_key


class Ledger:
    """A design that breaks a rule is `refused`: it is never simulated, and costs no budget."""

    def __init__(self, bench: Workbench, objectives: Sequence[str] | None) -> None:
        declared = bench.definition.objectives
        wanted = [objectives] if isinstance(objectives, str) else list(objectives or declared)
        self.bench = replace(bench, case=bench.case.focused(wanted))
        self.definition = self.bench.definition
        self.criteria = Criteria(self.definition, [name for name in declared if name in wanted])
        self.assessor = Assessor(self.bench)
        self.policies: dict[str, Policy] = {}
        self.refused: dict[str, Policy] = {}
        self.generations: list[list[int]] = []
        self.advance: Advance | None = None

    def __contains__(self, design: Design) -> bool:
        key = design_key(design)
        return key in self.policies or key in self.refused

    @property
    def budget_left(self) -> int:
        return (self.definition.settings.budget or limits.DESIGNS) - len(self.policies)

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
            if key in self.policies:
                continue
            if violation := self.definition.rule_violation(design):
                self.refused[key] = Policy(0, design, {}, violation=violation)
            else:
                new[key] = design
        results = self.assessor.fitness(list(new.values()), self.advance)
        for (key, design), fitness in zip(new.items(), results, strict=True):
            number, generation = len(self.policies) + 1, len(self.generations) + 1
            violation = self.definition.belief_violation(fitness)
            self.policies[key] = Policy(number, design, fitness, generation, violation)
        return [self.policies.get(key) or self.refused[key] for key in keys]

    def close_generation(self, population: Sequence[Policy]) -> None:
        self.generations.append([policy.number for policy in population if policy.number])
