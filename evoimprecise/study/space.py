"""The designs that a study allows: its variables, their `when` rules and its equalities."""

import math
from collections.abc import Iterator, Mapping, Sequence
from functools import cached_property
from graphlib import CycleError, TopologicalSorter
from itertools import islice
from typing import Any

from numpy.random import Generator

from evoimprecise.errors import InputError, at, unknown
from evoimprecise.study import limits, rules
from evoimprecise.study.equalities import Equalities
from evoimprecise.study.variables import Design, Variable, all_designs, label


class Space:
    def __init__(
        self, variables: Mapping[str, Variable], constants: Mapping[str, Any], texts: Sequence[str]
    ) -> None:
        """`texts` are the rules among the constraints."""
        self.variables = variables
        self.constants = constants
        self.texts = texts
        self.conditional = any(each.when for each in variables.values())
        self.order = self._ordered() if self.conditional else list(variables)

    @cached_property
    def equalities(self) -> Equalities:
        return Equalities(self.variables, self.constants, self.texts)

    @cached_property
    def size(self) -> float:
        """How many designs there are. Past the limit, it may be only an upper bound."""
        free = {k: each for k, each in self.variables.items() if k not in self.equalities.solved}
        bound = math.prod(variable.count or math.inf for variable in free.values())
        if self._is_plain or math.isinf(bound):
            return bound
        if self.equalities.solved and bound > 10 * limits.DESIGNS:
            return bound
        count = sum(1 for _ in islice(self.designs(), limits.DESIGNS + 1))
        return count if count <= limits.DESIGNS else bound

    @property
    def stand_ins(self) -> Design:
        """What a model is given for a variable that is unused: its lowest value."""
        return {name: _lowest(each) for name, each in self.variables.items() if each.when}

    def designs(self) -> Iterator[Design]:
        """All of a finite space. If none keeps the equalities, one that misses them."""
        if self._is_plain:
            yield from all_designs(self.variables)
            return
        found = False
        for design in self._extended(
            {}, [k for k in self.order if k not in self.equalities.solved]
        ):
            if self.equalities.keeps(design):
                found = True
                yield {name: design[name] for name in self.variables}
        if not found:
            yield self.settled({name: _lowest(each) for name, each in self.variables.items()})

    def random(self, generator: Generator) -> Design:
        design: Design = {}
        for name, each in self.variables.items():
            low, high = each.bounds
            if each.log and each.values is None:
                design[name] = each.nearest(low * (high / low) ** generator.random())
            elif each.count:
                design[name] = each.level(int(generator.integers(each.count)))
            else:
                design[name] = generator.uniform(low, high)
        return self.settled(design)

    def settled(self, design: Design) -> Design:
        """Moved onto the equalities, and without the variables that are unused."""
        if self._is_plain:
            return design
        design = dict(self.equalities.projected(design))
        for name in self.order:
            if not self._is_used(name, design):
                design[name] = None
        return design

    def accept(self, given: Mapping[str, object], others: Design | None = None) -> Design:
        """A complete design from a user's values, and from `others` for those left out.

        A variable that has one value, or is unused, needs neither.
        """
        for name in given:
            if name not in self.variables:
                raise unknown("decision variable", name, self.variables)
        design: Design = {}
        for name in self.order:
            variable = self.variables[name]
            if not self._is_used(name, design):
                design[name] = None
            elif name in given:
                with at(name):
                    design[name] = variable.accept(given[name])
            elif others and others.get(name) is not None:
                design[name] = others[name]
            elif variable.count == 1:
                design[name] = variable.level(0)
            else:
                example = label({name: variable.nearest(sum(variable.bounds) / 2)})
                raise InputError(f"the design has no value for {name}; add one, such as {example}.")
        return {name: design[name] for name in self.variables}

    @cached_property
    def _is_plain(self) -> bool:
        return not self.conditional and not self.equalities.solved

    def _is_used(self, name: str, design: Design) -> bool:
        when = self.variables[name].when
        with at(f"variables.{name}.when"):
            return when is None or rules.holds(when, {**self.constants, **design})

    def _extended(self, design: Design, names: list[str]) -> Iterator[Design]:
        """Every way to give these variables values, the unconditional ones first."""
        if not names or self.variables[names[0]].when:
            design = self.equalities.completed(design)
        if not names:
            yield design
            return
        variable = self.variables[names[0]]
        if not self._is_used(names[0], design):
            yield from self._extended(design | {names[0]: None}, names[1:])
            return
        for k in range(variable.count or 0):
            yield from self._extended(design | {names[0]: variable.level(k)}, names[1:])

    def _ordered(self) -> list[str]:
        """Each variable after those that its rule names."""
        listed = [value for each in self.variables.values() for value in each.values or ()]
        words = [word for word in (*listed, *self.constants.values()) if isinstance(word, str)]
        needs = {}
        for name, each in self.variables.items():
            if each.when:
                with at(f"variables.{name}.when"):
                    rules.check_rule(each.when, [*self.variables, *self.constants], words)
                needs[name] = sorted(rules.names_in(each.when) & set(self.variables))
        try:
            ordered = [name for name in TopologicalSorter(needs).static_order() if name in needs]
        except CycleError as error:
            loop = " -> ".join(error.args[1])
            raise InputError(f"the when rules go round in a loop ({loop}); break it.") from None
        return [*(name for name in self.variables if name not in needs), *ordered]


def _lowest(variable: Variable) -> Any:
    return variable.nearest(variable.bounds[0])
