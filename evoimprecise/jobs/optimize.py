"""The main job: search, rank, confirm, explain and store."""

import platform
import re
from collections.abc import Mapping, Sequence
from contextlib import nullcontext, suppress
from dataclasses import replace
from importlib.metadata import version
from pathlib import Path
from typing import Any

from evoimprecise.assessment.assessor import Assessor
from evoimprecise.assessment.workbench import Cache, Workbench
from evoimprecise.decision.choice import recommendation
from evoimprecise.decision.findings import least_violating
from evoimprecise.errors import InputError, log
from evoimprecise.jobs.breakdown import break_down, review_plant
from evoimprecise.jobs.over_time import trace
from evoimprecise.jobs.sensitivity import analyse
from evoimprecise.jobs.worth import worth
from evoimprecise.progress import progress_bar
from evoimprecise.reading.study import Study
from evoimprecise.results.merging import differences, setup_of
from evoimprecise.results.run import Record, Run
from evoimprecise.results.standings import judged
from evoimprecise.search.confirmation import confirmed
from evoimprecise.search.driver import search
from evoimprecise.search.ledger import Ledger
from evoimprecise.search.sizing import planned_designs
from evoimprecise.storage.archive import JOURNAL, load_run, read_outline, save_run
from evoimprecise.storage.files import digest
from evoimprecise.storage.run_folder import claimed, holds_unpaired, keep_superseded
from evoimprecise.study.case import Case
from evoimprecise.uncertainty.tails import tail_notes

_PACKAGES = ("evoimprecise", "numpy", "scipy", "numba", "pymoo", "h5py")
_EXPLAINING_SAMPLES = 200


def optimize(
    study: Study,
    *,
    objectives: Sequence[str] | None = None,
    baseline: Mapping[str, Any] | None = None,
    out: str | Path | None = None,
    cache: Cache = True,
    client: Any = None,
    progress: bool = False,
    **settings: Any,
) -> Run:
    """Search for the Pareto set in all the study's objectives, or in those named.

    `baseline` is today's policy, against which the answer is measured. With `out`, the run is
    stored in that folder, and the same call carries on after an interruption. `cache` is a
    folder, True for the user's own, or False; `client` is a Dask client. Any setting may be
    given, such as `comparison="independent"`, `algorithm="paper"` or `budget=600`.
    """
    case = study.case.with_settings(**settings)
    if baseline is not None:
        case = case.with_baseline(baseline)
    folder = None if out is None else Path(out)
    unpaired = folder is not None and _may_be_unpaired(case) and holds_unpaired(folder)
    if unpaired:
        log.warning(
            "%s began in format 1, so its designs are compared as independent, as they were; "
            "give another --out for the paired comparison.",
            folder,
        )
    bench = Workbench.of(_completed(case, unpaired), cache, client, progress)
    bench = replace(bench, journal=folder and folder / JOURNAL)
    paired = not unpaired
    ledger = Ledger(bench, objectives, paired=paired)
    total = planned_designs(ledger.definition, ledger.assessor.plan)
    blank = replace(_blank(ledger), folder=folder)
    if folder and unpaired:
        blank = _under_its_former_digest(blank, ledger, folder)

    def job() -> Run:
        ledger = Ledger(bench, objectives, paired=paired)
        run = _searched(blank, ledger, total)
        run = confirmed(run, ledger.bench)
        return _explained(run, ledger.bench)

    with claimed(folder, blank) if folder else nullcontext():
        run = bench.soundly(job)
        if folder:
            if run.simulated or bench.trust.broken:
                keep_superseded(run, folder)
            save_run(run, folder)
    return run


def _under_its_former_digest(blank: Run, ledger: Ledger, folder: Path) -> Run:
    """Release 0.1.0 digested models otherwise. Its run is this one if its results come again."""
    earlier = load_run(folder)
    if differences(earlier, blank, ["budget", "generations"]) != ["model code"]:
        return blank
    if earlier.record.model != ledger.bench.code.former_digest:
        if not callable(ledger.bench.case.model.function):
            return blank
        stored = earlier.policies[:1] + earlier.pareto[:2]
        again = Assessor(replace(ledger.bench, journal=None)).fitness([p.design for p in stored])
        if again != [policy.objectives for policy in stored]:
            return blank
    return replace(blank, record=replace(blank.record, model=earlier.record.model))


