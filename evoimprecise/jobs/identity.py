"""Which run a job is, and which folder holds it, also if release 0.1.0 began it."""

import platform
import re
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace
from importlib.metadata import version
from pathlib import Path

from evoimprecise.assessment.context import RunContext
from evoimprecise.assessment.estimator import Estimator
from evoimprecise.errors import InputError, log
from evoimprecise.results.merging import differences, setup_of
from evoimprecise.results.run import Record, Run
from evoimprecise.search.evaluated import EvaluatedDesigns
from evoimprecise.storage.archive import load_run, read_outline
from evoimprecise.storage.files import digest
from evoimprecise.storage.run_folder import holds_unpaired

_PACKAGES = ("evoimprecise", "numpy", "scipy", "numba", "pymoo", "h5py")


def completed(context: RunContext, paired: bool) -> RunContext:
    """With the algorithm's defaults. Unless `paired`, the comparison is the published one."""
    settings = context.settings.changed(comparison=None if paired else "independent")
    return replace(context, resolved=context.resolved.redefined(settings=settings.completed()))


def blank_run(evaluated: EvaluatedDesigns) -> Run:
    """The run before any design is evaluated."""
    versions = {"python": platform.python_version()} | {name: version(name) for name in _PACKAGES}
    context = evaluated.context
    record = Record(context.code.digest, evaluated.estimator.key, context.resolved.origin, versions)
    warnings = context.model_warnings()
    return Run([], evaluated.criteria, replace(record, notes=[*warnings, *context.notes]))


def default_folder(context: RunContext, objectives: Sequence[str]) -> Path:
    """A folder that only this very run would choose."""

    def blank(paired: bool) -> Run:
        return blank_run(EvaluatedDesigns(completed(context, paired), objectives, paired=False))

    name = re.sub(r"\W+", "_", context.definition.name)[:40]
    folder = Path("runs") / f"{name}-{digest(setup_of(blank(True)))[:8]}"
    if _may_be_unpaired(context) and not folder.exists():
        # Release 0.1.0 had another digest, so its folder for this command is found by content.
        for other in sorted(Path("runs").glob(f"{name}-*")):
            with suppress(InputError):
                earlier = read_outline(other)
                same_code = earlier.record.model in (
                    context.code.digest,
                    context.code.former_digest,
                )
                alike = same_code and earlier.criteria.shared is None
                if alike and not differences(earlier, blank(False), ["model code"]):
                    return other
    return folder


def began_unpaired(context: RunContext, folder: Path) -> bool:
    """Whether the job carries on a run of format 1, which it then says."""
    if not (_may_be_unpaired(context) and holds_unpaired(folder)):
        return False
    log.warning(
        "%s began in format 1, so its designs are compared as independent, as they were; "
        "give another --out for the paired comparison.",
        folder,
    )
    return True


def under_former_digest(blank: Run, evaluated: EvaluatedDesigns, folder: Path) -> Run:
    """Release 0.1.0 digested models otherwise. Its run is this one if its results come again."""
    earlier = load_run(folder)
    if differences(earlier, blank, ["budget", "generations"]) != ["model code"]:
        return blank
    if earlier.record.model != evaluated.context.code.former_digest:
        if not callable(evaluated.context.resolved.model.function):
            return blank
        stored = earlier.policies[:1] + earlier.pareto[:2]
        again = Estimator(replace(evaluated.context, journal=None)).fitness(
            [p.design for p in stored]
        )
        if again != [policy.objectives for policy in stored]:
            return blank
    return replace(blank, record=replace(blank.record, model=earlier.record.model))


def _may_be_unpaired(context: RunContext) -> bool:
    """Whether release 0.1.0 could have been asked for this."""
    return context.settings.comparison != "paired" and context.definition.baseline is None
