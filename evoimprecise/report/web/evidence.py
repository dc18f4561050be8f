"""The page's figures of what the experts and the records say."""

from collections.abc import Iterator

import numpy as np

from evoimprecise.report.marks import BLACK, BLUE, GREY, VERMILION
from evoimprecise.report.sources import Source, evidence_caption, sources
from evoimprecise.report.web.svg import Axis, Chart, Picture, stairs
from evoimprecise.results.wording import titled
from evoimprecise.study.definition import StudyDefinition
from evoimprecise.uncertainty.records import Fit

_MOST_PARAMETERS = 24


def evidence_pictures(definition: StudyDefinition) -> Iterator[Picture]:
    known = [name for name in definition.parameters if name in definition.evidence.names]
    for name in known[:_MOST_PARAMETERS]:
        own = definition.parameters[name]
        title, nominal = titled(name, own.unit), [] if own.nominal is None else [own.nominal]
        if rows := sources(definition, name):
            chart = _sources(rows, title, nominal)
        elif shape := own.shape():
            corners = sorted([*shape.cut(0), *shape.cut(1)])
            chart = Chart(Axis.over(title, corners + nominal), Axis("possibility", 0, 1.05), 100)
            chart.line(corners, [0, 1, 1, 0], BLUE)
        else:
            continue
        for value in nominal:
            chart.line([value, value], [chart.y.start, chart.y.end], VERMILION, "dotted")
        yield chart.picture(evidence_caption(definition, name))
    for fit in [fit for fit in definition.fits if fit.survival][:_MOST_PARAMETERS]:
        yield _survival(fit).picture(f"The records in {fit.source}: {fit}.")


def _sources(rows: list[Source], title: str, nominal: list[float]) -> Chart:
    values = [x for row in rows for x in (*row.ticks, *row.reach, *(row.band or [()])[0])]
    levels = Axis.rows([row.label for row in rows])
    chart = Chart(Axis.over(title, values + nominal), levels, 10 + 20 * min(len(rows), 20))
    for level, row in enumerate(rows):
        for ends, look in ((row.reach, "thin"), (row.ticks, "thick")):
            if len(ends):
                chart.line(ends, [level] * len(ends), BLUE, look)
        for tick in row.ticks:
            chart.line([tick, tick], [level - 0.25, level + 0.25], BLUE)
        for x in row.peak:
            chart.dot(x, level, BLACK)
        if row.band:
            edges, half = row.band
            chart.band(edges, level - half, level + half, row.colour, 1)
    return chart


def _survival(fit: Fit) -> Chart:
    curve = fit.survival
    assert curve
    ages = Axis(titled("age", fit.time_unit), 0, np.max([*curve.steps, *curve.ages]) or 1)
    chart = Chart(ages, Axis("share surviving", 0, 1.02), 180)
    chart.legend["Kaplan-Meier"] = BLACK
    if curve.fitted:
        chart.band(curve.ages, curve.least, curve.greatest, GREY, 0.5)
        chart.line(curve.ages, curve.fitted, BLUE)
        chart.legend |= {f"{fit.law} fit": BLUE, "within 95% bounds": GREY}
    steps, observed = stairs(curve.steps, curve.observed)
    chart.line(steps, observed, BLACK)
    return chart
