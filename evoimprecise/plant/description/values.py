"""A plant's numbers for a batch of designs and points, checked singly and against each other."""

from collections import defaultdict
from collections.abc import Mapping
from typing import Any

import numpy as np

from evoimprecise.errors import InputError, at, check_name
from evoimprecise.study.limits import check_limit
from evoimprecise.uncertainty.fitness import Array

from . import limits
from .components import full_name
from .formulas import evaluate
from .modes import FailureMode, test_key
from .plant import Plant
from .quantities import Input, Quantity
from .works import Gate


class Values:
    """`inputs` are as a batch model gets them: a variable is an array (designs, 1, 1) and a
    parameter (1, points, 1). `columns` has each `Input` in the plant's units, as an array that
    broadcasts to (designs, points)."""

    def __init__(self, plant: Plant, inputs: Mapping[str, Any]) -> None:
        self.plant, self.system = plant, plant.system
        self.columns: dict[Input, Array] = {}
        for named, key in plant.inputs.items():
            with at(key):
                self.columns[named] = column(plant, named, inputs)

        counts = {name: self.of(each.count) for name, each in self.system.components.items()}
        check_copies(plant, counts)
        if np.any(np.isinf(self.of(self.system.crews)) & (self.of(self.system.crew_cost) > 0)):
            raise InputError(
                "system.crew_cost is paid for each crew, but crews are unlimited; give "
                "system.crews a number."
            )
        # A level may be out of a design's reach, but running at all may not.
        for gate in plant.structure.gates() if self.system.works is not None else ():
            if gate.kind == "of":
                self._check_vote(gate)
        self._check_betas()
        for name, modes in plant.modes.items():
            for mode in modes.values():
                if mode.wear or mode.states:
                    self._check_mode(f"system.components.{name}", mode)

    def of(self, quantity: Quantity) -> Any:
        return self.columns[quantity] if isinstance(quantity, Input) else quantity

    def single(self, quantity: Quantity) -> float:
        """Its value in a batch of one design and point."""
        return float(np.ravel(self.of(quantity))[0])

    def _check_vote(self, gate: Gate) -> None:
        counts = [self.system.components[name].count for name in gate.components]
        copies = sum(self.of(count) for count in counts)
        needed, size = np.broadcast_arrays(self.of(gate.needed), len(gate.subgates) + copies)
        if (short := needed > size).any():
            names = ", ".join(m if isinstance(m, str) else m.name or "..." for m in gate.members)
            varies = any(isinstance(each, Input) for each in (gate.needed, *counts))
            rule = ', or add a constraint such as rule = "n >= k"' if varies else ""
            raise InputError(
                f"{gate.key} asks for {needed[short][0]:g} of ({names:.80}), of which there are "
                f"only {size[short][0]:g}; lower k or raise a count{rule}."
            )

    def _check_betas(self) -> None:
        betas = defaultdict(list)
        for beta, members in self.plant.causes:
            for member in members:
                betas[full_name(*member)].append(self.of(beta))
        for name, own in betas.items():
            if len(own) > 1 and (total := np.max(sum(own))) > 1 + 1e-12:
                raise InputError(
                    f"system.common_causes: the betas of {name} add up to {total:g}; lower them to "
                    "a sum of 1 at most."
                )

    def _check_mode(self, key: str, mode: FailureMode) -> None:
        if mode.wear and np.any(self.of(mode.repair.age_kept) == 1):
            raise InputError(
                f"{key}.repair.age_kept is 1, so a repair leaves it worn out; give less than 1."
            )
        for test, threshold in mode.found_by.items() if mode.states else ():
            given = np.ravel(self.of(threshold))
            valid = np.isin(given, [*range(1, len(mode.states) + 1), np.inf])
            if not valid.all():
                raise InputError(
                    f"{key}.{test_key(test)}.threshold is {given[~valid][0]:g}; give a state's "
                    f"name, or its number from 1 to {len(mode.states)}."
                )


def check_copies(plant: Plant, counts: Mapping[str, Any]) -> None:
    components = plant.system.components
    modes = {k: len(plant.modes[k]) + (each.fails_to_start != 0) for k, each in components.items()}
    all_modes = sum(count * modes[name] for name, count in counts.items())
    all_tests = sum(count * len(plant.tests[name]) for name, count in counts.items())
    with at("system.components"):
        check_limit("copies", np.max(sum(counts.values())), limits.UNITS, "lower a count")
        check_limit("modes of all copies", np.max(all_modes), limits.MODES, "lower a count")
        check_limit("tests of all copies", np.max(all_tests), limits.MODES, "lower a count")


def column(plant: Plant, named: Input, inputs: Mapping[str, Any]) -> Array:
    def value_of(name: str) -> Array:
        given = inputs[name]
        if isinstance(given, str) and not named.states:
            given = plant.constant(name, given, named)
        values = np.array(None if isinstance(given, list | tuple) else given, ndmin=3)[..., 0]
        if named.states and values.dtype.kind == "U":
            for word in np.unique(values).tolist():
                check_name("state", word, named.states)
            values = np.vectorize(named.states.index)(values) + 1
        if values.dtype.kind not in "biuf":
            raise InputError(f"{name} is not a single number; name an input that is.")
        return values.astype(float)

    values, rule = evaluate(named.formula, value_of), named.rule
    valid = rule.holds(values)
    if rule.whole or named.states:
        # A parameter's points fall anywhere.
        if any(isinstance(inputs[name], np.ndarray | np.generic) for name in named.names):
            values = np.floor(values + 0.5)
        valid &= values == np.floor(values)
    if not valid.all():
        wanted = "a state's name or number" if named.states else rule.wanted
        raise InputError(f"{named.name} is {values[~valid][0]:g}; it must be {wanted}.")
    return values
