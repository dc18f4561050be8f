"""The shared points, and the designs' trials at them, inside an archive."""

from collections.abc import Sequence
from dataclasses import astuple

import h5py
import numpy as np

from evoimprecise.propagation.shared import SharedPoints
from evoimprecise.results.margins import Margin
from evoimprecise.results.policy import Replications
from evoimprecise.storage.datasets import get, get_json, put, put_json
from evoimprecise.uncertainty.boxes import Boxes


def put_shared(file: h5py.File, shared: SharedPoints) -> None:
    put_json(file, "shared/about", {"parameters": shared.boxes.names, "drawn": shared.drawn})
    put(file, "shared/points", shared.points)
    for part in ("low", "high", "mass"):
        put(file, f"shared/{part}", getattr(shared.boxes, part))


def get_shared(file: h5py.File) -> SharedPoints:
    about = get_json(file, "shared/about")
    ends = (get(file, f"shared/{part}") for part in ("low", "high", "mass"))
    boxes = Boxes(tuple(about["parameters"]), *ends)
    return SharedPoints(boxes, get(file, "shared/points"), about["drawn"])


def put_replications(file: h5py.File, group: str, trials: Sequence[Replications]) -> None:
    put(file, f"{group}/histories", np.array([trial.histories for trial in trials], dtype=int))
    for part in ("values", "batches"):  # simulated numbers hardly compress
        values = np.array([getattr(trial, part) for trial in trials])
        put(file, f"{group}/{part}", values, compressed=False)
    margins = [[astuple(each) for each in trial.margins] for trial in trials]
    put(file, f"{group}/margins", np.array(margins, dtype=float))


def get_replications(file: h5py.File, group: str) -> list[Replications]:
    parts = (get(file, f"{group}/{part}") for part in ("histories", "values", "batches", "margins"))
    return [
        Replications(int(histories), values, batches, tuple(map(_margin, margins.tolist())))
        for histories, values, batches, margins in zip(*parts, strict=True)
    ]


def _margin(row: list[float]) -> Margin:
    room, std_error, least, most, needed, box, histories = row
    return Margin(room, std_error, least, most, needed, int(box), int(histories))
