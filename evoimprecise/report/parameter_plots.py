"""How much each parameter matters."""

import numpy as np
from matplotlib.axes import Axes
from matplotlib.ticker import PercentFormatter

from evoimprecise.errors import InputError, check_name
from evoimprecise.report import style
from evoimprecise.report.marks import BLUE, GREY, ORANGE, PALETTE, VERMILION, objective_title
from evoimprecise.report.style import plain
from evoimprecise.results.analyses import Sensitivity
from evoimprecise.results.run import Run

_MOST_PARAMETERS = 12


def sensitivity(source: Run | Sensitivity, *, ax: Axes | None = None) -> Axes:
    """The share of each objective's imprecision that fixing a parameter would remove."""
    ax, table = style.axes(ax), _sensitivity(source).pinching
    names = sorted(table, key=lambda name: -sum(table[name].values()))[:_MOST_PARAMETERS]
    objectives = list(table[names[0]])
    height = 0.8 / len(objectives)
    for q, objective in enumerate(objectives):
        places = np.arange(len(names)) - 0.4 + (q + 0.5) * height
        shares = [table[name][objective] for name in names]
        colour = (BLUE, ORANGE, *PALETTE[2::2])[q % 5]
        ax.barh(places, shares, height, color=colour, label=plain(objective, 24))
    ax.set_yticks(range(len(names)), [plain(name, 24) for name in names])
    ax.invert_yaxis()
    ax.xaxis.set_major_formatter(PercentFormatter(1))
    ax.set_xlabel("share of the Pl-Bel area removed by fixing it")
    style.legend_above(ax, 2)
    return ax


def local_sensitivity(
    source: Run | Sensitivity, objective: str | None = None, *, ax: Axes | None = None
) -> Axes:
    """An objective with one parameter at each end of its range and the others nominal."""
    ax, table = style.axes(ax), _sensitivity(source).local
    known = list(next(iter(table.values())))
    name = objective or known[0]
    check_name("objective", name, known)
    names = sorted(table, key=lambda each: -np.ptp(table[each][name]))[:_MOST_PARAMETERS]
    at_low, at_high = np.transpose([table[each][name] for each in names])
    places = range(len(names))
    ax.hlines(places, at_low, at_high, color=GREY, linewidth=3)
    ax.plot(at_low, places, "o", color=BLUE, label="parameter at its low end")
    ax.plot(at_high, places, "D", color=VERMILION, markersize=5, label="at its high end")
    ax.set_yticks(places, [plain(each, 24) for each in names])
    ax.set_ylim(len(names) - 0.5, -0.5)
    style.label_axis(ax, "x", objective_title(source, name) if isinstance(source, Run) else name)
    style.legend_above(ax)
    return ax


def _sensitivity(source: Run | Sensitivity) -> Sensitivity:
    found = source.sensitivity if isinstance(source, Run) else source
    if found is None or not found.local:
        raise InputError("the run has no sensitivity: it is unfinished, infeasible or exact.")
    return found
