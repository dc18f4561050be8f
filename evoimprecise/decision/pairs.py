"""Two policies side by side: which is better, and what one saves against the other."""

from typing import Any

from evoimprecise.decision.choice import recommendation
from evoimprecise.ranking.independent import needed_mass
from evoimprecise.results.outcomes import representatives
from evoimprecise.results.policy import Policy, worst_cases
from evoimprecise.results.run import Run, once, pareto_outcomes
from evoimprecise.results.worst_cases import Noise, Saving, is_single
from evoimprecise.study.variables import design_order
from evoimprecise.uncertainty.fitness import MASS_ROUNDING, Array, Fitness
from evoimprecise.uncertainty.sampling_error import ERRORS, least_mass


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
    groups = pareto_outcomes(run)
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


@once
def recommended_alternatives(run: Run) -> list[Policy]:
    choice = recommendation(run)
    return alternatives(run, choice.policy) if choice else []


def savings(run: Run, policy: Policy) -> dict[str, Saving]:
    """By objective; none without a baseline. Unless they were searched, at the shared points."""
    criteria, found = run.criteria, worst_cases(policy)
    if run.baseline is None or criteria.shared is None:
        return {}
    if found and found.savings:
        return found.savings
    boxes = len(criteria.shared.boxes)
    sampled = 0 if boxes == criteria.definition.evidence.box_count else boxes
    gaps = {name: criteria.gap(run.baseline, policy, name) for name in policy.objectives}
    return {name: saving_of(gap, sampled, run.record.noise, False) for name, gap in gaps.items()}


def saving_of(amount: Fitness, sampled: int, noise: Noise, searched: bool) -> Saving:
    """`sampled` is how many boxes were drawn, or 0 if they are all there."""
    unseen = noise == "random" and amount.support == (0, 0)
    if unseen or is_single(noise):
        return Saving(amount, 0.0, 1.0, searched)

    def shown(holds: Array) -> float:
        if holds.all() and (searched or not sampled):
            return 1.0
        return min(least_mass(float(amount.mass[holds].sum()), sampled), 1 - MASS_ROUNDING)

    allowance = ERRORS * amount.std_error
    belief, doubt = shown(amount.low > allowance), shown(amount.high <= -allowance)
    return Saving(amount, belief, 1 - doubt, searched)
