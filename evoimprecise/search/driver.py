"""What a search is, and the loop that runs one until it or its budget ends."""

from abc import ABC, abstractmethod
from collections.abc import Sequence
from pkgutil import resolve_name
from typing import TYPE_CHECKING

from evoimprecise.algorithms import ALGORITHMS
from evoimprecise.results.policy import Policy
from evoimprecise.search.evaluated import EvaluatedDesigns
from evoimprecise.study.variables import Design

if TYPE_CHECKING:
    from evoimprecise.search.refinement.own_regrets import OwnRegrets

# Under on_error = "skip", a search is not stopped for fewer than half this many failures.
_FAIR_TRIAL = 80


class Search(ABC):
    """Proposes designs, and is told their results."""

    def __init__(self, evaluated: EvaluatedDesigns) -> None:
        self.evaluated = evaluated

    @abstractmethod
    def ask(self) -> list[Design]:
        """The next designs, the most wanted first; none if the search is over."""

    def tell(self, policies: Sequence[Policy]) -> Sequence[Policy]:
        """Take the results of as many of those as the budget covered, and give the population."""
        return policies

    def candidates(self) -> list[Policy]:
        """The designs among which the answer is the Pareto set."""
        return list(self.evaluated.policies.values())

    def has_converged(self) -> bool:
        """False if it is known to have been still improving when it ended."""
        return True

    def has_settled_regret(self) -> bool:
        """Whether the leader's worst points are shared, and the best designs there evaluated."""
        return False

    def worth(self) -> dict[str, float] | None:
        """The share of the regret that knowing each parameter removes, if the search can tell."""
        return None

    def own_regrets(self) -> "OwnRegrets | None":
        """Each part's regret near the leader, if the search has a model of that."""
        return None


def run_search(evaluated: EvaluatedDesigns) -> Search:
    """Run the study's algorithm to its end."""
    definition = evaluated.definition
    if definition.baseline is not None:
        evaluated.assess([definition.baseline])
    algorithm = (
        ALGORITHMS["exhaustive"] if definition.space.size == 1 else definition.settings.search
    )
    shortcut = resolve_name(f"{__package__}.shortcuts:shortcut")(evaluated)
    search: Search = shortcut or resolve_name(f"{__package__}.{algorithm.search}")(evaluated)
    while designs := search.ask():
        # Cutting only here makes a smaller budget's search the start of a larger one's.
        covered = len(designs) if algorithm.lists_all else evaluated.affordable(designs)
        policies = evaluated.assess(designs[:covered])
        evaluated.close_generation(search.tell(policies))
        evaluated.check_failures(max(evaluated.tried, _FAIR_TRIAL))
        if not evaluated.budget_left:
            break
    evaluated.check_failures(evaluated.tried)
    return search
