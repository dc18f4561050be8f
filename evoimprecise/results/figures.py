"""A number as people read it."""

import math


def figure(value: float, digits: int = 4) -> str:
    """261,120 or 0.001933."""
    if 10 ** (digits - 1) <= abs(value) < 1e12:
        return f"{value:,.0f}"
    return f"{value + 0.0:,.{digits}g}" if math.isfinite(value) else str(value)
