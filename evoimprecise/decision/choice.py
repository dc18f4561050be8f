"""One design from a run's Pareto set, with the reason.

report/web/choose.js repeats minimax regret for the page; the two must change together.

A maximised objective is negated, and weights are scaled to sum to 1. Except for paired regret, the
scores use the confirmed mean bounds, scaled to 0 at the Pareto set's least low and 1 at its
greatest high. A limit drops designs, also as rivals for regret, and leaves that scale as it is.
"lexicographic" ends with the lowest high in the heaviest objective; equal weights go in the study's
order.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from itertools import compress
from typing import get_args

import numpy as np

from evoimprecise.decision.reasons import reason
from evoimprecise.errors import InputError, at, check_name
from evoimprecise.ranking.regret import regret
from evoimprecise.ranking.scores import Rule, hurwicz, lexicographic, minimax_regret, scaled_bounds
from evoimprecise.results.outcomes import representatives
from evoimprecise.results.policy import Policy, is_shown_feasible
from evoimprecise.results.regret_table import factors
from evoimprecise.results.run import Run, final_regrets, once, pareto_outcomes
from evoimprecise.results.wording import figure
from evoimprecise.study.variables import Design, design_order, to_number
from evoimprecise.uncertainty.fitness import Array


@dataclass(frozen=True)
class Choice:
    """The policy that `choose` picked, and why.

    Attributes:
        policy: The policy, with its bounds.
        rule: The rule that picked it.
        reason: Why it won, in words.
        scores: Each candidate's score by policy number. The lowest wins.

    Examples:
        >>> import evoimprecise as evo
        >>> run = evo.optimize(evo.load_study("age_replacement"), budget=10, cache=False)
        >>> choice = evo.choose(run)
        >>> choice.scores[choice.policy.number] == min(choice.scores.values())
        True
    """

    policy: Policy
    rule: Rule
    reason: str
    scores: dict[int, float]

    @property
    def design(self) -> Design:
        """The chosen value of each variable."""
        return self.policy.design


def choose(
    run: Run,
    rule: Rule = "minimax-regret",
    *,
    weights: Mapping[str, float] | None = None,
    limits: Mapping[str, float] | None = None,
    optimism: float = 0.5,
) -> Choice:
    """Pick one of a run's Pareto designs. Nothing is simulated.

    Only designs that are shown to meet the constraints take part. The rules are the classical
    ones; applying them to bounds, and measuring regret box by box, is this project's own method.

    Args:
        run: The result of `optimize` or `load_run`.
        rule: "minimax-regret" takes the design that can fall least far behind the best,
            "worst-case" the best pessimistic bound, and "hurwicz" the best blend of both bounds.
            "lexicographic" takes the objectives in turn, from the heaviest.
        weights: By objective. One that is left out keeps its weight in the study.
        limits: By objective, the worst that its pessimistic mean bound may be.
        optimism: For "hurwicz": the share of the optimistic bound, from 0 to 1.

    Returns:
        The choice, with its reason.

    Raises:
        InputError: No design meets the constraints and the limits.

    Examples:
        >>> import evoimprecise as evo
        >>> run = evo.optimize(evo.load_study("age_replacement"), budget=10, cache=False)
        >>> choice = evo.choose(run, "worst-case", limits={"cost_rate": 0.01})
        >>> choice.policy.reported["cost_rate"].mean[1] <= 0.01
        True
    """
    check_name("rule", rule, get_args(Rule))
    if not 0 <= optimism <= 1:
        raise InputError(f"optimism is {optimism:g}; give a number from 0 to 1.")
    if not run.pareto:
        raise InputError("the run has no feasible design to choose; show lists the nearest ones.")
    weight = _weights(run, weights or {})
    allowed = within_limits(run, limits or {})
    front = list(compress(run.pareto, allowed))
    scaled = scaled_bounds(run.criteria.minimised(run.pareto, reported=True))
    low, high = (ends[allowed] for ends in scaled)
    if rule == "minimax-regret" and run.criteria.shared:
        scores = _regrets(run, front, weight, limits or {})
    elif rule == "minimax-regret":
        scores = minimax_regret(low, high, weight)
    elif rule == "lexicographic":
        scores = lexicographic(run.criteria.comparison.unbeaten, front, high, weight)
    else:
        scores = hurwicz(low, high, weight, optimism if rule == "hurwicz" else 0)
    # Equal scores go to the better midpoints, and then to the lower variables.
    middle = hurwicz(low, high, weight, 0.5).round(12)
    rounded = (scores / (scores[np.isfinite(scores)].max() or 1)).round(12)
    places = {policy.number: i for i, policy in enumerate(front)}
    firsts = [places[policy.number] for policy in representatives(front)]
    best = min(firsts, key=lambda i: (rounded[i], middle[i], design_order(front[i].design)))
    by_number = {policy.number: float(s) for policy, s in zip(front, scores, strict=True)}
    return Choice(
        front[best],
        rule,
        reason(run, front[best], rule, weight, optimism, scores[firsts]),
        by_number,
    )


@once
def recommendation(run: Run) -> Choice | None:
    """The default choice. None if no design is shown feasible."""
    return choose(run) if any(map(is_shown_feasible, run.pareto)) else None


def spread(run: Run, count: int) -> list[Policy]:
    """At most `count` outcomes evenly along the front, the recommended one among them."""
    front = [group[0] for group in pareto_outcomes(run)]
    choice = recommendation(run)
    if choice and all(policy.number != choice.policy.number for policy in front):
        front.append(choice.policy)
    if len(front) <= count:
        return front
    middle = np.mean(scaled_bounds(run.criteria.minimised(front, reported=True)), axis=0)
    along = np.cumsum(abs(np.diff(middle, axis=0, prepend=middle[:1])).sum(axis=1))
    if len(run.objectives) == 1:  # the best lie close together, and matter most
        along = np.arange(len(front))
    stops = np.linspace(0, along[-1], count)
    places = np.array([np.argmin(abs(along - stop)) for stop in stops])
    if choice:
        chosen = [policy.number for policy in front].index(choice.policy.number)
        places[np.argmin(abs(stops - along[chosen]))] = chosen
    return [front[i] for i in np.unique(places)]


def _regrets(
    run: Run, front: Sequence[Policy], weights: Array, limits: Mapping[str, float]
) -> Array:
    """Nobody regrets a design that their limits rule out."""
    table = final_regrets(run)
    places = {policy.number: i for i, group in enumerate(table.groups) for policy in group}
    own = [places[policy.number] for policy in front]
    kept = np.ones(len(table.groups), dtype=bool)
    for name, limit in limits.items():
        kept &= _meet(run, table.policies, name, to_number(limit))
    kept[own] = True
    excess = table.excess[own] - table.excess[kept].min(axis=0)
    factor = factors(run.criteria, table.groups, table.excess, weights)
    return regret(excess, run.criteria.pairing, factor)


def _weights(run: Run, given: Mapping[str, float]) -> Array:
    for name, value in given.items():
        check_name("objective", name, run.objectives)
        with at(f"the weight of {name}"):
            if to_number(value) < 0:
                raise InputError(f"found {value}; give 0 or more.")
    weights = np.array(
        [
            float(given.get(name, own))
            for name, own in zip(run.objectives, run.criteria.weights, strict=True)
        ]
    )
    if not weights.any():
        raise InputError("all weights are 0; make one positive.")
    return weights / weights.sum()


def _meet(run: Run, policies: Sequence[Policy], name: str, limit: float) -> Array:
    """Which policies' pessimistic mean bound is no worse than the limit."""
    low, high = np.reshape([policy.reported[name].mean for policy in policies], (-1, 2)).T
    return low >= limit if run.criteria.definition.objectives[name].maximize else high <= limit


def within_limits(run: Run, limits: Mapping[str, float]) -> Array:
    """Which Pareto designs may be chosen."""
    if run.criteria.shared or any(policy.replications for policy in run.pareto):
        allowed = np.array([is_shown_feasible(policy) for policy in run.pareto])
    else:  # without margins, a design that missed when confirmed is chosen only if all did
        definition = run.criteria.definition
        allowed = np.array([not definition.belief_violation(p.reported) for p in run.pareto])
        allowed |= not allowed.any()
    if not allowed.any():
        raise InputError("no Pareto design is shown to meet the constraints; show says why.")
    for name, limit in limits.items():
        check_name("objective", name, run.criteria.definition.objectives)
        with at(f"the limit on {name}"):
            meets = allowed & _meet(run, run.pareto, name, to_number(limit))
        if not meets.any():
            means = [run.pareto[i].reported[name].mean for i in np.flatnonzero(allowed)]
            maximize = run.criteria.definition.objectives[name].maximize
            nearest = max(low for low, _ in means) if maximize else min(high for _, high in means)
            raise InputError(
                f"no Pareto design keeps {name} within {figure(float(limit))}; the nearest reaches "
                f"{figure(nearest)}. Loosen the limit."
            )
        allowed = meets
    return allowed
