"""The Pareto set as a whole: in the objectives, in the variables, and as it was found."""

from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection, PolyCollection
from matplotlib.colors import to_rgba
from matplotlib.ticker import MaxNLocator

from evoimprecise.decision.choice import recommendation
from evoimprecise.errors import InputError
from evoimprecise.report import style
from evoimprecise.report.marks import (
    BLACK,
    BLUE,
    GREY,
    ORANGE,
    VERMILION,
    around,
    best_so_far,
    kind,
    legend,
    mean_bounds,
    objective_title,
    opacity_of,
    variable_places,
    view,
)
from evoimprecise.report.style import plain
from evoimprecise.results.outcomes import representatives
from evoimprecise.results.run import Run
from evoimprecise.results.wording import figure
from evoimprecise.uncertainty.fitness import Array

_MANY = 300  # more marks than this become a bitmap inside a vector file


def front(run: Run, x: str | None = None, y: str | None = None, *, ax: Axes | None = None) -> Axes:
    """Each design as the box of its mean bounds in two objectives, the others faint behind.

    With one objective, each design is a bar over the first decision variable.
    """
    ax = style.axes(ax)
    if len(run.objectives) == 1 and x is None:
        y = style.objective_named(run, y)
        across = variable_axis(run, None, ax, "x")
    else:
        x, y = style.objective_named(run, x), style.objective_named(run, y, 1 % len(run.objectives))
        across = mean_bounds(run.policies, x)
        style.label_axis(ax, "x", objective_title(run, x))
    style.label_axis(ax, "y", objective_title(run, y))
    _draw(run, ax, across, mean_bounds(run.policies, y), zoom_y=True)
    return ax


def variables(
    run: Run, variable: str | None = None, objective: str | None = None, *, ax: Axes | None = None
) -> Axes:
    """A decision variable's value along the front, against an objective's mean bounds."""
    ax, objective = style.axes(ax), style.objective_named(run, objective)
    style.label_axis(ax, "x", objective_title(run, objective))
    values = variable_axis(run, variable, ax, "y")
    _draw(run, ax, mean_bounds(run.policies, objective), values, zoom_y=False)
    return ax


def parallel(run: Run, *, ax: Axes | None = None) -> Axes:
    """The Pareto designs across all objectives, each axis with its best end at the bottom."""
    ax, names = style.axes(ax), run.objectives
    front = representatives(run.pareto)
    if not front:
        raise InputError("the run has no Pareto design to plot.")
    heights = []
    for q, name in enumerate(names):
        ends = mean_bounds(front, name)
        best, worst = ends.min(), ends.max()
        if run.criteria.definition.objectives[name].maximize:
            best, worst = worst, best
        heights.append((ends - best) / ((worst - best) or 1))
        ax.vlines(q, 0, 1, color="black", linewidth=0.8)
        ax.text(q, -0.03, figure(best), ha="center", va="top", fontsize=9)
        ax.text(q, 1.03, figure(worst), ha="center", va="bottom", fontsize=9)
    low, high = np.transpose(heights, (1, 0, 2))
    lines = ax.plot((low + high) / 2, color=BLUE, alpha=opacity_of(len(front)), linewidth=1)
    lines[0].set_label("Pareto midpoints")
    choice = recommendation(run)
    if choice and choice.policy in front:
        low, high = (ends[:, front.index(choice.policy)] for ends in (low, high))
        ax.fill_between(range(len(names)), low, high, color=VERMILION, alpha=0.25)
        ax.plot((low + high) / 2, color=VERMILION, linewidth=2.5, label="recommended")
    titles = [plain(objective_title(run, name), 24).replace(" (", "\n(") for name in names]
    ax.set_xticks(range(len(names)), titles, rotation=30 if len(names) > 4 else 0)
    ax.set_yticks([0, 1], ["best", "worst"])
    ax.set(xlim=(-0.3, len(names) - 0.7), ylim=(-0.12, 1.12))
    ax.spines[["left", "bottom"]].set_visible(False)
    ax.tick_params(length=0)
    style.legend_above(ax)
    return ax


def progress(run: Run, objective: str | None = None, *, ax: Axes | None = None) -> Axes:
    """Every feasible design's midpoint in the order of evaluation, and the best bounds so far."""
    ax, name = style.axes(ax), style.objective_named(run, objective)
    feasible = [policy for policy in run.policies if not policy.violation]
    numbers = [policy.number for policy in feasible]
    low, high = mean_bounds(feasible, name, searched=True)
    middle = (low + high) / 2
    best = best_so_far(middle, run.criteria.definition.objectives[name].maximize)
    many = len(numbers) > _MANY
    ax.plot(
        numbers,
        middle,
        ".",
        color=GREY,
        markersize=2 if many else 5,
        rasterized=many,
        label="evaluated",
    )
    band: dict[str, Any] = {"color": BLUE, "alpha": 0.3, "linewidth": 0, "rasterized": many}
    ax.fill_between(numbers, low[best], high[best], step="post", **band)
    ax.step(numbers, middle[best], where="post", color=BLUE, label="best so far, with its bounds")
    if len(numbers) > 1:
        typical = np.quantile(middle, [0.25, 0.75])
        ax.set_ylim(around(np.concatenate([low[best], high[best], typical]), middle, 0.1))
    style.label_axis(ax, "y", objective_title(run, name))
    ax.set_xlabel("designs evaluated")
    ax.xaxis.set_major_locator(MaxNLocator(6, integer=True))
    style.legend_above(ax)
    return ax


