"""Two policies side by side: which is better, and what one saves against the other."""

from dataclasses import dataclass
from typing import Any

from evoimprecise.ranking.independent import needed_mass
from evoimprecise.ranking.paired import below_zero
from evoimprecise.results.outcomes import outcomes, representatives
from evoimprecise.results.policy import Policy
from evoimprecise.results.run import Run
from evoimprecise.study.variables import design_order
from evoimprecise.uncertainty.fitness import Fitness


def duel(run: Run, first: Policy, second: Policy) -> dict[str, dict[str, Any]]:
    """For each objective, the chance that `first` is better, the winner, and their difference."""
    comparison = run.criteria.comparison
    needed, verdicts = needed_mass(run.settings.threshold), {}
    for name in run.objectives:
        verdict: dict[str, Any] = {
            "probability": comparison.chance(first, second, name),
            "winner": None,
        }
        if verdict["probability"][0] >= needed:
            verdict["winner"] = first.number
        elif comparison.chance(second, first, name)[0] >= needed:
            verdict["winner"] = second.number
        if difference := comparison.difference(first, second, name):
            verdict["difference"] = difference
        verdicts[name] = verdict
    return verdicts


def twins(run: Run, policy: Policy) -> list[Policy]:
    """The Pareto designs with the same outcome as this one, itself included."""
    groups = outcomes(run.pareto)
    return next((g for g in groups if any(p.number == policy.number for p in g)), [policy])


def alternatives(run: Run, policy: Policy) -> list[Policy]:
    """The outcomes that tie with `policy` in every objective; if paired, of the Pareto set."""
    same = {twin.number for twin in twins(run, policy)}
    comparison = run.criteria.comparison
    pool = [p for p in run.policies if not p.violation] if comparison.by_ranks else run.pareto
    others = representatives([other for other in pool if other.number not in same])
    for name in run.objectives:
        others = [other for other in others if comparison.ties(policy, other, name)]
    return sorted(others, key=lambda other: design_order(other.design))


@dataclass(frozen=True)
class Saving:
    """`amount` is today's value less the policy's, in the sign that makes positive good."""

    amount: Fitness
    belief: float  # that it saves anything
    plausibility: float


def savings(run: Run, policy: Policy) -> dict[str, Saving]:
    """By objective; none without a baseline."""
    if run.baseline is None or run.criteria.shared is None:
        return {}
    gaps = {name: run.criteria.gap(run.baseline, policy, name) for name in policy.objectives}
    return {name: Saving(gap, *below_zero(-gap)) for name, gap in gaps.items()}
