"""A part of a structure whose members share components or modules, as a decision diagram."""

from collections.abc import Iterator, Mapping, Sequence
from functools import partial
from itertools import count, islice
from typing import Any

import numpy as np

from .decision_diagram import DecisionDiagram, Function, at_least, kept
from .outcomes import Outcomes, Rows
from .parts import Part, bottom_up
from .rows import Table, distinct, groups

_KEPT_DIAGRAMS = 256


class SharedPart:
    """An independent part whose members share something. Its `sources` are independent of each
    other: the parts and the modules at the foot of its diagram."""

    def __init__(self, part: Part, module_of: Mapping[str, int]) -> None:
        self.part, self.module_of = part, module_of
        items, below = bottom_up(part, self._below), self._below
        self.sources: list[Any] = [item for item in items if not below(item)]
        self.names: list[str] = [item for item in items if isinstance(item, str)]
        self.gates = [item for item in items if isinstance(item, Part) and below(item)]
        self._diagrams: dict[tuple[Any, ...], DecisionDiagram] = {}

    def failed(self, below: Mapping[Part, Table], rows: Rows) -> Table:
        modules = {each: rows.outcomes(each) for each in self.sources if isinstance(each, int)}
        variables = self.variables(below, modules)
        sizes = self.sizes(rows)
        columns = [each.index for each in variables if len(each.values) > 1]
        first, index = distinct([*columns, *sizes], rows.size)
        sizes = [each if np.size(each) == 1 else each[first] for each in sizes]
        shape = np.broadcast_shapes(*{each.values.shape[1:] for each in variables})
        result = np.empty(
            (len(first), *shape), np.result_type(*{v.values.dtype for v in variables})
        )
        for alike in groups(sizes, len(first)):
            own = [each if np.size(each) == 1 else each[alike[0]] for each in sizes]
            chances = [each.at(first[alike]) for each in variables]
            result[alike] = self.diagram(own, modules).chance(chances)
        return Table(result, index)

    def sizes(self, rows: Rows) -> list[Any]:
        """The counts and the ks on which the diagram depends."""
        needed = [rows.needed(gate.needed) for gate in self.gates if gate.kind == "of"]
        return [*map(rows.count, self.names), *needed]

    def variables(
        self, below: Mapping[Part, Table], modules: Mapping[int, Outcomes]
    ) -> list[Table]:
        """A part has one, true if it fails. A module's outcome is the first whose variable is true,
        or else its last; so each has the outcome's chance, given that it is none before it."""
        variables = []
        for source in self.sources:
            if isinstance(source, Part):
                variables.append(below[source])
                continue
            *chances, rest = modules[source].chances
            own = []
            for chance in reversed(chances):
                rest = rest + chance
                own.append(Table(chance / np.where(rest == 0, 1, rest), modules[source].index))
            variables += reversed(own)
        return variables or [Table(np.zeros((1, 1, 1)), np.zeros(1, np.int64))]

    def diagram(self, sizes: Sequence[Any], modules: Mapping[int, Outcomes]) -> DecisionDiagram:
        whole = [int(np.max(each)) for each in sizes]
        working = [modules[self.module_of[name]].working[name] for name in self.names]
        key = (*whole, *working)
        if key not in self._diagrams:
            if len(self._diagrams) >= _KEPT_DIAGRAMS:
                self._diagrams.clear()
            numbers = count()
            places = {
                source: list(
                    islice(numbers, len(modules[source].chances) - 1 if source in modules else 1)
                )
                for source in self.sources
            }

            def build(variables: list[Function], false: Function) -> Function:
                own = {source: [variables[k] for k in ks] for source, ks in places.items()}
                return ~self._works(own, whole, working, false)

            orders = ([k for source in order for k in places[source]] for order in self._orders())
            self._diagrams[key] = DecisionDiagram((order or [0] for order in orders), build)
        return self._diagrams[key]

    def _below(self, item: Any) -> list[Any]:
        if isinstance(item, Part) and (item is self.part or not item.independent):
            return item.inputs
        return [self.module_of[item]] if isinstance(item, str) else []

    def _orders(self) -> Iterator[list[Any]]:
        """The sources depth first: as written, then with large members first, then with small."""
        yield self.sources
        weight: dict[Any, int] = {}
        for item in bottom_up(self.part, self._below):
            weight[item] = sum(weight[each] for each in self._below(item)) or 1
        for large_first in (True, False):
            ranked = partial(sorted, key=weight.__getitem__, reverse=large_first)
            below = {item: ranked(self._below(item)) for item in weight}
            yield [item for item in bottom_up(self.part, below.__getitem__) if not below[item]]

    def _works(
        self,
        variables: Mapping[Any, list[Function]],
        sizes: Sequence[int],
        working: Sequence[tuple[int, ...]],
        false: Function,
    ) -> Function:
        """A member is a list of functions, of which as many are true as it has copies working."""
        counts, needs = dict(zip(self.names, sizes, strict=False)), iter(sizes[len(self.names) :])
        votes_of: dict[Any, list[Function]] = {
            each: [~own[0]] for each, own in variables.items() if isinstance(each, Part)
        }
        for name, numbers in zip(self.names, working, strict=True):
            own = variables[self.module_of[name]]
            votes_of[name] = [_has(k + 1, numbers, own, false) for k in range(counts[name])]
        last_use = {each: gate for gate in self.gates for each in gate.inputs}
        for gate in self.gates:
            given = [vote for member in gate.inputs for vote in votes_of[member]]
            if gate.kind == "of":
                works = at_least(next(needs), given, false)
            elif gate.filled_by and not sum(counts.get(name, 1) for name in gate.filled_by):
                works = at_least(1, given, false)
            elif gate.stand_ins:
                works = at_least(sum(len(votes_of[each]) for each in gate.members), given, false)
            else:
                works = ~false if gate.kind == "and" else false
                for vote in reversed(given):
                    works = kept(vote & works if gate.kind == "and" else vote | works)
            votes_of[gate] = [works]
            for member in gate.inputs:
                if last_use[member] is gate:
                    votes_of.pop(member, None)  # so that its nodes can be used again
        return votes_of[self.gates[-1]][0]


def _has(
    least: int, working: Sequence[int], variables: list[Function], false: Function
) -> Function:
    """True in the outcomes in which at least so many copies work."""
    *enough, function = (~false if number >= least else false for number in working)
    for variable, own in zip(reversed(variables), reversed(enough), strict=True):
        function = variable.ite(own, function)
    return function
