"""Arrays, JSON and fitnesses as checksummed HDF5 datasets."""

import json
import math
from collections.abc import Sequence
from typing import Any

import h5py
import numpy as np

from evoimprecise.errors import InputError
from evoimprecise.study import limits
from evoimprecise.uncertainty.fitness import Array, Fitness


def put(file: h5py.File, name: str, values: Array, *, compressed: bool = True) -> None:
    checked: dict[str, Any] = {"fletcher32": True}
    if compressed:
        checked |= {"compression": "gzip", "compression_opts": 1}
    file.create_dataset(name, data=values, **(checked if values.size else {}))


def check_self_contained(file: h5py.File) -> None:
    """An archive from someone else must not make this program read other files."""
    outside = file.visititems_links(lambda k, link: None if isinstance(link, h5py.HardLink) else k)
    if outside:
        raise InputError(
            f"{outside} is a link, which no run has; use the archive as it was written."
        )


def get(file: h5py.File, name: str) -> Array:
    dataset = file[name]
    if dataset.external or dataset.is_virtual:
        raise InputError(f"{name} is stored in another file; use the archive as it was written.")
    remedy = "use the archive as it was written"
    limits.check_limit(f"values in {name}", dataset.size, limits.FOCAL_INTERVALS, remedy)
    return dataset[()]


def put_json(file: h5py.File, name: str, content: Any) -> None:
    put(file, name, np.array([json.dumps(content).encode()]))


def get_json(file: h5py.File, name: str) -> Any:
    return json.loads(get(file, name)[0])


def put_fitness(file: h5py.File, group: str, table: Sequence[Sequence[Fitness]]) -> None:
    shape = (len(table), len(table[0]) if table else 0)
    flat = [fitness for row in table for fitness in row]
    width = max((len(fitness.mass) for fitness in flat), default=0)
    for part in ("low", "high", "mass"):
        values = np.zeros((math.prod(shape), width))
        for row, fitness in zip(values, flat, strict=True):
            row[: len(fitness.mass)] = getattr(fitness, part)
        put(file, f"{group}/{part}", values.reshape(*shape, width))
    put(file, f"{group}/std_error", np.reshape([fitness.std_error for fitness in flat], shape))


def get_fitness(file: h5py.File, group: str) -> list[list[Fitness]]:
    parts = (get(file, f"{group}/{part}") for part in ("low", "high", "mass", "std_error"))
    return [
        [
            Fitness(low, high, mass, std_error=error)
            for low, high, mass, error in zip(*row, strict=True)
        ]
        for row in zip(*parts, strict=True)
    ]
