"""Charts as inline SVG. page.css styles them, and all text is escaped here."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, field

import numpy as np
from markupsafe import Markup, escape
from numpy.typing import ArrayLike

from evoimprecise.report.marks import shortened
from evoimprecise.results.wording import figure
from evoimprecise.uncertainty.fitness import Array

_WIDTH, _LETTER = 440, 7.4
_TOP, _RIGHT, _BELOW = 10, 28, 42


@dataclass(frozen=True)
class Picture:
    caption: str
    svg: Markup
    legend: dict[str, str] = field(default_factory=dict)  # colours by name


@dataclass(frozen=True)
class Axis:
    """From `start` to `end`. `levels` name the places 0, 1, ..."""

    title: str
    start: float
    end: float
    levels: Sequence[str] = ()
    log: bool = False
    integer: bool = False
    percent: bool = False

    @classmethod
    def over(cls, title: str, values: ArrayLike) -> "Axis":
        """With a margin round the finite values."""
        values = np.asarray(values, dtype=float)
        finite = values[np.isfinite(values)] if np.isfinite(values).any() else np.zeros(1)
        margin = (np.ptp(finite) or abs(finite.max()) or 1) / 25
        return cls(title, finite.min() - margin, finite.max() + margin)

    @classmethod
    def rows(cls, names: Sequence[str]) -> "Axis":
        return cls("", len(names) - 0.4, -0.6, names)

    def share(self, values: ArrayLike) -> Array:
        """How far along the axis the values lie."""
        scale = np.log if self.log else np.asarray
        with np.errstate(all="ignore"):
            start, end = scale(self.start), scale(self.end)
            return (scale(np.asarray(values, dtype=float)) - start) / ((end - start) or 1)

    def ticks(self) -> Sequence[tuple[float, str]]:
        if self.levels:
            names = [shortened(level, 26) for level in self.levels]
            return list(enumerate(names))[:: len(names) // 21 + 1]
        if self.log and self.end > 10 * self.start:
            powers = range(math.floor(math.log10(self.start)), math.ceil(math.log10(self.end)))
            leads = (1, 3) if len(powers) < 4 else (1,)
            values = [k * 10.0**power for power in powers[:: len(powers) // 7 + 1] for k in leads]
            return [(x, figure(x)) for x in values if self.start <= x <= self.end]
        least = max((self.end - self.start) / 6, 1 if self.integer else 1e-300)
        power = 10.0 ** math.floor(math.log10(least))
        step = next(k * power for k in (1, 2, 5, 10) if k * power >= least)
        counts = range(math.ceil(self.start / step), math.floor(self.end / step) + 1)
        values = [k * step for k in counts]
        return [(x, f"{x:.0%}" if self.percent else figure(x, 8)) for x in values]


class Chart:
    """Two axes, and what is drawn between them in the axes' own units."""

    def __init__(self, x: Axis, y: Axis, height: float = 240) -> None:
        self.x, self.y, self.height = x, y, height
        longest = max((len(text) for _, text in y.ticks()), default=0)
        self.left = round(_LETTER * longest + (30 if y.title else 12))
        self.width = _WIDTH - _RIGHT - self.left
        self.parts: list[str] = []
        self.legend: dict[str, str] = {}

    def pixels(self, x: ArrayLike, y: ArrayLike) -> tuple[Array, Array]:
        across, down = self.width * self.x.share(x), self.height * (1 - self.y.share(y))
        return across.clip(-1e5, 1e5).round(1), down.clip(-1e5, 1e5).round(1)

    def line(self, x: ArrayLike, y: ArrayLike, colour: str, look: str = "") -> None:
        path = self._path(x, y)
        self.parts.append(f'<path class="line {look}" stroke="{colour}" d="{path}"/>')

    def band(
        self, x: ArrayLike, low: ArrayLike, high: ArrayLike, colour: str, opacity: float = 0.2
    ) -> None:
        path = self._path(np.hstack([x, np.flip(x)]), np.hstack([low, np.flip(high)]))
        self.parts.append(f'<path fill="{colour}" opacity="{opacity}" d="{path}z"/>')

    def bar(self, x: Sequence[float], y: Sequence[float], colour: str) -> None:
        self.band(x, [y[0]] * 2, [y[1]] * 2, colour, 1)

    def dot(self, x: float, y: float, colour: str) -> None:
        self.line([x, x], [y, y], colour, "dot")

    def note(self, x: float, y: float, text: str) -> None:
        across, down = self.pixels(x, y)
        self.parts.append(words(text, float(across) + 4, float(down), "start"))

    def picture(self, caption: str, *, traced: bool = False) -> Picture:
        """With `traced`, the script follows its marks to their designs."""
        right, bottom = self.left + self.width, _TOP + self.height
        frame = [f'<path class="axis" d="M{self.left} {_TOP}V{bottom}H{right}"/>']
        ticks = self.x.ticks()
        if not self.x.levels and _LETTER * sum(len(text) + 1 for _, text in ticks) > self.width:
            ticks = ticks[::2]
        for value, text in ticks:
            across = round(self.left + self.width * float(self.x.share(value)), 1)
            if self.x.levels:
                text = shortened(text, max(int(self.width / len(ticks) / _LETTER), 2))
            frame.append(f'<path class="axis" d="M{across} {bottom}v4"/>')
            frame.append(words(text, across, bottom + 14))
        for value, text in self.y.ticks():
            down = round(bottom - self.height * float(self.y.share(value)), 1)
            frame.append(f'<path class="grid" d="M{self.left} {down}H{right}"/>')
            frame.append(words(text, self.left - 6, down, "end"))
        frame.append(words(shortened(self.x.title, 52), self.left + self.width / 2, bottom + 32))
        upright = words(shortened(self.y.title, 40), -_TOP - self.height / 2, 9)
        frame.append(f'<g transform="rotate(-90)">{upright}</g>')
        area = f'x="{self.left}" y="{_TOP}" width="{self.width}" height="{self.height}"'
        frame.append(
            f'<svg class="{"traced" if traced else ""}" {area}>{"".join(self.parts)}</svg>'
        )
        svg = drawing(caption, f"0 0 {_WIDTH} {bottom + _BELOW}", frame)
        return Picture(caption, svg, self.legend)

    def _path(self, x: ArrayLike, y: ArrayLike) -> str:
        points = np.column_stack(self.pixels(x, y))
        points = points[np.isfinite(points).all(axis=1)].tolist()
        return "M" + " ".join(f"{across} {down}" for across, down in points or [[0, 0]])


def words(text: str, x: float, y: float, anchor: str = "middle") -> str:
    return f'<text x="{x:.1f}" y="{y:.1f}" dy=".35em" text-anchor="{anchor}">{escape(text)}</text>'


def drawing(caption: str, view: str, parts: Sequence[str], look: str = "") -> Markup:
    opening = f'<svg class="{look}" role="img" aria-label="{escape(caption)}" viewBox="{view}">'
    return Markup(f"{opening}{''.join(parts)}</svg>")


def stairs(x: ArrayLike, *heights: ArrayLike) -> tuple[Array, ...]:
    """The corners of curves that keep each height until the next x."""
    corners = np.repeat(x, 2)[1:]
    return corners, *(np.repeat(each, 2)[: len(corners)] for each in heights)
