"""The page's figures of a plant: its blocks, and where its downtime and cost come from."""

from collections.abc import Iterator

import numpy as np

from evoimprecise.report.accounts import CAUSE_COLOURS, Stacks, diagram_caption, stacks
from evoimprecise.report.blocks import BOX, INCHES, Layout
from evoimprecise.report.web.svg import Axis, Chart, Picture, drawing, words
from evoimprecise.results.run import Run


def plant_pictures(run: Run) -> Iterator[Picture]:
    if run.breakdown is None:
        return
    found, definition = run.breakdown, run.criteria.definition
    yield _diagram(Layout.of(found.diagram), diagram_caption(found, definition))
    for bars in stacks(found, definition):
        if bars.by_cause:
            yield _stacked(bars, found.horizon).picture(bars.caption)


def _diagram(layout: Layout, caption: str) -> Picture:
    paths = (" ".join(f"{x:.1f} {y:.1f}" for x, y in points) for points in layout.wires)
    parts = [f'<path d="M{"M".join(paths)}"/>']
    for label, left, middle, width, standby in layout.boxes:
        place = f'x="{left:.1f}" y="{middle - BOX / 2:.1f}" width="{width:.1f}" height="{BOX}"'
        parts.append(f'<rect class="{"standby" * standby}" {place}/>')
        parts.append(words(label, left + width / 2, middle))
    for vote, x, y in layout.votes:
        place = f'x="{x - 2.5:.1f}" y="{y - 1.3:.1f}" width="5" height="2.6" rx="1"'
        parts += [f'<rect class="vote" {place}/>', words(vote, x, y)]
    whole = INCHES / layout.inch + 1
    view = f"{(layout.width - whole) / 2:.1f} 0 {whole:.1f} {layout.height:.1f}"
    return Picture(caption, drawing(caption, view, parts, "blocks"))


def _stacked(bars: Stacks, horizon: float) -> Chart:
    tops = np.cumsum(list(bars.by_cause.values()), axis=0)
    totals, period = tops[-1], horizon / tops.shape[1]
    amount = Axis(bars.title, 0, 1.15 * totals.max() or 1)
    if bars.components:
        chart = Chart(amount, Axis.rows(bars.components), 20 + 22 * len(totals))
        for place, total in enumerate(totals):
            chart.note(total, place, f"{total / (totals.sum() or 1):.0%}")
    else:
        chart = Chart(Axis("time", 0, horizon), amount, 180)
    for (cause, sizes), ends in zip(bars.by_cause.items(), tops, strict=True):
        colour = chart.legend[cause] = CAUSE_COLOURS[cause]
        for place, (size, end) in enumerate(zip(sizes, ends, strict=True)):
            if bars.components:
                chart.bar([end - size, end], [place - 0.35, place + 0.35], colour)
            else:
                times = [period * (place + 0.04), period * (place + 0.96)]
                chart.bar(times, [end - size, end], colour)
    return chart
