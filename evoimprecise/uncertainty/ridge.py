"""Coordinates in which a life's scale and shape are nearly independent.

With few failures, the scales and shapes that fit the records lie along a thin ridge, and a box
around it has corners that the records rule out. All along the ridge, the share that has failed by
one age, the pivot, is about the same. So a box holds the shape and that share, written as the
*level*: the scale that gives this share at the reference shape.

At the pivot, the best fits at the two ends of the shape's 95% interval agree. For a Weibull life,
its logarithm is then close to sum(t^b log t) / sum(t^b). Each box holds all that the likelihood
allows at its confidence, so the bounds on a risk hold that risk's own profile limits. Archives
store the level; models and users see only the scale.
"""

from dataclasses import dataclass
from typing import Any

import numpy as np

from evoimprecise.uncertainty.fitness import Array, Interval


@dataclass(frozen=True)
class LifeLaw:
    """How a law's own parameters give the location and the spread of the log of a life."""

    name: str
    logarithmic: bool = False  # the scale is given as its logarithm, a lognormal's mu

    def location(self, scale: Any) -> Any:
        with np.errstate(divide="ignore"):
            return scale if self.logarithmic else np.log(np.maximum(scale, 0))

    def scale(self, location: Any) -> Any:
        with np.errstate(over="ignore"):
            return location if self.logarithmic else np.exp(location)

    def spread(self, shape: Any) -> Any:
        """Also the shape that has a given spread."""
        with np.errstate(divide="ignore"):
            return np.divide(1.0, shape) if self.name == "weibull" else shape


@dataclass(frozen=True)
class Ridge:
    """Under the name `scale`, boxes and points hold the level. Scales stay within `limits`."""

    scale: str
    shape: str
    law: LifeLaw
    pivot: float  # the log of an age
    reference: float  # a shape
    limits: Interval = (-np.inf, np.inf)

    def scale_at(self, level: Any, shape: Any) -> Any:
        return np.clip(self._moved(level, self.reference, shape), *self.limits)

    def level_at(self, scale: Any, shape: Any) -> Any:
        return self._moved(scale, shape, self.reference)

    def scales(self, levels: tuple[Any, Any], shapes: tuple[Any, Any]) -> tuple[Array, Array]:
        """The least and the greatest scale in boxes with these ends."""
        low, high = ([self.scale_at(level, shape) for shape in shapes] for level in levels)
        return np.minimum(*low), np.maximum(*high)

    def shapes(
        self, levels: tuple[Any, Any], shapes: tuple[Any, Any], scales: Interval
    ) -> tuple[Array, Array]:
        """The ends of `shapes` that go with some of `scales`, or else the nearest end twice."""
        law, unit = self.law, self.law.spread(self.reference)
        ends = [law.spread(np.asarray(shape, dtype=float)) for shape in shapes]
        least, most = np.minimum(*ends), np.maximum(*ends)
        low, high = least, most
        # The lowest level must stay under the highest scale, and the highest over the lowest.
        for sign, level, scale in ((1, levels[0], scales[1]), (-1, levels[1], scales[0])):
            slope = sign * (law.location(level) - self.pivot) / unit
            with np.errstate(divide="ignore", invalid="ignore"):
                edge = np.divide(sign * (law.location(scale) - self.pivot), slope)
            high = np.where(slope > 0, np.fmin(high, edge), high)
            low = np.where(slope < 0, np.fmax(low, edge), low)
        ends = [law.spread(np.clip(spread, least, most)) for spread in (low, high)]
        return np.clip(np.minimum(*ends), *shapes), np.clip(np.maximum(*ends), *shapes)

    def _moved(self, scale: Any, shape: Any, other: Any) -> Any:
        """The scale that, with the `other` shape, has the same share failed at the pivot."""
        distance = self.law.location(scale) - self.pivot
        with np.errstate(divide="ignore", invalid="ignore"):
            moved = distance * np.divide(self.law.spread(other), self.law.spread(shape))
        return self.law.scale(self.pivot + np.where(np.isnan(moved), distance, moved))
