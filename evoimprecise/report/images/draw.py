"""Draws a chart on matplotlib's axes."""

from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection, PolyCollection
from matplotlib.colors import to_rgba
from matplotlib.ticker import FuncFormatter, MaxNLocator, NullLocator

from evoimprecise.report.chart import Axis, Chart, shortened
from evoimprecise.report.colours import crowd_opacity
from evoimprecise.report.marks import Band, Boxes, Designs, Dots, Line, Mark, Text

_MANY = 300  # more marks than this become a bitmap inside a vector file
_LEGEND_LETTERS = 68  # that fit in a row
_MARKERS = {
    "infeasible": ("x", 3),
    "beaten": (".", 3),
    "unsettled": ("^", 3),
    "Pareto set": ("o", 3),
    "today": ("s", 5),
    "recommended": ("*", 11),
}


def draw(chart: Chart, ax: Axes | None) -> Axes:
    """On `ax`, whose earlier content stays in view, or on a new figure."""
    ax = axes(ax)
    earlier = (ax.get_xlim(), ax.get_ylim()) if ax.has_data() else ((), ())
    for mark in chart.marks:
        _mark(ax, chart, mark)
    _axis(ax, "x", chart.x, earlier[0])
    _axis(ax, "y", chart.y, earlier[1])
    if chart.diagram_scale:
        ax.set_axis_off()
    if labels := ax.get_legend_handles_labels()[1]:
        # Beside names it is flush right, so that it may spread over them.
        corner: Any = "lower right" if chart.y.levels else "lower left"
        columns = max(_LEGEND_LETTERS // (max(map(len, labels)) + 3), 1)
        tight: dict[str, Any] = {"columnspacing": 0.9, "handletextpad": 0.4, "handlelength": 1.2}
        tight |= {"borderaxespad": 0, "frameon": False, "fontsize": 9}
        ax.legend(loc=corner, bbox_to_anchor=(0, 1, 1, 0), ncols=columns, **tight)
    return ax


def axes(ax: Axes | None) -> Axes:
    if ax is None:
        from matplotlib import pyplot

        ax = pyplot.subplots(figsize=(6, 4), layout="constrained")[1]
    ax.spines[["top", "right"]].set_visible(False)
    return ax


def plain(text: str, most: int = 60) -> str:
    """Users' text as it is: never mathematics, and never long enough to squeeze the plot out."""
    return shortened(text, most).replace("$", r"\$")


def _axis(ax: Axes, side: str, axis: Axis, earlier: tuple[float, ...]) -> None:
    drawn = ax.xaxis if side == "x" else ax.yaxis
    if axis.log:
        ax.set(**{f"{side}scale": "log"})
        drawn.set_minor_locator(NullLocator())
    if axis.levels or axis.log:
        names = [plain(text, 20 if side == "x" else 40) for _, text in axis.ticks()]
        crowded = side == "x" and len(names) * max(map(len, names), default=0) > 54
        drawn.set_ticks([place for place, _ in axis.ticks()], names, rotation=30 if crowded else 0)
    else:
        bins = 4 if max(len(text) for _, text in [(0, ""), *axis.ticks()]) > 7 else 6
        drawn.set_major_locator(MaxNLocator(bins, steps=[1, 2, 5, 10], integer=axis.integer))
        drawn.set_major_formatter(FuncFormatter(lambda value, _: axis.written(value)))
    ends = sorted([axis.start, axis.end, *earlier], reverse=bool(axis.start > axis.end))
    ax.set(**{f"{side}label": plain(axis.title), f"{side}lim": (ends[0], ends[-1])})


def _mark(ax: Axes, chart: Chart, mark: Mark) -> None:
    x, y, scale = np.asarray(mark.x), np.asarray(mark.y), chart.diagram_scale or 1
    look: dict[str, Any] = {"color": mark.colour, "alpha": mark.opacity, "zorder": 2}
    look["label"] = plain(mark.label)
    match mark:
        case Line():
            steps = "steps-post" if mark.stairs else "default"
            ax.plot(x, y, drawstyle=steps, lw=mark.width * scale, ls=mark.dashes, **look)
        case Band():
            ax.fill_between(x, y[0], y[1], step="post" if mark.stairs else None, lw=0, **look)
        case Dots():
            ax.plot(x, y, "o", ms=0.8 * mark.size, mew=0, rasterized=len(x) > _MANY, **look)
        case Boxes():
            look |= {"edgecolor": mark.edge, "linewidth": scale, "linestyle": mark.dashes}
            ax.bar(x[0], y[1] - y[0], x[1] - x[0], y[0], align="edge", **look)
        case Text():
            text, side = (mark.text, "center") if mark.centred else (f" {mark.text}", "left")
            ax.text(x.item(), y.item(), plain(text), ha=side, va="center", size=9 * scale, **look)
        case Designs():
            _designs(ax, chart, mark, look)


def _designs(ax: Axes, chart: Chart, mark: Designs, look: dict[str, Any]) -> None:
    left, right, bottom, top = np.unique(np.vstack([mark.x, mark.y]), axis=1)
    faint = mark.kind in ("infeasible", "beaten")
    opacity, many = crowd_opacity(len(left)) * (0.5 if faint else 1), len(left) > _MANY
    fill, edge = to_rgba(mark.colour, opacity / 6), to_rgba(mark.colour, opacity)
    shapes: PolyCollection | LineCollection
    if (left == right).all() or (bottom == top).all():
        gaps = np.full(len(left), np.nan)  # one broken line draws far faster than many
        bars = np.transpose([[left, bottom], [right, top], [gaps, gaps]], (2, 0, 1)).reshape(-1, 2)
        shapes = LineCollection([bars], colors=[edge], linewidths=1.5)
    else:
        corners = [[left, bottom], [right, bottom], [right, top], [left, top]]
        boxes: Any = np.transpose(corners, (2, 0, 1))
        shapes = PolyCollection(boxes, facecolors=[fill], edgecolors=[edge], linewidths=0.7)
    shapes.set(rasterized=many, zorder=2)
    ax.add_collection(shapes)
    x, y = (
        np.sqrt((low * high).clip(0)) if axis.log else (low + high) / 2  # the box's centre
        for axis, low, high in ((chart.x, left, right), (chart.y, bottom, top))
    )
    marker, size = _MARKERS[mark.kind]
    ax.plot(x, y, marker, markersize=size, rasterized=many, **look)
