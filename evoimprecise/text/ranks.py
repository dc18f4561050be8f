"""Where the published ranks fail to tell designs apart."""

from dataclasses import dataclass

import numpy as np

from evoimprecise.ranking.pareto import chain_warning, tie_warning
from evoimprecise.results.run import Run
from evoimprecise.results.wording import called, rough, rounded_up
from evoimprecise.study import limits
from evoimprecise.uncertainty.fitness import bounded

# Noise decides when this many standard errors (two each way) exceed what separates designs.
_ERRORS = 4


@dataclass(frozen=True)
class RankNoise:
    std_error: float
    margin: float
    histories: int  # twice the least that brings the error within the margin


def noise(run: Run) -> dict[str, RankNoise]:
    """The objectives in which Monte Carlo noise decides the ranks, for the median Pareto design.

    A design's margin is the width of its bounds, or the gap to its nearest rival if larger.
    """
    feasible = [policy for policy in run.policies if not policy.violation]
    found = {}
    for name in run.objectives if run.pareto else ():
        fitnesses = bounded([policy.objectives[name] for policy in feasible])
        levels = np.unique([-np.inf, *(fitness.midpoint for fitness in fitnesses), np.inf])
        gaps = np.minimum(np.diff(levels)[:-1], np.diff(levels)[1:])
        front = [f for f, policy in zip(fitnesses, feasible, strict=True) if policy.pareto]
        cases = [
            (f.std_error, max(f.width, gaps[levels.searchsorted(f.midpoint) - 1])) for f in front
        ]
        error, margin = sorted(cases, key=lambda case: case[0] / case[1])[len(cases) // 2]
        if _ERRORS * error > margin:
            needed = 2 * run.settings.histories * (_ERRORS * error / margin) ** 2
            found[name] = RankNoise(error, float(margin), rounded_up(needed))
    return found


def rank_notes(run: Run) -> list[str]:
    found = []
    ranked = [policy for policy in run.policies if policy.ranks]
    titles = {k: called(k, run.criteria.definition.objectives[k]) for k in run.objectives}
    for name, column in zip(run.objectives, run.criteria.minimised(ranked), strict=True):
        ranks = [policy.ranks[name] for policy in ranked]
        if run.settings.tie_rule == "chain":
            warnings = chain_warning(titles[name], column, ranks, run.settings.threshold)
            found += [f"{text} That may change the recommendation." for text in warnings]
        if run.criteria.shared:
            found += [
                f"{text} --comparison paired tells them apart at the same parameter values, and "
                "may change the recommendation."
                for text in tie_warning(titles[name], column, ranks)
            ]
    return found + [_noise_note(titles[name], each) for name, each in noise(run).items()]


def _noise_note(title: str, found: RankNoise) -> str:
    remedy = f"About {found.histories:,} histories would settle them"
    if found.histories > limits.HISTORIES:
        remedy += ", which is past the limit: treat neighbouring designs as equal"
    return (
        f"The simulation's noise decides the ranks in {title}, and so perhaps the recommendation: "
        f"it is {rough(found.std_error, 2)}, where designs differ by {rough(found.margin, 2)}. "
        f"{remedy}."
    )
