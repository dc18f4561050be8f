"""All that is known of what earlier releases stored. docs/files.md says how each is used.

Format 1 (release 0.1.0) has no values at shared points and no witnesses, and its cache goes by
another digest of a model's files. Format 2 (0.2.0) searched for no worst points, and weighed
all objectives alike.
"""

from typing import Any

import numpy as np

from evoimprecise.errors import ModelError
from evoimprecise.models.bundled import bundled
from evoimprecise.models.code import Code, FileCode
from evoimprecise.models.model_files import digest_of_files
from evoimprecise.propagation.estimate import Estimate
from evoimprecise.propagation.evaluator import Evaluator, is_same
from evoimprecise.propagation.points import SamplingPlan
from evoimprecise.study.definition import StudyDefinition
from evoimprecise.study.variables import Design

SHARD_NAME = "[0-9a-f]{64}"  # in format 1
# The digests in format 1 of bundled problems whose code has changed since, but not their results.
_DIGESTS = {"nozzle": "ae0eb35cf4412d712870454a3a16196a1ce7794b09687c1da069a62e51fc2a21"}


def upgraded(
    record: dict[str, Any], definition: StudyDefinition
) -> tuple[dict[str, Any], StudyDefinition]:
    """An archive's record and study, with what an earlier format left unsaid."""
    settings = definition.settings
    if not record.get("shared"):
        definition = definition.changed(settings=settings.changed(comparison="independent"))
    exact = settings.histories == 1
    unsaid: dict[str, Any] = {"shared": False, "worth": {}, "failures": {}, "exact": exact}
    unsaid |= {
        "weights": [1.0] * len(record["searched"]),
        "noise": "formula" if exact else "random",
    }
    return unsaid | record, definition


def earlier_digests(code: Code) -> set[str]:
    """Under which a cache may also hold this code's results."""
    if not isinstance(code, FileCode):
        return set()
    files = code.package.sources
    name = files.folder.name
    if name in _DIGESTS and files.folder == bundled()[name].resolve():
        return {f"{_DIGESTS[name]}:{code.name}"}
    named = {name: data for name, data in files.data().items() if "." in name}
    return {f"{digest_of_files(files.files | named)}:{code.name}"} if named else set()


def reproduces_box(
    design: Design, estimate: Estimate, plan: SamplingPlan, evaluator: Evaluator
) -> bool:
    """For a result without a witness, the points of its smallest box serve as one."""
    members = list(plan.boxes.members(plan.common))
    box = int(np.argmin([len(own) or np.inf for own in members]))
    if not len(members[box]):
        return False
    try:
        values = evaluator.statistics([design], plan.common[members[box]])[0][0].T
    except ModelError:
        return False
    low, high = estimate.low[:, box], estimate.high[:, box]
    if len(plan.probes) or plan.settings.bounds == "search":  # its ends lie at other points
        return is_same(values.clip(low, high), values)
    return is_same(values.min(axis=0), low) and is_same(values.max(axis=0), high)
