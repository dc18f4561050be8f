"""What the plant offers beside its outputs."""

from collections.abc import Sequence
from dataclasses import replace
from fractions import Fraction
from math import inf
from pathlib import Path
from typing import Any

import numpy as np

from evoimprecise.models.code import FileCode
from evoimprecise.models.extras import Extras
from evoimprecise.models.inputs import Batch
from evoimprecise.models.parts import ModelParts
from evoimprecise.models.random import Random
from evoimprecise.plant.description.components import full_name
from evoimprecise.plant.description.diagram import diagram
from evoimprecise.plant.description.formulas import times
from evoimprecise.plant.description.modes import account_names
from evoimprecise.plant.description.of_study import plant_as_run, plant_of, with_units
from evoimprecise.plant.description.outputs import OUTPUTS
from evoimprecise.plant.description.plant import Plant
from evoimprecise.plant.description.ranges import Ranges
from evoimprecise.plant.description.values import Values, check_copies
from evoimprecise.plant.description.warnings import warnings
from evoimprecise.plant.description.words import describe
from evoimprecise.plant.register.reader import with_register
from evoimprecise.plant.solver.evaluator import PartlySolved, Solved
from evoimprecise.plant.solver.independent import independent_parts, relaxed
from evoimprecise.plant.solver.plan import Plan, plan_of, solves_whole
from evoimprecise.plant.solver.report import solved_breakdown
from evoimprecise.plant.solver.simulation import Simulation
from evoimprecise.plant.solver.words import method
from evoimprecise.propagation.histories import Histories
from evoimprecise.results.breakdown import CAUSES, Account, Breakdown
from evoimprecise.study.definition import StudyDefinition
from evoimprecise.study.statistics import Statistic
from evoimprecise.study.variables import Design
from evoimprecise.uncertainty.fitness import Array

# Raise this when a change alters the results of a study that ran before. Version 1 is stored
# under the digest that its source had when it was released.
VERSION = 1
_STORED_AS = {1: "b92dc7c3f9f61902ec9a02d2e308583e70c35ed3b6fcd09edae07b4fca3b2324"}

# A share of an output is noisier than the whole, and only one point is run.
_MORE_HISTORIES, _MOST_HISTORIES = 16, 500_000
_TRIAL_HISTORIES, _PERIODS = 16, 20


