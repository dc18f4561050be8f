"""Why a rule chose a design, in a sentence or two."""

import numpy as np

from evoimprecise.lists import listed
from evoimprecise.ranking.scores import Rule
from evoimprecise.results.policy import Policy, worst_cases
from evoimprecise.results.run import Run, pareto_outcomes
from evoimprecise.results.wording import called, counted, rough
from evoimprecise.results.worst_cases import AT_VALUES_TRIED
from evoimprecise.uncertainty.fitness import Array


def front_size(run: Run) -> str:
    """How many Pareto designs there are, counting those with the same outcome once."""
    count = len(pareto_outcomes(run))
    if count == len(run.pareto):
        return counted(count, "Pareto design")
    return f"{counted(count, 'Pareto outcome')} ({len(run.pareto):,} designs)"


def regret_basis(run: Run, policy: Policy) -> str:
    """Whether the true regret is "at most", "about" or "at least" the policy's, or "predicted"."""
    criteria, found = run.criteria, worst_cases(policy)
    if run.surrogate:
        return "predicted"
    if found is None or not found.regret:
        return "at least"
    all_designs = run.settings.search.lists_all or run.evaluated >= criteria.definition.space.size
    if (all_designs or run.record.tried_all) and run.complete:
        return "at most" if criteria.all_corners and run.record.noise == "formula" else "about"
    return "about" if run.record.regret_settled else "at least"


def reason(
    run: Run, policy: Policy, rule: Rule, weights: Array, optimism: float, scores: Array
) -> str:
    """`scores` has one score for each outcome that could be chosen."""
    among, count = f"Of {front_size(run)}", len(pareto_outcomes(run))
    if count == 1:
        return f"It is the only Pareto {'design' if len(run.pareto) == 1 else 'outcome'}."
    if len(scores) < count:
        among += f", {len(scores):,} within the limits and constraints"
    if len(scores) == 1:
        return f"{among}, it is the only one."
    declared = [run.criteria.definition.objectives[name] for name in run.objectives]
    titles = [called(*pair) for pair in zip(run.objectives, declared, strict=True)]
    if rule == "lexicographic":
        order = [titles[q] for q in np.argsort(-weights, kind="stable") if weights[q]]
        return (
            f"{among}, {np.isfinite(scores).sum()} stayed unbeaten in {', then '.join(order)}; "
            f"of those, it has the best worst case in {order[0]}."
        )
    best, second = (rough(score) for score in np.sort(scores)[:2])
    rival = "others come as close" if second == best else f"the runner-up has {second}"
    scale = "on a scale from 0 (best) to 1 (worst) over the Pareto set"
    if rule == "worst-case":
        measure = "the best worst case: the weighted sum of its pessimistic bounds is"
    elif rule == "hurwicz":
        measure = f"the best blend of its bounds at optimism {optimism:g}: the weighted sum is"
    elif run.criteria.shared is None:
        measure = (
            "the least maximum regret: the most that another could gain on it in any one "
            "objective is"
        )
    elif np.count_nonzero(weights) == 1:
        q = int(weights.argmax())
        basis = "a predicted" if run.surrogate else regret_basis(run, policy)
        amount = f"{best} {declared[q].unit}".strip()
        if not scores.min():
            return (
                f"{among}, it has the least regret: none does better in {titles[q]} "
                f"{AT_VALUES_TRIED} ({rival})."
            )
        return (
            f"{among}, it has the least regret: a design chosen with the parameters' true "
            f"values known could gain {basis} {amount} on it in {titles[q]} ({rival})."
        )
    else:
        measure = (
            "the least regret: what a design chosen with the parameters' true values known could "
            f"gain on it in any one weighted objective is {regret_basis(run, policy)}"
        )
    text = f"{among}, it has {measure} {best} ({rival}), {scale}."
    shares = listed(f"{k} {w:.2g}" for k, w in zip(titles, weights, strict=True))
    return f"{text} The weights are {shares}." if len(weights) > 1 else text
