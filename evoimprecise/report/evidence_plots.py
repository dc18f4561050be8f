"""What the experts and the records say about each parameter."""

from collections.abc import Iterator
from functools import partial

from matplotlib.axes import Axes

from evoimprecise.errors import InputError, check_name
from evoimprecise.report import style
from evoimprecise.report.marks import BLUE, GREY, VERMILION
from evoimprecise.report.plot import Plot
from evoimprecise.report.sources import Source, evidence_caption, sources
from evoimprecise.report.style import plain
from evoimprecise.results.run import Run
from evoimprecise.results.wording import titled
from evoimprecise.uncertainty.records import Fit

_MOST_PARAMETERS = 24
_SECTION = "The evidence"


def evidence(run: Run, parameter: str | None = None, *, ax: Axes | None = None) -> Axes:
    """Each source's intervals for a parameter, or its possibility distribution."""
    ax, definition = style.axes(ax), run.criteria.definition
    name = parameter or next(iter(definition.evidence.names), "")
    check_name("parameter with evidence", name, definition.evidence.names)
    own = definition.parameters[name]
    if rows := sources(definition, name):
        _sources(ax, rows)
    elif shape := own.shape():
        (low, high), (core_low, core_high) = shape.cut(0), shape.cut(1)
        ax.plot([low, core_low, core_high, high], [0, 1, 1, 0], color=BLUE)
        ax.set_ylabel("possibility")
    if own.nominal is not None:
        ax.axvline(own.nominal, color=VERMILION, linestyle="dotted")
    style.label_axis(ax, "x", titled(name, own.unit))
    ax.locator_params(axis="x", nbins=4)
    return ax


def records(run: Run, parameter: str | None = None, *, ax: Axes | None = None) -> Axes:
    """The law fitted to the records on a parameter, over their Kaplan-Meier curve."""
    fits = [fit for fit in run.criteria.definition.fits if fit.survival]
    if not fits:
        raise InputError("this run has no records of lives; add [[records]] to its study.")
    if parameter:
        check_name("parameter with records", parameter, [k for fit in fits for k in fit.bounds])
    return _survival(next(fit for fit in fits if not parameter or parameter in fit.bounds), ax=ax)


def evidence_gallery(run: Run) -> Iterator[Plot]:
    definition = run.criteria.definition
    known = [name for name in definition.parameters if name in definition.evidence.names]
    for i, name in enumerate(known[:_MOST_PARAMETERS], 1):
        height = min(0.8 + 0.25 * max(len(sources(definition, name)) or 4, 2), 5)
        draw = partial(evidence, run, name)
        yield Plot(f"evidence-{i}", _SECTION, evidence_caption(definition, name), draw, height)
    for i, fit in enumerate([fit for fit in definition.fits if fit.survival][:_MOST_PARAMETERS], 1):
        caption = f"The records in {fit.source}: {fit}."
        yield Plot(f"records-{i}", _SECTION, caption, partial(_survival, fit))


def _sources(ax: Axes, rows: list[Source]) -> None:
    for level, row in enumerate(rows):
        for values, form, width in ((row.reach, "-", 1), (row.ticks, "|-", 3), (row.peak, "^", 3)):
            if len(values):
                size = 10 if "|" in form else 7
                heights = [level] * len(values)
                ax.plot(values, heights, form, color=BLUE, lw=width, ms=size, markeredgewidth=2)
        if row.band:
            edges, half = row.band
            ax.fill_between(edges, level - half, level + half, color=row.colour, linewidth=0.8)
    ticks = range(0, len(rows), len(rows) // 20 + 1)
    ax.set_yticks(ticks, [plain(rows[i].label) for i in ticks])
    ax.set_ylim(len(rows) - 0.4, -0.6)


def _survival(fit: Fit, *, ax: Axes | None = None) -> Axes:
    ax, curve = style.axes(ax), fit.survival
    assert curve
    ax.step(curve.steps, curve.observed, where="post", color="black", label="Kaplan-Meier")
    if curve.fitted:
        ax.plot(curve.ages, curve.fitted, color=BLUE, label=f"{fit.law} fit")
        band = (curve.ages, curve.least, curve.greatest)
        ax.fill_between(*band, color=GREY, alpha=0.5, linewidth=0, label="within 95% bounds")
    ax.set_ylim(0, 1.02)
    ax.set_xlim(left=0)
    style.label_axis(ax, "x", titled("age", fit.time_unit))
    style.label_axis(ax, "y", "share surviving")
    style.legend_above(ax)
    return ax
