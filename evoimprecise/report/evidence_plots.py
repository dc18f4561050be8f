"""What the experts said about each parameter."""

from collections.abc import Iterator
from functools import partial

import numpy as np
from matplotlib.axes import Axes

from evoimprecise.decision.wording import titled
from evoimprecise.errors import check_name
from evoimprecise.report import style
from evoimprecise.report.plot import Plot
from evoimprecise.report.style import BLUE, VERMILION, plain
from evoimprecise.results.run import Run

_MOST_PARAMETERS = 24


def evidence(run: Run, parameter: str | None = None, *, ax: Axes | None = None) -> Axes:
    """The experts' intervals for a parameter, or its possibility distribution."""
    ax, known = style.axes(ax), run.criteria.definition.evidence.names
    name = parameter or next(iter(known), "")
    check_name("parameter with evidence", name, known)
    own = run.criteria.definition.parameters[name]
    rows = [
        row for row in run.criteria.definition.opinions if row.parameter == name
    ] or own.opinions(name)
    if rows:
        hull = np.ravel(run.criteria.definition.evidence.marginal(name).finite_hull())
        for i, row in enumerate(rows):
            ends = np.clip([row.low, row.high], *hull)
            ax.plot(ends, [i, i], "|-", color=BLUE, linewidth=3, markersize=10, markeredgewidth=2)
        names = [
            plain(row.expert, 20)
            + (f", {row.confidence:.0%} sure" if row.confidence else "")
            + (f", weight {row.weight:.3g}" if row.weight is not None else "")
            for row in rows
        ]
        ticks = range(0, len(rows), len(rows) // 20 + 1)
        ax.set_yticks(ticks, [names[i] for i in ticks])
        ax.set_ylim(len(rows) - 0.4, -0.6)
    elif shape := own.shape():
        (low, high), (core_low, core_high) = shape.cut(0), shape.cut(1)
        ax.plot([low, core_low, core_high, high], [0, 1, 1, 0], color=BLUE)
        ax.set_ylabel("possibility")
    if own.nominal is not None:
        ax.axvline(own.nominal, color=VERMILION, linestyle="dotted")
    style.label_axis(ax, "x", titled(name, own.unit))
    ax.locator_params(axis="x", nbins=4)
    return ax


def evidence_gallery(run: Run) -> Iterator[Plot]:
    known = [
        name
        for name in run.criteria.definition.parameters
        if name in run.criteria.definition.evidence.names
    ]
    for i, name in enumerate(known[:_MOST_PARAMETERS], 1):
        rows = sum(row.parameter == name for row in run.criteria.definition.opinions) or 4
        caption = f"The evidence on {name}."
        if run.criteria.definition.parameters[name].nominal is not None:
            caption += " The dotted line is its nominal value."
        draw = partial(evidence, run, name)
        yield Plot(f"evidence-{i}", "The evidence", caption, draw, min(0.8 + 0.25 * rows, 5))
