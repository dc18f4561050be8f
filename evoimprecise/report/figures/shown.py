"""The designs that figures and tables show: one for each outcome."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from evoimprecise.decision.choice import spread
from evoimprecise.decision.queries import standing
from evoimprecise.results.outcomes import outcomes
from evoimprecise.results.policy import Policy
from evoimprecise.results.run import Run, pareto_outcomes
from evoimprecise.results.wording import HANDFUL
from evoimprecise.uncertainty.fitness import Array

_MOST_ROWS, _MOST_OTHERS = 2000, 4096
_MOST_CELLS = 28_000  # of all designs' variables and objectives, which keeps the page small


@dataclass(frozen=True)
class Shown:
    """The outcomes of the Pareto set and the others. Of very many, some are `left_out`."""

    front: list[list[Policy]]
    others: list[list[Policy]]
    left_out: int

    @classmethod
    def whole(cls, run: Run) -> "Shown":
        return cls(pareto_outcomes(run), outcomes([p for p in run.policies if not p.pareto]), 0)

    @classmethod
    def on_page(cls, run: Run) -> "Shown":
        definition = run.criteria.definition
        room = _MOST_CELLS // (min(len(definition.variables), HANDFUL) + len(definition.objectives))
        whole = cls.whole(run)
        listed = {policy.number for policy in spread(run, min(_MOST_ROWS, room // 2))}
        front = [group for group in whole.front if any(policy.number in listed for policy in group)]
        stride = len(whole.others) // (min(_MOST_OTHERS, room - len(front)) + 1) + 1
        others = whole.others[::stride]
        left_out = len(whole.groups) - len(front) - len(others)
        known = {policy.number for group in front + others for policy in group}
        if run.baseline and run.baseline.number not in known:
            others.append([run.baseline])
            left_out -= 1
        return cls(front, others, left_out)

    @cached_property
    def groups(self) -> list[list[Policy]]:
        return self.front + self.others

    @cached_property
    def policies(self) -> list[Policy]:
        return [group[0] for group in self.groups]

    @cached_property
    def kinds(self) -> Array:
        return np.array([kind(policy) for policy in self.policies])

    def place(self, policy: Policy | None) -> int | None:
        """Which of the groups a policy is in."""
        found = (i for i, group in enumerate(self.groups) for each in group if each is policy)
        return next(found, None)


def kind(policy: Policy) -> str:
    return "Pareto set" if policy.pareto else standing(policy) or "beaten"
