"""Draws a chart as inline SVG. page.css styles it, and all text is escaped here."""

import math
from dataclasses import dataclass
from itertools import groupby

import numpy as np
from markupsafe import Markup, escape
from numpy.typing import ArrayLike

from evoimprecise.report.chart import WIDTH, Axis, Chart, Plot, shortened
from evoimprecise.report.colours import crowd_opacity
from evoimprecise.report.marks import Band, Boxes, Designs, Dots, Line, Mark, Text
from evoimprecise.uncertainty.fitness import Array

_LETTER, _TOP, _RIGHT, _BELOW = 7.4, 10, 28, 42
_MOST_DOTS = 2000  # of one mark, which keeps the page small
_RINGS = {"today": "today", "recommended": "chosen"}  # the scripts' classes


def draw(plot: Plot) -> tuple[Markup, dict[str, str]]:
    """The SVG, and the colours of its legend by label."""
    chart = plot.chart
    if chart.diagram_scale:
        area, left, below = _Area(chart, WIDTH), 0, 0
        frame, look = "", f'font-size="{10.6 * chart.diagram_scale:.2f}"'
    else:
        longest = max((len(shortened(text, 26)) for _, text in chart.y.ticks()), default=0)
        left, below = round(_LETTER * longest + (30 if chart.y.title else 12)), _BELOW
        area = _Area(chart, WIDTH - _RIGHT - left)
        # The scripts follow the marks of a traced chart to their designs.
        traced = any(isinstance(mark, Designs) for mark in chart.marks)
        frame, look = area.frame(left), 'class="traced"' if traced else ""
    drawn = [(mark, part) for mark in chart.marks if (part := area.mark(mark))]
    svg = (
        f'<svg role="img" aria-label="{escape(plot.caption)}" '
        f'viewBox="0 0 {WIDTH} {_TOP + chart.height + below:.0f}">{frame}'
        f'<svg {look} x="{left}" y="{_TOP}" width="{area.width}" height="{chart.height:.0f}">'
        f"{''.join(part for _, part in drawn)}</svg></svg>"
    )
    return Markup(svg), {mark.label: mark.colour for mark, _ in drawn if mark.label}


