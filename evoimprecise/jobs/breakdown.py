"""What is said about a plant beside its objectives. For any other model there is nothing."""

from dataclasses import replace
from typing import Any

import numpy as np

from evoimprecise.assessment.workbench import Workbench
from evoimprecise.errors import at
from evoimprecise.models.code import FileCode
from evoimprecise.models.inputs import Batch
from evoimprecise.models.random import Random, history_keys
from evoimprecise.plant import records
from evoimprecise.plant.diagram import diagram
from evoimprecise.plant.doubts import doubts
from evoimprecise.plant.layout import Layout
from evoimprecise.plant.system import read_system
from evoimprecise.plant.values import Values
from evoimprecise.plant.words import describe
from evoimprecise.results.breakdown import Account, Breakdown
from evoimprecise.study.case import Case
from evoimprecise.study.model import PLANT
from evoimprecise.study.variables import Design
from evoimprecise.uncertainty.fitness import Array

# A share of an output is noisier than the whole, and only one point is run.
_MORE_HISTORIES, _MOST_HISTORIES = 16, 500_000


def review_plant(case: Case) -> tuple[list[str], list[str]]:
    """The plant in plain words, and warnings. A faulty [system] is refused; nothing is run."""
    if case.model.bundled != PLANT:
        return [], []
    with at(case.title):
        layout = Layout(read_system(case.definition.system))
    return describe(layout.system), doubts(case.definition, layout)


def break_down(bench: Workbench, design: Design) -> Breakdown | None:
    """A design's block diagram, and its downtime and cost at the nominal parameters."""
    if bench.case.model.bundled != PLANT:
        return None
    assert isinstance(bench.code, FileCode)
    definition, settings = bench.definition, bench.settings
    inputs: dict[str, Any] = {
        name: np.float64(value) for name, value in definition.nominal().items()
    }
    used = {name: value for name, value in design.items() if value is not None}
    inputs |= {k: np.full((1, 1, 1), v) for k, v in (definition.space.stand_ins | used).items()}
    inputs |= definition.constants
    histories = min(settings.histories * _MORE_HISTORIES, _MOST_HISTORIES)
    random = Random(history_keys(settings.seed, 0, range(histories)))

    layout = Layout(read_system(definition.system))
    values = Values(layout, inputs)
    with replace(bench.code, name="accounts").running() as accounts:
        books = accounts(Batch({**inputs, "system": definition.system}, 1, 1), random)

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
