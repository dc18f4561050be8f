"""One design under any of the methods."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any, Literal, Unpack, get_args

import numpy as np

from evoimprecise.assessment.context import Cache, RunContext
from evoimprecise.assessment.estimator import Estimator
from evoimprecise.assessment.noise import noise_of
from evoimprecise.errors import InputError, ModelError, check_name
from evoimprecise.propagation import double_loop, fuzzy
from evoimprecise.propagation.points import SamplingPlan
from evoimprecise.reading.study import Study
from evoimprecise.results.criteria import limits_of
from evoimprecise.results.margins import Limit, Margin
from evoimprecise.results.notebook import fitness_table
from evoimprecise.results.worst_cases import WorstCases
from evoimprecise.search.bounds import search_bounds
from evoimprecise.search.feasibility import FeasibilityTest, with_event_size
from evoimprecise.study.objectives import Objective
from evoimprecise.study.setting_keys import SettingKeys
from evoimprecise.study.variables import Design, label
from evoimprecise.text.feasibility import limit_notes
from evoimprecise.text.noise import design_notes, single_history_notes
from evoimprecise.uncertainty.cuts import check_alpha
from evoimprecise.uncertainty.evidence import Evidence, SharedAlpha
from evoimprecise.uncertainty.fitness import Fitness
from evoimprecise.uncertainty.sampling_error import APART
from evoimprecise.uncertainty.tails import tail_notes

Method = Literal["dste", "nominal", "fuzzy", "double-loop"]


@dataclass(frozen=True)
class Evaluation:
    """What `evaluate` found for one design.

    Attributes:
        design: The value of each variable.
        method: The method used.
        objectives: By objective: its Bel and Pl ("dste"), its one value ("nominal"), its spread
            over the outer draws ("double-loop"), or Bel and Pl of the output itself by joint
            aggregation ("fuzzy").
        points: How many parameter points were run.
        notes: What to know before relying on it.
        interior: By objective, how many boxes had an extreme inside rather than at a corner.
        ferson: For "fuzzy": Ferson's bounds, by alpha and then by objective.
        merged: For "double-loop": each output's distribution over both loops.
        simulated: False if the result came from the cache.

    Examples:
        >>> import evoimprecise as evo
        >>> study = evo.load_study("age_replacement")
        >>> result = evo.evaluate(study, {"age": 500}, method="nominal", cache=False)
        >>> result.points, round(result.objectives["cost_rate"].midpoint, 5)
        (1, 0.00346)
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
    # For the package: the objectives' units and labels.
    declared: dict[str, Objective] = field(default_factory=dict, repr=False, compare=False)
    computed: str = ""  # of a plant: what was solved and what simulated

    def _repr_html_(self) -> str:
        caption = " ".join(
            [f"{label(self.design) or 'The design'}, by {self.method}.", *self.notes]
        )
        return fitness_table(caption, self.objectives, self.declared)


def evaluate(
    study: Study,
    design: Mapping[str, Any] | None = None,
    *,
    method: Method = "dste",
    alphas: Sequence[float] = (0.05, 0.5, 1.0),
    cache: Cache = True,
    client: Any = None,
    progress: bool = False,
    **settings: Unpack[SettingKeys],
) -> Evaluation:
    """Carry the experts' imprecision through to one design's objectives.

    The methods are from Baraldi, Compare and Zio (2013, section 3.3) for "dste", Zio and Pedroni
    (2014, section 2.3) for "fuzzy", and Baraldi, Popescu and Zio (2010, section 3) for
    "double-loop" and the aggregations. The search for the bounds' worst points is our own.

    Args:
        study: The study.
        design: A value for each variable. It may lie off the grid.
        method: "dste" bounds each objective over the evidence. "nominal" uses the nominal
            parameters alone. "fuzzy" bounds each history's output. "double-loop" draws the
            parameters at random, as if the intervals were distributions.
        alphas: For "fuzzy": the cuts for Ferson's aggregation.
        cache: Where results are kept for reuse: a folder, True for your own, or False.
        client: A Dask client, to run the model on its workers.
        progress: Whether to show progress on standard error.
        **settings: Any of the settings that `optimize` lists, in place of the study's.

    Returns:
        The objectives' bounds, with notes on them.

    Examples:
        >>> import evoimprecise as evo
        >>> result = evo.evaluate(evo.load_study("age_replacement"), {"age": 500}, cache=False)
        >>> [round(end, 5) for end in result.objectives["cost_rate"].mean]
        [0.00334, 0.0036]
    """
    check_name("method", method, get_args(Method))
    resolved = study.resolved.with_settings(**settings).focused(list(study.objectives))
    context = RunContext.of(resolved, cache, client, progress)
    return propagate_design(
        context, study.resolved.definition.space.accept(design or {}), method, alphas
    )


