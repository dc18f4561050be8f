"""A random deviate, as its mean and the quantiles that stand for it as evidence."""

import math
from dataclasses import dataclass, replace
from typing import Any

from .document import Element

LEVELS = (0.05, 0.5, 0.95)
_TAIL = 0.001  # what is left out at an end that the law does not bound

ARGUMENTS = {
    "uniform-deviate": (2,),
    "normal-deviate": (2,),
    "lognormal-deviate": (2, 3),
    "gamma-deviate": (2,),
    "beta-deviate": (2,),
}


@dataclass(frozen=True)
class Deviate:
    law: str
    mean: float
    quantiles: tuple[float, ...]
    range: tuple[float, float]

    def at_most(self, limit: float) -> "Deviate":
        quantiles = tuple(min(each, limit) for each in self.quantiles)
        return replace(self, quantiles=quantiles, range=(self.range[0], min(self.range[1], limit)))


def read_deviate(element: Element, numbers: list[float]) -> Deviate:
    try:
        law = _law(element.tag, numbers)
        mean = float(law.mean())
        low, *quantiles, high = law.ppf([_TAIL, *LEVELS, 1 - _TAIL]).tolist()
    except (ArithmeticError, ValueError):
        mean = high = math.nan
    if not math.isfinite(mean + high):
        raise element.error(f"has no distribution with the arguments {numbers}; correct them.")
    if element.tag == "uniform-deviate":
        low, high = numbers
    if element.tag == "normal-deviate" and mean > 0:  # no rate, time or chance is negative
        low, quantiles = max(low, 0.0), [max(each, 0.0) for each in quantiles]
    name = element.tag.removesuffix("-deviate")
    return Deviate(name, mean, tuple(quantiles), (low, max(high, mean)))


def _law(tag: str, numbers: list[float]) -> Any:
    from scipy import stats

    first, second = numbers[:2]
    if tag == "uniform-deviate":
        return stats.uniform(first, second - first)
    if tag == "normal-deviate":
        return stats.norm(first, second)
    if tag == "gamma-deviate":
        return stats.gamma(first, scale=second)
    if tag == "beta-deviate":
        return stats.beta(first, second)
    if len(numbers) == 2:  # the mean and the deviation of the logarithm
        return stats.lognorm(second, scale=math.exp(first))
    sigma = math.log(second) / float(stats.norm.ppf(numbers[2]))  # from the error factor
    return stats.lognorm(sigma, scale=first * math.exp(-sigma * sigma / 2))