class PlantExtras(Extras):
    noun = "plant"
    file = Path(__file__).parent / "simulator" / "batch.py"
    version = _STORED_AS.get(VERSION, f"plant-{VERSION}")
    counts_events = True
    file_keys = ("register",)

    def complete(self, definition: StudyDefinition) -> StudyDefinition:
        return with_register(definition)

    def with_units(self, definition: StudyDefinition) -> StudyDefinition:
        return with_units(definition)

    def describe(self, definition: StudyDefinition) -> list[str]:
        plant = plant_of(definition)
        return describe(plant, Ranges(plant, definition))

    def check(self, definition: StudyDefinition) -> list[str]:
        plant = plant_of(definition)
        if not any(each.rule for each in definition.constraints):  # else designs are checked singly
            ranges = Ranges(plant, definition)
            counts = {name: ranges.of(each.count) for name, each in plant.system.components.items()}
            most = {name: high if high < inf else low for name, (low, high) in counts.items()}
            check_copies(plant, most)
        return warnings(definition, plant)

    def priced(self, definition: StudyDefinition, searched: Sequence[str]) -> list[str]:
        statistics = {name: definition.objectives[name].statistic(name) for name in searched}
        costed = any(each.output in ("cost", "cost_rate") for each in statistics.values())
        plant = plant_of(definition)
        if not (costed and Ranges(plant, definition).most(plant.system.downtime_cost)):
            return []
        losses = (Statistic("unavailability"), Statistic("lost_production"))
        return [name for name, each in statistics.items() if each in losses]

    def evaluators(self, definition: StudyDefinition, statistics: Sequence[Statistic]) -> list[Any]:
        plan = plan_of(definition, statistics)
        return [] if plan.whole else [PartlySolved if plan.simulated else Solved]

    def method(self, definition: StudyDefinition) -> str:
        return method(_plan(definition))

    def independent_parts(self, definition: StudyDefinition, code: FileCode) -> ModelParts | None:
        settings, plant = definition.settings, plant_as_run(definition)
        outputs = frozenset(each.output for each in _statistics(definition))
        simulation = Simulation(Histories(settings.histories, settings.seed), code)
        if not _plan(definition).whole:
            return independent_parts(plant, definition, outputs, simulation)
        if settings.solver == "simulate" or not outputs <= OUTPUTS.keys():
            return None
        if not solves_whole(easier := relaxed(plant), definition, outputs):
            return None
        return replace(independent_parts(easier, definition, outputs, simulation), relaxed=True)

    def lighter_settings(self, definition: StudyDefinition) -> dict[str, int]:
        """Each inner point means solving every module anew, and a corner only a look-up."""
        return {} if _plan(definition).whole else {"samples": 0}

    def count_events(self, definition: StudyDefinition, code: FileCode, design: Design) -> float:
        if not _plan(definition).whole:
            return 0.0
        return _run(code, _nominal_inputs(definition, design), Histories(_TRIAL_HISTORIES, 0), 0)[2]

    def break_down(self, definition: StudyDefinition, code: FileCode, design: Design) -> Breakdown:
        settings, plant = definition.settings, plant_of(definition)
        histories = min(settings.histories * _MORE_HISTORIES, _MOST_HISTORIES)
        inputs = _nominal_inputs(definition, design)
        values = Values(plant, inputs)
        horizon, blocks = values.single(plant.system.horizon), diagram(plant, values)
        words = self.describe(definition)
        plan = plan_of(definition, [Statistic("unavailability")])
        if not plan.whole:
            simulation = Simulation(Histories(histories, settings.seed), code)
            parts = solved_breakdown(definition, inputs, simulation, _PERIODS)
            simulated = histories if plan.simulated else 0
            return Breakdown(design, simulated, horizon, blocks, words, **parts)
        accounts = _run(code, inputs, Histories(histories, settings.seed), _PERIODS)[1]
        downtime, cost, lost = np.moveaxis(accounts, 2, 0)
        return Breakdown(
            design,
            histories,
            horizon,
            blocks,
            words,
            _account(downtime / horizon, plant),
            _account(times(cost, plant.output_factors.get("cost", Fraction(1))), plant),
            _account(lost / horizon, plant) if plant.levels else None,
            time_unit=plant.units.time,
        )


def _plan(definition: StudyDefinition) -> Plan:
    return plan_of(definition, _statistics(definition))


def _statistics(definition: StudyDefinition) -> list[Statistic]:
    limited = [Statistic(each.output) for each in definition.constraints if each.output]
    return [*(each.statistic(name) for name, each in definition.objectives.items()), *limited]


def _run(code: FileCode, inputs: dict[str, Any], histories: Histories, periods: int) -> Any:
    with replace(code, name="run").running() as call:
        return call(Batch(inputs, 1, 1), Random(histories.keys(0, histories.count)), periods)


def _nominal_inputs(definition: StudyDefinition, design: Design) -> dict[str, Any]:
    inputs: dict[str, Any] = {k: np.float64(value) for k, value in definition.nominal().items()}
    used = {name: value for name, value in design.items() if value is not None}
    inputs |= {k: np.full((1, 1, 1), v) for k, v in (definition.space.stand_ins | used).items()}
    return inputs | definition.constants | {"system": definition.system}


def _account(amounts: Array, plant: Plant) -> Account:
    """From (periods, owners, causes), leaving out what is 0."""
    totals, series = amounts.sum(axis=0).tolist(), amounts.sum(axis=1).T.tolist()
    by_component = {
        full_name(*owner): {k: x for k, x in zip(CAUSES, own, strict=True) if x}
        for owner, own in zip(account_names(plant.modes), totals, strict=True)
        if any(own)
    }
    over_time = {cause: x for cause, x in zip(CAUSES, series, strict=True) if any(x)}
    return Account(by_component, over_time)
