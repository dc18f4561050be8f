"""A whole plant: its keys, its structure, and the inputs of the study that they name."""

from collections.abc import Iterator
from typing import Any

from evoimprecise.study.spec import Spec

from .laws import Law
from .quantities import Input
from .structure import structure
from .system import read_system


class Plant:
    """`inputs` has, for each named input, the first key that names it."""

    def __init__(self, table: dict[str, Any]) -> None:
        self.system = read_system(table)
        self.structure = structure(self.system)
        needed = [("system.works", gate.needed) for gate in self.structure.gates()]
        self.inputs: dict[Input, str] = {}
        for key, value in (*needed, *_leaves("system", self.system)):
            if isinstance(value, Input):
                self.inputs.setdefault(value, key)


def _leaves(key: str, value: Any) -> Iterator[tuple[str, Any]]:
    if isinstance(value, Law):
        yield f"{key}.{value.measure}".rstrip("."), value.size
        yield f"{key}.{value.shape_key}", value.shape
    elif isinstance(value, Spec | dict | tuple):
        for name, part in enumerate(value, 1) if isinstance(value, tuple) else dict(value).items():
            yield from _leaves(f"{key}.{name}", part)
    else:
        yield key, value
