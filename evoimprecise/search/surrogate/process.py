"""One Gaussian process, over designs and parameter points together.

It models a statistic's *level*: the statistic or its logarithm, standardised. The kernel is a
Matern 5/2 of the designs times one of the points, so all designs at all points take one product of
matrices. Rasmussen and Williams's algorithm is scikit-learn's.
"""

import warnings
from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy.linalg import solve_triangular
from scipy.optimize import minimize
from sklearn.exceptions import ConvergenceWarning
from sklearn.gaussian_process import GaussianProcessRegressor
from sklearn.gaussian_process.kernels import ConstantKernel, Kernel, Matern, WhiteKernel

from evoimprecise.uncertainty.fitness import Array

_MANY, _MOST_TO_TUNE = 100, 256  # calls; the time to tune grows with their cube
_LENGTH, _LENGTH_SPREAD = 1.5, 1.5  # a length scale's lognormal prior
_JITTER = 1e-8


class _PartMatern(Matern):
    """A Matern 5/2 of the columns from `start` on, with a length scale for each."""

    def __init__(self, length_scale: Any, start: int, length_scale_bounds: Any = (0.03, 100)):
        super().__init__(length_scale, length_scale_bounds, nu=2.5)
        self.start = start

    def __call__(self, X: Array, Y: Array | None = None, eval_gradient: bool = False) -> Any:
        own = slice(self.start, self.start + np.size(self.length_scale))
        return super().__call__(X[:, own], None if Y is None else Y[:, own], eval_gradient)


@dataclass(frozen=True)
class Tuning:
    """What maximum likelihood chose. It serves until there are many more calls."""

    log: bool
    kernel: Kernel


