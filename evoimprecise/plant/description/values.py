"""The values of a plant's named inputs in a batch, checked singly and against each other."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from evoimprecise.errors import InputError, at, check_name
from evoimprecise.study.limits import check_limit
from evoimprecise.uncertainty.fitness import Array

from . import limits
from .plant import Plant
from .quantities import Input, Quantity
from .system import Component
from .works import Gate


class Values:
    """`columns` has one array for each distinct input, which broadcasts to (designs, points)."""

    def __init__(self, plant: Plant, inputs: Mapping[str, Any]) -> None:
        self.system = system = plant.system
        self.columns: dict[Input, Array] = {}
        for named, key in plant.inputs.items():
            with at(key):
                self.columns[named] = _column(named, inputs)

        units = sum(self.of(each.count) for each in system.components.values())
        with at("system.components"):
            check_limit("copies", np.max(units), limits.UNITS, "lower a count")
        if np.any(np.isinf(self.of(system.crews)) & (self.of(system.crew_cost) > 0)):
            raise InputError("system.crew_cost is paid for each crew; give system.crews a number.")
        for gate in plant.structure.gates():
            if gate.kind == "of":
                self._check_vote(gate)
        for name, component in system.components.items():
            self._check_component(name, component)

    def of(self, quantity: Quantity) -> Any:
        return self.columns[quantity] if isinstance(quantity, Input) else quantity

    def single(self, quantity: Quantity) -> float:
        return float(np.ravel(self.of(quantity))[0])

    def _check_vote(self, gate: Gate) -> None:
        counts = [self.system.components[name].count for name in gate.components]
        copies = sum(self.of(count) for count in counts)
        needed, size = np.broadcast_arrays(self.of(gate.needed), len(gate.subgates) + copies)
        if (short := needed > size).any():
            names = ", ".join(each if isinstance(each, str) else "..." for each in gate.members)
            varies = any(isinstance(each, Input) for each in (gate.needed, *counts))
            rule = ', or add a constraint such as rule = "n >= k"' if varies else ""
            raise InputError(
                f"system.works asks for {needed[short][0]:g} of ({names:.80}), of which there are "
                f"only {size[short][0]:g}; lower k or raise a count{rule}."
            )

    def _check_component(self, name: str, component: Component) -> None:
        key = f"system.components.{name}"
        causes = [each for each in self.system.common_causes if name in each.members]
        if len(causes) > 1 and (beta := np.max(sum(self.of(c.beta) for c in causes))) > 1 + 1e-12:
            raise InputError(
                f"system.common_causes: the betas of {name} add up to {beta:g}; keep them within 1."
            )
        if component.wear and np.any(self.of(component.repair.age_kept) == 1):
            raise InputError(
                f"{key}.repair.age_kept is 1, which leaves the wear at fails_at; give less than 1."
            )
        if component.states:
            given = np.ravel(self.of(component.test.threshold))
            valid = np.isin(given, [*range(1, len(component.states) + 1), np.inf])
            if not valid.all():
                raise InputError(
                    f"{key}.test.threshold is {given[~valid][0]:g}; give a state's name, or its "
                    f"number from 1 to {len(component.states)}."
                )


def _column(named: Input, inputs: Mapping[str, Any]) -> Array:
    name, rule, states = named.name, named.rule, named.states
    if name not in inputs and name not in states:
        check_name("name", name, filter(None, [*inputs, *states]))
    given = name if name in states else inputs[name]
    values = np.array(None if isinstance(given, list | tuple) else given, ndmin=3)[..., 0]
    if states and values.dtype.kind == "U":
        for word in np.unique(values).tolist():
            check_name("state", word, states)
        values = np.vectorize(states.index)(values) + 1
    if values.dtype.kind not in "biuf":
        raise InputError(f"{name} is not a number; name one that is.")
    values = values.astype(float)
    valid = rule.holds(values)
    if rule.whole or states:
        if isinstance(given, np.ndarray | np.generic):  # a parameter's points fall anywhere
            values = np.floor(values + 0.5)
        valid &= values == np.floor(values)
    if not valid.all():
        wanted = "a state's name or number" if states else rule.wanted
        raise InputError(f"{name} is {values[~valid][0]:g}; it must be {wanted}.")
    return values
