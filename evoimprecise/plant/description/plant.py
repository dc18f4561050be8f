"""A whole plant: its keys in its own units, its modes, and its structure."""

import json
from collections import defaultdict
from collections.abc import Callable, Collection, Mapping
from dataclasses import replace
from functools import lru_cache
from math import inf
from typing import Any, cast

from evoimprecise.errors import InputError, at
from evoimprecise.study.spec import Spec

from .arithmetic import parse
from .conversion import convert
from .declared_units import find_units, output_factors, wear_unit
from .formulas import Formula, Measured, Named
from .laws import Law
from .modes import FailureMode, modes_of, test_key, tests_of
from .plant_units import HOURS, PlantUnits, plain_currency
from .quantities import PURE, WEAR, Input, Kind, Quantity
from .structure import link_structure, parse_structure
from .system import read_system
from .works import gates_below

# The key under which the table carries the units that its study gives to inputs and outputs.
DECLARED = "declared_units"


def read_plant(table: Mapping[str, Any], names: Collection[str]) -> "Plant":
    """The plant of a [system] table, in a study with these inputs. Recent ones are kept."""
    return _read(json.dumps(table, default=str), tuple(sorted(set(names) - {"system"})))


@lru_cache(maxsize=8)
def _read(table: str, names: tuple[str, ...]) -> "Plant":
    return Plant(json.loads(table), names)


