"""Two policies side by side: which is better, and what one saves against the other."""

from dataclasses import dataclass
from typing import Any

from evoimprecise.ranking.independent import beats, compare, needed_mass
from evoimprecise.ranking.paired import below_zero
from evoimprecise.results.outcomes import outcomes, representatives
from evoimprecise.results.policy import Policy
from evoimprecise.results.run import Run
from evoimprecise.study.variables import design_order
from evoimprecise.uncertainty.fitness import Fitness, Interval


def chance(run: Run, first: Policy, second: Policy, name: str) -> Interval:
    """The least and greatest probability that `first` is better in an objective."""
    if run.criteria.paired:
        return below_zero(run.criteria.gap(first, second, name))
    # Confirmed and unconfirmed bounds come from different random numbers, so are never mixed.
    fresh = first.confirmed and second.confirmed
    a, b = ((policy.confirmed if fresh else policy.objectives)[name] for policy in (first, second))
    minimised = run.criteria.definition.objectives[name].minimised
    return compare(minimised(a), minimised(b))


def duel(run: Run, first: Policy, second: Policy) -> dict[str, dict[str, Any]]:
    """For each objective, that chance, the winner, and if paired `first` minus `second`."""
    needed, verdicts = needed_mass(run.settings.threshold), {}
    for name in run.objectives:
        verdict: dict[str, Any] = {"probability": chance(run, first, second, name), "winner": None}
        if verdict["probability"][0] >= needed:
            verdict["winner"] = first.number
        elif chance(run, second, first, name)[0] >= needed:
            verdict["winner"] = second.number
        if run.criteria.paired:
            gap = run.criteria.gap(first, second, name)
            verdict["difference"] = run.criteria.definition.objectives[name].minimised(gap)
        verdicts[name] = verdict
    return verdicts


def twins(run: Run, policy: Policy) -> list[Policy]:
    """The Pareto designs with the same outcome as this one, itself included."""
    groups = outcomes(run.pareto)
    return next((g for g in groups if any(p.number == policy.number for p in g)), [policy])


def alternatives(run: Run, policy: Policy) -> list[Policy]:
    """The outcomes that tie with `policy` in every objective; if paired, of the Pareto set."""
    same = {twin.number for twin in twins(run, policy)}
    pool = run.pareto if run.criteria.paired else [p for p in run.policies if not p.violation]
    others = representatives([other for other in pool if other.number not in same])
    for name in run.objectives:
        others = [other for other in others if _tie(run, policy, other, name)]
    return sorted(others, key=lambda other: design_order(other.design))


def _tie(run: Run, first: Policy, second: Policy, name: str) -> bool:
    threshold = run.settings.threshold
    if run.criteria.paired:
        gap = run.criteria.gap(first, second, name)
        return max(below_zero(gap)[0], below_zero(-gap)[0]) < needed_mass(threshold)
    a, b = first.objectives[name], second.objectives[name]
    if a.low.min() > b.high.max() or b.low.min() > a.high.max():
        return False
    return not beats(a, b, threshold) and not beats(b, a, threshold)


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
