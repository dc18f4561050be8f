"""A Weibull or lognormal life fitted in both its parameters, or in the one that is not known.

At a known Weibull shape b, the sum of t^b is the exposure of a Poisson count, whose exact limits
bound the scale. For a lognormal life, or failures found at inspections, the likelihood does. The
nominal scale is the one that fits best at the nominal shape.
"""

import math
from functools import cached_property
from itertools import product

import numpy as np

from evoimprecise.errors import InputError
from evoimprecise.study.fitting.known import Known
from evoimprecise.study.parameters import Parameter
from evoimprecise.uncertainty.fitness import Interval
from evoimprecise.uncertainty.fits import BestScales, Bounds, Fit
from evoimprecise.uncertainty.likelihood import Likelihood, Profile
from evoimprecise.uncertainty.ridge import LifeLaw, Ridge

_SHAPES = 17  # tried across an interval that experts give


class LifeFit:
    """The profiles of the parameters that are fitted, and the ridge between them, if any."""

    given = ""  # what is taken as known

    def __init__(self, likelihood: Likelihood, by_mu: bool, scale: Known, shape: Known) -> None:
        self.likelihood, self.scale, self.shape = likelihood, scale, shape
        self.law = LifeLaw(likelihood.law, by_mu)

    def profiles(self) -> dict[Known, Profile]:
        raise NotImplementedError

    def best(self, fit: Fit) -> tuple[float | None, float | None]:
        """The scale and the shape of the fitted curve."""
        return fit.estimates.get(self.scale.name), fit.estimates.get(self.shape.name)

    def outer(self, fit: Fit) -> tuple[Interval, Interval]:
        """The widest box's sides."""
        sides = fit.sides or fit.bounds
        return sides[self.scale.name][-1], sides[self.shape.name][-1]

    def ridge(self) -> Ridge | None:
        return None

    def sides(self, ridge: Ridge, bounds: Bounds) -> Bounds:
        """The boxes in the ridge's coordinates; nothing if they would be unbounded."""
        return {}

    def best_scales(self, fit: Fit) -> BestScales | None:
        return None

    def corners(self, fit: Fit) -> list[tuple[float, float]]:
        """The location and the log spread of the fitted curve, and then of the widest box."""
        scale, shape = self.best(fit)
        if scale is None or shape is None:
            return []
        points = list(product(*self.outer(fit)))
        if fit.ridge:
            points = [(fit.ridge.scale_at(level, own), own) for level, own in points]
        return [(self.law.location(a), self.log_spread(b)) for a, b in [(scale, shape), *points]]

    def log_spread(self, shape: float) -> float:
        spread = self.law.spread(shape)
        return math.log(spread) if spread else -math.inf

    def as_scales(self, locations: Profile) -> Profile:
        return locations if self.law.logarithmic else locations.mapped(_exp)

    def as_shapes(self, log_spreads: Profile) -> Profile:
        sign = -1 if self.law.name == "weibull" else 1
        return log_spreads.mapped(lambda x: math.exp(sign * x))

    def _ridge(self, shape: float, log_spreads: Interval) -> Ridge:
        pivot = self.likelihood.pivot(log_spreads)
        return Ridge(self.scale.name, self.shape.name, self.law, pivot, shape)

    def _best_scales(self, shapes: list[float]) -> BestScales:
        """Also at the study's own nominal shape."""
        own = self.scale.parameter
        shapes = sorted({x for x in (*shapes, self.shape.parameter.nominal) if x and x < math.inf})
        best = [self.likelihood.best_location(self.log_spread(shape))[0] for shape in shapes]
        scales = np.clip(self.law.scale(np.clip(best, -700, 700)), own.min, own.max)
        return BestScales(self.scale.name, self.shape.name, shapes, scales.tolist())


class FreeLife(LifeFit):
    def profiles(self) -> dict[Known, Profile]:
        return {
            self.scale: self.as_scales(self.likelihood.locations),
            self.shape: self.as_shapes(self.likelihood.spreads),
        }

    def ridge(self) -> Ridge | None:
        """It joins the best fits at both ends of the widest box, so no corner sticks out more."""
        spreads = self.likelihood.spreads
        shape = self.as_shapes(spreads).estimate
        if shape is None or not np.isfinite(spreads.intervals[-1]).all():
            return None
        return self._ridge(shape, spreads.intervals[-1])

    def sides(self, ridge: Ridge, bounds: Bounds) -> Bounds:
        profile = self.likelihood.levels(ridge.pivot, self.log_spread(ridge.reference))
        shapes = bounds[self.shape.name]
        if not np.isfinite([*profile.intervals[-1], *map(self.log_spread, shapes[-1])]).all():
            return {}
        levels = self.as_scales(profile).intervals
        kept = (ridge.shapes(*box, ridge.limits) for box in zip(levels, shapes, strict=True))
        return {self.scale.name: levels, self.shape.name: [(float(a), float(b)) for a, b in kept]}

    def best_scales(self, fit: Fit) -> BestScales | None:
        if self.shape.name not in fit.estimates:
            return None
        ends = [end for interval in fit.bounds[self.shape.name] for end in interval]
        return self._best_scales([fit.estimates[self.shape.name], *ends])


