"""A chart as plain data: two axes and the marks between them, which SVG or matplotlib draws."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from evoimprecise.report.marks import Mark
from evoimprecise.results.wording import figure
from evoimprecise.uncertainty.fitness import Array

WIDTH = 440  # of every chart, in the pixels that heights and sizes are given in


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
    def over(cls, title: str, values: ArrayLike, integer: bool = False) -> "Axis":
        """With a margin round the finite values."""
        values = np.asarray(values, dtype=float)
        finite = values[np.isfinite(values)] if np.isfinite(values).any() else np.zeros(1)
        margin = (np.ptp(finite) or abs(finite.max()) or 1) / 25
        return cls(title, finite.min() - margin, finite.max() + margin, integer=integer)

    @classmethod
    def around(cls, title: str, focus: Array, everything: Array, share: float) -> "Axis":
        """Shows `focus` and a `share` of its extent either side, if there is that much to see."""
        reach = np.ptp(focus) or abs(focus.max()) / 10 or 1
        low = max(focus.min() - share * reach, min(everything.min(), focus.min()))
        high = min(focus.max() + share * reach, max(everything.max(), focus.max()))
        return cls(title, low - reach / 25, high + reach / 25)

    def ticks(self) -> Sequence[tuple[float, str]]:
        if self.levels:
            names = [shortened(level, 40) for level in self.levels]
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
        return [(k * step, self.written(k * step)) for k in counts]

    def written(self, value: float) -> str:
        return f"{value:.0%}" if self.percent else figure(value, 8)


@dataclass(frozen=True)
class Chart:
    """`marks` run from the back to the front. A diagram has no axes, and a `diagram_scale` for
    its letters and lines."""

    x: Axis
    y: Axis
    marks: Sequence[Mark]
    height: float = 180
    diagram_scale: float | None = None

    @classmethod
    def of_rows(cls, x: Axis, names: Sequence[str], marks: Sequence[Mark]) -> "Chart":
        """The named rows are at y = 0, 1, ..., from the top."""
        return cls(x, Axis("", len(names) - 0.4, -0.6, names), marks, 20 + 22 * min(len(names), 20))


@dataclass(frozen=True)
class Plot:
    """A chart with the name of its file, and its caption on the page."""

    name: str
    caption: str
    chart: Chart


def shortened(text: str, most: int = 60) -> str:
    return text if len(text) <= most else f"{text[: most - 1]}…"
