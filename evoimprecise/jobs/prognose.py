"""Reliability and time to failure by three methods (Baraldi, Popescu and Zio 2010, section 5)."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

from evoimprecise.assessment.context import RunContext
from evoimprecise.errors import InputError
from evoimprecise.jobs.evaluate import Evaluation, censored_share, propagate_design
from evoimprecise.reading.study import Study
from evoimprecise.study.objectives import Objective
from evoimprecise.uncertainty.fitness import Interval


@dataclass(frozen=True)
class Prognosis:
    """Bounds by method: "joint", "ferson" at the chosen alpha, and "double_loop" (central 95%).

    `ttf` bounds a quantile of the time to failure, and is infinite where that is censored.
    `fuzzy` and `double_loop` hold the full results for "reliability" and "ttf".
    """

    reliability: dict[str, Interval]
    ttf: dict[str, Interval]
    merged_ttf: float
    censored: float
    fuzzy: Evaluation
    double_loop: Evaluation


def prognose(
    study: Study,
    design: Mapping[str, Any] | None = None,
    *,
    alpha: float = 0.05,
    quantile: float = 0.95,
    client: Any = None,
    progress: bool = False,
    **settings: Any,
) -> Prognosis:
    """Predict from the outputs that the study's `prognosis` table names."""
    outputs = study.resolved.prognosis
    if outputs is None:
        raise InputError(f"{study.name} has no [prognosis] table; docs/models.md shows one.")
    if not 0 < quantile < 1:
        raise InputError(f"the quantile is {quantile:g}; give a number between 0 and 1, as 0.95.")
    objectives = {
        "reliability": Objective(output=outputs.survival),
        "ttf": Objective(output=outputs.time_to_failure, quantile=quantile),
    }
    # All three methods start from the same evidence.
    resolved = study.resolved.with_settings(**settings).for_fuzzy_method()
    resolved = resolved.redefined(objectives=objectives, constraints=())
    context = RunContext.of(resolved, client=client, progress=progress)
    accepted = study.resolved.definition.space.accept(design or {})
    fuzzy = propagate_design(context, accepted, "fuzzy", [alpha])
    loops = propagate_design(context, accepted, "double-loop")
    aggregated = {"joint": fuzzy.objectives, "ferson": fuzzy.ferson[alpha]}
    central = {
        name: {"double_loop": (own.quantile(0.025)[0], own.quantile(0.975)[1])}
        for name, own in loops.objectives.items()
    }
    return Prognosis(
        {k: own["reliability"].mean for k, own in aggregated.items()} | central["reliability"],
        {k: own["ttf"].quantile(quantile) for k, own in aggregated.items()} | central["ttf"],
        loops.merged["ttf"].quantile(quantile)[0],
        censored_share(fuzzy.objectives["ttf"]),
        fuzzy,
        loops,
    )
