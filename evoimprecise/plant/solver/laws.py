"""The laws of lives and durations, as functions. Each number has a value for each row."""

import math
from dataclasses import dataclass

import numpy as np

from evoimprecise.uncertainty.fitness import Array

# A random duration is averaged over these normal scores, by the trapezoidal rule.
_SCORES = np.arange(-3.5, 6.25, 0.5)
_CHANCES = np.exp(-(_SCORES**2) / 2) / np.exp(-(_SCORES**2) / 2).sum()
_ABOVE = np.array([math.erfc(score / math.sqrt(2)) / 2 for score in _SCORES])
_CERTAIN = 700.0  # a cumulative hazard that nothing survives


@dataclass(frozen=True)
class Law:
    """`scale` is a lognormal's median, and the number itself if the kind is "fixed"."""

    kind: str
    scale: Array
    shape: Array
    location: Array

    @classmethod
    def of(cls, kind: str, measure: str, size: Array, shape: Array, location: Array) -> "Law":
        """From the key that gave its size."""
        with np.errstate(divide="ignore"):
            if measure == "rate":
                size = 1 / np.abs(size)
            elif measure == "b10":
                size = size / (-math.log(0.9)) ** (1 / shape)
            elif measure == "mean":
                size = size / _standard_mean(kind, shape)
        return cls(kind, size, shape, location)

    @property
    def mean(self) -> Array:
        if self.is_fixed:
            return self.scale
        return self.location + self.scale * _standard_mean(self.kind, self.shape)

    @property
    def has_constant_rate(self) -> bool:
        """Of a life. One that never ends has the rate 0."""
        if self.kind == "fixed":
            return bool(np.isinf(self.scale).all())
        return self.kind == "exponential" and not self.location.any()

    @property
    def is_fixed(self) -> bool:
        return self.kind == "fixed"

    @property
    def is_skewed(self) -> Array:
        """Whether it is too much so for the grids and rules here."""
        return self.shape > 2.5 if self.kind == "lognormal" else self.shape < 0.3

    @property
    def steepness(self) -> Array:
        """The greatest power of the age with which its distribution rises, where that matters."""
        return 6 / np.maximum(self.shape, 1e-9) if self.kind == "lognormal" else self.shape

    @property
    def width(self) -> Array:
        """The time within which its density changes much."""
        if self.kind == "lognormal":
            return self.scale * np.clip(self.shape, 1e-9, 0.5)
        if self.kind == "gamma":
            return self.scale * np.minimum(self.shape, np.sqrt(self.shape))
        return self.scale * np.minimum(self.shape, 1 / self.shape)

    def hazard(self, ages: Array) -> Array:
        """The cumulative hazard at ages (rows, ...), to full relative accuracy however small."""
        scale, shape, location = (
            each.reshape(-1, *[1] * (ages.ndim - 1))
            for each in (self.scale, self.shape, self.location)
        )
        x = np.maximum(ages - location, 0) / scale
        with np.errstate(divide="ignore", over="ignore"):
            if self.kind == "weibull":
                # Not `**`, which takes a shorter way for some exponents if there is only one row.
                x = np.exp(shape * np.log(x))
            elif self.kind == "lognormal":
                from scipy.special import log_ndtr

                x = -log_ndtr(-np.log(x) / np.maximum(shape, 1e-9))
            elif self.kind == "gamma":
                from scipy.special import gammainc

                x = -np.log1p(-gammainc(shape, x))
        return (
            x
            if self.kind == "exponential"
            else np.minimum(x, 1e12 if self.kind == "weibull" else _CERTAIN)
        )

    def mixture(self) -> tuple[Array, Array]:
        """Durations (rows, values) and their chances, which have the law's mean exactly."""
        if self.is_fixed:
            return self.scale[:, None], np.ones(1)
        shape = self.shape[:, None]
        if self.kind == "lognormal":
            values = np.exp(shape * _SCORES)
        elif self.kind == "gamma":
            from scipy.special import gammainccinv

            values = gammainccinv(shape, _ABOVE)
        else:
            values = np.exp(np.log(-np.log(_ABOVE)) / shape)
        stretch = (self.mean - self.location) / (values * _CHANCES).sum(axis=1)
        return self.location[:, None] + values * stretch[:, None], _CHANCES


def _standard_mean(kind: str, shape: Array) -> Array:
    if kind == "weibull":
        return np.array([math.gamma(1 + 1 / each) for each in shape.tolist()])
    if kind == "lognormal":
        return np.exp(shape * shape / 2)
    return shape if kind == "gamma" else np.ones_like(shape)
