"""Writes a plant into the engine's record, and notes where named inputs belong."""

import hashlib
from collections import defaultdict
from math import inf

import numpy as np

from evoimprecise.plant.description.laws import Law
from evoimprecise.plant.description.plant import Plant
from evoimprecise.plant.description.quantities import Input, Quantity
from evoimprecise.plant.description.system import Component, Job, State
from evoimprecise.plant.description.works import Gate
from evoimprecise.study.limits import check_limit
from evoimprecise.study.spec import Spec

from . import memory
from .memory import NONE, Record


class LoadedPlant:
    """`bindings` has each named input with its position among the record's floats.

    Records are handled as arrays of length 1, whose fields are views with an address.
    """

    def __init__(self, description: Plant) -> None:
        self.description = description
        self.system = system = description.system
        self.bindings: list[tuple[int, Input]] = []
        self.plant = plant = np.zeros(1, memory.PLANT)
        self._numbers = {name: number for number, name in enumerate(system.components)}
        self._gates_of: dict[str, list[int]] = defaultdict(list)
        self._listed = 0

        self._copy(plant, system, "horizon downtime_cost discount_rate")
        self._copy(plant, system, "ages_while_down crews crew_cost")
        plant["component_count"], plant["spare_count"] = len(system.components), len(system.spares)
        self._add_gate(description.structure, NONE)
        for number, spare in enumerate(system.spares.values()):
            record = plant["spares"][:, number]
            self._copy(record, spare, "stock holding_cost")
            self._put_law(record["lead_time"], spare.lead_time)
        for number, cause in enumerate(system.common_causes):
            record = plant["causes"][:, number]
            self._copy(record, cause, "beta")
            self._put_list(record["members"], [self._numbers[name] for name in cause.members])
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
        self._put(record["needed"], gate.needed)
        self._put_list(record["counted"], [self._numbers[name] for name in gate.components])
        for name in (*gate.components, *gate.stand_ins):
            self._gates_of[name].append(number)
        for subgate in gate.subgates:
            self._add_gate(subgate, number)

    def _add_component(self, name: str, component: Component) -> None:
        record = self.plant["components"][:, self._numbers[name]]
        # Its random numbers follow its name, so they survive changes to the rest of the plant.
        record["salt"] = int.from_bytes(hashlib.sha256(name.encode()).digest()[:6])
        record["is_standby"] = bool(component.standby_for)
        self._copy(record, component, "count price hidden")
        self._put_ageing(record, component)
        test = component.test
        self._copy(record["test"], test, "interval offset staggered cost coverage threshold")
        self._put_law(record["test"]["duration"], test.duration)

        repair, preventive = (record["jobs"][:, j] for j in (memory.REPAIR, memory.PREVENTIVE))
        self._put_job(repair, component.repair)
        self._copy(repair, component.repair, "age_kept")
        self._put_job(preventive, component.preventive)
        self._copy(record, component.preventive, "age interval opportunity_age")
        self.plant["opportunistic"] |= component.preventive.opportunity_age != inf

        causes = [n for n, each in enumerate(self.system.common_causes) if name in each.members]
        self._put_list(record["causes"], causes)
        self._put_list(record["gates"], self._gates_of[name])
        self._put_list(
            record["standbys"], [self._numbers[k] for k in self.system.standbys_of(name)]
        )

    def _put_ageing(self, record: Record, component: Component) -> None:
        """A life is a single state. Wear has two: short of the test's threshold, and past it."""
        states = component.states or (State(),) * (2 if component.wear else 1)
        start = int(self.plant["state_count"][0])
        self.plant["state_count"] += len(states)
        record["states"] = (start, start + len(states))
        for number, state in enumerate(states):
            own = self.plant["states"][:, start + number]
            self._copy(own, state, "failure_rate running_cost")
            self._put_law(own["stay"], component.life or state.stay)
        if component.wear:
            record["wears"] = True
            self._copy(record["wear"], component.wear, "shape_rate scale fails_at")

    def _put_job(self, record: Record, job: Job) -> None:
        self._copy(record, job, "cost")
        self._put_law(record["duration"], job.duration)
        record["spare"] = NONE if job.spare is None else list(self.system.spares).index(job.spare)

    def _put_law(self, record: Record, law: Law) -> None:
        record["kind"] = memory.LAWS.index(law.kind)
        converted = law.measure in memory.MEASURES
        record["measure"] = memory.MEASURES.index(law.measure) if converted else memory.SCALE
        self._put(record["size"], law.size)
        self._put(record["shape"], law.shape)

    def _put_list(self, span: Record, numbers: list[int]) -> None:
        start, stop = self._listed, self._listed + len(numbers)
        remedy = "name fewer components in system.works"
        check_limit("links between components", stop, memory.LISTED, remedy)
        self.plant["lists"][0, start:stop] = numbers
        span[0], self._listed = (start, stop), stop

    def _copy(self, record: Record, table: Spec, fields: str) -> None:
        for field in fields.split():
            self._put(record[field], getattr(table, field))

    def _put(self, field: Record, value: Quantity) -> None:
        if isinstance(value, Input):
            position = (field.ctypes.data - self.plant.ctypes.data) // field.itemsize
            self.bindings.append((position, value))
        else:
            field[0] = value
