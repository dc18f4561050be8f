"""Works out a module's numbers for some rows."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from evoimprecise.plant.description import components, laws
from evoimprecise.plant.description.modes import FailureMode
from evoimprecise.plant.description.plant import Plant
from evoimprecise.plant.description.quantities import Input, Quantity
from evoimprecise.uncertainty.fitness import Array

from .laws import Law
from .modules import Module
from .units import Cause, Job, Mode, Stage, Test, Unit


@dataclass(frozen=True)
class Numbers:
    """`columns` has each of a module's inputs, with a value for each of so many rows."""

    plant: Plant
    columns: Mapping[Input, Array]
    size: int

    def of(self, quantity: Quantity) -> Array:
        return (
            self.columns[quantity] if isinstance(quantity, Input) else np.full(self.size, quantity)
        )

    def units(self, module: Module) -> tuple[Unit, ...]:
        return tuple(map(self._unit, module.names))

    def causes(self, module: Module) -> tuple[Cause, ...]:
        modes = self.plant.modes
        return tuple(
            Cause(tuple((name, list(modes[name]).index(k)) for name, k in members), self.of(beta))
            for beta, members in (self.plant.causes[number] for number in module.causes)
        )

    def _unit(self, name: str) -> Unit:
        component, modes = self.plant.system.components[name], self.plant.modes[name]
        own = [self._mode(components.full_name(name, key), mode) for key, mode in modes.items()]
        if component.fails_to_start != 0:
            repair = component.repair if own[1:] else next(iter(modes.values())).repair
            own.append(self._mode(name, FailureMode(laws.FOREVER, None, (), None, 0.0, repair, {})))
        return Unit(
            name=name,
            count=self.of(component.count),
            price=self.of(component.price),
            modes=tuple(own),
            tests=tuple(self._test(name, key) for key in self.plant.tests[name]),
            preventive=self._job(component.preventive),
            age=self.of(component.preventive.age),
            interval=self.of(component.preventive.interval),
            downtime_cost=self.of(component.downtime_cost),
            duties=component.standby_for,
            idle_ageing=self.of(component.idle_ageing),
            fails_to_start=self.of(component.fails_to_start),
        )

    def _mode(self, owner: str, mode: FailureMode) -> Mode:
        never = self.of(0.0)
        stages = tuple(
            Stage(self._law(state.stay), self.of(state.failure_rate), self.of(state.running_cost))
            for state in mode.states
        )
        return Mode(
            owner=owner,
            stages=stages or (Stage(self._law(mode.life or laws.FOREVER), never, never),),
            for_good=mode.probability is not None,
            starts_failed=self.of(
                mode.starts_failed if mode.probability is None else mode.probability
            ),
            hidden=self.of(mode.hidden),
            repair=self._job(mode.repair),
            age_kept=self.of(mode.repair.age_kept),
            renews_unit=mode.repair.renews == "unit",
        )

    def _test(self, name: str, key: str) -> Test:
        test, modes = self.plant.tests[name][key], list(self.plant.modes[name].values())
        seen = tuple(number for number, mode in enumerate(modes) if key in mode.found_by)
        return Test(
            interval=self.of(test.interval),
            offset=self.of(test.offset),
            staggered=self.of(test.staggered),
            duration=self._law(test.duration),
            cost=self.of(test.cost),
            coverage=self.of(test.coverage),
            detection=self.of(test.detection),
            modes=seen,
            thresholds=tuple(self.of(modes[number].found_by[key]) for number in seen),
        )

    def _job(self, job: components.Job) -> Job:
        return Job(self._law(job.duration), self.of(job.cost))

    def _law(self, law: laws.Law) -> Law:
        return Law.of(law.kind, law.measure, *map(self.of, (law.size, law.shape, law.location)))