class Plant:
    """Every number in it is a float in `units`, or an `Input` that `Values` works out in them.

    system: the keys as written. Take lives, repairs and thresholds from `modes` instead.
    modes, tests: those of each component by name, which is "" for a plain one.
    causes: each common cause's beta, and its members as (component, mode).
    structure: the gate that says whether the plant runs. A named gate is one shared object.
    levels: each level's share and gate; none if the plant is all or nothing.
    inputs: each distinct `Input`, with the first key that has it.
    output_factors: what turns an output into its objective's unit, where that differs.
    """

    def __init__(self, table: Mapping[str, Any], names: Collection[str] = ()) -> None:
        declared = table.get(DECLARED, {})
        self.labels: dict[str, str] = declared.get("inputs", {})
        self.inputs: dict[Input, str] = {}
        self._names = dict.fromkeys(names)
        self._formulas: dict[str, Formula] = {}
        self._resolved: dict[tuple[Input, str], Quantity] = {}
        self.system = system = read_system({k: v for k, v in table.items() if k != DECLARED})
        structure = parse_structure(system)

        written: list[tuple[Kind, Formula]] = []

        def collect(key: str, text: Input) -> Input:
            written.append((text.rule.kind, self._parsed(key, text.name)))
            return text

        _mapped("system", system, collect)
        self.units, self.notes = find_units(system, written, declared)
        self.output_factors = output_factors(self.units, declared.get("outputs", {}))
        self.horizon_is_quantity = isinstance(system.horizon, Input) and (
            isinstance(self._formulas[system.horizon.name], Measured)
            or system.horizon.name in declared.get("constants", {})
        )
        self.wear_units: dict[str, str] = {}
        self.modes: dict[str, dict[str, FailureMode]] = {}
        components = {name: self._add_component(name) for name in system.components}
        rest = _mapped("system", system.model_copy(update={"components": {}}), self._resolve)
        self.system = system = rest.model_copy(update={"components": components})

        self.tests = {name: tests_of(each) for name, each in system.components.items()}
        self.causes = [(each.beta, system.members_of(each)) for each in system.common_causes]
        self.structure, self.levels = link_structure(system, structure, self._resolve)
        self.gates = gates_below([self.structure, *(gate for _, gate in self.levels)])
        self.standbys: dict[str, list[str]] = defaultdict(list)
        for name, component in system.components.items():
            for duty in component.standby_for:
                self.standbys[duty].append(name)

    @property
    def is_plain(self) -> bool:
        """Whether the study's units change nothing: all text is a name, and none is converted."""
        named = all(isinstance(formula, Named) for formula in self._formulas.values())
        as_given = all(each.formula == Named(each.name) for each in self.inputs)
        return named and as_given and not self.output_factors

    def units_of(self, component: str) -> PlantUnits:
        return replace(self.units, wear=self.wear_units.get(component, ""))

    def constant(self, name: str, text: str, wanted: Input) -> float:
        """The value of a constant that is itself a quantity, such as "10 years"."""
        try:
            formula = parse(text, (), self.units.time)
        except InputError:
            raise InputError(
                f'{name} is not a number, but {text!r:.40}; give it one, as 5 or "10 years".'
            ) from None
        if wanted.formula != Named(name):
            raise InputError(
                f"{name} is the text {text!r:.40}, which arithmetic cannot use; write that in its "
                "place, or make it a parameter with a nominal value and a unit."
            )
        units = replace(self.units, time=self.units.time or HOURS)
        if isinstance(formula, Measured) and not units.money:
            units = replace(units, money=plain_currency(formula.unit))
        with at(name):
            return cast(float, convert(formula, wanted.rule.kind, units, {}))

    def _add_component(self, name: str) -> Any:
        key, component = f"system.components.{name}", self.system.components[name]
        if wears := [each.wear for each in (component, *component.modes.values()) if each.wear]:
            states = {state.name for each in component.modes.values() for state in each.states}
            amounts = [(f"{key}.wear", q) for each in wears for q in (each.scale, each.fails_at)]
            for test, own in tests_of(component).items():
                if own.threshold != inf and getattr(own.threshold, "name", None) not in states:
                    amounts.append((f"{key}.{test_key(test)}.threshold", own.threshold))
            written = [(WEAR, self._parsed(k, q.name)) for k, q in amounts if isinstance(q, Input)]
            with at(key):
                self.wear_units[name] = wear_unit(written, self.labels, len(written) < len(amounts))

        def resolve(own: str, text: Input) -> Quantity:
            return self._resolve(own, text, self.wear_units.get(name, ""))

        component = _mapped(key, component, resolve)
        self.modes[name] = modes_of(key, component, resolve)
        return component

    def _parsed(self, key: str, text: str) -> Formula:
        if text not in self._formulas:
            with at(key):
                self._formulas[text] = parse(text, self._names, self.system.time_unit)
        return self._formulas[text]

    def _resolve(self, key: str, text: Input, wear: str = "") -> Quantity:
        if (text, wear) not in self._resolved:
            kind = PURE if text.states else text.rule.kind
            units = replace(self.units, wear=wear) if kind == WEAR else self.units
            formula = self._parsed(key, text.name)
            with at(key):
                formula = convert(formula, kind, units, self.labels)
                found = text.rule.read(formula) if isinstance(formula, float) else None
            self._resolved[text, wear] = replace(text, formula=formula) if found is None else found
        quantity = self._resolved[text, wear]
        if isinstance(quantity, Input):
            self.inputs.setdefault(quantity, key)
        return quantity


def _mapped(key: str, value: Any, change: Callable[[str, Input], Quantity]) -> Any:
    """With each `Input` changed, but for thresholds, whose meaning depends on the mode."""
    if isinstance(value, Input):
        return change(key, value)
    if isinstance(value, Law):
        if not any(isinstance(each, Input) for each in (value.size, value.shape, value.location)):
            return value
        size = _mapped(f"{key}.{value.measure}".rstrip("."), value.size, change)
        shape = _mapped(f"{key}.{value.shape_key}", value.shape, change)
        location = _mapped(f"{key}.location", value.location, change)
        return Law(value.kind, value.measure, size, shape, location)
    if isinstance(value, tuple):
        return tuple(_mapped(f"{key}.{n}", part, change) for n, part in enumerate(value, 1))
    if isinstance(value, dict):
        return {name: _mapped(f"{key}.{name}", part, change) for name, part in value.items()}
    if isinstance(value, Spec):
        given = {k: getattr(value, k) for k in sorted(value.model_fields_set - {"threshold"})}
        given = {k: v for k, v in given.items() if not isinstance(v, float)}
        return value.model_copy(update=_mapped(key, given, change)) if given else value
    return value
