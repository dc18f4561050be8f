"""The designs that a study allows: its variables, their `when` rules and its equalities."""

import math
from collections.abc import Collection, Iterable, Iterator, Mapping, Sequence
from functools import cached_property
from graphlib import CycleError, TopologicalSorter
from typing import Any

from numpy.random import Generator

from evoimprecise.errors import InputError, at, unknown
from evoimprecise.study import limits, rules
from evoimprecise.study.equalities import Equalities
from evoimprecise.study.variables import Design, Value, Variable, all_designs, label

_SPENT = object()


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
        free = [self.variables[name] for name in self._free]
        if any(each.count is None for each in free):
            return math.inf
        bound = _product(free)
        if self._is_plain or (self.equalities.solved and bound > 10 * limits.DESIGNS):
            return bound
        if not self.equalities.solved and _product(e for e in free if not e.when) > limits.DESIGNS:
            return bound
        counts = (1 for _ in self.designs()) if self.equalities.solved else self._counts()
        total = 0
        for count in counts:
            total += count
            if total > limits.DESIGNS:
                return bound
        return total

    @cached_property
    def stand_ins(self) -> Design:
        """What a model is given for a variable that is unused: its lowest value."""
        return {name: _lowest(each) for name, each in self.variables.items() if each.when}

    def check_rule(self, rule: str) -> None:
        rules.check_rule(rule, self._names, self._words)

    def designs(self) -> Iterator[Design]:
        """All of a finite space. If none keeps the equalities, one that misses them."""
        if self._is_plain:
            yield from all_designs(self.variables)
            return
        found = False
        for design in self._combinations(self._free):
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
        values = {**self.constants, **design}
        for name in self.order:
            if not self._is_used(name, values):
                design[name] = values[name] = None
        return design

    def accept(self, given: Mapping[str, object], others: Design | None = None) -> Design:
        """A complete design from a user's values, and from `others` for those left out.

        A variable that has one value, or is unused, needs neither.
        """
        for name in given:
            if name not in self.variables:
                raise unknown("decision variable", name, self.variables)
        design: Design = dict(self.constants)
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

    @cached_property
    def _free(self) -> list[str]:
        solved = set(self.equalities.solved)
        return [name for name in self.order if name not in solved]

    def _is_used(self, name: str, values: Mapping[str, Any]) -> bool:
        """`values` has the constants, and the variables before this one."""
        when = self.variables[name].when
        if when is None:
            return True
        with at(f"variables.{name}.when"):
            return rules.holds(when, values)

    def _counts(self) -> Iterator[int]:
        """How many designs go with each setting of the variables that `when` rules name."""
        whens = [each.when for each in self.variables.values() if each.when]
        named = set().union(*map(rules.names_in, whens))
        others = {k: each for k, each in self.variables.items() if k not in named}
        for values in self._combinations([name for name in self.order if name in named]):
            yield _product(each for name, each in others.items() if self._is_used(name, values))

    def _combinations(self, names: list[str]) -> Iterator[dict[str, Any]]:
        """Every way to give these variables values, the last one turning fastest.

        Each comes with the constants, and lasts only until the next is asked for.
        """
        values = dict(self.constants)
        unconditional = sum(not self.variables[name].when for name in names)
        wheels: list[Iterator[Value | None]] = []
        while True:
            if len(wheels) == unconditional:
                values |= self.equalities.completed(values)
            if len(wheels) == len(names):
                yield values
            elif self._is_used(name := names[len(wheels)], values):
                variable = self.variables[name]
                wheels.append(map(variable.level, range(variable.count or 0)))
            else:
                wheels.append(iter([None]))
            while wheels and (value := next(wheels[-1], _SPENT)) is _SPENT:
                wheels.pop()
            if not wheels:
                return
            values[names[len(wheels) - 1]] = value

    @cached_property
    def _names(self) -> Collection[str]:
        return dict.fromkeys([*self.variables, *self.constants])

    @cached_property
    def _words(self) -> Collection[str]:
        listed = [value for each in self.variables.values() for value in each.values or ()]
        return {word: None for word in (*listed, *self.constants.values()) if isinstance(word, str)}

    def _ordered(self) -> list[str]:
        """Each variable after those that its rule names."""
        needs = {}
        for name, each in self.variables.items():
            if each.when:
                with at(f"variables.{name}.when"):
                    self.check_rule(each.when)
                needs[name] = sorted(k for k in rules.names_in(each.when) if k in self.variables)
        try:
            ordered = [name for name in TopologicalSorter(needs).static_order() if name in needs]
        except CycleError as error:
            loop = " -> ".join(error.args[1])
            raise InputError(f"the when rules go round in a loop ({loop}); break it.") from None
        return [*(name for name in self.variables if name not in needs), *ordered]


def _product(variables: Iterable[Variable]) -> int:
    return math.prod(each.count or 1 for each in variables)


def _lowest(variable: Variable) -> Any:
    return variable.nearest(variable.bounds[0])
