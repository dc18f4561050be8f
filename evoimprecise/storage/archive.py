"""The run archive, `run.h5`. docs/files.md gives its layout."""

import json
import math
from collections.abc import Sequence
from dataclasses import asdict, replace
from pathlib import Path
from typing import Any

import h5py
import numpy as np

from evoimprecise.errors import InputError, at
from evoimprecise.propagation.points import Plan
from evoimprecise.results.analyses import Sensitivity, Timeline
from evoimprecise.results.criteria import Criteria
from evoimprecise.results.policy import Policy
from evoimprecise.results.run import Record, Run
from evoimprecise.storage.cache import Shards
from evoimprecise.storage.files import check_format, hdf5_bytes, write_atomically
from evoimprecise.study import limits
from evoimprecise.study.definition import Definition
from evoimprecise.study.variables import accept_design, coordinates, design_key
from evoimprecise.uncertainty.fitness import Array, Fitness
from evoimprecise.uncertainty.opinions import Opinion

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
    _put_json(file, "study", json.loads(definition.model_dump_json()))
    _put_json(file, "record", {"searched": run.objectives, **asdict(run.record)})
    _put_json(file, "evidence/opinions", [asdict(opinion) for opinion in definition.opinions])
    for number, group in enumerate(definition.evidence.groups):
        _put_json(file, f"evidence/groups/{number}/parameters", group.names)
        for part in ("low", "high", "mass"):
            _put(file, f"evidence/groups/{number}/{part}", getattr(group, part))
    ranks = [[p.ranks.get(name, 0) for name in run.objectives] for p in policies]
    _put(file, "designs", coordinates(variables, [p.design for p in policies]))
    _put(file, "ranks", np.reshape(ranks, (len(policies), len(run.objectives))).astype(int))
    _put(file, "violation", np.array([p.violation for p in policies], dtype=float))
    _put(file, "pareto", np.flatnonzero([p.pareto for p in policies]))
    _put(file, "generations/first", np.array([p.generation for p in policies], dtype=int))
    _put(file, "generations/sizes", np.array([len(each) for each in run.generations], dtype=int))
    members = [number - 1 for each in run.generations for number in each]
    _put(file, "generations/members", np.array(members, dtype=int))
    _put_fitness(file, "fitness", [[p.objectives[name] for name in names] for p in policies])
    confirmed = [p for p in policies if p.confirmed]
    _put(file, "confirmed/rows", np.array([p.number - 1 for p in confirmed], dtype=int))
    _put_fitness(file, "confirmed", [[p.confirmed[name] for name in names] for p in confirmed])
    if run.sensitivity:
        _put_json(file, "sensitivity", asdict(run.sensitivity))
    if run.timeline:
        _put_json(file, "timeline/about", vars(run.timeline) | {"outputs": [*run.timeline.outputs]})
        _put_fitness(file, "timeline", list(run.timeline.outputs.values()))


def _read(file: h5py.File, folder: Path) -> Run:
    opinions = tuple(Opinion(**row) for row in _get_json(file, "evidence/opinions"))
    definition = Definition(**_get_json(file, "study"), opinions=opinions)
    record = _get_json(file, "record")
    criteria = Criteria(definition, record.pop("searched"))
    variables, names = definition.variables, list(definition.objectives)
    rows = _get(file, "confirmed/rows").tolist()
    confirmed = dict(zip(rows, _get_fitness(file, "confirmed"), strict=True))
    pareto = set(_get(file, "pareto").tolist())
    columns = (
        _get(file, k).tolist() for k in ("designs", "generations/first", "violation", "ranks")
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
            zip(_get_fitness(file, "fitness"), *columns, strict=True)
        )
    ]
    ends = np.cumsum(_get(file, "generations/sizes"))
    generations = [each.tolist() for each in np.split(_get(file, "generations/members") + 1, ends)]
    extras = _read_sensitivity(file), _read_timeline(file)
    return Run(policies, criteria, Record(**record), generations[:-1], *extras, folder)


def _read_sensitivity(file: h5py.File) -> Sensitivity | None:
    if "sensitivity" not in file:
        return None
    stored = _get_json(file, "sensitivity")
    ends = {name: tuple(pair) for name, pair in stored["ends"].items()}
    local = {name: {k: tuple(v) for k, v in own.items()} for name, own in stored["local"].items()}
    return Sensitivity(**stored | {"ends": ends, "local": local})


def _read_timeline(file: h5py.File) -> Timeline | None:
    if "timeline" not in file:
        return None
    about = _get_json(file, "timeline/about")
    outputs = dict(zip(about["outputs"], _get_fitness(file, "timeline"), strict=True))
    return Timeline(**about | {"outputs": outputs})


def _put(file: h5py.File, name: str, values: Array) -> None:
    checked = {"fletcher32": True, "compression": "gzip", "compression_opts": 1}
    file.create_dataset(name, data=values, **(checked if values.size else {}))


def _get(file: h5py.File, name: str) -> Array:
    dataset = file[name]
    limits.check_limit(f"values in {name}", dataset.size, limits.FOCAL_INTERVALS, "it is no run")
    return dataset[()]


def _put_json(file: h5py.File, name: str, content: Any) -> None:
    _put(file, name, np.array([json.dumps(content).encode()]))


def _get_json(file: h5py.File, name: str) -> Any:
    return json.loads(_get(file, name)[0])


def _put_fitness(file: h5py.File, group: str, table: Sequence[Sequence[Fitness]]) -> None:
    shape = (len(table), len(table[0]) if table else 0)
    flat = [fitness for row in table for fitness in row]
    width = max((len(fitness.mass) for fitness in flat), default=0)
    for part in ("low", "high", "mass"):
        values = np.zeros((math.prod(shape), width))
        for row, fitness in zip(values, flat, strict=True):
            row[: len(fitness.mass)] = getattr(fitness, part)
        _put(file, f"{group}/{part}", values.reshape(*shape, width))
    _put(file, f"{group}/std_error", np.reshape([fitness.std_error for fitness in flat], shape))


def _get_fitness(file: h5py.File, group: str) -> list[list[Fitness]]:
    parts = (_get(file, f"{group}/{part}") for part in ("low", "high", "mass", "std_error"))
    return [
        [
            Fitness(low, high, mass, std_error=error)
            for low, high, mass, error in zip(*row, strict=True)
        ]
        for row in zip(*parts, strict=True)
    ]
