"""What the experts and the records say about each parameter."""

from collections.abc import Iterator
from functools import partial

import numpy as np
from matplotlib.axes import Axes

from evoimprecise.decision.wording import titled
from evoimprecise.errors import InputError, check_name
from evoimprecise.report import style
from evoimprecise.report.plot import Plot
from evoimprecise.report.style import BLUE, GREEN, GREY, VERMILION, plain
from evoimprecise.results.run import Run
from evoimprecise.study.definition import Definition
from evoimprecise.uncertainty.fitness import Array
from evoimprecise.uncertainty.opinions import Opinion
from evoimprecise.uncertainty.records import Fit

_MOST_PARAMETERS = 24
_SECTION = "The evidence"


def evidence(run: Run, parameter: str | None = None, *, ax: Axes | None = None) -> Axes:
    """Each source's intervals for a parameter, or its possibility distribution."""
    ax, definition = style.axes(ax), run.criteria.definition
    name = parameter or next(iter(definition.evidence.names), "")
    check_name("parameter with evidence", name, definition.evidence.names)
    own = definition.parameters[name]
    if _row_count(definition, name):
        _sources(ax, definition, name)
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
        height = min(0.8 + 0.25 * max(_row_count(definition, name) or 4, 2), 5)
        draw = partial(evidence, run, name)
        yield Plot(f"evidence-{i}", _SECTION, _caption(definition, name), draw, height)
    for i, fit in enumerate([fit for fit in definition.fits if fit.survival][:_MOST_PARAMETERS], 1):
        caption = f"The records in {fit.source}: {fit}."
        yield Plot(f"records-{i}", _SECTION, caption, partial(_survival, fit))


def _caption(definition: Definition, name: str) -> str:
    caption = f"The evidence on {name}."
    if name in definition.combination.tails:
        caption += " Ticks are quantiles, and thin lines their tails."
    if any(row.mode is not None for row in definition.opinions if row.parameter == name):
        caption += " A triangle marks a most likely value."
    if any(name in fit.bounds for fit in definition.fits):
        caption += " Records give nested intervals, up to 95%."
    if definition.parameters[name].nominal is not None:
        caption += " The dotted line is its nominal value."
    return caption


def _row_count(definition: Definition, name: str) -> int:
    rows = sum(row.parameter == name for row in definition.all_opinions)
    rows += sum(name in fit.bounds for fit in definition.fits)
    return rows and rows + (name in definition.shapes) + _is_intersected(definition, name)


def _is_intersected(definition: Definition, name: str) -> bool:
    return definition.parameters[name].combine == "dempster"


def _sources(ax: Axes, definition: Definition, name: str) -> None:
    """A line for each opinion and each fit, and one for what Dempster's rule leaves of them."""
    marginal, tails = definition.evidence.marginal(name), definition.combination.tails.get(name)
    ends = np.array([*definition.stated_ends(name), *np.ravel(marginal.finite_hull())])
    hull = ends[np.isfinite(ends)].min(), ends[np.isfinite(ends)].max()
    labels: list[str] = []
    for row in (row for row in definition.all_opinions if row.parameter == name):
        level = len(labels)
        if tails and row.quantiles:
            reach = [interval for interval, _ in tails.stretches(row)]
            _line(ax, np.clip([reach[0][0], reach[-1][1]], *hull), level, "-", 1)
        _line(ax, np.clip([v for _, v in row.quantiles] or [row.low, row.high], *hull), level)
        if row.mode is not None:
            _line(ax, np.array([row.mode]), level, "^")
        labels.append(_label(row))
    if name in definition.shapes:
        expert, shape = definition.shapes[name]
        _line(ax, np.array(shape.cut(0)), len(labels))
        _line(ax, np.array(shape.cut(1)), len(labels), "^")
        labels.append(plain(expert, 20))
    for fit in (fit for fit in definition.fits if name in fit.bounds):
        low, high = np.clip(fit.bounds[name], *hull).T
        _shaded(ax, low, high, np.full(len(low), 1 / len(low)), len(labels), GREEN)
        labels.append(plain(fit.source, 20))
    if _is_intersected(definition, name):
        low, high = np.clip([marginal.low[:, 0], marginal.high[:, 0]], *hull)
        _shaded(ax, low, high, marginal.mass, len(labels), "black")
        labels.append("Dempster's rule")
    ticks = range(0, len(labels), len(labels) // 20 + 1)
    ax.set_yticks(ticks, [labels[i] for i in ticks])
    ax.set_ylim(len(labels) - 0.4, -0.6)


def _line(ax: Axes, values: Array, level: int, form: str = "|-", width: float = 3) -> None:
    size = 10 if "|" in form else 7
    ax.plot(values, [level] * len(values), form, color=BLUE, lw=width, ms=size, markeredgewidth=2)


def _shaded(ax: Axes, low: Array, high: Array, mass: Array, level: int, colour: str) -> None:
    """A band as thick as each value is plausible."""
    edges = np.linspace(low.min(), high.max(), 400)
    plausible = ((low <= edges[:, None]) & (edges[:, None] <= high)) @ mass
    half = 0.35 * plausible / (plausible.max() or 1)
    ax.fill_between(edges, level - half, level + half, color=colour, linewidth=0.8)


def _label(row: Opinion) -> str:
    label = plain(row.expert, 20)
    if row.confidence:
        label += f", {row.confidence:.0%} sure"
    if row.weight is not None:
        label += f", weight {row.weight:.3g}"
    return label if row.reliability is None else f"{label}, {row.reliability:.0%} reliable"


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
