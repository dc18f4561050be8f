"""The keys of a plant's [system] table."""

from collections import Counter
from collections.abc import Iterable
from math import inf
from typing import Annotated, Any, Self

from pydantic import Field, model_validator

from evoimprecise.errors import InputError, at, check_name, unknown
from evoimprecise.study.limits import check_limit
from evoimprecise.study.spec import Name, Spec

from . import limits
from .components import PLAIN, Component, Names, full_name
from .laws import INSTANT, Duration
from .plant_units import currency, is_clock
from .quantities import Count, Crews, Horizon, MoneyRate, Rate, Share, Switch


class Spare(Spec):
    stock: Count = 0.0
    lead_time: Duration = INSTANT
    holding_cost: MoneyRate = 0.0


class CommonCause(Spec):
    members: Annotated[Names, Field(min_length=1)]
    beta: Share


class Level(Spec):
    share: Share
    works: str


class System(Spec):
    horizon: Horizon
    time_unit: str = ""
    money_unit: str = ""
    downtime_cost: MoneyRate = 0.0
    discount_rate: Rate = 0.0
    ages_while_down: Switch = 1.0
    works: str | None = None
    gates: dict[Name, str] = Field(default_factory=dict)
    levels: tuple[Level, ...] = ()
    crews: Crews = inf
    crew_cost: MoneyRate = 0.0
    spares: dict[Name, Spare] = Field(default_factory=dict)
    common_causes: tuple[CommonCause, ...] = ()
    components: Annotated[dict[Name, Component], Field(min_length=1)]

    @model_validator(mode="after")
    def _units_are_of_their_kinds(self) -> Self:
        if self.time_unit and not is_clock(self.time_unit):
            raise InputError(f"time_unit is {self.time_unit!r:.40}; give one such as h, d or y.")
        if self.money_unit != currency(self.money_unit):
            raise InputError(
                f"money_unit is {self.money_unit!r:.40}; give one such as EUR or kUSD."
            )
        return self

    @model_validator(mode="after")
    def _within_limits(self) -> Self:
        components, causes = self.components.values(), self.common_causes
        modes = [mode for each in components for mode in each.modes.values() or [each]]
        starts = sum(each.fails_to_start != 0 for each in components)
        for what, size, limit in (
            ("modes", len(modes) + starts, limits.MODES),
            ("tests", sum(len(each.tests) or 1 for each in components), limits.MODES),
            ("states", sum(len(each.states) or 1 for each in modes) + starts, limits.STATES),
            ("spares", len(self.spares), limits.SPARES),
            ("gates", len(self.gates), limits.GATES),
            ("levels", len(self.levels), limits.LEVELS),
            ("common_causes", len(causes), limits.COMMON_CAUSES),
            ("names in standby_for", sum(len(c.standby_for) for c in components), limits.MENTIONS),
            ("members of common_causes", sum(len(c.members) for c in causes), limits.MENTIONS),
        ):
            check_limit(what, size, limit, "merge some, or split the plant")
        return self

    @model_validator(mode="after")
    def _names_are_known(self) -> Self:
        for name, component in self.components.items():
            jobs = {"repair": component.repair, "preventive": component.preventive}
            jobs |= {f"modes.{k}.repair": mode.repair for k, mode in component.modes.items()}
            for key, job in jobs.items():
                if job.spare is not None:
                    with at(f"components.{name}.{key}.spare"):
                        check_name("spare", job.spare, self.spares)
            with at(f"components.{name}.standby_for"):
                for duty in component.standby_for:
                    check_name("component", duty, self.components)
                _refuse_repeats(component.standby_for)
        for number, cause in enumerate(self.common_causes, 1):
            with at(f"common_causes.{number}.members"):
                self._check_members(cause)
        for name in self.gates:
            if name in self.components:
                raise InputError(f"gates.{name} has the name of a component; rename one.")
        return self

    def _check_members(self, cause: CommonCause) -> None:
        members = self.members_of(cause)
        _refuse_repeats([full_name(*each) for each in members])
        modes = [self.components[name].modes.get(k, self.components[name]) for name, k in members]
        for (name, _), mode in zip(members, modes, strict=True):
            if mode.starts_failed != 0:
                raise InputError(
                    f"{name} has starts_failed, which a common cause cannot share; remove that "
                    f"key, or take {name} out of members."
                )
            if mode.wear:
                raise InputError(
                    f"{name} wears, so it has no failure rate for beta to share; give it "
                    "a life or states, or model the cause as a component in series."
                )
        fixed = {m.probability is not None: k for (k, _), m in zip(members, modes, strict=True)}
        if len(fixed) > 1:
            raise InputError(
                f"{fixed[True]} has a probability but {fixed[False]} a life; give each kind a "
                "common cause of its own."
            )

    def members_of(self, cause: CommonCause) -> list[tuple[str, str]]:
        """Each as a component and a mode. A component with several modes must say which."""
        return [self._member(member) for member in cause.members]

    def _member(self, member: str) -> tuple[str, str]:
        if member in self.components:
            modes = list(self.components[member].modes) or [PLAIN]
            if len(modes) > 1:
                raise InputError(
                    f'{member} has several modes; name one, as in "{member}.{modes[0]}", and give '
                    "any other that can strike all copies a common cause of its own."
                )
            return member, modes[0]
        for dot in (place for place, letter in enumerate(member) if letter == "."):
            name, mode = member[:dot], member[dot + 1 :]
            if name in self.components:
                check_name(f"mode of {name}", mode, self.components[name].modes)
                return name, mode
        raise unknown("component", member, self.components)


def _refuse_repeats(names: Iterable[str]) -> None:
    for name, times in Counter(names).items():
        if times > 1:
            raise InputError(f"{name} is listed twice; list it once.")


class _Study(Spec):
    system: System


def read_system(table: dict[str, Any]) -> System:
    """The checked table. Errors name keys in full, from `system` on."""
    if not table:
        raise InputError(
            "[system] is missing; describe the plant there. For an example, run `evoimprecise new "
            "DIR --from pump_station`."
        )
    if isinstance(components := table.get("components"), dict):  # before each is read
        check_limit("components", len(components), limits.COMPONENTS, "split the plant")
    return _Study(system=table).system  # type: ignore[arg-type]
