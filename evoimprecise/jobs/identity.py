"""Which run a job is, and which folder holds it."""

import platform
import re
from collections.abc import Sequence
from dataclasses import replace
from importlib.metadata import version
from pathlib import Path

from evoimprecise.assessment.context import RunContext
from evoimprecise.results.merging import setup_of
from evoimprecise.results.run import Record, Run
from evoimprecise.search.evaluated import EvaluatedDesigns
from evoimprecise.search.sizing import planned_designs
from evoimprecise.search.surrogate.reach import check_reach
from evoimprecise.storage.files import digest

_PACKAGES = ("evoimprecise", "numpy", "scipy", "numba", "pymoo", "h5py")


def blank_run(evaluated: EvaluatedDesigns) -> Run:
    """The run before any design is evaluated. A job past the limits is refused."""
    doubts = check_reach(evaluated.definition, evaluated.estimator.plan)
    planned_designs(evaluated.definition, evaluated.estimator.plan)
    versions = {"python": platform.python_version()} | {name: version(name) for name in _PACKAGES}
    context = evaluated.context
    record = Record(context.code.digest, evaluated.estimator.key, context.resolved.origin, versions)
    warnings = context.model_warnings()
    return Run([], evaluated.criteria, replace(record, notes=[*warnings, *doubts, *context.notes]))


def default_folder(context: RunContext, objectives: Sequence[str]) -> Path:
    """A folder that only this very run would choose."""
    setup = setup_of(blank_run(EvaluatedDesigns(context, objectives)))
    del setup["calls"]  # more of them carry on in the same folder
    name = re.sub(r"\W+", "_", context.definition.name)[:40]
    return Path("runs") / f"{name}-{digest(setup)[:8]}"
