"""Outputs in each bin of time (Baraldi, Compare and Zio 2013, figures 8, 12 and 13)."""

import math
from collections.abc import Mapping
from dataclasses import replace
from typing import Any, Literal, Unpack

from evoimprecise.assessment.context import Cache, RunContext
from evoimprecise.assessment.estimator import Estimator
from evoimprecise.errors import InputError, at, check_name
from evoimprecise.models.code import FileCode, PythonCode
from evoimprecise.reading.study import Study
from evoimprecise.results.analyses import Timeline
from evoimprecise.study import limits
from evoimprecise.study.setting_keys import SettingKeys
from evoimprecise.study.statistics import Statistic
from evoimprecise.study.variables import Design, to_number
from evoimprecise.uncertainty.evidence import Evidence


def over_time(
    study: Study,
    design: Mapping[str, Any] | None = None,
    *,
    method: Literal["dste", "nominal"] = "dste",
    cache: Cache = True,
    client: Any = None,
    progress: bool = False,
    **settings: Unpack[SettingKeys],
) -> Timeline:
    """Bound the mean of some outputs in each bin of time.

    The study's `over_time` names the outputs and the bins. The figures 8, 12 and 13 of Baraldi,
    Compare and Zio (2013) are of this kind.

    Args:
        study: A study with `over_time`.
        design: A value for each variable. It may lie off the grid.
        method: "dste" for bounds over the evidence, or "nominal" for the nominal parameters.
        cache: Where results are kept for reuse: a folder, True for your own, or False.
        client: A Dask client, to run the model on its workers.
        progress: Whether to show progress on standard error.
        **settings: Any of the settings that `optimize` lists, in place of the study's.

    Returns:
        The bins' edges, and each output's fitness in each bin.

    Examples:
        >>> import evoimprecise as evo
        >>> def simulate(x, random):
        ...     life = random.exponential(x.mean_life)
        ...     return {"life": life, "failed": life[:, None] < [1, 2, 3]}
        >>> study = evo.Study(
        ...     simulate,
        ...     parameters={"mean_life": {"intervals": [(2, 4)]}},
        ...     objectives={"life": {}},
        ...     over_time={"outputs": ["failed"], "step": 1, "end": 3},
        ... )
        >>> timeline = evo.over_time(study, histories=20_000, samples=0, cache=False)
        >>> [round(end, 1) for end in timeline.outputs["failed"][-1].mean]
        [0.5, 0.8]
    """
    check_name("method for outputs over time", method, ("dste", "nominal"))
    accepted = study.resolved.definition.space.accept(design or {})
    evidence = Evidence() if method == "nominal" else None
    context = RunContext.of(study.resolved.with_settings(**settings), cache, client, progress)
    return trace(context, accepted, evidence)


def binned_estimator(
    context: RunContext, evidence: Evidence | None = None
) -> tuple[Estimator, list[float]]:
    """The assessor of the outputs over time, and the edges of their bins."""
    spec = context.resolved.over_time
    if spec is None:
        raise InputError(
            f"{context.definition.name} has no [over_time] table; docs/models.md shows one."
        )
    with at(f"{context.resolved.title}: over_time"):
        step, end = (
            _length(context.definition.constants, value) for value in (spec.step, spec.end)
        )
        limits.check_limit("bins", end / step, limits.BINS, "take a larger step")
        code = context.code
        if callable(spec.function):
            code = PythonCode(spec.function)
        elif spec.function and isinstance(code, FileCode):
            code = replace(code, name=spec.function)
    bins = math.ceil(end / step - 1e-9)
    statistics = [Statistic(output, bins=bins) for output in spec.outputs]
    estimator = Estimator(replace(context, code=code), evidence=evidence, statistics=statistics)
    return estimator, [min(k * step, end) for k in range(bins + 1)]


def trace(context: RunContext, design: Design, evidence: Evidence | None = None) -> Timeline:
    estimator, edges = binned_estimator(context, evidence)
    columns = iter(estimator.estimates_of([design])[0].fitnesses(estimator.plan.boxes.mass))
    spec = context.resolved.over_time
    assert spec
    outputs = {name: [next(columns) for _ in edges[1:]] for name in spec.outputs}
    return Timeline(design, edges, outputs, spec.unit)


def _length(constants: Mapping[str, Any], value: Any) -> float:
    if isinstance(value, str):
        check_name("constant", value, constants)
    length = to_number(constants[value] if isinstance(value, str) else value)
    if length <= 0:
        raise InputError(f"{value} is {length:g}; it must be positive.")
    return length