@dataclass(frozen=True)
class _Area:
    """The room between a chart's axes."""

    chart: Chart
    width: int

    def frame(self, left: int) -> str:
        x, y, height = self.chart.x, self.chart.y, self.chart.height
        right, bottom = left + self.width, _TOP + height
        parts = [f'<path class="axis" d="M{left} {_TOP}V{bottom}H{right}"/>']
        ticks = x.ticks()
        if not x.levels and _LETTER * sum(len(text) + 1 for _, text in ticks) > self.width:
            ticks = ticks[::2]
        for value, text in ticks:
            across = round(left + self.width * float(_share(x, value)), 1)
            if x.levels:
                text = shortened(text, max(int(self.width / len(ticks) / _LETTER), 2))
            parts.append(f'<path class="axis" d="M{across} {bottom}v4"/>')
            parts.append(_text(text, across, bottom + 14))
        for value, text in y.ticks():
            down = round(bottom - height * float(_share(y, value)), 1)
            parts.append(f'<path class="grid" d="M{left} {down}H{right}"/>')
            parts.append(_text(shortened(text, 26), left - 6, down, "end"))
        parts.append(_text(shortened(x.title, 52), left + self.width / 2, bottom + 32))
        upright = _text(shortened(y.title, 40), -_TOP - height / 2, 9)
        return f'{"".join(parts)}<g transform="rotate(-90)">{upright}</g>'

    def mark(self, mark: Mark) -> str:
        """Nothing for designs that are out of view."""
        chart, scale = self.chart, self.chart.diagram_scale or 1
        x = (self.width * _share(chart.x, mark.x)).clip(-1e5, 1e5).round(1)
        y = (chart.height * (1 - _share(chart.y, mark.y))).clip(-1e5, 1e5).round(1)
        if isinstance(mark, Line | Band) and mark.stairs:
            x, y = np.repeat(x, 2)[1:], np.repeat(y, 2, axis=-1)[..., :-1]
        match mark:
            case Line():
                look = f'class="line {mark.dashes}" stroke="{mark.colour}"'
                look += f' stroke-width="{mark.width * scale:.2f}"'
                path = _path(x, y)
            case Band():
                look = f'fill="{mark.colour}"'
                path = _path(np.append(x, x[::-1]), np.append(y[0], y[1][::-1]))
            case Dots():
                look = f'stroke="{mark.colour}" stroke-width="{mark.size}" stroke-linecap="round"'
                dots = np.column_stack([x, y])[np.isfinite(x + y)][:: len(x) // _MOST_DOTS + 1]
                path = "".join(f"M{across} {down}h0" for across, down in dots.tolist())
            case Boxes():
                look = f'class="{mark.dashes}" fill="{mark.colour}" stroke="{mark.edge}"'
                look += f' stroke-width="{scale:.2f}"'
                boxes = np.vstack([x, y]).T.tolist()
                path = "".join(f"M{x0} {y0}H{x1}V{y1}H{x0}z" for x0, x1, y0, y1 in boxes)
            case Text():
                gap, anchor = (0, "middle") if mark.centred else (4, "start")
                return _text(mark.text, float(x) + gap, float(y), anchor)
            case Designs():
                return self._designs(mark, x, y)
        return f'<path {look} opacity="{mark.opacity:.2g}" d="{path}"/>'

    def _designs(self, mark: Designs, x: Array, y: Array) -> str:
        """Only the front has its bounds drawn; the scripts draw those of a design pointed at."""
        cx, cy = x.mean(axis=0).round(1), y.mean(axis=0).round(1)
        inside = (cx >= 0) & (cx <= self.width) & (cy >= 0) & (cy <= self.chart.height)
        if not inside.any():
            return ""
        boxes = np.column_stack([cx, cy, np.ptp(x, axis=0), np.ptp(y, axis=0)])[inside].round(1)
        if mark.kind in _RINGS:
            centre = f'<circle cx="{cx[0]}" cy="{cy[0]}" r="5"/>'
            return f'<g class="ring {_RINGS[mark.kind]}"><path d="{_outlines(boxes)}"/>{centre}</g>'
        front = mark.kind == "Pareto set"
        radius = 2.4 if front or len(boxes) < 100 else 1.5
        dots = "".join(
            f'<circle data-mark="{number} {w} {h}" cx="{across}" cy="{down}" r="{radius}"/>'
            for number, (across, down, w, h) in zip(
                mark.numbers[inside].tolist(), boxes.tolist(), strict=True
            )
        )
        if not front:
            return f'<g fill="{mark.colour}">{dots}</g>'
        opacity = 0.7 * crowd_opacity(len(boxes))
        bounds = f'<path class="bounds" opacity="{opacity:.2f}" d="{_outlines(boxes)}"/>'
        return f'{bounds}<g class="front" fill="{mark.colour}">{dots}</g>'


def _share(axis: Axis, values: ArrayLike) -> Array:
    """How far along the axis the values lie."""
    scale = np.log if axis.log else np.asarray
    with np.errstate(all="ignore"):
        start, end = scale(axis.start), scale(axis.end)
        return (scale(np.asarray(values, dtype=float)) - start) / ((end - start) or 1)


def _path(x: Array, y: Array) -> str:
    pieces = groupby(zip(x.tolist(), y.tolist(), strict=True), lambda xy: math.isnan(sum(xy)))
    return "".join("M" + " ".join(f"{a} {b}" for a, b in own) for gap, own in pieces if not gap)


def _outlines(boxes: Array) -> str:
    """Of boxes given as their centre, width and height."""
    return "".join(
        f"M{x - w / 2:.1f} {y - h / 2:.1f}h{w}v{h}h{-w}z" for x, y, w, h in boxes.tolist()
    )


def _text(text: str, x: float, y: float, anchor: str = "middle") -> str:
    return f'<text x="{x:.1f}" y="{y:.1f}" dy=".35em" text-anchor="{anchor}">{escape(text)}</text>'
