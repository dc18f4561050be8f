"""What the experts and the records say about each parameter."""

from collections.abc import Iterator, Sequence

import numpy as np

from evoimprecise.report.chart import Axis, Chart, Plot, shortened
from evoimprecise.report.colours import BLACK, BLUE, GREEN, GREY, VERMILION
from evoimprecise.report.marks import Band, Dots, Line, Mark
from evoimprecise.results.run import Run
from evoimprecise.results.wording import heading, titled
from evoimprecise.study.definition import StudyDefinition
from evoimprecise.uncertainty.fitness import Array
from evoimprecise.uncertainty.fits import Fit
from evoimprecise.uncertainty.opinions import Opinion

_MOST_PARAMETERS = 24


def evidence_plots(run: Run) -> Iterator[Plot]:
    definition = run.criteria.definition
    known = [name for name in definition.parameters if name in definition.evidence.names]
    for i, name in enumerate(known[:_MOST_PARAMETERS], 1):
        yield Plot(f"evidence-{i}", _caption(definition, name), evidence_chart(definition, name))


def survival_plots(run: Run) -> Iterator[Plot]:
    fits = [fit for fit in run.criteria.definition.fits if fit.survival]
    for i, fit in enumerate(fits[:_MOST_PARAMETERS], 1):
        yield Plot(f"records-{i}", f"The records in {fit.source}: {fit}.", survival_chart(fit))


def evidence_chart(definition: StudyDefinition, name: str) -> Chart:
    """A row for each source, or the possibility distribution if that is all there is."""
    own = definition.parameters[name]
    opinions = [row for row in definition.all_opinions if row.parameter == name]
    fits = [fit for fit in definition.fits if name in fit.bounds]
    labels: list[str] = []
    marks: list[Mark] = []
    if not opinions and not fits and (shape := own.shape()):
        marks.append(Line(sorted([*shape.cut(0), *shape.cut(1)]), [0, 1, 1, 0], BLUE))
    else:
        labels, marks = _rows(definition, name, opinions, fits)
    if own.nominal is not None:
        marks.append(Line([own.nominal] * 2, [-1, len(labels) + 2], VERMILION, dashes="dotted"))
    across = Axis.over(heading(name, own), np.hstack([mark.x for mark in marks]))
    if labels:
        return Chart.of_rows(across, labels, marks)
    return Chart(across, Axis("possibility", 0, 1.05), marks, 100)


def survival_chart(fit: Fit) -> Chart:
    curve = fit.survival
    assert curve
    marks: list[Mark] = [Line(curve.steps, curve.observed, BLACK, curve.method, stairs=True)]
    if curve.fitted:
        bounds = [curve.least, curve.greatest]
        marks.insert(0, Band(curve.ages, bounds, GREY, "within 95% bounds", opacity=0.5))
        marks.append(Line(curve.ages, curve.fitted, BLUE, f"{fit.law} fit"))
    ages = Axis(titled("age", fit.time_unit), 0, np.max([*curve.steps, *curve.ages]) or 1)
    return Chart(ages, Axis("share surviving", 0, 1.02), marks)


def _rows(
    definition: StudyDefinition, name: str, opinions: list[Opinion], fits: list[Fit]
) -> tuple[list[str], list[Mark]]:
    """The labels and marks of each opinion, each fit, and what Dempster's rule leaves."""
    marginal, tails = definition.evidence.marginal(name), definition.combination.tails.get(name)
    ends = np.array([*definition.stated_ends(name), *np.ravel(marginal.finite_hull())])
    hull = ends[np.isfinite(ends)].min(), ends[np.isfinite(ends)].max()
    labels: list[str] = []
    marks: list[Mark] = []
    for level, row in enumerate(opinions):
        if tails and row.quantiles:
            stretches = [interval for interval, _ in tails.stretches(row)]
            reach = np.clip([stretches[0][0], stretches[-1][1]], *hull)
            marks.append(Line(reach, [level, level], BLUE, width=0.8))
        ticks = np.clip([v for _, v in row.quantiles] or [row.low, row.high], *hull).tolist()
        marks += _opinion(level, ticks, [] if row.mode is None else [row.mode])
        labels.append(_label(row))
    if name in definition.shapes:
        expert, shape = definition.shapes[name]
        marks += _opinion(len(labels), shape.cut(0), shape.cut(1))
        labels.append(shortened(expert, 20))
    for fit in fits:
        low, high = np.clip(fit.bounds[name], *hull).T
        marks.append(_plausibility(len(labels), low, high, np.ones(len(low)), GREEN))
        labels.append(shortened(fit.source, 20))
    dempster = definition.parameters[name].combine == "dempster"
    if dempster or not labels:
        low, high = np.clip([marginal.low[:, 0], marginal.high[:, 0]], *hull)
        marks.append(_plausibility(len(labels), low, high, marginal.mass, BLACK))
        labels.append("Dempster's rule" if dempster else "all the evidence")
    return labels, marks


def _opinion(level: int, ticks: Sequence[float], likeliest: Sequence[float]) -> list[Mark]:
    """`ticks` are an interval's ends, or quantiles."""
    marks: list[Mark] = [Line(ticks, [level] * len(ticks), BLUE, width=3.5)]
    marks += [Line([tick, tick], [level - 0.25, level + 0.25], BLUE) for tick in ticks]
    return marks + [Dots([x], [level]) for x in likeliest]


def _plausibility(level: int, low: Array, high: Array, mass: Array, colour: str) -> Band:
    """As thick as each value is plausible."""
    x = np.linspace(low.min(), high.max(), 400)
    plausible = ((low <= x[:, None]) & (x[:, None] <= high)) @ mass
    half = 0.35 * plausible / (plausible.max() or 1)
    return Band(x, [level - half, level + half], colour)


def _caption(definition: StudyDefinition, name: str) -> str:
    caption = f"The evidence on {name}."
    if name in definition.combination.tails:
        caption += " Ticks are quantiles, and thin lines their tails."
    if any(row.mode is not None for row in definition.opinions if row.parameter == name):
        caption += " A mark on a line is a most likely value."
    if any(name in fit.bounds for fit in definition.fits):
        caption += (
            " The records' shape is thickest where they fit best, and ends at 95% confidence."
        )
    if definition.parameters[name].nominal is not None:
        caption += " The dotted line is its nominal value."
    return caption


def _label(row: Opinion) -> str:
    label = shortened(row.expert, 20)
    if row.confidence:
        label += f", {row.confidence:.0%} sure"
    if row.weight is not None:
        label += f", weight {row.weight:.3g}"
    return label if row.reliability is None else f"{label}, {row.reliability:.0%} reliable"