class KnownShape(LifeFit):
    """The scale's intervals hold at every shape from the least to the greatest that is given."""

    @cached_property
    def shapes(self) -> list[float]:
        ends = [self.shape.value] if self.shape.value else np.ravel(self.shape.stated).tolist()
        ends = [end for end in ends if 0 < end < math.inf]
        return np.unique(np.linspace(min(ends), max(ends), _SHAPES)).tolist()

    @property
    def middle(self) -> float:
        return self.shapes[len(self.shapes) // 2]

    @cached_property
    def given(self) -> str:  # type: ignore[override]
        low, high = self.shapes[0], self.shapes[-1]
        return f"{self.shape.name} " + (f"= {low:g}" if low == high else f"in [{low:g}, {high:g}]")

    @cached_property
    def scales(self) -> dict[float, Profile]:
        at_each = (self.likelihood.locations_at(self.log_spread(x)) for x in self.shapes)
        return dict(zip(self.shapes, map(self.as_scales, at_each), strict=True))

    def profiles(self) -> dict[Known, Profile]:
        ends = np.array([profile.intervals for profile in self.scales.values()])
        return {self.scale: Profile(self.scales[self.middle].estimate, _hulls(ends))}

    def best(self, fit: Fit) -> tuple[float | None, float | None]:
        return fit.estimates.get(self.scale.name, None if fit.failures else math.inf), self.middle

    def outer(self, fit: Fit) -> tuple[Interval, Interval]:
        return (fit.sides or fit.bounds)[self.scale.name][-1], (self.shapes[0], self.shapes[-1])

    def ridge(self) -> Ridge | None:
        """At the middle, where the hazard's upper limit is then that of the records."""
        middle = self.log_spread(self.middle)
        return None if self.shape.value else self._ridge(self.middle, (middle, middle))

    def sides(self, ridge: Ridge, bounds: Bounds) -> Bounds:
        ends = [
            ridge.level_at(np.clip(profile.intervals, *ridge.limits), shape)
            for shape, profile in self.scales.items()
        ]
        return {self.scale.name: _hulls(np.array(ends))}

    def best_scales(self, fit: Fit) -> BestScales | None:
        if self.shape.value or self.scale.name not in fit.estimates:
            return None
        return self._best_scales(self.shapes)


class KnownScale(LifeFit):
    @cached_property
    def given(self) -> str:  # type: ignore[override]
        return f"{self.scale.name} = {self.scale.value:g}"

    def profiles(self) -> dict[Known, Profile]:
        location = float(self.law.location(self.scale.value))
        return {self.shape: self.as_shapes(self.likelihood.spreads_at(location))}

    def best(self, fit: Fit) -> tuple[float | None, float | None]:
        return self.scale.value, fit.estimates.get(self.shape.name)

    def outer(self, fit: Fit) -> tuple[Interval, Interval]:
        assert self.scale.value is not None
        return (self.scale.value, self.scale.value), fit.bounds[self.shape.name][-1]


def within(parameter: Parameter, interval: Interval, open_ends: set[float]) -> Interval:
    """An end that the records leave open stops at the range, and every end at min and max."""
    low, high = interval
    if high < parameter.min or low > parameter.max:
        raise InputError(
            f"the records put it in [{low:.4g}, {high:.4g}], outside its min and max; check the "
            "unit of their times, or widen the limits."
        )
    if low in open_ends:
        low = min(max(low, parameter.whole[0]), high)
    if high in open_ends:
        high = max(min(high, parameter.whole[1]), low)
    return max(low, parameter.min), min(high, parameter.max)


def _hulls(ends: np.ndarray) -> list[Interval]:
    """From (shapes, confidences, 2), the interval at each confidence that holds at all shapes."""
    low, high = ends[..., 0].min(axis=0), ends[..., 1].max(axis=0)
    return list(zip(low.tolist(), high.tolist(), strict=True))


def _exp(x: float) -> float:
    return math.exp(x) if x < 709 else math.inf
