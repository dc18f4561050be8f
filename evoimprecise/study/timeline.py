"""Outputs in each bin of time (Baraldi, Compare and Zio 2013, figures 8, 12 and 13)."""

import math
from collections.abc import Mapping
from dataclasses import replace
from typing import Any, Literal

from evoimprecise.errors import InputError, at, check_name
from evoimprecise.model import limits
from evoimprecise.model.code import FileCode, PythonCode
from evoimprecise.model.objectives import Statistic
from evoimprecise.model.variables import Design, accept_design, to_number
from evoimprecise.storage.run import Timeline, fitnesses
from evoimprecise.study.evaluator import Cache, Evaluator, Resources
from evoimprecise.study.study import Study
from evoimprecise.uncertainty.evidence import Evidence


def over_time(
    study: Study,
    design: Mapping[str, Any] | None = None,
    *,
    method: Literal["dste", "nominal"] = "dste",
    cache: Cache = True,
    client: Any = None,
    progress: bool = False,
    **settings: Any,
) -> Timeline:
    """Bel and Pl of the mean, in each bin, of the outputs that the study's `over_time` lists."""
    check_name("method for outputs over time", method, ("dste", "nominal"))
    accepted = accept_design(study.variables, design or {})
    evidence = Evidence() if method == "nominal" else None
    return trace(study._pinned(**settings), accepted, Resources(cache, client, progress), evidence)


def binned_evaluator(
    study: Study, resources: Resources, evidence: Evidence | None = None
) -> tuple[Evaluator, list[float]]:
    """The evaluator of the outputs over time, and the edges of their bins."""
    spec = study._parts.over_time
    if spec is None:
        raise InputError(f"{study.name} has no [over_time] table; docs/models.md shows one.")
    with at(f"{study._file or study.name}: over_time"):
        step, end = (_length(study, value) for value in (spec.step, spec.end))
        limits.check_limit("bins", end / step, limits.BINS, "take a larger step")
        code = study._code
        if callable(spec.function):
            code = PythonCode(spec.function)
        elif spec.function and isinstance(code, FileCode):
            code = replace(code, name=spec.function)
    bins = math.ceil(end / step - 1e-9)
    statistics = [Statistic(output, bins=bins) for output in spec.outputs]
    evaluator = Evaluator(study, resources, evidence=evidence, statistics=statistics, code=code)
    return evaluator, [min(k * step, end) for k in range(bins + 1)]


def trace(
    study: Study, design: Design, resources: Resources, evidence: Evidence | None = None
) -> Timeline:
    evaluator, edges = binned_evaluator(study, resources, evidence)
    columns = iter(fitnesses(evaluator.estimate([design])[0], evaluator.plan.boxes.mass))
    spec = study._parts.over_time
    assert spec
    outputs = {name: [next(columns) for _ in edges[1:]] for name in spec.outputs}
    return Timeline(design, edges, outputs, spec.unit)


def _length(study: Study, value: Any) -> float:
    if isinstance(value, str):
        check_name("constant", value, study.constants)
    length = to_number(study.constants[value] if isinstance(value, str) else value)
    if length <= 0:
        raise InputError(f"{value} is {length:g}; it must be positive.")
    return length
