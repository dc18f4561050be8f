"""The worth of asking about a parameter: how far the least regret falls once it is known."""

from typing import TYPE_CHECKING

import numpy as np

from evoimprecise.assessment.context import RunContext
from evoimprecise.assessment.estimator import Estimator
from evoimprecise.decision.choice import recommendation, spread
from evoimprecise.progress import progress_bar
from evoimprecise.propagation.points import SamplingPlan, distinct, joined
from evoimprecise.propagation.shared import SharedPoints, drawn_corners, shared_points
from evoimprecise.ranking import regret
from evoimprecise.results.policy import Policy
from evoimprecise.results.run import Run, final_regrets
from evoimprecise.uncertainty.boxes import Boxes
from evoimprecise.uncertainty.fitness import Array

if TYPE_CHECKING:  # it imports SciPy, which a solved plant does without
    from evoimprecise.search.refinement.own_regrets import OwnRegrets

MOST_DESIGNS, _MOST_ANSWERS, MOST_POINTS = 24, 3, 4096
_FEW_DESIGNS, _POINTS_A_CORNER = 8, 16  # where the study limits its corners
_MOST_CALLS, _FEWEST_POINTS = 300_000, 256  # for a sweep's designs
_ONE_BY_ONE = 8  # parameters
_AGREEMENT = 0.3  # of the parts' sum with the regret, as a share of that


def worth(run: Run, context: RunContext, own: "OwnRegrets | None") -> dict[str, float]:
    """By parameter, the share of the least regret that knowing it removes.

    The answer may lie in any of its focal intervals, by their mass, and at the end of it that
    leaves most regret. A parameter that changes the choice at no answer is worth nothing.
    """
    evidence = context.definition.evidence
    answers = [_answers(evidence.marginal(name)) for name in evidence.names]
    shares = _by_parts(run, context, own, answers) if own and answers else None
    if shares is None:
        shares = _among_finalists(run, context, answers)
    return dict(zip(evidence.names, shares, strict=True))


def _by_parts(
    run: Run, context: RunContext, own: "OwnRegrets", answers: list[Boxes]
) -> list[float] | None:
    """From the sum of each part's least regret. None if that sum is not the run's regret.

    Parameters that share no part are asked about together.
    """
    count, choice = len(answers), recommendation(run)
    links = own.links.table if count > _ONE_BY_ONE else np.ones((len(own.options.sizes), count))
    groups = own.links.groups if count > _ONE_BY_ONE else np.eye(count, dtype=bool)
    ends = [np.ravel([each.low, each.high]) for each in answers]
    settings = [
        {k: ends[k][turn] for k in np.flatnonzero(group).tolist() if turn < len(ends[k])}
        for group in groups
        for turn in range(max(len(ends[k]) for k in np.flatnonzero(group)))
    ]
    most = max(_MOST_CALLS // len(own.sweep.designs), _FEWEST_POINTS)
    if not (choice and choice.policy.regret and settings) or len(settings) > most // 4:
        return None
    shared, grids = _grids(context, settings, most)
    own.sweep.values(np.concatenate(grids))  # in one batch
    before = shared.upper_mean(own.at(grids[0]))
    least, chosen = own.options.lowest(before), own.options.best(before)
    regret = choice.policy.regret / final_regrets(run).factor.max()
    if abs(least.sum() - regret) > _AGREEMENT * regret:
        return None
    removed: list[list[float]] = [[] for _ in answers]
    changes = np.zeros(count, dtype=bool)
    for setting, grid in zip(settings, grids[1:], strict=True):
        after = shared.upper_mean(own.at(grid))
        left = own.options.lowest(after)
        for k in setting:
            removed[k].append((least - left) @ links[:, k] / least.sum())
            changes[k] |= (after[chosen] - left) @ links[:, k] > 1e-9 * regret
    return [
        max(float(np.reshape(shares, (2, -1)).min(axis=0) @ each.mass), 0.0) if changed else 0.0
        for shares, each, changed in zip(removed, answers, changes, strict=True)
    ]


def _among_finalists(run: Run, context: RunContext, answers: list[Boxes]) -> list[float]:
    finalists = _finalists(run)
    if len(finalists) < 2 or not answers:
        return [0.0] * len(answers)
    settings = [{k: end} for k, own in enumerate(answers) for end in np.ravel([own.low, own.high])]
    shared, grids = _grids(context, settings, MOST_POINTS)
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
    shares, start = [], 1
    for own in answers:
        part = slice(start, start + 2 * len(own))
        left = least[part].reshape(2, -1).max(axis=0) @ own.mass
        shares.append(float(max(1 - left / now, 0)) if now and changes[part].any() else 0.0)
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
    """Those that are best at most points, and designs along the Pareto set. Where the study
    limits its corners the model is costly, so there are few: those with the least regret."""
    most = _FEW_DESIGNS if run.settings.corners else MOST_DESIGNS
    table = final_regrets(run)
    wins = np.bincount(table.excess.argmin(axis=0).ravel())
    best = np.argsort(-wins, kind="stable")[: min(np.count_nonzero(wins), (most + 1) // 3)]
    others = spread(run, most - len(best))
    if run.settings.corners:
        leading = (table.policies[i] for i in np.argsort(table.regret, kind="stable"))
        others = [policy for policy in leading if policy.pareto][: most - len(best)]
    found = [*others, *(table.policies[i] for i in best)]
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


def _grids(
    context: RunContext, settings: list[dict[int, float]], most: int
) -> tuple[SharedPoints, list[Array]]:
    """Corners, and then the same with the parameters of each setting at its values."""
    plan = SamplingPlan(
        context.definition.evidence, context.settings.changed(bounds="corners", samples=0)
    )

    def moved(points: Array, setting: dict[int, float]) -> Array:
        for k, value in setting.items():
            points = plan.evidence.moved(points, plan.evidence.names[k], value)
        return points

    def grids(shared: SharedPoints) -> list[Array]:
        return [shared.points, *(moved(shared.points, setting) for setting in settings)]

    shared = shared_points(plan)
    most = min(_POINTS_A_CORNER * (context.settings.corners or MOST_POINTS), MOST_POINTS, most)
    count = most // len(settings)
    if len(shared.points) > count and (
        shared.drawn or len(distinct(np.concatenate(grids(shared)))) > most
    ):
        shared = drawn_corners(plan, count)
    return shared, grids(shared)
