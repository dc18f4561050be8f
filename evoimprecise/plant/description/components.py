"""The keys of a component."""

from collections import Counter
from math import inf
from typing import Annotated, Any, Literal, Self

from pydantic import BeforeValidator, Field, model_validator

from evoimprecise.errors import InputError, at, check_name
from evoimprecise.lists import listed
from evoimprecise.study.spec import Name, Spec

from .laws import FOREVER, INSTANT, Duration, Life
from .quantities import (
    Age,
    Count,
    Money,
    MoneyRate,
    Period,
    Rate,
    Share,
    Switch,
    Threshold,
    Time,
    WearSize,
)

WAYS = ("life", "wear", "states", "probability")
PLAIN = ""  # the name of the mode or test that a component has without `modes` or `tests`


def full_name(component: str, mode: str) -> str:
    """As "valve.sticks", or as "valve" for a plain mode."""
    return component if mode == PLAIN else f"{component}.{mode}"


def _check_one_way(given: list[str], ways: tuple[str, ...]) -> None:
    if len(given) != 1:
        found = f"it has {listed(given)}" if given else "nothing says how it fails"
        raise InputError(f"give exactly one of {listed(ways)}; {found}.")


def _as_list(given: Any) -> Any:
    return [given] if isinstance(given, str) else given


Names = Annotated[tuple[Name, ...], BeforeValidator(_as_list)]


class Wear(Spec):
    law: Literal["gamma"] = "gamma"
    shape_rate: Rate
    scale: WearSize
    fails_at: WearSize


class State(Spec):
    name: str = ""
    stay: Life = FOREVER
    failure_rate: Rate = 0.0
    running_cost: MoneyRate = 0.0


class ProofTest(Spec):
    interval: Period
    offset: Time = 0.0
    staggered: Switch = 0.0
    duration: Duration = INSTANT
    cost: Money = 0.0
    coverage: Share = 1.0
    detection: Share = 1.0
    threshold: Threshold = inf


class Job(Spec):
    duration: Duration = INSTANT
    cost: Money = 0.0
    spare: Name | None = None


class Preventive(Job):
    age: Period = inf
    interval: Period = inf
    opportunity_age: Age = inf


class Repair(Job):
    age_kept: Share = 0.0
    renews: Literal["mode", "unit"] = "mode"


class Failing(Spec):
    """The keys that a mode shares with a component that has none."""

    life: Life = None
    wear: Wear | None = None
    states: tuple[State, ...] = ()
    probability: Share = None
    starts_failed: Share = 0.0
    hidden: Switch = 0.0
    repair: Repair = Field(default_factory=Repair)
    found_by: Names | None = None

    @property
    def ways(self) -> list[str]:
        return [way for way in WAYS if getattr(self, way) not in (None, ())]

    @model_validator(mode="after")
    def _states_follow_each_other(self) -> Self:
        for number, state in enumerate(self.states[:-1], 1):
            if state.stay is FOREVER:
                raise InputError(f"states.{number}.stay is missing; all but the last need one.")
        if self.starts_failed != 0 and not self.life:
            raise InputError("starts_failed needs a life; add one, or give probability instead.")
        names = [state.name for state in self.states if state.name]
        for name, times in Counter(names).items():
            if times > 1:
                raise InputError(f"two states are named {name!r}; rename one.")
        return self


class Mode(Failing):
    @model_validator(mode="after")
    def _one_way(self) -> Self:
        _check_one_way(self.ways, WAYS)
        return self


class Component(Failing):
    count: Count = 1.0
    price: Money = 0.0
    downtime_cost: MoneyRate = 0.0
    modes: dict[Name, Mode] = Field(default_factory=dict)
    test: ProofTest | None = None
    tests: dict[Name, ProofTest] = Field(default_factory=dict)
    preventive: Preventive = Field(default_factory=Preventive)
    standby_for: Names = ()
    idle_ageing: Share = 0.0
    fails_to_start: Share = 0.0

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        _check_one_way([*self.ways, "modes"] if self.modes else self.ways, (*WAYS, "modes"))
        if self.test and self.tests:
            raise InputError("it has both test and tests; rename test to tests.NAME.")
        for key in ("idle_ageing", "fails_to_start"):
            if getattr(self, key) != 0 and not self.standby_for:
                raise InputError(f"{key} is for a standby; add standby_for, or remove it.")
        named: dict[str, Failing] = {f"modes.{k}.": mode for k, mode in self.modes.items()}
        for key, each in (named | {"": self}).items():
            for name in each.found_by or ():
                with at(f"{key}found_by"):
                    check_name("test", name, ["test"] if self.test else self.tests)
        return self
