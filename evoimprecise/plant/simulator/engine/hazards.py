"""The laws at an age: failure rates, and the life that is left."""

import math

from ..memory import EXPONENTIAL, FIXED, LOGNORMAL, WEIBULL, Record
from .draws import exponential, standard
from .routine import routine, subroutine


@routine
def _gamma_hazard(shape: float, x: float) -> float:
    """-log of the upper incomplete gamma ratio (Abramowitz and Stegun 6.5.29 and 6.5.31)."""
    log_front = shape * math.log(x) - x - math.lgamma(shape)
    if x < shape + 1:
        term = total = 1 / shape
        while term > 1e-16 * total:
            shape += 1
            term *= x / shape
            total += term
        return -math.log1p(-total * math.exp(log_front))
    tail = 0.0
    for n in range(int(12 + 100 / x + 2 * math.sqrt(shape)), 0, -1):
        tail = n * (n - shape) / (x + 2 * n + 1 - shape - tail)
    return math.log(x + 1 - shape - tail) - log_front


@routine
def _normal_hazard(z: float) -> float:
    if z < 0:
        return -math.log1p(-math.erfc(-z / math.sqrt(2)) / 2)
    if z < 35:
        return -math.log(math.erfc(z / math.sqrt(2)) / 2)
    return z * z / 2 + math.log(z * math.sqrt(2 * math.pi)) + 1 / (z * z)


@subroutine
def _cumulative_hazard(law: Record, age: float) -> float:
    x = age / law.scale
    if law.kind == WEIBULL:
        return x**law.shape
    if law.kind == LOGNORMAL:
        return _normal_hazard(math.log(x) / max(law.shape, 1e-9))
    return _gamma_hazard(law.shape, x)


@routine
def failure_rate(law: Record, age: float) -> float:
    age -= law.location
    if age < 0 < law.location:
        return 0.0
    if law.kind == FIXED or law.kind == EXPONENTIAL or law.scale == math.inf:
        return 1 / law.scale
    age = max(age, 1e-12 * law.scale)
    step = 1e-6 * age
    return (_cumulative_hazard(law, age + step) - _cumulative_hazard(law, age)) / step


@subroutine
def life_left(law: Record, age: float, key: int) -> float:
    """Given survival to an age above 0: the time until the hazard has grown by a unit draw."""
    age -= law.location
    if age <= 0:
        return law.scale * standard(law, key) - age
    if law.kind == FIXED or law.kind == EXPONENTIAL or law.scale == math.inf:
        return law.scale * exponential(key, 0)
    target = _cumulative_hazard(law, age) + exponential(key, 0)
    if law.kind == WEIBULL:
        return max(law.scale * target ** (1 / law.shape) - age, 0.0)
    low, high = 0.0, law.scale
    while high < 1e300 and _cumulative_hazard(law, age + high) < target:
        low, high = high, 2 * high
    for _ in range(100):
        middle = (low + high) / 2
        if high - low < 1e-7 * high:
            break
        if _cumulative_hazard(law, age + middle) < target:
            low = middle
        else:
            high = middle
    return (low + high) / 2
