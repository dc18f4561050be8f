"""What the plots share: Okabe and Ito's colour-blind-safe palette, and safe labels."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.ticker import FuncFormatter, MaxNLocator

from evoimprecise.decision.wording import figure, titled
from evoimprecise.errors import check_name
from evoimprecise.results.policy import Policy
from evoimprecise.results.run import Run
from evoimprecise.uncertainty.fitness import Array, bounded

BLUE, VERMILION, GREEN, ORANGE = "#0072B2", "#D55E00", "#009E73", "#E69F00"
PALETTE = (VERMILION, BLUE, GREEN, ORANGE, "#CC79A7", "#56B4E9", "#000000")
GREY, BLACK = "#B8B8B8", "#000000"


def axes(ax: Axes | None) -> Axes:
    if ax is None:
        from matplotlib import pyplot

        ax = pyplot.subplots(figsize=(6, 4), layout="constrained")[1]
    ax.spines[["top", "right"]].set_visible(False)
    return ax


def plain(text: str, most: int = 60) -> str:
    """Users' text as it is: never mathematics, and never long enough to squeeze the plot out."""
    return (text if len(text) <= most else f"{text[: most - 1]}…").replace("$", r"\$")


def label_axis(ax: Axes, side: str, text: str) -> None:
    axis = ax.xaxis if side == "x" else ax.yaxis
    axis.set_label_text(plain(text))
    axis.set_major_locator(MaxNLocator(5, steps=[1, 2, 2.5, 5, 10]))
    axis.set_major_formatter(FuncFormatter(lambda value, _: figure(value, 6)))


def legend_above(ax: Axes, columns: int = 3) -> None:
    tight: dict[str, Any] = {"columnspacing": 0.9, "handletextpad": 0.4, "handlelength": 1.4}
    ax.legend(
        loc="lower left", bbox_to_anchor=(0, 1), ncols=columns, frameon=False, fontsize=9, **tight
    )


def objective_named(run: Run, name: str | None, default: int = 0) -> str:
    check_name("objective", name or run.objectives[default], run.criteria.definition.objectives)
    return name or run.objectives[default]


def objective_title(run: Run, name: str) -> str:
    return titled(name, run.criteria.definition.objectives[name].unit)


def mean_bounds(policies: Sequence[Policy], name: str, searched: bool = False) -> Array:
    """The mean bounds as (2, policies), with infinite ends drawn at the finite hull."""
    fitnesses = bounded([(p.objectives if searched else p.reported)[name] for p in policies])
    return np.reshape([fitness.mean for fitness in fitnesses], (-1, 2)).T