def _may_be_unpaired(case: Case) -> bool:
    """Whether release 0.1.0 could have been asked for this."""
    return case.definition.settings.comparison != "paired" and case.definition.baseline is None


def _completed(case: Case, unpaired: bool) -> Case:
    settings = case.definition.settings.changed(comparison="independent" if unpaired else None)
    return case.redefined(settings=settings.completed())


def _blank(ledger: Ledger) -> Run:
    """The run before any design is evaluated."""
    versions = {"python": platform.python_version()} | {name: version(name) for name in _PACKAGES}
    bench = ledger.bench
    record = Record(bench.code.digest, ledger.assessor.key, bench.case.origin, versions)
    _, doubts = review_plant(bench.case)
    return Run([], ledger.criteria, replace(record, notes=doubts))


def _searched(run: Run, ledger: Ledger, total: int) -> Run:
    """Evaluate the designs that the algorithm proposes, and find the Pareto set."""
    shown = ledger.bench.progress
    with progress_bar(shown, 0, total=total, desc="searching", unit="design") as bar:
        ledger.advance = bar.update
        candidates = search(ledger)
    nearest = least_violating(ledger.refused.values())
    record = replace(
        run.record,
        complete=True,
        simulated=ledger.assessor.simulated,
        notes=[*run.record.notes, *ledger.assessor.notes(), *ledger.definition.evidence_notes()],
        failed=[(policy.design, policy.failure) for policy in ledger.failed.values()],
        refused=[(policy.design, policy.violation) for policy in nearest],
    )
    policies = judged(run.criteria, list(ledger.policies.values()), candidates)
    return replace(run, policies=policies, generations=ledger.generations, record=record)


def _explained(run: Run, bench: Workbench) -> Run:
    """Add what a report needs to say about the recommended design without the model."""
    choice = recommendation(run)
    if choice is None:
        return run
    design = choice.design
    if tails := bench.definition.combination.tails:
        notes = tail_notes(tails, Assessor(bench).plan.boxes, choice.policy.objectives)
        run = replace(run, record=replace(run.record, notes=[*run.record.notes, *notes]))
    if bench.settings.bounds != "sample":  # the corners carry these bounds
        bench = bench.with_settings(samples=min(bench.settings.samples, _EXPLAINING_SAMPLES))
    try:
        if run.criteria.shared:
            run = replace(run, worth=worth(run, bench))
        run = replace(run, breakdown=break_down(bench, design))
        run = replace(run, sensitivity=analyse(bench, design))
        if bench.case.over_time:
            run = replace(run, timeline=trace(bench, design))
    except InputError as error:  # the ends of a range can lie outside all that the search ran
        note = f"The analysis of the recommended design is incomplete: {error}"
        run = replace(run, record=replace(run.record, notes=[*run.record.notes, note]))
    return run


def default_folder(study: Study, objectives: Sequence[str]) -> Path:
    """A folder that only this very run would choose."""

    def blank(unpaired: bool) -> Run:
        bench = Workbench.of(_completed(study.case, unpaired))
        return _blank(Ledger(bench, objectives, paired=False))

    name = re.sub(r"\W+", "_", study.name)[:40]
    folder = Path("runs") / f"{name}-{digest(setup_of(blank(False)))[:8]}"
    if _may_be_unpaired(study.case) and not folder.exists():
        code = Workbench.of(study.case).code
        # Release 0.1.0 had another digest, so its folder for this command is found by content.
        for other in sorted(Path("runs").glob(f"{name}-*")):
            with suppress(InputError):
                earlier = read_outline(other)
                same_code = earlier.record.model in (code.digest, code.former_digest)
                same_run = not differences(earlier, blank(True), ["model code"])
                if same_code and same_run and earlier.criteria.shared is None:
                    return other
    return folder
