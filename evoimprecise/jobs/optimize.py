"""The main job: search, rank, confirm, explain and store."""

import platform
import re
from collections.abc import Sequence
from contextlib import nullcontext
from dataclasses import replace
from importlib.metadata import version
from pathlib import Path
from typing import Any

from evoimprecise.assessment.assessor import Assessor
from evoimprecise.assessment.workbench import Cache, Workbench
from evoimprecise.decision.choice import recommendation
from evoimprecise.decision.findings import least_violating
from evoimprecise.errors import InputError
from evoimprecise.jobs.over_time import trace
from evoimprecise.jobs.sensitivity import analyse
from evoimprecise.propagation.simulator import progress_bar
from evoimprecise.reading.study import Study
from evoimprecise.results.merging import setup_of
from evoimprecise.results.run import Record, Run
from evoimprecise.search.driver import search
from evoimprecise.search.ledger import Ledger
from evoimprecise.search.sizing import planned_designs
from evoimprecise.storage.archive import JOURNAL, save_run
from evoimprecise.storage.files import digest
from evoimprecise.storage.run_folder import claimed
from evoimprecise.study import limits

_PACKAGES = ("evoimprecise", "numpy", "scipy", "numba", "pymoo", "h5py")
_EXPLAINING_SAMPLES = 200


def optimize(
    study: Study,
    *,
    objectives: Sequence[str] | None = None,
    out: str | Path | None = None,
    cache: Cache = True,
    client: Any = None,
    progress: bool = False,
    **settings: Any,
) -> Run:
    """Search for the Pareto set in all the study's objectives, or in those named.

    With `out`, the run is stored in that folder, and the same call carries on after an
    interruption. `cache` is a folder, True for the user's own, or False; `client` is a Dask
    client. Any setting may be given, such as `algorithm="paper"` or `budget=600`.
    """
    case = study.case.redefined(settings=study.settings.changed(**settings).completed())
    folder = None if out is None else Path(out)
    bench = Workbench.of(case, cache, client, progress)
    ledger = Ledger(replace(bench, journal=folder and folder / JOURNAL), objectives)
    total = planned_designs(ledger.definition, ledger.assessor.plan)
    run = replace(_blank(ledger), folder=folder)
    with claimed(folder, run) if folder else nullcontext():
        run = _searched(run, ledger, total)
        run = _confirmed(run, ledger.bench)
        run = _explained(run, ledger.bench)
        if folder:
            save_run(run, folder)
    return run


def _blank(ledger: Ledger) -> Run:
    """The run before any design is evaluated."""
    versions = {"python": platform.python_version()} | {name: version(name) for name in _PACKAGES}
    bench = ledger.bench
    record = Record(bench.code.digest, ledger.assessor.key, bench.case.origin, versions)
    return Run([], ledger.criteria, record)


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
        notes=ledger.assessor.notes(),
        refused=[(policy.design, policy.violation) for policy in nearest],
    )
    policies = run.criteria.judged(list(ledger.policies.values()), candidates)
    return replace(run, policies=policies, generations=ledger.generations, record=record)


def _confirmed(run: Run, bench: Workbench) -> Run:
    """Simulate the Pareto set again, with more histories and fresh random numbers."""
    histories = min(bench.settings.histories * bench.settings.confirmation, limits.HISTORIES)
    if not histories:
        return run
    assessor = Assessor(bench.with_settings(histories=histories), replicate=1)
    front, policies = run.pareto, list(run.policies)
    with progress_bar(bench.progress, 1, total=len(front), desc="confirming") as bar:
        results = assessor.fitness([policy.design for policy in front], bar.update)
    for policy, fitness in zip(front, results, strict=True):
        policies[policy.number - 1] = replace(policy, confirmed=fitness)
    return replace(run, policies=policies)


def _explained(run: Run, bench: Workbench) -> Run:
    """Add what a report needs to say about the recommended design without the model."""
    if not run.pareto:
        return run
    design = recommendation(run).design
    if bench.settings.bounds != "sample":  # the corners carry these bounds
        bench = bench.with_settings(samples=min(bench.settings.samples, _EXPLAINING_SAMPLES))
    try:
        run = replace(run, sensitivity=analyse(bench, design))
        if bench.case.over_time:
            run = replace(run, timeline=trace(bench, design))
    except InputError as error:  # the ends of a range can lie outside all that the search ran
        note = f"The analysis of the recommended design is incomplete: {error}"
        run = replace(run, record=replace(run.record, notes=[*run.record.notes, note]))
    return run


def default_folder(study: Study, objectives: Sequence[str]) -> Path:
    """A folder that only this very run would choose."""
    case = study.case.redefined(settings=study.settings.completed())
    setup = setup_of(_blank(Ledger(Workbench.of(case), objectives)))
    name = re.sub(r"\W+", "_", study.name)[:40]
    return Path("runs") / f"{name}-{digest(setup)[:8]}"
