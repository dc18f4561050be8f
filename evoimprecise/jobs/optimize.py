"""The main job: search, rank, confirm, explain and store."""

from collections.abc import Mapping, Sequence
from contextlib import nullcontext
from dataclasses import replace
from pathlib import Path
from typing import Any

from evoimprecise.assessment.assessor import Assessor
from evoimprecise.assessment.workbench import Cache, Workbench
from evoimprecise.decision.choice import recommendation
from evoimprecise.decision.findings import least_violating
from evoimprecise.errors import InputError
from evoimprecise.jobs.breakdown import break_down
from evoimprecise.jobs.identity import began_unpaired, blank_run, completed, under_former_digest
from evoimprecise.jobs.over_time import trace
from evoimprecise.jobs.scaling import scaled
from evoimprecise.jobs.sensitivity import analyse
from evoimprecise.jobs.worth import worth
from evoimprecise.progress import progress_bar
from evoimprecise.reading.study import Study
from evoimprecise.results.run import Run
from evoimprecise.results.standings import judged
from evoimprecise.search.confirmation import confirmed
from evoimprecise.search.driver import search
from evoimprecise.search.ledger import Ledger
from evoimprecise.search.sizing import planned_designs
from evoimprecise.storage.archive import JOURNAL, save_run
from evoimprecise.storage.run_folder import claimed, keep_superseded
from evoimprecise.uncertainty.tails import tail_notes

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
    bench = scaled(Workbench.of(case, cache, client, progress))
    return optimized(bench, objectives, None if out is None else Path(out))


def optimized(bench: Workbench, objectives: Sequence[str] | None, folder: Path | None) -> Run:
    """The job itself. It starts again if stored results that it used prove stale."""
    paired = folder is None or not began_unpaired(bench, folder)
    bench = replace(completed(bench, paired), journal=folder and folder / JOURNAL)
    ledger = Ledger(bench, objectives, paired=paired)
    total = planned_designs(ledger.definition, ledger.assessor.plan)
    blank = replace(blank_run(ledger), folder=folder)
    if folder and not paired:
        blank = under_former_digest(blank, ledger, folder)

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
