"""The main job: search, rank, confirm, explain and store."""

import platform
import re
from collections.abc import Sequence
from contextlib import nullcontext
from dataclasses import replace
from importlib.metadata import version
from pathlib import Path
from typing import Any

from evoimprecise.decision.choice import recommend
from evoimprecise.decision.findings import least_violating
from evoimprecise.errors import InputError
from evoimprecise.model import limits
from evoimprecise.propagation.simulator import progress_bar
from evoimprecise.search.driver import search
from evoimprecise.search.ledger import Ledger
from evoimprecise.storage.archive import JOURNAL, save_run
from evoimprecise.storage.files import digest
from evoimprecise.storage.merging import setup_of
from evoimprecise.storage.run import Record, Run
from evoimprecise.storage.run_folder import claimed
from evoimprecise.study.evaluator import Cache, Evaluator, Resources
from evoimprecise.study.sensitivity import analyse
from evoimprecise.study.sizing import planned_designs
from evoimprecise.study.study import Study
from evoimprecise.study.timeline import trace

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
    study = study._pinned(**study.settings.changed(**settings).completed().model_dump())
    folder = None if out is None else Path(out)
    resources = Resources(cache, client, progress, folder and folder / JOURNAL)
    ledger = Ledger(study, objectives, resources)
    total = planned_designs(ledger.study, ledger.evaluator.plan)
    run = replace(_blank(ledger), folder=folder)
    with claimed(folder, run) if folder else nullcontext():
        with progress_bar(progress, 0, total=total, desc="searching", unit="design") as bar:
            ledger.done = bar.update
            candidates = search(ledger)
        nearest = least_violating(ledger.refused.values())
        record = replace(
            run._record,
            complete=True,
            simulated=ledger.evaluator.simulated,
            notes=ledger.evaluator.notes(),
            refused=[(policy.design, policy.violation) for policy in nearest],
        )
        policies, generations = list(ledger.policies.values()), ledger.generations
        run = replace(run, policies=policies, generations=generations, _record=record)
        run = _confirmed(run._ranked(candidates), ledger.study, resources)
        run = _explained(run, ledger.study, resources)
        if folder:
            save_run(run, folder)
    return run


def default_folder(study: Study, objectives: Sequence[str]) -> Path:
    """A folder that only this very run would choose."""
    study = study._pinned(**study.settings.completed().model_dump())
    setup = setup_of(_blank(Ledger(study, objectives, Resources())))
    name = re.sub(r"\W+", "_", study.name)[:40]
    return Path("runs") / f"{name}-{digest(setup)[:8]}"


def _blank(ledger: Ledger) -> Run:
    study = ledger.study
    versions = {"python": platform.python_version()} | {name: version(name) for name in _PACKAGES}
    record = Record(
        ledger.objectives, study._code.digest, ledger.evaluator.key, study._origin, versions
    )
    return Run([], study._definition, study._opinions, record)


def _confirmed(run: Run, study: Study, resources: Resources) -> Run:
    """Simulate the Pareto set again, with more histories and fresh random numbers."""
    histories = min(study.settings.histories * study.settings.confirmation, limits.HISTORIES)
    if not histories:
        return run
    evaluator = Evaluator(study.with_settings(histories=histories), resources, replicate=1)
    front, policies = run.pareto, list(run.policies)
    with progress_bar(resources.progress, 1, total=len(front), desc="confirming") as bar:
        results = evaluator.fitness([policy.design for policy in front], bar.update)
    for policy, fitness in zip(front, results, strict=True):
        policies[policy.number - 1] = replace(policy, confirmed=fitness)
    return replace(run, policies=policies)


def _explained(run: Run, study: Study, resources: Resources) -> Run:
    """Add what a report needs to say about the recommended design without the model."""
    if not run.pareto:
        return run
    design = recommend(run).design
    if study.settings.bounds != "sample":  # the corners carry these bounds
        study = study.with_settings(samples=min(study.settings.samples, _EXPLAINING_SAMPLES))
    try:
        run = replace(run, sensitivity=analyse(study, design, resources))
        if study._parts.over_time:
            run = replace(run, timeline=trace(study, design, resources))
    except InputError as error:  # the ends of a range can lie outside all that the search ran
        note = f"The analysis of the recommended design is incomplete: {error}"
        run = replace(run, _record=replace(run._record, notes=[*run._record.notes, note]))
    return run
