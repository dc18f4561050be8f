"""A study's definition and evidence inside an archive."""

import json
from dataclasses import asdict
from typing import Any

import h5py

from evoimprecise.storage.datasets import get_json, put, put_json
from evoimprecise.study.definition import StudyDefinition
from evoimprecise.uncertainty.fits import BestScales, Fit, Survival
from evoimprecise.uncertainty.opinions import Opinion
from evoimprecise.uncertainty.ridge import LifeLaw, Ridge

# The groups are for other programs, and follow from the rest. Each takes four datasets.
_MOST_GROUPS = 500


def put_definition(file: h5py.File, definition: StudyDefinition) -> None:
    put_json(file, "study", json.loads(definition.model_dump_json()))
    put_json(file, "evidence/opinions", [asdict(opinion) for opinion in definition.opinions])
    put_json(file, "evidence/fits", [asdict(fit) for fit in definition.fits])
    groups = definition.evidence.groups
    for number, group in enumerate(groups if len(groups) <= _MOST_GROUPS else ()):
        put_json(file, f"evidence/groups/{number}/parameters", group.names)
        for part in ("low", "high", "mass"):
            put(file, f"evidence/groups/{number}/{part}", getattr(group, part))


def get_definition(file: h5py.File) -> StudyDefinition:
    opinions = tuple(map(_opinion, get_json(file, "evidence/opinions")))
    fits = tuple(map(_fit, get_json(file, "evidence/fits"))) if "evidence/fits" in file else ()
    return StudyDefinition(**get_json(file, "study"), opinions=opinions, stored_fits=fits)


def _opinion(stored: dict[str, Any]) -> Opinion:
    stored["quantiles"] = tuple(map(tuple, stored.get("quantiles", ())))
    stored["doubts"] = tuple(stored.get("doubts", ()))
    return Opinion(**stored)


def _fit(stored: dict[str, Any]) -> Fit:
    """A fit without a ridge has boxes in its parameters themselves."""
    for key in ("bounds", "sides"):
        stored[key] = {name: list(map(tuple, each)) for name, each in stored.get(key, {}).items()}
    if ridge := stored.get("ridge"):
        parts = {"law": LifeLaw(**ridge["law"]), "limits": tuple(ridge["limits"])}
        stored["ridge"] = Ridge(**ridge | parts)
    if best := stored.get("best_scales"):
        stored["best_scales"] = BestScales(**best)
    stored["survival"] = stored["survival"] and Survival(**stored["survival"])
    return Fit(**stored)
