"""What matplotlib's plots share: plain axes, and safe labels."""

from typing import Any

from matplotlib.axes import Axes
from matplotlib.ticker import FuncFormatter, MaxNLocator

from evoimprecise.errors import check_name
from evoimprecise.report.marks import shortened
from evoimprecise.results.run import Run
from evoimprecise.results.wording import figure


def axes(ax: Axes | None) -> Axes:
    if ax is None:
        from matplotlib import pyplot

        ax = pyplot.subplots(figsize=(6, 4), layout="constrained")[1]
    ax.spines[["top", "right"]].set_visible(False)
    return ax


def plain(text: str, most: int = 60) -> str:
    """Users' text as it is: never mathematics, and never long enough to squeeze the plot out."""
    return shortened(text, most).replace("$", r"\$")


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
