"""The run archive, `run.h5`. docs/files.md gives its layout."""

import json
import math
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import asdict, replace
from pathlib import Path
from typing import Any

import h5py
import numpy as np

from evoimprecise.errors import InputError, at
from evoimprecise.propagation.points import SamplingPlan
from evoimprecise.results.analyses import Sensitivity, Timeline
from evoimprecise.results.breakdown import Breakdown
from evoimprecise.results.changes import Changes
from evoimprecise.results.criteria import Criteria
from evoimprecise.results.policy import Policy, Replications
from evoimprecise.results.run import Record, Run
from evoimprecise.results.surrogate import Surrogate
from evoimprecise.storage.cache import Shards
from evoimprecise.storage.datasets import (
    check_self_contained,
    get,
    get_fitness,
    get_json,
    put,
    put_fitness,
    put_json,
)
from evoimprecise.storage.definitions import get_definition, put_definition
from evoimprecise.storage.earlier_formats import upgraded
from evoimprecise.storage.files import check_format, hdf5_bytes, write_atomically
from evoimprecise.storage.replications import (
    get_replications,
    get_shared,
    put_replications,
    put_shared,
)
from evoimprecise.study.definition import StudyDefinition
from evoimprecise.study.variables import Design, coordinates, design_key, from_json
from evoimprecise.uncertainty.fitness import Array

FORMAT, VERSION = "evoimprecise-run", 3
ARCHIVE, JOURNAL = "run.h5", "journal"


def save_run(run: Run, folder: Path) -> None:
    write_atomically(folder / ARCHIVE, hdf5_bytes(FORMAT, VERSION, lambda file: _fill(file, run)))


def load_run(path: str | Path) -> Run:
    """Read a stored run. No code is run, and no model is needed.

    Args:
        path: The run's folder, or its `run.h5`.

    Returns:
        The run. One that is under way, or was interrupted, is ranked on what it has so far.

    Examples:
        >>> import tempfile
        >>> import evoimprecise as evo
        >>> study = evo.load_study("age_replacement")
        >>> with tempfile.TemporaryDirectory() as folder:
        ...     run = evo.optimize(study, budget=10, out=folder, cache=False)
        ...     evo.load_run(folder).pareto[0].design == run.pareto[0].design
        True
    """
    run = read_archive(path)
    assert run.folder
    if run.complete or (Path(path).is_file() and Path(path).name != ARCHIVE):
        return run  # the journal beside it may be another run's
    journal = Shards(run.folder / JOURNAL / run.record.key).everything()
    for policy in run.policies:
        journal.pop(design_key(policy.design), None)
    if not journal:
        return read_archive(path)  # it may just have finished
    run = run.without_added_points()
    definition = run.criteria.definition
    mass = SamplingPlan(definition.evidence, run.settings).boxes.mass
    policies = list(run.policies)
    for key, estimate in sorted(journal.items(), key=lambda item: (item[1].number or 0, item[0])):
        fitness, trials = run.criteria.read(estimate, mass, run.settings.histories)
        stored = json.loads(key)
        (design,) = _designs(definition, coordinates(definition.variables, [stored]))
        policies.append(Policy(len(policies) + 1, design, fitness, replications=trials))
    return replace(run, policies=policies, record=replace(run.record, complete=False)).rerank()


def read_archive(path: str | Path) -> Run:
    with _opened(path) as (archive, folder):
        return _read(archive, folder)


def read_outline(path: str | Path) -> Run:
    """How a run was set up, without its designs."""
    with _opened(path) as (archive, folder):
        return _outline(archive, folder)


@contextmanager
def _opened(path: str | Path) -> Iterator[tuple[h5py.File, Path]]:
    file = Path(path) / ARCHIVE if Path(path).is_dir() else Path(path)
    with at(file):
        if not file.is_file():
            raise InputError("no such run archive; give the --out folder of an optimize.")
        try:
            # Through a file of our own, h5py cannot clash with the user's handle on it.
            with file.open("rb") as stream, h5py.File(stream, "r") as archive:
                check_format(archive, FORMAT, VERSION)
                check_self_contained(archive)
                yield archive, file.parent
        except InputError:
            raise
        except (OSError, LookupError, ValueError, TypeError, RuntimeError, AttributeError) as error:
            raise InputError(
                f"this is no run archive, or it is cut short or damaged ({error}). Restore it, "
                "or run optimize again with another --out."
            ) from None


