"""The files that the `plot` command saves."""

import io
import math
import warnings
from collections.abc import Callable, Iterator
from functools import cache, partial
from typing import Any

from matplotlib import rc_context, rcParams, rcParamsDefault
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.font_manager import fontManager

from evoimprecise.decision.choice import spread
from evoimprecise.errors import log
from evoimprecise.report.chart import WIDTH
from evoimprecise.report.figures.bounds import bel_pl
from evoimprecise.report.figures.front import objective_places, scatter, variable_places
from evoimprecise.report.figures.objectives import MOST_OBJECTIVES, objective_title
from evoimprecise.report.figures.parallel import parallel_axes
from evoimprecise.report.figures.sections import sections
from evoimprecise.report.figures.shown import Shown
from evoimprecise.report.images.beats import draw_beats
from evoimprecise.report.images.draw import axes, draw
from evoimprecise.results.run import Run

_INCHES = 5.4
_WIDE_FONTS = ("Noto Sans CJK JP", "Microsoft YaHei", "Yu Gothic", "Malgun Gothic", "PingFang SC")
_SETTINGS: Any = {key: value for key, value in rcParamsDefault.items() if key != "backend"}
_SETTINGS |= {"svg.fonttype": "none", "svg.hashsalt": "evoimprecise"}


def images(run: Run, kind: str) -> Iterator[tuple[str, bytes]]:
    """By name, the page's figures with every design in them, and a few that it leaves out."""
    shown = Shown.whole(run)
    charts = {plot.name: plot.chart for own in sections(run, shown).values() for plot in own}
    if run.policies and "front" not in charts:
        objective = objective_places(run, shown, run.objectives[0])
        charts["front"] = scatter(run, shown, variable_places(run, shown), objective)
    if run.pareto and "bel-pl-1" not in charts:  # nothing is recommended
        for i, name in enumerate(run.objectives[:MOST_OBJECTIVES], 1):
            ends = {f"#{p.number}": p.reported[name] for p in (run.pareto[0], run.pareto[-1])}
            charts[f"bel-pl-{i}"] = bel_pl(ends, objective_title(run, name))
    if run.pareto and len(run.objectives) > 2:
        charts["parallel"] = parallel_axes(run)
    for name, chart in charts.items():
        labels = sum(bool(mark.label) for mark in chart.marks)
        margins = 0.2 if chart.diagram_scale else 0.7 + 0.2 * math.ceil(labels / 3)
        yield name, _render(partial(draw, chart), _INCHES * chart.height / WIDTH + margins, kind)
    if len(compared := spread(run, 7)) > 1:
        for i, name in enumerate(run.objectives[:MOST_OBJECTIVES], 1):
            yield f"beats-{i}", _render(partial(draw_beats, run, name, compared), 3.5, kind)


def _render(draw_on: Callable[[Axes], Axes], height: float, kind: str) -> bytes:
    """The same figure whatever the user's own matplotlib settings are."""
    buffer = io.BytesIO()
    with rc_context(_SETTINGS), warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        if kind != "svg":  # a browser brings its own fonts
            rcParams["font.family"] = _families()
        figure = Figure(figsize=(_INCHES, height))
        draw_on(axes(figure.add_subplot()))
        figure.tight_layout(pad=0.6)
        figure.set_layout_engine(None)  # saves a second drawing
        undated = {"Date": None, "Creator": None, "Type": None, "Format": None}
        figure.savefig(buffer, format=kind, dpi=160, metadata=undated if kind == "svg" else None)
    if kind != "svg" and any("Glyph" in str(each.message) for each in caught):
        _warn_of_boxes()
    return buffer.getvalue()


def _families() -> list[str]:
    installed = {font.name for font in fontManager.ttflist}
    return ["DejaVu Sans", *(name for name in _WIDE_FONTS if name in installed)]


@cache
def _warn_of_boxes() -> None:
    log.warning(
        "some letters of the study's names are in no installed font, and show as boxes; install "
        "Noto Sans CJK or the like, or use --format svg."
    )
