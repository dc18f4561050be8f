"""Writes a plant into the engine's record, and notes where named inputs belong."""

import hashlib
from collections import defaultdict
from collections.abc import Iterable
from dataclasses import dataclass
from math import inf

import numpy as np

from evoimprecise.study.limits import check_limit
from evoimprecise.study.spec import Spec

from . import records
from .laws import Law
from .quantities import Input, Quantity
from .records import NONE, Record
from .structure import structure
from .system import Component, Job, State, System
from .works import Gate


@dataclass(frozen=True)
class Binding:
    """A named input, the key that names it, and its position among the record's floats."""

    input: Input
    key: str
    position: int
    states: tuple[str, ...] = ()  # names that the input may take in place of numbers from 1


class Layout:
    """Records are handled as arrays of length 1, whose fields are views with an address."""

    def __init__(self, system: System) -> None:
        self.system = system
        self.structure = structure(system)
        self.bindings: list[Binding] = []
        self.plant = plant = np.zeros(1, records.PLANT)
        self._numbers = {name: number for number, name in enumerate(system.components)}
        self._gates_of: dict[str, list[int]] = defaultdict(list)
        self._listed = 0

        self._copy(plant, "system", system, "horizon downtime_cost discount_rate")
        self._copy(plant, "system", system, "ages_while_down crews crew_cost")
        plant["component_count"], plant["spare_count"] = len(system.components), len(system.spares)
        self._add_gate(self.structure, NONE)
        for number, (name, spare) in enumerate(system.spares.items()):
            record, key = plant["spares"][:, number], f"system.spares.{name}"
            self._copy(record, key, spare, "stock holding_cost")
            self._put_law(record["lead_time"], f"{key}.lead_time", spare.lead_time)
        for number, cause in enumerate(system.common_causes):
            record = plant["causes"][:, number]
            self._copy(record, f"system.common_causes.{number + 1}", cause, "beta")
            self._put_components(record["members"], cause.members)
        for name, component in system.components.items():
            self._add_component(name, component)
        self.positions = np.flatnonzero(plant.view(np.uint64))
        self.contents = plant.view(np.uint64)[self.positions]

    def _add_gate(self, gate: Gate, parent: int) -> None:
        number = int(self.plant["gate_count"][0])
        self.plant["gate_count"] += 1
        record = self.plant["gates"][:, number]
        record["parent"], record["needs_all"] = parent, gate.kind == "and"
        record["subgates"] = len(gate.subgates)
        self._put(record["needed"], "system.works", gate.needed)
        self._put_components(record["counted"], gate.components)
        for name in (*gate.components, *gate.stand_ins):
            self._gates_of[name].append(number)
        for subgate in gate.subgates:
            self._add_gate(subgate, number)

    def _add_component(self, name: str, component: Component) -> None:
        record, key = self.plant["components"][:, self._numbers[name]], f"system.components.{name}"
        # Its random numbers follow its name, so they survive changes to the rest of the plant.
        record["salt"] = int.from_bytes(hashlib.sha256(name.encode()).digest()[:6])
        record["is_standby"] = bool(component.standby_for)
        self._copy(record, key, component, "count price hidden")
        self._put_ageing(record, key, component)
        self._put_test(record["test"], f"{key}.test", component)

        repair, preventive = (record["jobs"][:, j] for j in (records.REPAIR, records.PREVENTIVE))
        self._put_job(repair, f"{key}.repair", component.repair)
        self._copy(repair, f"{key}.repair", component.repair, "age_kept")
        self._put_job(preventive, f"{key}.preventive", component.preventive)
        self._copy(record, f"{key}.preventive", component.preventive, "age interval")
        self._copy(record, f"{key}.preventive", component.preventive, "opportunity_age")
        self.plant["opportunistic"] |= component.preventive.opportunity_age != inf

        causes = [n for n, each in enumerate(self.system.common_causes) if name in each.members]
        self._put_list(record["causes"], causes)
        self._put_list(record["gates"], self._gates_of[name])
        self._put_components(record["standbys"], self.system.standbys_of(name))

    def _put_ageing(self, record: Record, key: str, component: Component) -> None:
        """A life is a single state. Wear has two: short of the test's threshold, and past it."""
        states = component.states or (State(),) * (2 if component.wear else 1)
        start = int(self.plant["state_count"][0])
        self.plant["state_count"] += len(states)
        record["states"] = (start, start + len(states))
        for number, state in enumerate(states):
            own, place = self.plant["states"][:, start + number], f"{key}.states.{number + 1}"
            self._copy(own, place, state, "failure_rate running_cost")
            if component.life:
                self._put_law(own["stay"], f"{key}.life", component.life)
            else:
                self._put_law(own["stay"], f"{place}.stay", state.stay)
        if component.wear:
            record["wears"] = True
            self._copy(record["wear"], f"{key}.wear", component.wear, "shape_rate scale fails_at")

    def _put_test(self, record: Record, key: str, component: Component) -> None:
        self._copy(record, key, component.test, "interval offset staggered cost coverage")
        self._put_law(record["duration"], f"{key}.duration", component.test.duration)
        states = component.state_names
        self._put(record["threshold"], f"{key}.threshold", component.threshold, states)

    def _put_job(self, record: Record, key: str, job: Job) -> None:
        self._copy(record, key, job, "cost")
        self._put_law(record["duration"], f"{key}.duration", job.duration)
        record["spare"] = NONE if job.spare is None else list(self.system.spares).index(job.spare)

    def _put_law(self, record: Record, key: str, law: Law) -> None:
        record["kind"] = records.LAWS.index(law.kind)
        converted = law.measure in records.MEASURES
        record["measure"] = records.MEASURES.index(law.measure) if converted else records.SCALE
        self._put(record["size"], f"{key}.{law.measure}" if law.measure else key, law.size)
        self._put(record["shape"], f"{key}.{law.shape_key}", law.shape)

    def _put_components(self, span: Record, names: Iterable[str]) -> None:
        self._put_list(span, [self._numbers[name] for name in names])

    def _put_list(self, span: Record, numbers: list[int]) -> None:
        start, stop = self._listed, self._listed + len(numbers)
        remedy = "name fewer components in system.works"
        check_limit("links between components", stop, records.LISTED, remedy)
        self.plant["lists"][0, start:stop] = numbers
        span[0], self._listed = (start, stop), stop

    def _copy(self, record: Record, key: str, table: Spec, fields: str) -> None:
        for field in fields.split():
            self._put(record[field], f"{key}.{field}", getattr(table, field))

    def _put(self, field: Record, key: str, value: Quantity, states: tuple[str, ...] = ()) -> None:
        if isinstance(value, Input):
            position = (field.ctypes.data - self.plant.ctypes.data) // field.itemsize
            self.bindings.append(Binding(value, key, position, states))
        else:
            field[0] = value
