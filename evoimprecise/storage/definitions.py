"""A study's definition and evidence inside an archive."""

import json
from dataclasses import asdict

import h5py

from evoimprecise.storage.datasets import get_json, put, put_json
from evoimprecise.study.definition import Definition
from evoimprecise.uncertainty.opinions import Opinion


def put_definition(file: h5py.File, definition: Definition) -> None:
    put_json(file, "study", json.loads(definition.model_dump_json()))
    put_json(file, "evidence/opinions", [asdict(opinion) for opinion in definition.opinions])
    for number, group in enumerate(definition.evidence.groups):
        put_json(file, f"evidence/groups/{number}/parameters", group.names)
        for part in ("low", "high", "mass"):
            put(file, f"evidence/groups/{number}/{part}", getattr(group, part))


def get_definition(file: h5py.File) -> Definition:
    opinions = tuple(Opinion(**row) for row in get_json(file, "evidence/opinions"))
    return Definition(**get_json(file, "study"), opinions=opinions)