def propagate_design(
    context: RunContext, design: Design, method: Method, alphas: Sequence[float] = ()
) -> Evaluation:
    if method == "fuzzy":
        result = _fuzzy(context, design, alphas)
    elif method == "double-loop":
        result = _double_loop(context, design)
    else:
        result = _bounds(context, design, method)
    resolved = context.resolved.for_fuzzy_method() if method == "fuzzy" else context.resolved
    result.notes.extend(resolved.definition.evidence_notes())
    if context.definition.rule_violation(design):
        result.notes.append("This design breaks a rule among the study's constraints.")
    computed = context.extras.method(context.definition) if method in ("dste", "nominal") else ""
    return replace(result, computed=computed, declared=dict(context.definition.objectives))


def _bounds(context: RunContext, design: Design, method: Method) -> Evaluation:
    estimator = Estimator(context, evidence=Evidence() if method == "nominal" else None)
    (fitness,), (estimate,) = estimator.fitness([design]), estimator.estimates_of([design])
    simulated, noise = bool(estimator.simulated), noise_of(estimator, design)
    notes = single_history_notes(noise) + estimator.plan.notes()
    declared, limits = (
        context.definition.objectives,
        limits_of(context.definition, noise != "random"),
    )
    interior = dict(zip(fitness, estimate.interior.tolist(), strict=True))
    found = None
    if method == "dste":
        fitness, found, margins = _worst_cases(estimator, design, fitness, limits)
        interior |= {name: max(interior[name], 1) for name in (found.inner if found else ())}
        notes += limit_notes(limits, margins)
    histories = context.settings.histories if noise == "random" else None
    notes += design_notes(fitness, declared, [limit.name for limit in limits], found, histories)
    notes += tail_notes(context.definition.combination.tails, estimator.plan.boxes, fitness)
    if method == "nominal":
        for name, value in context.definition.nominal().items():
            evidence = context.definition.evidence
            boxes = evidence.marginal(name) if name in evidence.names else None
            if boxes and not boxes.low.min() <= value <= boxes.high.max():
                notes.append(f"The nominal {name}, {value:g}, lies outside all the evidence.")
    points = int(estimate.points)
    return Evaluation(design, method, fitness, points, notes, interior, simulated=simulated)


def _worst_cases(
    estimator: Estimator, design: Design, fitness: dict[str, Fitness], limits: list[Limit]
) -> tuple[dict[str, Fitness], WorstCases | None, list[Margin]]:
    """The bounds after a search for their worst points, and the margins to the limits."""
    if estimator.plan.settings.bounds == "sample" and not limits:
        return fitness, None, []
    (estimate,), known = estimator.estimates_of([design]), None
    if estimator.shared and estimate.values is not None:
        known = estimator.shared.points, estimate.values
    bounds = search_bounds(estimator, design, fitness, limits, known)
    if not limits:
        return bounds.fitness, bounds.worst_cases, []
    histories = np.array([estimator.histories.count])
    limits = [with_event_size(own, [bounds.fitness[own.name]], histories) for own in limits]
    test = FeasibilityTest(estimator, design, bounds, limits)
    return bounds.fitness, bounds.worst_cases, test.margins


def _fuzzy(context: RunContext, design: Design, alphas: Sequence[float]) -> Evaluation:
    if context.settings.bounds == "search":
        raise InputError("the fuzzy method has no search for each history; use bounds corners.")
    for alpha in alphas:
        check_alpha(alpha)
    evidence = context.resolved.for_fuzzy_method().definition.evidence
    estimator = Estimator(context, evidence=evidence)
    # Without a possibility distribution, every alpha gives the joint result.
    cuts = alphas if any(isinstance(source, SharedAlpha) for source in evidence.sources) else ()
    sparse = context.settings.changed(samples=1 if context.settings.bounds == "sample" else 0)
    plans = [estimator.plan, *(SamplingPlan(evidence.cut(alpha), sparse) for alpha in cuts)]
    results, points = fuzzy.propagate(estimator.simulator, plans, design)
    joint, *ferson = (dict(zip(context.definition.objectives, own, strict=True)) for own in results)
    by_alpha = dict(zip(alphas, ferson or [joint] * len(alphas), strict=True))
    notes = estimator.plan.notes() + _censoring(joint) + _not_monotone(context, evidence, design)
    return Evaluation(design, "fuzzy", joint, points, notes, ferson=by_alpha)


def _not_monotone(context: RunContext, evidence: Evidence, design: Design) -> list[str]:
    """Extremes are sought chiefly at the corners; try on some histories whether that will do."""
    histories = context.settings.histories
    brief = replace(
        context.with_settings(histories=max(histories // 10, min(histories, 100))), cache=False
    )
    try:
        (estimate,) = Estimator(brief, evidence=evidence).estimates_of([design])
    except ModelError:  # a censored output has no finite statistic
        return []
    beyond = zip(context.definition.objectives, estimate.excess, estimate.std_error, strict=True)
    return [
        f"An interior point beat a box's corners in {name}: the model is not monotone, and its "
        "bounds may be too narrow. More --samples look further."
        for name, excess, error in beyond
        if excess > APART * error
    ]


def _double_loop(context: RunContext, design: Design) -> Evaluation:
    points = double_loop.outer_draws(context.definition.evidence, context.settings)
    results = double_loop.propagate(Estimator(context).simulator, points, design)
    separate, merged = (
        dict(zip(context.definition.objectives, own, strict=True)) for own in results
    )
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
