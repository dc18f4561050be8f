"""A run: all that an optimisation evaluated and concluded."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property, wraps
from pathlib import Path
from typing import Any, TypeVar

from evoimprecise.errors import InputError
from evoimprecise.results import notebook, ranks
from evoimprecise.results.analyses import Sensitivity, Timeline
from evoimprecise.results.breakdown import Breakdown
from evoimprecise.results.changes import Changes
from evoimprecise.results.criteria import Criteria
from evoimprecise.results.outcomes import outcomes
from evoimprecise.results.policy import Policy, is_shown_feasible
from evoimprecise.results.regret_table import RegretTable, final_regret_table
from evoimprecise.results.surrogate import Surrogate
from evoimprecise.results.worst_cases import Noise
from evoimprecise.study.settings import ComparisonName, Settings, Ties
from evoimprecise.study.variables import Design

Result = TypeVar("Result")


@dataclass(frozen=True)
class Record:
    """Where a run came from. This is the JSON document `/record` of the archive."""

    model: str  # digest of the model's code
    key: str  # the fitness cache's key
    origin: dict[str, Any]  # how the study was loaded and changed
    versions: dict[str, str]
    complete: bool = False
    simulated: int = 0
    notes: list[str] = field(default_factory=list)
    refused: list[tuple[Design, float]] = field(default_factory=list)  # nearest to the rules
    failed: list[tuple[Design, str]] = field(default_factory=list)  # with the model's errors
    merged_seeds: list[int] = field(default_factory=list)
    noise: Noise = "random"
    tried: int = 0  # the designs that the model saw, of which sweeps make some no policies
    tried_all: bool = False  # every design that keeps the rules was tried
    computed: str = ""  # what was solved and what simulated, for a model that may be either
    converged: bool = True  # False if the search was still improving
    regret_settled: bool = False  # the best designs at the leader's worst points were evaluated


@dataclass(frozen=True, repr=False)
class Run:
    """All that an optimisation evaluated and concluded. `optimize` and `load_run` return one.

    Attributes:
        policies: Every design evaluated, in the order of their numbers.
        generations: The policy numbers in each generation of the search.
        sensitivity: That of the recommended design.
        timeline: The recommended design's outputs over time, if the study has any.
        folder: Where the run is stored, if it is.
        worth: By parameter, the share of the least regret that knowing it would remove.
        breakdown: For a plant, the recommended design's downtime and cost by component and cause.
        surrogate: With the setting `calls`, what the predictions rest on and any `doubts` about
            them. Only a policy's `confirmed` bounds are then real. It has the keys of the JSON's
            `surrogate` as attributes.

    Examples:
        >>> import evoimprecise as evo
        >>> run = evo.optimize(evo.load_study("age_replacement"), budget=10, cache=False)
        >>> run.objectives, run.complete, run.policy(1).number
        (['cost_rate'], True, 1)
    """

    policies: list[Policy]
    criteria: Criteria
    record: Record
    generations: list[list[int]] = field(default_factory=list)
    sensitivity: Sensitivity | None = None
    timeline: Timeline | None = None
    folder: Path | None = None
    # By parameter, the share of the least regret that knowing it would remove.
    worth: dict[str, float] = field(default_factory=dict)
    breakdown: Breakdown | None = None
    # For the package: what each change from today's policy saves, if there are many variables.
    changes: Changes | None = None
    surrogate: Surrogate | None = None  # if there is one, only `confirmed` bounds are real
    # For the package: whether the standings may differ from those stored in `folder`.
    reranked: bool = field(default=False, compare=False)

    @cached_property
    def pareto(self) -> list[Policy]:
        """The Pareto set, from the best in the first objective."""
        front = [policy for policy in self.policies if policy.pareto]
        first = self.criteria.minimised(front, reported=True)[0]
        order = sorted(range(len(front)), key=lambda i: first[i].mean[::-1])
        return [front[i] for i in order]

    @property
    def objectives(self) -> list[str]:
        """The names of the objectives that were optimised."""
        return list(self.criteria.objectives)

    @property
    def settings(self) -> Settings:
        """The settings used, with the algorithm's defaults filled in."""
        return self.criteria.definition.settings

    @property
    def evaluated(self) -> int:
        """How many designs were evaluated."""
        return len(self.policies)

    @property
    def simulated(self) -> int:
        """How many of the evaluated designs were not taken from a cache."""
        return self.record.simulated

    @property
    def complete(self) -> bool:
        """False if the run is under way, or was interrupted."""
        return self.record.complete

    @cached_property
    def baseline(self) -> Policy | None:
        """Today's policy, if the study names one."""
        design = self.criteria.definition.baseline
        return next((policy for policy in self.policies if policy.design == design), None)

    @property
    def failed(self) -> list[tuple[Design, str]]:
        """The designs that `on_error="skip"` passed over, each with its error."""
        late = [(policy.design, policy.failure) for policy in self.policies if policy.failure]
        return [(design, error) for design, error in self.record.failed] + late

    def policy(self, number: int) -> Policy:
        """Look up a policy by the number that tables and reports give it.

        Args:
            number: From 1 to `evaluated`.

        Returns:
            The policy.
        """
        if not 1 <= number <= self.evaluated:
            raise InputError(f"there is no policy {number}; give one from 1 to {self.evaluated}.")
        return self.policies[number - 1]

    def with_policies(self, revised: Sequence[Policy]) -> "Run":
        """For the package: with these in place of their earlier selves."""
        criteria, policies, moved = self.criteria, list(self.policies), False
        for policy in ranks.with_violations(criteria, revised):
            before, policies[policy.number - 1] = policies[policy.number - 1], policy
            moved |= is_shown_feasible(policy) != is_shown_feasible(before) or bool(policy.failure)
        if moved:
            policies = ranks.with_front(criteria, policies)
        return replace(self, policies=ranks.with_regrets(criteria, policies))

    def without_added_points(self) -> "Run":
        """For the package: at just the shared points that any run of the study starts from."""
        shared = self.criteria.shared
        if shared is None or not shared.added:
            return self
        first = slice(-shared.added)
        policies = [
            replace(
                p,
                replications=tuple(
                    replace(own, values=own.values[:, first]) for own in p.replications
                ),
            )
            for p in self.policies
        ]
        shared = replace(shared, points=shared.points[first], added=0)
        record = replace(self.record, regret_settled=False)
        return replace(
            self, policies=policies, criteria=replace(self.criteria, shared=shared), record=record
        )

    def rerank(
        self,
        *,
        threshold: float | None = None,
        ties: Ties | None = None,
        comparison: ComparisonName | None = None,
    ) -> "Run":
        """Rank all the feasible designs anew. Nothing is simulated.

        Args:
            threshold: The doubt allowed when one design beats another, from 0 to below 0.5.
            ties: "layers" or "chain". Named without a comparison, it asks for "independent".
            comparison: "paired", or "independent" for the published one.

        Returns:
            A copy of the run with its new Pareto set. What is left out stays as it was.

        Examples:
            >>> import evoimprecise as evo
            >>> run = evo.optimize(evo.load_study("age_replacement"), budget=10, cache=False)
            >>> run.rerank(threshold=0.1).settings.threshold
            0.1
        """
        criteria = self.criteria.with_settings(
            threshold=threshold, ties=ties, comparison=comparison
        )
        policies = ranks.rank_policies(criteria, self.policies)
        return replace(self, policies=policies, criteria=criteria, reranked=True)

    def stability(
        self, thresholds: Iterable[float] = (0, 0.1, 0.2, 0.3, 0.4)
    ) -> dict[int, list[float]]:
        """See how far the Pareto set depends on the threshold.

        Args:
            thresholds: Those to try.

        Returns:
            By policy number, the thresholds under which it is in the Pareto set, if any.

        Examples:
            >>> import evoimprecise as evo
            >>> run = evo.optimize(evo.load_study("age_replacement"), budget=10, cache=False)
            >>> run.stability([0, 0.3])[run.pareto[0].number]
            [0, 0.3]
        """
        found: dict[int, list[float]] = {}
        for threshold in thresholds:
            for policy in self.rerank(threshold=threshold).pareto:
                found.setdefault(policy.number, []).append(threshold)
        return found

    def __repr__(self) -> str:
        sizes = f"{len(self.pareto)} Pareto designs of {self.evaluated}"
        return f"<Run of {self.criteria.definition.name}: {sizes}>"

    def _repr_html_(self) -> str:
        table = notebook.front_table(self.criteria.definition, self.pareto, self.evaluated)
        if self.surrogate:
            table += "<p>All but the recommended design's bounds are predicted.</p>"
        return table


def once(function: Callable[[Run], Result]) -> Callable[[Run], Result]:
    """Keeps a function's result with the run, as `cached_property` does. Never change it."""
    key = f"{function.__module__}.{function.__name__}"

    @wraps(function)
    def kept(run: Run) -> Result:
        if key not in vars(run):
            vars(run)[key] = function(run)
        return vars(run)[key]

    return kept


@once
def pareto_outcomes(run: Run) -> list[list[Policy]]:
    return outcomes(run.pareto)


@once
def final_regrets(run: Run) -> RegretTable:
    return final_regret_table(run.criteria, run.policies)
