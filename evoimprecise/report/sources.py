"""What is drawn of a parameter's evidence: a row for each source."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from evoimprecise.report.marks import BLACK, GREEN, shortened
from evoimprecise.study.definition import StudyDefinition
from evoimprecise.uncertainty.fitness import Array
from evoimprecise.uncertainty.opinions import Opinion


@dataclass(frozen=True)
class Source:
    label: str
    ticks: Sequence[float] = ()  # an interval's ends, or quantiles
    reach: Sequence[float] = ()  # the ends of the quantiles' tails
    peak: Sequence[float] = ()  # the most likely values
    band: tuple[Array, Array] | None = None  # values, and half the band's thickness at each
    colour: str = GREEN


def sources(definition: StudyDefinition, name: str) -> list[Source]:
    """Each opinion and each fit, and what Dempster's rule leaves. None for a lone shape."""
    opinions = [row for row in definition.all_opinions if row.parameter == name]
    fits = [fit for fit in definition.fits if name in fit.bounds]
    if not opinions and not fits:
        return []
    marginal, tails = definition.evidence.marginal(name), definition.combination.tails.get(name)
    ends = np.array([*definition.stated_ends(name), *np.ravel(marginal.finite_hull())])
    hull = ends[np.isfinite(ends)].min(), ends[np.isfinite(ends)].max()
    rows = []
    for row in opinions:
        reach = []
        if tails and row.quantiles:
            stretches = [interval for interval, _ in tails.stretches(row)]
            reach = np.clip([stretches[0][0], stretches[-1][1]], *hull).tolist()
        ticks = np.clip([v for _, v in row.quantiles] or [row.low, row.high], *hull).tolist()
        rows.append(Source(_label(row), ticks, reach, [] if row.mode is None else [row.mode]))
    if name in definition.shapes:
        expert, shape = definition.shapes[name]
        rows.append(Source(shortened(expert, 20), shape.cut(0), peak=shape.cut(1)))
    for fit in fits:
        low, high = np.clip(fit.bounds[name], *hull).T
        rows.append(Source(shortened(fit.source, 20), band=_band(low, high, np.ones(len(low)))))
    if definition.parameters[name].combine == "dempster":
        low, high = np.clip([marginal.low[:, 0], marginal.high[:, 0]], *hull)
        rows.append(Source("Dempster's rule", band=_band(low, high, marginal.mass), colour=BLACK))
    return rows


def evidence_caption(definition: StudyDefinition, name: str) -> str:
    caption = f"The evidence on {name}."
    if name in definition.combination.tails:
        caption += " Ticks are quantiles, and thin lines their tails."
    if any(row.mode is not None for row in definition.opinions if row.parameter == name):
        caption += " A mark on a line is a most likely value."
    if any(name in fit.bounds for fit in definition.fits):
        caption += " Records give nested intervals, up to 95%."
    if definition.parameters[name].nominal is not None:
        caption += " The dotted line is its nominal value."
    return caption


def _band(low: Array, high: Array, mass: Array) -> tuple[Array, Array]:
    """As thick as each value is plausible."""
    edges = np.linspace(low.min(), high.max(), 400)
    plausible = ((low <= edges[:, None]) & (edges[:, None] <= high)) @ mass
    return edges, 0.35 * plausible / (plausible.max() or 1)


def _label(row: Opinion) -> str:
    label = shortened(row.expert, 20)
    if row.confidence:
        label += f", {row.confidence:.0%} sure"
    if row.weight is not None:
        label += f", weight {row.weight:.3g}"
    return label if row.reliability is None else f"{label}, {row.reliability:.0%} reliable"
