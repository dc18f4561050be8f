"""Reliability and time to failure by three methods (Baraldi, Popescu and Zio 2010, section 5)."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any, Unpack

from evoimprecise.assessment.context import RunContext
from evoimprecise.errors import InputError
from evoimprecise.jobs.evaluate import Evaluation, censored_share, propagate_design
from evoimprecise.reading.study import Study
from evoimprecise.study.objectives import Objective
from evoimprecise.study.setting_keys import SettingKeys
from evoimprecise.uncertainty.fitness import Interval


@dataclass(frozen=True)
class Prognosis:
    """What `prognose` found.

    Attributes:
        reliability: Bounds on the chance of surviving the mission, by method: "joint", "ferson"
            at the chosen alpha, and "double_loop" (its central 95%).
        ttf: Bounds on the chosen quantile of the time to failure, by the same methods. They are
            infinite where that quantile is censored.
        merged_ttf: That quantile over both loops of the double loop.
        censored: The greatest share of histories that never fail.
        fuzzy: The fuzzy method's full results for "reliability" and "ttf".
        double_loop: The double loop's full results.

    Examples:
        >>> import evoimprecise as evo
        >>> study = evo.Study(
        ...     lambda x, random: {"ttf": x.depth / 2, "survives": x.depth > 8},
        ...     parameters={"depth": {"triangular": (9, 10, 11)}},
        ...     objectives={"ttf": {}},
        ...     prognosis={"time_to_failure": "ttf", "survival": "survives"},
        ... )
        >>> evo.prognose(study, alpha=0.5, histories=1).ttf["ferson"]
        (4.75, 5.25)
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
    **settings: Unpack[SettingKeys],
) -> Prognosis:
    """Predict reliability and time to failure, by three methods side by side.

    They are the joint and Ferson aggregations and the double loop of Baraldi, Popescu and Zio
    (2010, sections 3 and 5).

    Args:
        study: A study whose `prognosis` names the outputs to read.
        design: A value for each variable. It may lie off the grid.
        alpha: The cut for Ferson's aggregation.
        quantile: The quantile of the time to failure, between 0 and 1.
        client: A Dask client, to run the model on its workers.
        progress: Whether to show progress on standard error.
        **settings: Any of the settings that `optimize` lists, in place of the study's.

    Returns:
        The bounds by method.

    Examples:
        >>> import evoimprecise as evo
        >>> def simulate(x, random):
        ...     life = random.exponential(x.mean_life)
        ...     return {"ttf": life, "survives": life > 1}
        >>> study = evo.Study(
        ...     simulate,
        ...     parameters={"mean_life": {"triangular": (2, 3, 5)}},
        ...     objectives={"ttf": {}},
        ...     prognosis={"time_to_failure": "ttf", "survival": "survives"},
        ... )
        >>> [round(end, 1) for end in evo.prognose(study, samples=5).reliability["ferson"]]
        [0.6, 0.8]
    """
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
