"""Outputs in each bin of time (Baraldi, Compare and Zio 2013, figures 8, 12 and 13)."""

import math
from collections.abc import Mapping
from dataclasses import replace
from typing import Any, Literal

from evoimprecise.assessment.assessor import Assessor
from evoimprecise.assessment.workbench import Cache, Workbench
from evoimprecise.errors import InputError, at, check_name
from evoimprecise.models.code import FileCode, PythonCode
from evoimprecise.reading.study import Study
from evoimprecise.results.analyses import Timeline
from evoimprecise.study import limits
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
    **settings: Any,
) -> Timeline:
    """Bel and Pl of the mean, in each bin, of the outputs that the study's `over_time` lists."""
    check_name("method for outputs over time", method, ("dste", "nominal"))
    accepted = study.case.definition.space.accept(design or {})
    evidence = Evidence() if method == "nominal" else None
    bench = Workbench.of(study.case.with_settings(**settings), cache, client, progress)
    return trace(bench, accepted, evidence)


def binned_assessor(
    bench: Workbench, evidence: Evidence | None = None
) -> tuple[Assessor, list[float]]:
    """The assessor of the outputs over time, and the edges of their bins."""
    spec = bench.case.over_time
    if spec is None:
        raise InputError(
            f"{bench.definition.name} has no [over_time] table; docs/models.md shows one."
        )
    with at(f"{bench.case.title}: over_time"):
        step, end = (_length(bench.definition.constants, value) for value in (spec.step, spec.end))
        limits.check_limit("bins", end / step, limits.BINS, "take a larger step")
        code = bench.code
        if callable(spec.function):
            code = PythonCode(spec.function)
        elif spec.function and isinstance(code, FileCode):
            code = replace(code, name=spec.function)
    bins = math.ceil(end / step - 1e-9)
    statistics = [Statistic(output, bins=bins) for output in spec.outputs]
    assessor = Assessor(replace(bench, code=code), evidence=evidence, statistics=statistics)
    return assessor, [min(k * step, end) for k in range(bins + 1)]


def trace(bench: Workbench, design: Design, evidence: Evidence | None = None) -> Timeline:
    assessor, edges = binned_assessor(bench, evidence)
    columns = iter(assessor.estimates_of([design])[0].fitnesses(assessor.plan.boxes.mass))
    spec = bench.case.over_time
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
