"""The `--out` folder, which belongs to one run and is never overwritten by another."""

import hashlib
import math
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace
from pathlib import Path

import numpy as np

from evoimprecise.errors import InputError, log
from evoimprecise.results.merging import differences
from evoimprecise.results.run import Run
from evoimprecise.storage import upkeep
from evoimprecise.storage.archive import (
    ARCHIVE,
    JOURNAL,
    load_run,
    read_archive,
    read_outline,
    save_run,
)
from evoimprecise.storage.calls import CALLS
from evoimprecise.storage.files import sweep, write_atomically
from evoimprecise.storage.lock import locked
from evoimprecise.study import limits
from evoimprecise.study.variables import design_key

REPORT = "report.html"
_EXTENDABLE = ("budget", "generations", "calls")


@contextmanager
def claimed(folder: Path, run: Run) -> Iterator[None]:
    """Hold the folder for `run`, which has no designs yet, with its journal ready to resume."""
    if folder.is_file():
        raise InputError(f"{folder} is a file; give --out a folder.")
    if not _holds_other_release(folder, run):
        _check(folder, run)
    folder.mkdir(parents=True, exist_ok=True)
    with locked(folder):
        sweep(folder, age=0)
        _keep_earlier_release(folder, run)
        earlier = _check(folder, run)
        if earlier is None:
            save_run(run, folder)
        elif differences(earlier, run):
            record = replace(earlier.record, complete=False)
            save_run(
                replace(
                    read_archive(folder).without_added_points(),
                    criteria=run.criteria,
                    record=record,
                ),
                folder,
            )
        elif earlier.complete:  # a repeat takes its results from the cache, or simulates them
            upkeep.prune(folder / JOURNAL, 0, 0)
        yield


def keep_superseded(run: Run, folder: Path) -> None:
    """Before `run` replaces a run whose results proved stale, copy that one's archive aside."""
    before = {design_key(p.design): p.searched.batches for p in read_archive(folder).policies}
    if not before:
        return
    pairs = ((before.get(design_key(p.design)), p.searched.batches) for p in run.policies)
    if any(old is not None and not np.array_equal(old, new, equal_nan=True) for old, new in pairs):
        copy = _copy_aside(folder)
        log.warning("the model's results have changed; the earlier run is kept as %s.", copy)


def _keep_earlier_release(folder: Path, run: Run) -> None:
    """Another release may search otherwise, so its run moves aside, with its report."""
    if not _holds_other_release(folder, run):
        return
    earlier = load_run(folder)
    if earlier.evaluated > read_archive(folder).evaluated:  # it was interrupted
        save_run(earlier, folder)
    copy = _copy_aside(folder)
    if (folder / REPORT).exists():
        (folder / REPORT).replace(copy.with_suffix(".html"))
    upkeep.prune(folder / JOURNAL, 0, 0)
    (folder / ARCHIVE).unlink()
    release = earlier.record.versions["evoimprecise"]
    log.warning("%s held a run of release %s, which is kept as %s.", folder, release, copy)


def _holds_other_release(folder: Path, run: Run) -> bool:
    if not (folder / ARCHIVE).exists():
        return False
    versions = read_outline(folder).record.versions
    return versions["evoimprecise"] != run.record.versions["evoimprecise"]


def _copy_aside(folder: Path) -> Path:
    content = (folder / ARCHIVE).read_bytes()
    copy = folder / f"run-{hashlib.sha256(content).hexdigest()[:8]}.h5"
    write_atomically(copy, content)
    return copy


def _check(folder: Path, run: Run) -> Run | None:
    """The outline of the run that the folder holds, if `run` repeats, resumes or extends it."""
    if not (folder / ARCHIVE).exists():
        if (folder / REPORT).exists():
            raise InputError(f"{folder} holds a {REPORT} but no {ARCHIVE}; give another --out.")
        return None
    earlier = read_outline(folder)
    begun = upkeep.usage(folder / JOURNAL) or (folder / CALLS).exists()
    if not (earlier.complete or begun or read_archive(folder).policies):
        return None  # it stopped before its first result
    different = differences(earlier, run, _EXTENDABLE)
    for name in ("generations", "calls"):
        old, new = (getattr(each.settings, name) or math.inf for each in (earlier, run))
        if new < old:
            different.append(f"a smaller {name} ({new} after {old})")
    if smaller := _smaller_budget(earlier, run):
        different.append(f"a smaller budget ({smaller})")
    if different:
        raise InputError(
            f"{folder} holds a different run, which is left as it is; this one differs in "
            f"{', '.join(different)}. Give another --out."
        )
    return earlier


def _smaller_budget(earlier: Run, run: Run) -> str:
    """Empty unless `run` may end sooner. Without a budget, a search goes on until it settles."""
    old, new = earlier.settings.budget, run.settings.budget
    if new:
        spent = old or earlier.record.tried
        return f"{new} after {spent}" if new < spent else ""
    settled = earlier.complete and earlier.record.converged and not run.settings.generations
    return f"none after {old}" if settled and old and old > limits.USUAL_DESIGNS else ""
