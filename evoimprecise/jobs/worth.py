"""The worth of asking about a parameter: how far the least regret falls once it is known."""

import numpy as np

from evoimprecise.assessment.context import RunContext
from evoimprecise.assessment.estimator import Estimator
from evoimprecise.decision.choice import spread
from evoimprecise.progress import progress_bar
from evoimprecise.propagation.points import SamplingPlan, distinct, joined
from evoimprecise.propagation.shared import SharedPoints, drawn_corners, shared_points
from evoimprecise.ranking import regret
from evoimprecise.results.policy import Policy
from evoimprecise.results.regret_table import final_regret_table
from evoimprecise.results.run import Run
from evoimprecise.uncertainty.boxes import Boxes
from evoimprecise.uncertainty.fitness import Array

_MOST_DESIGNS, _MOST_ANSWERS, _MOST_POINTS = 24, 3, 4096
_POINTS_A_CORNER = 32  # where the study limits its corners


def worth(run: Run, context: RunContext) -> dict[str, float]:
    """By parameter, the share of the least regret that knowing it removes.

    The answer may lie in any of its focal intervals, by their mass, and at the end of it that
    leaves most regret. A parameter that changes the choice at no answer is worth nothing.
    """
    evidence = context.definition.evidence
    finalists = _finalists(run)
    if len(finalists) < 2 or not evidence.names:
        return dict.fromkeys(evidence.names, 0.0)
    answers = [_answers(evidence.marginal(name)) for name in evidence.names]
    shared, grids = _grids(context, answers)
    points, back = np.unique(np.concatenate(grids), axis=0, return_inverse=True)
    values = regret.finite(_values(run, context, finalists, points))
    excess = regret.excess(values)[:, :, back.reshape(len(grids), -1)]  # a grid on the third axis
    weights = np.array(run.criteria.weights) / sum(run.criteria.weights)
    eligible = [policy.pareto for policy in finalists]
    factor = regret.factors(excess[eligible, :, 0], shared, weights)
    regrets = shared.upper_mean((excess * factor[:, None, None]).max(axis=1))
    chosen = np.where(eligible, regrets[:, 0], np.inf).argmin()
    now, least = regrets[chosen, 0], regrets.min(axis=0)
    changes = regrets[chosen] - least > 1e-9 * now
    shares, start = {}, 1
    for name, own in zip(evidence.names, answers, strict=True):
        part = slice(start, start + 2 * len(own))
        left = least[part].reshape(2, -1).max(axis=0) @ own.mass
        shares[name] = float(max(1 - left / now, 0)) if now and changes[part].any() else 0.0
        start = part.stop
    return shares


def _values(run: Run, context: RunContext, finalists: list[Policy], points: Array) -> Array:
    """As (finalists, objectives, points). The search has them at the shared points."""
    values, known = run.criteria.values(finalists), run.criteria.pairing.points
    both, rows = joined(known, points)
    if len(both) > len(known):
        designs = [policy.design for policy in finalists]
        with progress_bar(context.progress, 1, total=len(designs), desc="worth of asking") as bar:
            estimates = Estimator(context, points=both[len(known) :]).estimates_of(
                designs, bar.update
            )
        more = run.criteria.searched(np.array([each.low for each in estimates]))
        values = np.concatenate([values, more], axis=2)
    return values[:, :, rows]


def _finalists(run: Run) -> list[Policy]:
    """Designs along the Pareto set, and those that are best at most points."""
    table = final_regret_table(run.criteria, run.policies)
    wins = np.bincount(table.excess.argmin(axis=0).ravel())
    best = np.argsort(-wins, kind="stable")[: min(np.count_nonzero(wins), _MOST_DESIGNS // 3)]
    found = [*spread(run, _MOST_DESIGNS - len(best)), *(table.policies[i] for i in best)]
    return list({p.number: p for p in found if p.regret is not None}.values())


def _answers(marginal: Boxes) -> Boxes:
    """A parameter's focal intervals; of many, three that stand for a third of the mass each."""
    boxes = marginal.bounded()
    ends = list(zip(boxes.low[:, 0].tolist(), boxes.high[:, 0].tolist(), strict=True))
    boxes = Boxes.merged(boxes.names, (([own], m) for own, m in zip(ends, boxes.mass, strict=True)))
    if len(boxes) <= _MOST_ANSWERS:
        return boxes
    picked = boxes.pick((np.arange(_MOST_ANSWERS) + 0.5) / _MOST_ANSWERS)
    mass = np.full(_MOST_ANSWERS, 1 / _MOST_ANSWERS)
    return Boxes(boxes.names, boxes.low[picked], boxes.high[picked], mass)


def _grids(context: RunContext, answers: list[Boxes]) -> tuple[SharedPoints, list[Array]]:
    """Corners, and then the same with each parameter in turn at each end of each answer."""
    plan = SamplingPlan(
        context.definition.evidence, context.settings.changed(bounds="corners", samples=0)
    )
    ends = [(own.names[0], end) for own in answers for end in np.ravel([own.low, own.high])]

    def grids(shared: SharedPoints) -> list[Array]:
        return [shared.points, *(plan.evidence.moved(shared.points, *end) for end in ends)]

    shared = shared_points(plan)
    most = min(_POINTS_A_CORNER * (context.settings.corners or _MOST_POINTS), _MOST_POINTS)
    count = most // len(ends)
    if len(shared.points) > count and (
        shared.drawn or len(distinct(np.concatenate(grids(shared)))) > most
    ):
        shared = drawn_corners(plan, count)
    return shared, grids(shared)
