"""Which of a plant's components and causes make its downtime and its cost."""

from collections.abc import Iterator
from functools import partial

import numpy as np
from matplotlib.axes import Axes

from evoimprecise.report import style
from evoimprecise.report.accounts import CAUSE_COLOURS, Stacks, diagram_caption, stacks
from evoimprecise.report.plant_diagram import block_diagram, diagram_height
from evoimprecise.report.plot import Plot
from evoimprecise.results.run import Run


def plant_gallery(run: Run) -> Iterator[Plot]:
    if run.breakdown is None:
        return
    found, definition, section = run.breakdown, run.criteria.definition, "The plant"
    draw, height = partial(block_diagram, found.diagram), diagram_height(found.diagram)
    yield Plot("plant", section, diagram_caption(found, definition), draw, height)
    for each in stacks(found, definition):
        if each.components:
            height = 1.7 + 0.25 * len(each.components)
            yield Plot(each.name, section, each.caption, partial(_by_component, each), height)
        else:
            yield Plot(each.name, section, each.caption, partial(_over_time, each, found.horizon))


def _by_component(bars: Stacks, *, ax: Axes) -> None:
    ax, places = style.axes(ax), range(len(bars.components))
    ends = np.zeros(len(places))
    for cause, widths in bars.by_cause.items():
        ax.barh(places, widths, 0.7, left=ends, color=CAUSE_COLOURS[cause], label=cause)
        ends += widths
    for place, end in enumerate(ends):
        ax.text(end, place, f" {end / ends.sum():.0%}", va="center", fontsize=9)
    ax.set_yticks(places, [style.plain(name) for name in bars.components])
    ax.set(ylim=(len(places) - 0.5, -0.5), xlim=(0, 1.13 * ends.max()))
    style.label_axis(ax, "x", bars.title)
    _legend(ax)


def _over_time(bars: Stacks, horizon: float, *, ax: Axes) -> None:
    ax = style.axes(ax)
    tops = np.zeros(len(next(iter(bars.by_cause.values()))))
    step = horizon / len(tops)
    middles = step * (np.arange(len(tops)) + 0.5)
    for cause, heights in bars.by_cause.items():
        ax.bar(middles, heights, 0.92 * step, bottom=tops, color=CAUSE_COLOURS[cause], label=cause)
        tops += heights
    ax.set(xlim=(0, horizon), ylim=(0, 1.05 * tops.max()))
    style.label_axis(ax, "x", "time")
    style.label_axis(ax, "y", bars.title)
    _legend(ax)


def _legend(ax: Axes) -> None:
    """Flush right, so that it may spread over the labels of the other axis."""
    spacing = {"columnspacing": 1, "handlelength": 1, "borderaxespad": 0}
    ax.legend(
        loc="lower right", bbox_to_anchor=(1, 1), ncols=3, frameon=False, fontsize=9, **spacing
    )
