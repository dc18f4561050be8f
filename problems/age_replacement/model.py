"""Age replacement of a Weibull part. By the renewal-reward theorem, the long-run cost rate is
a cycle's expected cost over its expected length."""

import numpy as np
from scipy.special import gamma, gammainc

from evoimprecise import InputError, Inputs, Random


def simulate(x: Inputs, random: Random) -> dict[str, float]:
    for name in ("age", "scale", "shape", "cost_preventive", "cost_failure"):
        if not x[name] > 0:
            raise InputError(f"{name} is {x[name]:g}; it must be positive.")
    hazard = (x.age / x.scale) ** x.shape
    survival = np.exp(-hazard)
    cost = x.cost_preventive * survival + x.cost_failure * (1 - survival)
    length = x.scale * gamma(1 + 1 / x.shape) * gammainc(1 / x.shape, hazard)
    return {"cost_rate": cost / length}
