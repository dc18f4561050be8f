"""The shared points, and the designs' replications at them, inside an archive."""

from collections.abc import Sequence
from dataclasses import astuple
from typing import Any

import h5py
import numpy as np

from evoimprecise.propagation.shared import SharedPoints
from evoimprecise.results.margins import Margin
from evoimprecise.results.policy import Replications
from evoimprecise.results.worst_cases import Saving, WorstCases
from evoimprecise.storage.datasets import get, get_json, put, put_json
from evoimprecise.uncertainty.boxes import Boxes
from evoimprecise.uncertainty.fitness import Fitness


def put_shared(file: h5py.File, shared: SharedPoints) -> None:
    put_json(
        file,
        "shared/about",
        {"parameters": shared.boxes.names, "drawn": shared.drawn, "added": shared.added},
    )
    put(file, "shared/points", shared.points)
    for part in ("low", "high", "mass"):
        put(file, f"shared/{part}", getattr(shared.boxes, part))


def get_shared(file: h5py.File) -> SharedPoints:
    about = get_json(file, "shared/about")
    ends = (get(file, f"shared/{part}") for part in ("low", "high", "mass"))
    boxes = Boxes(tuple(about["parameters"]), *ends)
    return SharedPoints(boxes, get(file, "shared/points"), about["drawn"], about.get("added", 0))


def put_replications(file: h5py.File, group: str, replications: Sequence[Replications]) -> None:
    put(file, f"{group}/histories", np.array([own.histories for own in replications], dtype=int))
    for part in ("values", "batches"):  # simulated numbers hardly compress
        values = np.array([getattr(own, part) for own in replications])
        put(file, f"{group}/{part}", values, compressed=False)
    margins = [[astuple(each) for each in own.margins] for own in replications]
    put(file, f"{group}/margins", np.array(margins, dtype=float))
    found = {
        row: _plain(own.worst_cases) for row, own in enumerate(replications) if own.worst_cases
    }
    put_json(file, f"{group}/worst_cases", found)


def get_replications(file: h5py.File, group: str) -> list[Replications]:
    parts = (get(file, f"{group}/{part}") for part in ("histories", "values", "batches", "margins"))
    found = get_json(file, f"{group}/worst_cases") if f"{group}/worst_cases" in file else {}
    return [
        Replications(
            int(histories),
            values,
            batches,
            tuple(map(_margin, margins.tolist())),
            _worst_cases(found.get(str(row))),
        )
        for row, (histories, values, batches, margins) in enumerate(zip(*parts, strict=True))
    ]


def _plain(found: WorstCases) -> dict[str, Any]:
    savings = {}
    for name, saving in found.savings.items():
        amount = {part: getattr(saving.amount, part).tolist() for part in ("low", "high", "mass")}
        savings[name] = vars(saving) | {"amount": amount | {"std_error": saving.amount.std_error}}
    return vars(found) | {"savings": savings}


def _worst_cases(stored: dict[str, Any] | None) -> WorstCases | None:
    if stored is None:
        return None
    savings = {
        name: Saving(**own | {"amount": Fitness(**own["amount"])})
        for name, own in stored["savings"].items()
    }
    stored |= {"inner": tuple(stored["inner"]), "savings": savings}
    return WorstCases(**stored)


def _margin(row: list[float]) -> Margin:
    room, std_error, least, most, needed, box, histories = row
    return Margin(room, std_error, least, most, needed, int(box), int(histories))
