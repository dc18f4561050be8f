"""How far a plant's numbers reach over all designs and all the evidence."""

from contextlib import suppress
from itertools import product
from typing import Any

import numpy as np

from evoimprecise.errors import InputError
from evoimprecise.study.definition import StudyDefinition
from evoimprecise.study.variables import is_number

from .formulas import evaluate
from .plant import Plant
from .quantities import Input, Quantity

_MOST_CORNERS = 256


def input_ends(definition: StudyDefinition) -> dict[str, Any]:
    """The least and the greatest value of each input that is a number."""
    ends: dict[str, Any] = {k: (v, v) for k, v in definition.nominal().items()}
    for group in definition.evidence.groups:
        pairs = zip(group.low.min(axis=0), group.high.max(axis=0), strict=True)
        ends |= dict(zip(group.names, pairs, strict=True))
    ends |= {k: v.bounds for k, v in definition.variables.items() if not v.categorical}
    constants = definition.constants.items()
    return ends | {k: (v, v) for k, v in constants if is_number(v) or isinstance(v, bool)}


class Ranges:
    def __init__(self, plant: Plant, definition: StudyDefinition) -> None:
        self.plant, self.definition = plant, definition
        self._ends = input_ends(definition)

    def of(self, quantity: Quantity) -> tuple[float, float]:
        """Its least and greatest value at the ends of its inputs, or 0 and inf if not known."""
        if not isinstance(quantity, Input):
            return quantity, quantity
        names = quantity.names
        if isinstance(text := self.definition.constants.get(quantity.name), str):
            with suppress(InputError):
                return self.of(self.plant.constant(quantity.name, text, quantity))
        if not all(name in self._ends for name in names) or 2 ** len(names) > _MOST_CORNERS:
            return 0.0, np.inf
        corners = np.array([*product(*(self._ends[name] for name in names))], float).T
        values = evaluate(quantity.formula, dict(zip(names, corners, strict=True)).__getitem__)
        if np.isnan(values).any():
            return 0.0, np.inf
        return float(values.min()), float(values.max())

    def least(self, quantity: Quantity) -> float:
        return self.of(quantity)[0]

    def most(self, quantity: Quantity) -> float:
        return self.of(quantity)[1]
