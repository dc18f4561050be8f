"""The run archive, `run.h5`. docs/files.md gives its layout."""

import json
from dataclasses import asdict, replace
from pathlib import Path

import h5py
import numpy as np

from evoimprecise.errors import InputError, at
from evoimprecise.propagation.points import Plan
from evoimprecise.results.analyses import Sensitivity, Timeline
from evoimprecise.results.criteria import Criteria
from evoimprecise.results.policy import Policy
from evoimprecise.results.run import Record, Run
from evoimprecise.storage.cache import Shards
from evoimprecise.storage.datasets import get, get_fitness, get_json, put, put_fitness, put_json
from evoimprecise.storage.definitions import get_definition, put_definition
from evoimprecise.storage.files import check_format, hdf5_bytes, write_atomically
from evoimprecise.study.variables import accept_design, coordinates, design_key

FORMAT, VERSION = "evoimprecise-run", 1
ARCHIVE, JOURNAL = "run.h5", "journal"


def save_run(run: Run, folder: Path) -> None:
    write_atomically(folder / ARCHIVE, hdf5_bytes(FORMAT, VERSION, lambda file: _fill(file, run)))


def load_run(path: str | Path) -> Run:
    """Read a run from its folder or its `run.h5`. No code is run, and no model is needed.

    A run that is under way, or was interrupted, is ranked on what it has committed so far.
    """
    run = read_archive(path)
    assert run.folder
    journal = Shards(run.folder / JOURNAL / run.record.key).everything()
    for policy in run.policies:
        journal.pop(design_key(policy.design), None)
    if not journal:
        return run if run.complete else read_archive(path)  # it may just have finished
    definition = run.criteria.definition
    mass = Plan(definition.evidence, run.settings).boxes.mass
    policies = list(run.policies)
    for key, estimate in sorted(journal.items()):
        fitness = dict(zip(definition.objectives, estimate.fitnesses(mass), strict=True))
        design = accept_design(definition.variables, json.loads(key))
        violation = definition.belief_violation(fitness)
        policies.append(Policy(len(policies) + 1, design, fitness, violation=violation))
    return replace(run, policies=policies, record=replace(run.record, complete=False)).rerank()


def read_archive(path: str | Path) -> Run:
    file = Path(path) / ARCHIVE if Path(path).is_dir() else Path(path)
    with at(file):
        if not file.is_file():
            raise InputError("no such run archive; give the --out folder of an optimize.")
        try:
            with h5py.File(file, "r", locking=False) as archive:
                check_format(archive, FORMAT, VERSION)
                return _read(archive, file.parent)
        except InputError:
            raise
        except (OSError, KeyError, ValueError, TypeError, IndexError, RuntimeError) as error:
            raise InputError(
                f"this is no run archive, or it is cut short or damaged ({error}). Restore it, "
                "or run optimize again with another --out."
            ) from None


def _fill(file: h5py.File, run: Run) -> None:
    definition, policies = run.criteria.definition, run.policies
    variables, names = definition.variables, list(definition.objectives)
    put_json(file, "record", {"searched": run.objectives, **asdict(run.record)})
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
    if run.sensitivity:
        put_json(file, "sensitivity", asdict(run.sensitivity))
    if run.timeline:
        put_json(file, "timeline/about", vars(run.timeline) | {"outputs": [*run.timeline.outputs]})
        put_fitness(file, "timeline", list(run.timeline.outputs.values()))


def _read(file: h5py.File, folder: Path) -> Run:
    definition = get_definition(file)
    record = get_json(file, "record")
    criteria = Criteria(definition, record.pop("searched"))
    variables, names = definition.variables, list(definition.objectives)
    rows = get(file, "confirmed/rows").tolist()
    confirmed = dict(zip(rows, get_fitness(file, "confirmed"), strict=True))
    pareto = set(get(file, "pareto").tolist())
    columns = (
        get(file, k).tolist() for k in ("designs", "generations/first", "violation", "ranks")
    )
    policies = [
        Policy(
            i + 1,
            {
                name: each.nearest(x)
                for (name, each), x in zip(variables.items(), design, strict=True)
            },
            dict(zip(names, fitness, strict=True)),
            generation,
            violation,
            {name: rank for name, rank in zip(criteria.objectives, ranks, strict=True) if rank},
            i in pareto,
            dict(zip(names, confirmed.get(i, ()), strict=False)),
        )
        for i, (fitness, design, generation, violation, ranks) in enumerate(
            zip(get_fitness(file, "fitness"), *columns, strict=True)
        )
    ]
    ends = np.cumsum(get(file, "generations/sizes"))
    generations = [each.tolist() for each in np.split(get(file, "generations/members") + 1, ends)]
    extras = _read_sensitivity(file), _read_timeline(file)
    return Run(policies, criteria, Record(**record), generations[:-1], *extras, folder)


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