def _fill(file: h5py.File, run: Run) -> None:
    definition, policies = run.criteria.definition, run.policies
    variables, names = definition.variables, list(definition.objectives)
    shared = run.criteria.shared
    about = {"searched": run.objectives, "shared": shared is not None, "worth": run.worth}
    about |= {"exact": run.criteria.exact, "weights": run.criteria.weights}
    about["failures"] = {policy.number: policy.failure for policy in policies if policy.failure}
    put_json(file, "record", about | asdict(run.record))
    put_definition(file, definition)
    ranks = [[p.ranks.get(name, 0) for name in run.objectives] for p in policies]
    put(file, "designs", coordinates(variables, [p.design for p in policies]))
    put(file, "ranks", np.reshape(ranks, (len(policies), len(run.objectives))).astype(int))
    put(file, "violation", np.array([p.violation for p in policies], dtype=float))
    put(file, "pareto", np.flatnonzero([p.pareto for p in policies]))
    put(file, "generations/first", np.array([p.generation for p in policies], dtype=int))
    put(file, "generations/sizes", np.array([len(each) for each in run.generations], dtype=int))
    members = [number - 1 for each in run.generations for number in each]
    put(file, "generations/members", np.array(members, dtype=int))
    put_fitness(file, "fitness", [[p.objectives[name] for name in names] for p in policies])
    confirmed = [p for p in policies if p.confirmed]
    put(file, "confirmed/rows", np.array([p.number - 1 for p in confirmed], dtype=int))
    put_fitness(file, "confirmed", [[p.confirmed[name] for name in names] for p in confirmed])
    if shared:
        put_shared(file, shared)
        put_replications(file, "fitness", [p.searched for p in policies])
        put_replications(file, "confirmed", [p.replications[1] for p in confirmed])
        put(file, "regret", np.array([p.regret for p in policies], dtype=float))
    if run.sensitivity:
        put_json(file, "sensitivity", asdict(run.sensitivity))
    if run.surrogate:
        put_json(file, "surrogate", asdict(run.surrogate))
    if run.changes:
        put_json(file, "changes", asdict(run.changes))
    if run.breakdown:
        put_json(file, "breakdown", asdict(run.breakdown))
    if run.timeline:
        put_json(file, "timeline/about", vars(run.timeline) | {"outputs": [*run.timeline.outputs]})
        put_fitness(file, "timeline", list(run.timeline.outputs.values()))


def _outline(file: h5py.File, folder: Path) -> Run:
    record, definition = upgraded(get_json(file, "record"), get_definition(file))
    shared = get_shared(file) if record.pop("shared") else None
    if definition.baseline:
        baseline = {name: from_json(value) for name, value in definition.baseline.items()}
        definition = definition.changed(baseline=baseline)
    searched, exact, weights = (record.pop(key) for key in ("searched", "exact", "weights"))
    criteria = Criteria(definition, searched, shared, exact, tuple(weights))
    worth = record.pop("worth")
    del record["failures"]
    return Run([], criteria, Record(**record), folder=folder, worth=worth)


def _read(file: h5py.File, folder: Path) -> Run:
    run = _outline(file, folder)
    ends = np.cumsum(get(file, "generations/sizes"))
    generations = [each.tolist() for each in np.split(get(file, "generations/members") + 1, ends)]
    run = replace(
        run,
        policies=_read_policies(file, run.criteria),
        generations=generations[:-1],
        sensitivity=_read_sensitivity(file),
        timeline=_read_timeline(file),
    )
    if "breakdown" in file:
        run = replace(run, breakdown=Breakdown.from_plain(get_json(file, "breakdown")))
    if "surrogate" in file:
        run = replace(run, surrogate=Surrogate.from_plain(get_json(file, "surrogate")))
    if "changes" in file:
        run = replace(run, changes=Changes.from_plain(get_json(file, "changes")))
    _check_names(run)
    return run


