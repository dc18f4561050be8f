"""Reads the study's [system] table into arrays. docs/multi-state.md lists its keys."""

import difflib
from collections.abc import Callable, Collection, Mapping
from typing import Any

import numpy as np

from evoimprecise import Batch, InputError

Array = Any
Check = tuple[Callable[[Array], Array], str]

POSITIVE: Check = (lambda v: v > 0, "positive")
AMOUNT: Check = (lambda v: v >= 0, "0 or more")
CHANCE: Check = (lambda v: (v >= 0) & (v <= 1), "from 0 to 1")
COUNT: Check = (lambda v: (v >= 1) & (v <= 1e4) & (v % 1 == 0), "a whole number from 1 to 10,000")
SWITCH: Check = (lambda v: (v == 0) | (v == 1), "true or false")
STATE: Check = (lambda v: (v >= 1) & (v % 1 == 0), "a state's name, or its number from 1")

# Each table's keys, with their defaults (None if required) and checks.
STOP = {"duration": (0, AMOUNT), "cost": (0, AMOUNT)}
REPAIR = {"restores_to": (1, STATE), "success": (1, CHANCE), **STOP}
TABLES: dict[str, dict[str, tuple[Any, Check]]] = {
    "": {"horizon": (None, POSITIVE), "components": (1, COUNT), "downtime_cost": (0, AMOUNT)},
    "inspection": {
        "interval": (None, POSITIVE),
        "detection": (1, CHANCE),
        "renews": (False, SWITCH),
        "restarts_after_failure": (False, SWITCH),
        **STOP,
    },
    "preventive": {"threshold": (None, STATE), **REPAIR},
    "corrective": REPAIR,
    "age_replacement": {"age": (None, POSITIVE), **STOP},
    "block_replacement": {"interval": (None, POSITIVE), **STOP},
}
LAWS = {
    "exponential": ("mean",),
    "weibull": ("scale", "shape"),
    "lognormal": ("median", "sigma"),
    "gamma": ("scale", "shape"),
}
NO_STAY = len(LAWS)
PLANT = np.dtype([(f"{t}_{key}".lstrip("_"), float) for t, keys in TABLES.items() for key in keys])
STAGE = np.dtype([(key, float) for key in ("law", "scale", "form", "failure_rate", "running_cost")])


class Reader:
    """`plants` (designs, points) and `stages` (designs, points, states) are record arrays."""

    def __init__(self, x: Batch) -> None:
        self.x = x
        self.unused = set(vars(x)) - {"system"}
        system = _table("system", x["system"], [*TABLES[""], "states", *filter(None, TABLES)])
        states = system.get("states")
        if not isinstance(states, list) or not states:
            raise InputError("system.states is missing; add a [[system.states]] for each state.")
        keys = ("name", "stay", "failure_rate", "running_cost")
        states = [_table(f"system.states.{i}", own, keys) for i, own in enumerate(states, 1)]
        self.names = [str(state.get("name", f"state {i}")) for i, state in enumerate(states, 1)]
        if "preventive" in system and "inspection" not in system:
            raise InputError("system.preventive acts at inspections; add [system.inspection].")
        self.plants = np.empty(x.batch_shape, PLANT)
        self.stages = np.zeros((*x.batch_shape, len(states)), STAGE)
        for name, known in TABLES.items():
            self._read_table(name, known, system)
        for i, state in enumerate(states):
            self._read_state(
                f"system.states.{i + 1}", state, self.stages[..., i], i + 1 == len(states)
            )
        if self.unused:
            raise InputError(f"[system] never uses {min(self.unused)}; use it there or remove it.")

    def _read_table(self, name: str, known: Mapping[str, Any], system: Mapping[str, Any]) -> None:
        place = f"system.{name}".rstrip(".")
        given = _table(place, system.get(name, {}), known) if name else system
        for key, (default, check) in known.items():
            never = default is None and name and name not in system
            value = (
                np.inf if never else self._number(f"{place}.{key}", given.get(key, default), check)
            )
            if check is STATE and not never and np.max(value) > len(self.names):
                raise InputError(f"{place}.{key} is {np.max(value):g}; give a state that exists.")
            self.plants[f"{name}_{key}".lstrip("_")] = value

    def _read_state(self, place: str, state: Mapping[str, Any], stage: Array, last: bool) -> None:
        for key in ("failure_rate", "running_cost"):
            stage[key] = self._number(f"{place}.{key}", state.get(key, 0), AMOUNT)
        stage["law"] = NO_STAY
        if "stay" in state or not last:
            stay = state.get("stay")
            if not isinstance(stay, dict) or "law" not in stay:
                raise InputError(
                    f'{place}.stay needs a law, as {{ law = "exponential", mean = 9 }}.'
                )
            _known(f"{place}.stay.law", "law", str(stay["law"]), LAWS)
            _table(f"{place}.stay", stay, ("law", *LAWS[stay["law"]]))
            stage["law"] = list(LAWS).index(stay["law"])
            for field, key in zip(("scale", "form"), LAWS[stay["law"]], strict=False):
                check = AMOUNT if key == "sigma" else POSITIVE
                stage[field] = self._number(f"{place}.stay.{key}", stay.get(key), check)

    def _number(self, place: str, given: Any, check: Check) -> Array:
        """A number, or the values of the input that it names, for each design and point."""
        if given is None:
            raise InputError(f"{place} is missing; add it.")
        value = given
        if isinstance(given, str) and not (check is STATE and given in self.names):
            _known(place, "name", given, [*vars(self.x), *(self.names if check is STATE else ())])
            self.unused.discard(given)
            value, place = self.x[given], f"{place} ({given})"
        values = np.array(value if np.ndim(value) == 3 or np.isscalar(value) else None, ndmin=3)[
            ..., 0
        ]
        if check is STATE and values.dtype.kind == "U":
            for name in np.unique(values).tolist():
                _known(place, "state", name, self.names)
            values = np.vectorize(self.names.index)(values) + 1
        if values.dtype.kind not in "biuf":
            raise InputError(f"{place} is {given!r}; give a number or the name of one.")
        if not (valid := check[0](values.astype(float))).all():
            raise InputError(f"{place} is {values[~valid][0]:g}; it must be {check[1]}.")
        return values


def _table(place: str, table: Any, keys: Collection[str]) -> Mapping[str, Any]:
    if not isinstance(table, dict):
        raise InputError(f"{place} is {table!r}; it must be a table of keys.")
    for key in table:
        _known(place, "key", key, keys)
    return table


def _known(place: str, kind: str, name: str, known: Collection[str]) -> None:
    if name not in known:
        guess = "".join(f" Did you mean {m!r}?" for m in difflib.get_close_matches(name, known, 1))
        raise InputError(f"{place}: unknown {kind} {name!r}.{guess} Known: {', '.join(known)}.")
