"""Writes a plant into the engine's record."""

import hashlib
from collections import defaultdict
from math import inf
from typing import Any

from evoimprecise.plant.description.components import PLAIN, Job, State
from evoimprecise.plant.description.laws import FOREVER, Law
from evoimprecise.plant.description.modes import START, FailureMode, account_names
from evoimprecise.plant.description.plant import Plant

from .image import Image
from .memory import LAWS, MEASURES, NONE, SCALE

Row = dict[str, Any]

_COUNTED = ("component", "state", "job", "spare", "gate", "level")


def load(plant: Plant) -> Image:
    return _Loader(plant).image


class _Loader:
    def __init__(self, plant: Plant) -> None:
        self.plant, system = plant, plant.system
        self.image = image = Image()
        self.numbers = {name: number for number, name in enumerate(system.components)}
        self.accounts = {owner: number for number, owner in enumerate(account_names(plant.modes))}
        self.spares = {name: number for number, name in enumerate(system.spares)}
        self.modes: dict[tuple[str, str], int] = {}
        self.causes_of: dict[tuple[str, str], list[int]] = defaultdict(list)
        self.gates_of: dict[str, list[int]] = defaultdict(list)

        for number, (_, members) in enumerate(plant.causes):
            for member in members:
                self.causes_of[member].append(number)
        self._add_structure()
        for name in system.components:
            self._add_component(name)
        for beta, members in plant.causes:
            span = image.add("lists", [self.modes[member] for member in members])
            salt = _salt("cause", *(name for member in members for name in member))
            image.add("causes", [{"beta": beta, "members": span, "salt": salt}])
        for spare in system.spares.values():
            row = _fields(spare, "stock holding_cost") | {"lead_time": _law(spare.lead_time)}
            image.add("spares", [row])
        image.set(
            **_fields(
                system, "horizon downtime_cost discount_rate ages_while_down crews crew_cost"
            ),
            **{f"{each}_count": image.counts[f"{each}s"] for each in _COUNTED},
            account_count=len(self.accounts),
            opportunistic=any(
                c.preventive.opportunity_age != inf for c in system.components.values()
            ),
        )

    def _add_structure(self) -> None:
        numbers = {gate: number for number, gate in enumerate(self.plant.gates)}
        parents = defaultdict(list)
        for gate, number in numbers.items():
            for subgate in gate.subgates:
                parents[subgate].append(number)
            for name in (*gate.components, *gate.stand_ins):
                self.gates_of[name].append(number)
            row = {
                "needed": gate.needed,
                "needs_all": gate.kind == "and",
                "subgates": len(gate.subgates),
                "parent": next(iter(parents[gate]), NONE),
                "parents": self.image.add("lists", parents[gate]),
                "counted": self.image.add("lists", [self.numbers[k] for k in gate.components]),
            }
            self.image.add("gates", [row])
        self.image.add("levels", [{"share": s, "gate": numbers[g]} for s, g in self.plant.levels])
        shared = any(len(own) > 1 for own in parents.values())
        self.image.set(top=numbers[self.plant.structure], shares_gates=shared)

    def _add_component(self, name: str) -> None:
        component, add = self.plant.system.components[name], self.image.add
        modes = dict(self.plant.modes[name])
        if component.fails_to_start != 0:
            repair = component.repair if len(modes) > 1 else next(iter(modes.values())).repair
            modes[START] = FailureMode(FOREVER, None, (), None, 0.0, repair, {})
        tests = [
            _fields(test, "interval offset staggered cost coverage detection")
            | {"duration": _law(test.duration), "salt": _salt(own) if own != PLAIN else 0}
            for own, test in self.plant.tests[name].items()
        ]
        running = any(state.running_cost != 0 for mode in modes.values() for state in mode.states)
        row = {
            **_fields(component, "count price downtime_cost idle_ageing fails_to_start"),
            **_fields(component.preventive, "age interval opportunity_age"),
            "number": self.numbers[name],
            "account": self.accounts[name, PLAIN],
            "is_standby": bool(component.standby_for),
            "spends": running or component.downtime_cost != 0,
            "preventive": self._add_job(component.preventive, (name, PLAIN), renews_unit=True),
            "modes": add("modes", [self._mode(name, *each) for each in enumerate(modes.items())]),
            "tests": add("tests", tests),
            "gates": add("lists", self.gates_of[name]),
            "standbys": add("lists", [self.numbers[k] for k in self.plant.standbys.get(name, ())]),
        }
        add("components", [row])

    def _mode(self, component: str, position: int, named: tuple[str, FailureMode]) -> Row:
        """A life, wear or a probability is a single state."""
        name, mode = named
        add, repair = self.image.add, mode.repair
        self.modes[component, name] = self.image.counts["modes"] + position
        states = [
            _fields(state, "failure_rate running_cost") | {"stay": _law(mode.life or state.stay)}
            for state in mode.states or [State()]
        ]
        findings = [
            {"sees": test in mode.found_by, "threshold": mode.found_by.get(test, inf)}
            for test in self.plant.tests[component]
        ]
        owner = (component, name) if (component, name) in self.accounts else (component, PLAIN)
        fixed = mode.probability is not None
        return {
            "component": self.numbers[component],
            "position": position,
            # Its random numbers follow its name, so they survive changes to the rest of the plant.
            "salt": _salt(component) if name == PLAIN else _salt(component, name),
            "hidden": 1.0 if fixed else mode.hidden,
            "fixed": fixed,
            "probability": mode.probability,
            "starts_failed": mode.starts_failed,
            "wears": bool(mode.wear),
            "wear": _fields(mode.wear, "shape_rate scale fails_at") if mode.wear else {},
            "states": add("states", states),
            "findings": add("findings", findings),
            "causes": add("lists", self.causes_of[component, name]),
            "repair": self._add_job(
                repair, owner, renews_unit=repair.renews == "unit", age_kept=repair.age_kept
            ),
        }

    def _add_job(self, job: Job, owner: tuple[str, str], **more: Any) -> int:
        spare = NONE if job.spare is None else self.spares[job.spare]
        row = {"cost": job.cost, "duration": _law(job.duration), "spare": spare, **more}
        return self.image.add("jobs", [row | {"account": self.accounts[owner]}])["start"]


def _fields(table: Any, names: str) -> Row:
    return {name: getattr(table, name) for name in names.split()}


def _law(law: Law) -> Row:
    measure = MEASURES.index(law.measure) if law.measure in MEASURES else SCALE
    return _fields(law, "size shape location") | {"kind": LAWS.index(law.kind), "measure": measure}


def _salt(*names: str) -> int:
    return int.from_bytes(hashlib.sha256("\0".join(names).encode()).digest()[:6])
