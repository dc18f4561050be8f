"""The keys of a plant's [system] table."""

from dataclasses import replace
from math import inf
from typing import Annotated, Any, Literal, Self

from pydantic import BeforeValidator, Field, ValidationInfo, field_validator, model_validator

from evoimprecise.errors import InputError, at, check_name
from evoimprecise.study.limits import check_limit
from evoimprecise.study.spec import Name, Spec

from . import limits
from .laws import FOREVER, INSTANT, Duration, Life
from .quantities import Amount, Count, Crews, Input, Level, Period, Share, Size, Switch


def _listed(given: Any) -> Any:
    return [given] if isinstance(given, str) else given


Names = Annotated[tuple[Name, ...], BeforeValidator(_listed)]


class Wear(Spec):
    law: Literal["gamma"] = "gamma"
    shape_rate: Amount
    scale: Size
    fails_at: Size


class State(Spec):
    name: str = ""
    stay: Life = FOREVER
    failure_rate: Amount = 0.0
    running_cost: Amount = 0.0


class ProofTest(Spec):
    interval: Period
    offset: Amount = 0.0
    staggered: Switch = 0.0
    duration: Duration = INSTANT
    cost: Amount = 0.0
    coverage: Share = 1.0
    threshold: Level = inf


class Job(Spec):
    duration: Duration = INSTANT
    cost: Amount = 0.0
    spare: Name | None = None


class Preventive(Job):
    age: Period = inf
    interval: Period = inf
    opportunity_age: Level = inf


class Repair(Job):
    age_kept: Share = 0.0


class Component(Spec):
    count: Count = 1.0
    price: Amount = 0.0
    life: Life = None
    wear: Wear | None = None
    states: tuple[State, ...] = ()
    hidden: Switch = 0.0
    test: ProofTest = Field(default_factory=lambda: ProofTest(interval=inf))
    preventive: Preventive = Field(default_factory=Preventive)
    repair: Repair = Field(default_factory=Repair)
    standby_for: Names = ()

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        if sum(bool(way) for way in (self.life, self.wear, self.states)) != 1:
            raise InputError("give exactly one of life, wear and states.")
        for number, state in enumerate(self.states[:-1], 1):
            if state.stay is FOREVER:
                raise InputError(f"states.{number}.stay is missing; all but the last need one.")
        names = [state.name for state in self.states if state.name]
        if len(set(names)) < len(names):
            raise InputError("two states have the same name; rename one.")
        if self.life and self.test.threshold != inf:
            raise InputError(
                "test.threshold needs a condition to measure; give wear or states in place of "
                "life, or replace at preventive.age."
            )
        return self

    @field_validator("test")
    @classmethod
    def _threshold_may_name_a_state(cls, test: ProofTest, info: ValidationInfo) -> ProofTest:
        if not isinstance(test.threshold, Input):
            return test
        names = tuple(state.name for state in info.data.get("states", ()))
        return test.model_copy(update={"threshold": replace(test.threshold, states=names)})


class Spare(Spec):
    stock: Count = 0.0
    lead_time: Duration = INSTANT
    holding_cost: Amount = 0.0


class CommonCause(Spec):
    members: Annotated[Names, Field(min_length=1)]
    beta: Share


class System(Spec):
    horizon: Size
    downtime_cost: Amount = 0.0
    discount_rate: Amount = 0.0
    ages_while_down: Switch = 1.0
    works: str | None = None
    crews: Crews = inf
    crew_cost: Amount = 0.0
    spares: dict[Name, Spare] = Field(default_factory=dict)
    common_causes: tuple[CommonCause, ...] = ()
    components: Annotated[dict[Name, Component], Field(min_length=1)]

    @model_validator(mode="after")
    def _within_limits(self) -> Self:
        components, causes = self.components.values(), self.common_causes
        states = sum(max(len(each.states), 2) for each in components)
        duties = sum(len(each.standby_for) for each in components)
        members = sum(len(each.members) for each in causes)
        for what, size, limit in (
            ("components", len(components), limits.COMPONENTS),
            ("states", states, limits.STATES),
            ("spares", len(self.spares), limits.SPARES),
            ("common_causes", len(causes), limits.COMMON_CAUSES),
            ("names in standby_for", duties, limits.MENTIONS),
            ("members of common_causes", members, limits.MENTIONS),
        ):
            check_limit(what, size, limit, "merge some, or split the plant")
        return self

    @model_validator(mode="after")
    def _names_are_known(self) -> Self:
        for name, component in self.components.items():
            for key, job in (("repair", component.repair), ("preventive", component.preventive)):
                if job.spare is not None:
                    with at(f"components.{name}.{key}.spare"):
                        check_name("spare", job.spare, self.spares)
            with at(f"components.{name}.standby_for"):
                self._check_components(component.standby_for)
        for number, cause in enumerate(self.common_causes, 1):
            with at(f"common_causes.{number}.members"):
                self._check_components(cause.members)
                for name in cause.members:
                    if self.components[name].wear:
                        raise InputError(
                            f"{name} wears, so it has no failure rate for beta to share; give it "
                            "a life or states, or model the cause as a component in series."
                        )
        return self

    def _check_components(self, names: tuple[str, ...]) -> None:
        for name in names:
            check_name("component", name, self.components)
            if names.count(name) > 1:
                raise InputError(f"{name} is listed twice; list it once.")

    def standbys_of(self, name: str) -> list[str]:
        return [other for other, each in self.components.items() if name in each.standby_for]


class _Study(Spec):
    system: System


def read_system(table: dict[str, Any]) -> System:
    """The checked table. Errors name keys in full, from `system` on."""
    if not table:
        raise InputError("[system] is missing; describe the plant there, as docs/plant.md shows.")
    return _Study(system=table).system  # type: ignore[arg-type]