def _check_names(run: Run) -> None:
    """The parts of an archive name each other, and an edit by hand can break that."""
    definition, record = run.criteria.definition, run.record
    designs = [design for design, _ in (*record.refused, *record.failed)]
    designs += [each.design for each in (run.sensitivity, run.timeline, run.changes) if each]
    parameters = [*run.worth, *(row.parameter for row in definition.opinions)]
    expected: list[tuple[Any, Any]] = [(design, definition.variables) for design in designs]
    if own := run.sensitivity:
        parameters += [*own.ends, *own.local, *own.pinching]
        tables = (*own.local.values(), *own.pinching.values())
        expected += [(table, definition.objectives) for table in tables]
    if run.changes:
        moved = run.changes.by_variable
        expected.append(({*moved, *definition.variables}, definition.variables))
        tables = tuple(own for each in moved.values() for own in (each.saving, each.std_error))
        expected += [(table, definition.objectives) for table in tables]
    if "study" in record.origin:
        expected.append(
            ({"settings", "objectives"} & set(record.origin), {"settings", "objectives"})
        )
    odd = {*run.objectives} - {*definition.objectives} | {*parameters} - {*definition.parameters}
    odd = odd.union(*(set(found) ^ set(wanted) for found, wanted in expected))
    if odd:
        raise ValueError(f"its parts disagree on the name {min(odd)!r}")


def _read_policies(file: h5py.File, criteria: Criteria) -> list[Policy]:
    names = list(criteria.definition.objectives)
    designs = _designs(criteria.definition, get(file, "designs"))
    fitness = get_fitness(file, "fitness")
    rows = get(file, "confirmed/rows").tolist()
    confirmed = dict(zip(rows, get_fitness(file, "confirmed"), strict=True))
    failures = get_json(file, "record").get("failures", {})
    pareto = set(get(file, "pareto").tolist())
    first, violation, ranks = (
        get(file, name).tolist() for name in ("generations/first", "violation", "ranks")
    )
    trials: list[tuple[Replications, ...]] = [()] * len(designs)
    regrets = [math.nan] * len(designs)
    if criteria.shared:
        trials = [(trial,) for trial in get_replications(file, "fitness")]
        for row, trial in zip(rows, get_replications(file, "confirmed"), strict=True):
            trials[row] += (trial,)
        regrets = get(file, "regret").tolist()
    return [
        Policy(
            number=i + 1,
            design=design,
            objectives=dict(zip(names, fitness[i], strict=True)),
            generation=first[i],
            violation=violation[i],
            ranks={k: rank for k, rank in zip(criteria.objectives, ranks[i], strict=True) if rank},
            pareto=i in pareto,
            confirmed=dict(zip(names, confirmed.get(i, ()), strict=False)),
            regret=None if math.isnan(regrets[i]) else regrets[i],
            replications=trials[i],
            failure=failures.get(str(i + 1), ""),
        )
        for i, design in enumerate(designs)
    ]


def _designs(definition: StudyDefinition, rows: Array) -> list[Design]:
    variables, baseline = definition.variables, definition.baseline
    # Today's policy alone may lie off the grid.
    today = None if baseline is None else coordinates(variables, [baseline])[0]
    designs = []
    for row in rows:
        if baseline is not None and today is not None and np.array_equal(row, today, True):
            designs.append(dict(baseline))
        else:
            values = zip(variables.items(), row.tolist(), strict=True)
            designs.append(
                {k: None if math.isnan(x) else each.nearest(x) for (k, each), x in values}
            )
    return designs


def _read_sensitivity(file: h5py.File) -> Sensitivity | None:
    if "sensitivity" not in file:
        return None
    stored = get_json(file, "sensitivity")
    ends = {name: tuple(pair) for name, pair in stored["ends"].items()}
    local = {name: {k: tuple(v) for k, v in own.items()} for name, own in stored["local"].items()}
    return Sensitivity(**stored | {"ends": ends, "local": local})


def _read_timeline(file: h5py.File) -> Timeline | None:
    if "timeline" not in file:
        return None
    about = get_json(file, "timeline/about")
    outputs = dict(zip(about["outputs"], get_fitness(file, "timeline"), strict=True))
    return Timeline(**about | {"outputs": outputs})