def variable_axis(run: Run, name: str | None, ax: Axes, side: str) -> Array:
    """Label an axis for a variable, and give each policy's place on it as (2, policies)."""
    places = variable_places(run, run.policies, name)
    style.label_axis(ax, side, places.title)
    axis = ax.xaxis if side == "x" else ax.yaxis
    if places.levels:
        words = [plain(level, 20) for level in places.levels]
        crowded = side == "x" and len(words) > 3
        axis.set_ticks(range(len(words)), words, rotation=30 if crowded else 0)
    elif places.log:
        (ax.set_xscale if side == "x" else ax.set_yscale)("log")
    elif places.integer:
        axis.set_major_locator(MaxNLocator(8, integer=True))
    return places.ends


def _draw(run: Run, ax: Axes, x: Array, y: Array, zoom_y: bool) -> None:
    if not run.policies:
        raise InputError("the run has no simulated design to plot.")
    numbers = np.array([policy.number for policy in run.policies])
    shown = np.isin(numbers, [policy.number for policy in representatives(run.policies)])
    best = np.isin(numbers, [policy.number for policy in representatives(run.pareto)])
    kinds = np.array([kind(policy) for policy in run.policies])
    infeasible, dominated, unsettled = (
        shown & (kinds == each) for each in ("infeasible", "dominated", "unsettled")
    )
    _marks(ax, x, y, infeasible, GREY, 0.5, marker="x", markersize=3, label="infeasible")
    _marks(ax, x, y, dominated, GREY, 0.5, marker=".", markersize=3, label=legend(run, "dominated"))
    _marks(ax, x, y, unsettled, ORANGE, 0.7, marker="^", markersize=3, label="unsettled")
    _marks(ax, x, y, best, BLUE, 1, marker="o", markersize=3, label="Pareto set")
    if choice := recommendation(run):
        chosen = numbers == choice.policy.number
        _marks(ax, x, y, chosen, VERMILION, 1, marker="*", markersize=11, label="recommended")
    if run.baseline:
        today = numbers == run.baseline.number
        _marks(ax, x, y, today, BLACK, 1, marker="s", markersize=5, label="today")
        best |= today
    ax.autoscale_view()
    for zoom, ends, scale, set_limits in (
        (True, x, ax.get_xscale(), ax.set_xlim),
        (zoom_y, y, ax.get_yscale(), ax.set_ylim),
    ):
        if zoom and scale == "linear" and best.any() and np.isfinite(ends).all():
            set_limits(view(ends, best))
    style.legend_above(ax, 4 if len(ax.get_legend_handles_labels()[0]) <= 4 else 3)


def _marks(
    ax: Axes, x: Array, y: Array, which: Array, colour: str, strength: float, **dot: Any
) -> None:
    which = which & ~np.isnan(x[0] + y[0])  # an unused variable has no place
    if not which.any():
        return
    left, right, bottom, top = np.unique(np.vstack([x, y])[:, which], axis=1)
    opacity, many = strength * opacity_of(len(left)), len(left) > _MANY
    shapes: PolyCollection | LineCollection
    if (left == right).all() or (bottom == top).all():
        gaps = np.full_like(left, np.nan)  # one broken line draws far faster than many
        bars = np.transpose([[left, bottom], [right, top], [gaps, gaps]], (2, 0, 1)).reshape(-1, 2)
        shapes = LineCollection([bars], colors=[to_rgba(colour, opacity)], linewidths=1.5)
    else:
        boxes: Any = np.transpose(
            [[left, bottom], [right, bottom], [right, top], [left, top]], (2, 0, 1)
        )
        fill, edge = to_rgba(colour, opacity / 6), to_rgba(colour, opacity)
        shapes = PolyCollection(boxes, facecolors=[fill], edgecolors=[edge], linewidths=0.7)
    layer = (GREY, ORANGE, BLUE, BLACK, VERMILION).index(colour) + 1
    shapes.set(rasterized=many, zorder=layer)
    ax.add_collection(shapes)
    dot |= {"color": colour, "alpha": strength, "rasterized": many, "zorder": layer + 0.5}
    ax.plot((left + right) / 2, (bottom + top) / 2, linestyle="none", **dot)
