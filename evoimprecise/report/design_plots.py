"""Single designs, and pairs of them: their curves, who beats whom, and bounds over time."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
from matplotlib.axes import Axes

from evoimprecise.decision.choice import recommendation, spread
from evoimprecise.errors import InputError, check_name
from evoimprecise.ranking.independent import needed_mass
from evoimprecise.report import style
from evoimprecise.report.marks import PALETTE, VERMILION, objective_title, steps
from evoimprecise.report.style import plain
from evoimprecise.results.analyses import Timeline
from evoimprecise.results.policy import Policy
from evoimprecise.results.run import Run
from evoimprecise.results.wording import titled
from evoimprecise.study.variables import label
from evoimprecise.uncertainty.fitness import Fitness, bounded

_MOST_WRITTEN, _MOST_COMPARED = 8, 150
_DASHES = ("solid", "dashed", "dotted", "dashdot")


def bel_pl(
    source: Run | Mapping[str, Fitness],
    objective: str | None = None,
    policies: Sequence[Policy] | None = None,
    *,
    ax: Axes | None = None,
) -> Axes:
    """Pl (solid) and Bel (dashed) of an objective, for a run's policies or for named fitnesses.

    By default they are the recommended policy and the two ends of the front.
    """
    ax = style.axes(ax)
    title = objective or "value"
    if isinstance(source, Run):
        name = style.objective_named(source, objective)
        title = objective_title(source, name)
        choice = recommendation(source)
        first = [choice.policy] if choice else []
        shown = policies or [*first, *source.pareto[:1], *source.pareto[-1:]]
        if not shown:
            raise InputError("the run has no Pareto design to plot.")
        source = {f"#{p.number}: {label(p.design, 4)}": p.reported[name] for p in shown}
    shade = min(0.15, 0.45 / len(source))
    for i, (name, fitness) in enumerate(zip(source, bounded(list(source.values())), strict=True)):
        z, pl, bel = steps(fitness)
        colour = PALETTE[i % len(PALETTE)]
        ax.fill_between(z, bel, pl, step="post", color=colour, alpha=shade, linewidth=0)
        ax.step(z, pl, where="post", color=colour, label=plain(name))
        ax.step(z, bel, where="post", color=colour, linestyle="dashed")
    style.label_axis(ax, "x", title)
    ax.set_ylabel("Pl (solid) and Bel (dashed)")
    if len(source) <= len(PALETTE):
        style.legend_above(ax, 3 if max(map(len, source)) < 18 else 1)
    return ax


def beats(
    run: Run,
    objective: str | None = None,
    policies: Sequence[Policy] | None = None,
    *,
    ax: Axes | None = None,
) -> Axes:
    """Bounds on the probability that the row's design is better than the column's.

    The colour is the lower bound, and bold means that the row beats the column. Up to eight
    designs get the numbers. By default the designs are the Pareto set, or up to 150 along it.
    """
    ax, name = style.axes(ax), style.objective_named(run, objective)
    minimised = run.criteria.definition.objectives[name].minimised
    shown = list(policies or spread(run, _MOST_COMPARED))
    if not shown:
        raise InputError("the run has no Pareto design to compare.")
    shown.sort(key=lambda policy: minimised(policy.reported[name]).midpoint)
    chances = np.array(
        [[run.criteria.comparison.chance(row, column, name) for column in shown] for row in shown]
    )
    np.fill_diagonal(chances[..., 0], np.nan)
    image = ax.imshow(
        chances[..., 0], cmap="Blues", vmin=0, vmax=1, aspect="auto", interpolation="none"
    )
    needed = needed_mass(run.settings.threshold)
    bar = ax.figure.colorbar(image, ax=ax, label="least probability of being better")
    bar.ax.axhline(needed, color=VERMILION, linewidth=2)
    ticks = range(0, len(shown), len(shown) // (_MOST_WRITTEN + 1) + 1)
    for axis in (ax.xaxis, ax.yaxis):
        axis.set_ticks(ticks, [f"#{shown[i].number}" for i in ticks], fontsize=9)
    for i, j in np.ndindex(chances.shape[:2]) if len(shown) <= _MOST_WRITTEN else ():
        low, high = chances[i, j]
        if i != j:
            look: dict[str, Any] = {"color": "white" if low > 0.55 else "black", "fontsize": 8}
            weight = "bold" if low >= needed else "normal"
            ax.text(j, i, f"{low:.2f}\n{high:.2f}", ha="center", va="center", weight=weight, **look)
    ax.set(xlabel=plain(f"against this policy, in {name}"), ylabel="policy, from the best")
    return ax


def over_time(
    source: Run | Timeline, outputs: Sequence[str] | None = None, *, ax: Axes | None = None
) -> Axes:
    """The mean bounds of each output in each bin of time."""
    timeline = source.timeline if isinstance(source, Run) else source
    if timeline is None:
        raise InputError("the run has no outputs over time; its study has no [over_time] table.")
    ax, names = style.axes(ax), list(outputs or timeline.outputs)
    for i, name in enumerate(names):
        check_name("output", name, timeline.outputs)
        low, high = np.transpose([fitness.mean for fitness in bounded(timeline.outputs[name])])
        colour = (PALETTE[-1], *PALETTE)[i % len(PALETTE)]
        ax.stairs(
            high, timeline.edges, baseline=low, fill=True, color=colour, alpha=0.25, linewidth=0
        )
        line: dict[str, Any] = {
            "color": colour,
            "linestyle": _DASHES[i % len(_DASHES)],
            "label": plain(name, 24),
        }
        ax.stairs((low + high) / 2, timeline.edges, baseline=None, **line)
    style.label_axis(ax, "x", titled("time", timeline.unit))
    style.label_axis(ax, "y", f"{names[0] if len(names) == 1 else 'mean'} in each bin")
    style.legend_above(ax, 2)
    return ax
