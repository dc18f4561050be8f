"""What is said about a plant beside its objectives. For any other model there is nothing."""

from dataclasses import replace
from typing import Any

import numpy as np

from evoimprecise.assessment.context import RunContext
from evoimprecise.errors import at
from evoimprecise.models.code import FileCode
from evoimprecise.models.inputs import Batch
from evoimprecise.models.random import Random
from evoimprecise.plant import records
from evoimprecise.plant.diagram import diagram
from evoimprecise.plant.doubts import doubts
from evoimprecise.plant.layout import Layout
from evoimprecise.plant.system import read_system
from evoimprecise.plant.values import Values
from evoimprecise.plant.words import describe
from evoimprecise.propagation.histories import Histories
from evoimprecise.results.breakdown import Account, Breakdown
from evoimprecise.study.definition import StudyDefinition
from evoimprecise.study.model import PLANT
from evoimprecise.study.resolved import ResolvedStudy
from evoimprecise.study.variables import Design
from evoimprecise.uncertainty.fitness import Array

# A share of an output is noisier than the whole, and only one point is run.
_MORE_HISTORIES, _MOST_HISTORIES = 16, 500_000


def review_plant(resolved: ResolvedStudy) -> tuple[list[str], list[str]]:
    """The plant in plain words, and warnings. A faulty [system] is refused; nothing is run."""
    if resolved.model.bundled != PLANT:
        return [], []
    with at(resolved.title):
        layout = Layout(read_system(resolved.definition.system))
    return describe(layout.system), doubts(resolved.definition, layout)


def break_down(context: RunContext, design: Design) -> Breakdown | None:
    """A design's block diagram, and its downtime and cost at the nominal parameters."""
    if context.resolved.model.bundled != PLANT:
        return None
    histories = min(context.settings.histories * _MORE_HISTORIES, _MOST_HISTORIES)
    layout = Layout(read_system(context.definition.system))
    values = Values(layout, _inputs(context.definition, design))
    books = at_nominal(context, "accounts", design, Histories(histories, context.settings.seed))
    horizon = float(np.ravel(values.of(layout.system.horizon))[0])
    owners = dict(enumerate(layout.system.components)) | {records.SHARED: ""}
    return Breakdown(
        design,
        histories,
        horizon,
        diagram(layout.structure, values),
        describe(layout.system),
        _account(books[:, records.DOWNTIME] / horizon, owners),
        _account(books[:, records.COST], owners),
    )


def at_nominal(context: RunContext, function: str, design: Design, histories: Histories) -> Any:
    """What a function of the plant's model gives for one design at the nominal parameters."""
    assert isinstance(context.code, FileCode)
    inputs = _inputs(context.definition, design) | {"system": context.definition.system}
    with replace(context.code, name=function).running() as call:
        return call(Batch(inputs, 1, 1), Random(histories.keys(0, histories.count)))


def _inputs(definition: StudyDefinition, design: Design) -> dict[str, Any]:
    inputs: dict[str, Any] = {k: np.float64(value) for k, value in definition.nominal().items()}
    used = {name: value for name, value in design.items() if value is not None}
    inputs |= {k: np.full((1, 1, 1), v) for k, v in (definition.space.stand_ins | used).items()}
    return inputs | definition.constants


def _account(books: Array, owners: dict[int, str]) -> Account:
    """From (periods, owners, causes), leaving out what is 0."""
    totals, series = books.sum(axis=0).tolist(), books.sum(axis=1).T.tolist()
    by_component = {
        name: {cause: x for cause, x in zip(records.CAUSES, totals[owner], strict=True) if x}
        for owner, name in owners.items()
        if any(totals[owner])
    }
    over_time = {cause: x for cause, x in zip(records.CAUSES, series, strict=True) if any(x)}
    return Account(by_component, over_time)
