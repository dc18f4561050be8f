"""One design under any of the methods."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, Literal, get_args

import numpy as np

from evoimprecise.errors import InputError, check_name
from evoimprecise.model.variables import Design, accept_design
from evoimprecise.propagation import double_loop, fuzzy
from evoimprecise.propagation.points import Plan
from evoimprecise.study.evaluator import Cache, Evaluator, Resources
from evoimprecise.study.study import Study
from evoimprecise.uncertainty.evidence import Evidence, SharedAlpha
from evoimprecise.uncertainty.fitness import Fitness
from evoimprecise.uncertainty.possibility import check_alpha

Method = Literal["dste", "nominal", "fuzzy", "double-loop"]


@dataclass(frozen=True)
class Evaluation:
    """What `objectives` holds depends on the method.

    dste: Bel and Pl of each objective. nominal: its one value. double-loop: its spread over the
    outer draws, with the output's distribution over both loops in `merged`. fuzzy: Bel and Pl of
    the output itself by joint aggregation, with Ferson's bounds by alpha in `ferson`.
    """

    design: Design
    method: Method
    objectives: dict[str, Fitness]
    points: int
    notes: list[str] = field(default_factory=list)
    interior: dict[str, int] = field(default_factory=dict)  # boxes whose corners were beaten
    ferson: dict[float, dict[str, Fitness]] = field(default_factory=dict)
    merged: dict[str, Fitness] = field(default_factory=dict)
    simulated: bool = True


def evaluate(
    study: Study,
    design: Mapping[str, Any] | None = None,
    *,
    method: Method = "dste",
    alphas: Sequence[float] = (0.05, 0.5, 1.0),
    cache: Cache = True,
    client: Any = None,
    progress: bool = False,
    **settings: Any,
) -> Evaluation:
    """Carry the experts' imprecision through to one design's objectives.

    The design may lie off the search grid. `alphas` are the cuts for Ferson's aggregation.
    `cache` is a folder, True for the user's own, or False; `client` is a Dask client.
    """
    check_name("method", method, get_args(Method))
    study = study._pinned(**settings)
    resources = Resources(cache, client, progress)
    accepted = accept_design(study.variables, design or {})
    if method == "fuzzy":
        result = _fuzzy(study, accepted, resources, alphas)
    elif method == "double-loop":
        result = _double_loop(study, accepted, resources)
    else:
        result = _bounds(study, accepted, resources, method)
    if study._definition.rule_violation(accepted):
        result.notes.append("This design breaks a rule among the study's constraints.")
    if method == "dste" and study._definition.belief_violation(result.objectives):
        result.notes.append("This design misses a constraint on its objectives.")
    return result


def _bounds(study: Study, design: Design, resources: Resources, method: Method) -> Evaluation:
    evaluator = Evaluator(study, resources, evidence=Evidence() if method == "nominal" else None)
    (fitness,), (estimate,) = evaluator.fitness([design]), evaluator.estimate([design])
    notes = evaluator.notes()
    if method == "nominal":
        for name, value in study._nominal(study._evidence).items():
            boxes = study._evidence.marginal(name) if name in study._evidence.names else None
            if boxes and not boxes.low.min() <= value <= boxes.high.max():
                notes.append(f"The nominal {name}, {value:g}, lies outside all the evidence.")
    interior = dict(zip(fitness, estimate.interior.tolist(), strict=True))
    points, simulated = int(estimate.points), bool(evaluator.simulated)
    return Evaluation(design, method, fitness, points, notes, interior, simulated=simulated)


def _fuzzy(
    study: Study, design: Design, resources: Resources, alphas: Sequence[float]
) -> Evaluation:
    if study.settings.bounds == "search":
        raise InputError("the fuzzy method has no search for each history; use bounds corners.")
    for alpha in alphas:
        check_alpha(alpha)
    evidence = study._definition.pooled(study._fuzzy_opinions or study._opinions)
    evaluator = Evaluator(study, resources, evidence=evidence)
    # Without a possibility distribution, every alpha gives the joint result.
    cuts = alphas if any(isinstance(source, SharedAlpha) for source in evidence.sources) else ()
    sparse = study.settings.changed(samples=int(study.settings.bounds == "sample"))
    plans = [evaluator.plan, *(Plan(evidence.cut(alpha), sparse) for alpha in cuts)]
    results, points = fuzzy.propagate(evaluator.simulator, plans, design)
    joint, *ferson = (dict(zip(study.objectives, own, strict=True)) for own in results)
    by_alpha = dict(zip(alphas, ferson or [joint] * len(alphas), strict=True))
    notes = evaluator.plan.notes() + _censoring(joint)
    return Evaluation(design, "fuzzy", joint, points, notes, ferson=by_alpha)


def _double_loop(study: Study, design: Design, resources: Resources) -> Evaluation:
    points = double_loop.outer_draws(study._evidence, study.settings)
    results = double_loop.propagate(Evaluator(study, resources).simulator, points, design)
    separate, merged = (dict(zip(study.objectives, own, strict=True)) for own in results)
    return Evaluation(
        design, "double-loop", separate, len(points), _censoring(merged), merged=merged
    )


def censored_share(fitness: Fitness) -> float:
    return float(fitness.mass[np.isposinf(fitness.high)].sum())


def _censoring(outputs: Mapping[str, Fitness]) -> list[str]:
    return [
        f"{name} is censored or unbounded in up to {100 * share:.3g}% of the histories; they count "
        "as longer than any finite value."
        for name, fitness in outputs.items()
        if (share := censored_share(fitness))
    ]