class Process:
    """`designs` and `points` are unit coordinates, with a row for each call."""

    def __init__(
        self, designs: Array, points: Array, values: Array, errors: Array, tuning: Tuning
    ) -> None:
        self.tuning = tuning
        self._inputs = _joined(designs, points)
        self._split = max(designs.shape[1], 1)
        # A value of 0, as where no event was seen, stands one least value below that one.
        self._shift = 0.0 if values.min() > 0 else values.min(where=values > 0, initial=np.inf)
        raw = np.log(values + self._shift) if tuning.log else values
        self._centre, self._spread = raw.mean(), raw.std() or abs(raw.mean()) * 1e-9 or 1e-300
        self._levels = (raw - self._centre) / self._spread
        errors = np.maximum(errors, errors.min(where=errors > 0, initial=errors.max()))
        self._slopes = self.slope(self._levels)
        self.noise = errors / self._slopes  # each call's standard error, in levels
        self._fit = self._regressor(tuning.kernel, slice(None), optimizer=None)

    @classmethod
    def tuned(cls, *calls: Array, before: Tuning | None = None) -> "Process":
        """On the scale and with the kernel that make the calls likeliest.

        `calls` are the designs, points, values and errors. Once they are many, the search stays
        on the scale of the tuning `before`, and starts from its kernel.
        """
        designs, points, values, errors = calls
        parts = [max(own.shape[1], 1) for own in (designs, points)]
        kernel = (
            ConstantKernel(3.0, (1e-2, 1e4))
            * _PartMatern(np.full(parts[0], _LENGTH), 0)
            * _PartMatern(np.full(parts[1], _LENGTH), parts[0])
        ) + WhiteKernel(1e-3, (_JITTER, 1.0))
        scales = [True, False] if values.min() >= 0 and values.max() > 0 else [False]
        if before and before.log in scales and len(values) > _MANY:
            scales, kernel = [before.log], before.kernel.k1 + kernel.k2
        trials = [cls(designs, points, values, errors, Tuning(log, kernel)) for log in scales]
        _, tuning = max((trial.likeliest() for trial in trials), key=lambda own: own[0])
        return cls(designs, points, values, errors, tuning)

    def grid(self, designs: Array, points: Array) -> Array:
        """The mean level of every design at every point."""
        product = self._fit.kernel_.k1
        no_point, no_design = np.zeros((len(designs), 0)), np.zeros((len(points), self._split))
        by_design = product.k1(_joined(designs, no_point), self._inputs)
        by_point = product.k2(_joined(no_design, points), self._inputs)
        return (by_design * self._fit.alpha_) @ by_point.T

    def pairs(self, designs: Array, points: Array) -> tuple[Array, Array]:
        """The mean and standard deviation of the level, row by row, without Monte Carlo error."""
        cross, explained = self._against_calls(_joined(designs, points))
        prior = self._fit.kernel_.diag(cross[:, :1])
        return cross @ self._fit.alpha_, np.sqrt(np.maximum(prior - (explained**2).sum(axis=0), 0))

    def covariance(self, designs: Array, points: Array) -> Array:
        """Of the smooth part of the levels, between all the rows."""
        inputs = _joined(designs, points)
        _, explained = self._against_calls(inputs)
        return self._fit.kernel_.k1(inputs) - explained.T @ explained

    def scatter(self, level: float) -> float:
        """How far one call near this level strays from the smooth part."""
        return float(np.sqrt(self.error(level) ** 2 + self._fit.kernel_.k2.noise_level + _JITTER))

    def error(self, level: float) -> float:
        """The Monte Carlo error of one call near this level."""
        return float(np.median(self.noise[np.argsort(abs(self._levels - level))[:10]]))

    def value(self, level: Any) -> Any:
        raw = self._centre + self._spread * level
        if self.tuning.log:
            return np.maximum(np.exp(np.minimum(raw, 700)) - self._shift, 0)
        return raw

    def slope(self, level: Any) -> Any:
        """Of the value against the level."""
        growth = self.value(level) + self._shift if self.tuning.log else np.ones_like(level)
        return self._spread * growth

    def _against_calls(self, inputs: Array) -> tuple[Array, Array]:
        cross = self._fit.kernel_.k1(inputs, self._inputs)
        return cross, solve_triangular(self._fit.L_, cross.T, lower=True, check_finite=False)

    def likeliest(self) -> tuple[float, Tuning]:
        """The log likelihood of the values themselves, so that the scales can be compared."""
        count = len(self._levels)
        rows = np.linspace(0, count - 1, min(count, _MOST_TO_TUNE)).astype(int)
        fit = self._regressor(self.tuning.kernel, rows, optimizer=_most_probable)
        likelihood = fit.log_marginal_likelihood_value_ - np.log(self._slopes[rows]).sum()
        return likelihood, Tuning(self.tuning.log, fit.kernel_)

    def _regressor(self, kernel: Kernel, rows: Any, optimizer: Any) -> GaussianProcessRegressor:
        noise = self.noise[rows] ** 2 + _JITTER
        regressor = GaussianProcessRegressor(kernel, alpha=noise, optimizer=optimizer)
        with warnings.catch_warnings():
            warnings.simplefilter("ignore", ConvergenceWarning)  # an idle input ends at its bound
            return regressor.fit(self._inputs[rows], self._levels[rows])


def _joined(designs: Array, points: Array) -> Array:
    """A part without columns gets one of zeros."""
    parts = [own if own.shape[1] else np.zeros((len(own), 1)) for own in (designs, points)]
    return np.hstack(parts)


def _most_probable(objective: Any, start: Array, bounds: Array) -> tuple[Array, float]:
    """The length scales lie between the amplitude and the noise, all as logarithms."""

    def with_prior(theta: Array) -> tuple[float, Array]:
        value, gradient = objective(theta)
        offsets = np.pad((theta[1:-1] - np.log(_LENGTH)) / _LENGTH_SPREAD, 1)
        return value + offsets @ offsets / 2, gradient + offsets / _LENGTH_SPREAD

    options = {"maxfun": 60, "ftol": 1e-4}
    result = minimize(with_prior, start, jac=True, bounds=bounds, options=options)
    return result.x, result.fun
