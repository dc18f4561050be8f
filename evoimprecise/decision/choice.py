"""One design from a run's Pareto set, with the reason."""

import weakref
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import get_args

import numpy as np

from evoimprecise.decision.wording import counted, figure, listed
from evoimprecise.errors import InputError, at, check_name
from evoimprecise.ranking.independent import beats
from evoimprecise.ranking.scores import Rule, hurwicz, lexicographic, minimax_regret, scaled_bounds
from evoimprecise.results.policy import Policy
from evoimprecise.results.run import Run
from evoimprecise.study.variables import Design, to_number
from evoimprecise.uncertainty.fitness import Array


@dataclass(frozen=True)
class Choice:
    """`scores` has each candidate's score by policy number; the lowest wins."""

    policy: Policy
    rule: Rule
    reason: str
    scores: dict[int, float]

    @property
    def design(self) -> Design:
        return self.policy.design


_recommendations: dict[int, Choice] = {}


def choose(
    run: Run,
    rule: Rule = "minimax-regret",
    *,
    weights: Mapping[str, float] | None = None,
    limits: Mapping[str, float] | None = None,
    optimism: float = 0.5,
) -> Choice:
    """Pick a Pareto design by "minimax-regret", "worst-case", "hurwicz" or "lexicographic".

    An objective without a weight has weight 1; "lexicographic" starts from the heaviest. A limit
    is the worst that an objective's pessimistic mean bound may be. `optimism` is for "hurwicz".
    """
    check_name("rule", rule, get_args(Rule))
    if not 0 <= optimism <= 1:
        raise InputError(f"optimism is {optimism:g}; give a number from 0 to 1.")
    if not run.pareto:
        raise InputError("the run has no feasible design to choose; show lists the nearest ones.")
    weight = _weights(run, weights or {})
    allowed = _within(run, limits or {})
    front = [policy for policy, kept in zip(run.pareto, allowed, strict=True) if kept]
    scaled = scaled_bounds(run.criteria.minimised(run.pareto, reported=True))
    low, high = (ends[allowed] for ends in scaled)
    if rule == "minimax-regret":
        scores = minimax_regret(low, high, weight)
    elif rule == "lexicographic":
        columns = run.criteria.minimised(front, reported=True)
        scores = lexicographic(columns, high, weight, run.settings.threshold)
    else:
        scores = hurwicz(low, high, weight, optimism if rule == "hurwicz" else 0)
    # Equal scores go to the better midpoints, and then to the lower variables.
    middle = hurwicz(low, high, weight, 0.5)
    best = min(
        range(len(front)),
        key=lambda i: (scores[i].round(12), middle[i].round(12), [*front[i].design.values()]),
    )
    reason = _reason(run, rule, weight, optimism, scores, len(front))
    by_number = {policy.number: float(s) for policy, s in zip(front, scores, strict=True)}
    return Choice(front[best], rule, reason, by_number)


def recommendation(run: Run) -> Choice:
    """The default choice, worked out once for each run."""
    if id(run) not in _recommendations:
        _recommendations[id(run)] = choose(run)
        weakref.finalize(run, _recommendations.pop, id(run))
    return _recommendations[id(run)]


def spread(run: Run, count: int) -> list[Policy]:
    """At most `count` designs at even distances along the front, the recommended one among them."""
    if len(run.pareto) <= count:
        return run.pareto
    middle = np.mean(scaled_bounds(run.criteria.minimised(run.pareto, reported=True)), axis=0)
    along = np.cumsum(abs(np.diff(middle, axis=0, prepend=middle[:1])).sum(axis=1))
    stops = np.linspace(0, along[-1], count)
    places = np.array([np.argmin(abs(along - stop)) for stop in stops])
    chosen = run.pareto.index(recommendation(run).policy)
    places[np.argmin(abs(stops - along[chosen]))] = chosen
    return [run.pareto[i] for i in np.unique(places)]


def alternatives(run: Run, policy: Policy) -> list[Policy]:
    """The feasible designs that tie with `policy` in every objective."""
    others = [p for p in run.policies if not p.violation and p.number != policy.number]
    threshold = run.settings.threshold
    for name in run.objectives:
        own, sign = policy.objectives[name], run.criteria.definition.objectives[name].minimised
        low, high = own.support
        others = [
            other
            for other in others
            if (rival := other.objectives[name]).low.min() <= high
            and rival.high.max() >= low
            and not beats(sign(own), sign(rival), threshold)
            and not beats(sign(rival), sign(own), threshold)
        ]
    return sorted(others, key=lambda other: [*other.design.values()])


def _weights(run: Run, given: Mapping[str, float]) -> Array:
    for name, value in given.items():
        check_name("objective", name, run.objectives)
        with at(f"the weight of {name}"):
            if to_number(value) < 0:
                raise InputError(f"found {value}; give 0 or more.")
    weights = np.array([float(given.get(name, 1)) for name in run.objectives])
    if not weights.any():
        raise InputError("all weights are 0; make one positive.")
    return weights / weights.sum()


def _meet(run: Run, policies: Sequence[Policy], name: str, limit: float) -> Array:
    """Which policies' pessimistic mean bound is no worse than the limit."""
    low, high = np.reshape([policy.reported[name].mean for policy in policies], (-1, 2)).T
    return low >= limit if run.criteria.definition.objectives[name].maximize else high <= limit


def _within(run: Run, limits: Mapping[str, float]) -> Array:
    # A design that missed a constraint when confirmed is chosen only if all did.
    allowed = np.array(
        [not run.criteria.definition.belief_violation(p.reported) for p in run.pareto]
    )
    allowed |= not allowed.any()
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


def _reason(run: Run, rule: Rule, weights: Array, optimism: float, scores: Array, n: int) -> str:
    among = f"Of {counted(len(run.pareto), 'Pareto design')}"
    if n < len(run.pareto):
        among += f", {n:,} within the limits and constraints"
    if n == 1:
        return (
            f"{among}, it is the only one."
            if len(run.pareto) > 1
            else "It is the only Pareto design."
        )
    if rule == "lexicographic":
        order = [run.objectives[q] for q in np.argsort(-weights, kind="stable") if weights[q]]
        return (
            f"{among}, {np.isfinite(scores).sum()} stayed unbeaten in {', then '.join(order)}; "
            f"of those, it has the best worst case in {order[0]}."
        )
    best, second = (f"{score:.3g}" for score in np.sort(scores)[:2])
    measure = {
        "minimax-regret": "the least maximum regret: the most that another could gain on it "
        "in any one objective is",
        "worst-case": "the best worst case: the weighted sum of its pessimistic bounds is",
        "hurwicz": f"the best blend of its bounds at optimism {optimism:g}: the weighted sum is",
    }[rule]
    rival = "others come as close" if second == best else f"the runner-up has {second}"
    shares = listed(f"{k} {w:.2g}" for k, w in zip(run.objectives, weights, strict=True))
    reason = (
        f"{among}, it has {measure} {best} ({rival}), on a scale from 0 (best) to 1 (worst) over "
        "the Pareto set."
    )
    return f"{reason} The weights are {shares}." if len(weights) > 1 else reason
