"""Predicted against observed, for the calls that the surrogate had not seen."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from evoimprecise.report.chart import Axis, Chart, Plot
from evoimprecise.report.colours import BLUE, GREY
from evoimprecise.report.figures.objectives import MOST_OBJECTIVES
from evoimprecise.report.marks import Dots, Line
from evoimprecise.results.run import Run
from evoimprecise.results.surrogate import Validation
from evoimprecise.results.wording import called, heading


def validation_plots(run: Run) -> Iterator[Plot]:
    validation = run.surrogate.validation if run.surrogate else {}
    for i, name in enumerate(list(validation)[:MOST_OBJECTIVES], 1):
        objective = run.criteria.definition.objectives[name]
        caption = (
            f"Each call's {called(name, objective)}, against what was predicted before it was "
            "made. A good surrogate keeps the last calls on the line, but for any noise."
        )
        yield Plot(f"surrogate-{i}", caption, _chart(validation[name], heading(name, objective)))


def _chart(validation: Validation, title: str) -> Chart:
    predicted, observed, _ = np.transpose(validation.calls)
    axis, last = Axis.over("", [predicted, observed]), -validation.decisive
    ends = [axis.start, axis.end]
    marks = [
        Line(ends, ends, GREY, width=1, dashes="dashed"),
        Dots(observed[:last], predicted[:last], GREY, "earlier calls", size=4),
        Dots(observed[last:], predicted[last:], BLUE, "the last calls", size=5),
    ]
    across, up = (replace(axis, title=f"{word} {title}") for word in ("observed", "predicted"))
    return Chart(across, up, marks, 260)
