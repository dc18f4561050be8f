"""What to tell a user of a fit: a law that does not suit, or a value that the records dispute."""

import math
from collections.abc import Callable
from functools import partial

import numpy as np

from evoimprecise.study.fitting.life_fits import FreeLife, KnownScale, KnownShape, LifeFit
from evoimprecise.uncertainty.fitness import Array, Interval
from evoimprecise.uncertainty.fits import Fit
from evoimprecise.uncertainty.goodness import misfit
from evoimprecise.uncertainty.likelihood import cumulative_hazard
from evoimprecise.uncertainty.lives import Lives

_MUCH_WIDER = 2


def on_life(fit: Fit, life: LifeFit) -> list[str]:
    """The law is judged at its best, with both parameters fitted."""
    likelihood = life.likelihood
    if not (peak := likelihood.peak):
        return []
    hazard = partial(cumulative_hazard, fit.law, location=peak.location, log_spread=peak.log_spread)
    notes = on_law(fit, likelihood.lives, hazard)
    if isinstance(life, KnownShape):
        notes += _on_shape(fit, life)
    elif isinstance(life, KnownScale):
        assert life.scale.value is not None
        low, high = own = life.as_scales(likelihood.locations).intervals[-1]
        if not low <= life.scale.value <= high:
            notes.append(_disputed(fit, fit.given, own))
    if not fit.ridge and not isinstance(life, KnownScale) and _is_loose(fit, life):
        notes.append(
            f"The answer allows for pairs of {life.scale.name} and {life.shape.name} that the "
            f"records in {fit.source} rule out, so the bounds are wider than they need be, and "
            "the recommendation may be too cautious. To tighten them, remove the experts' rows "
            f"on {life.scale.name}, and give the records the reliability 1."
        )
    return notes


def on_law(fit: Fit, lives: Lives, hazard: Callable[[Array], Array]) -> list[str]:
    if not (worst := misfit(lives, hazard)):
        return []
    start, end = (f"{float(f'{age:.3g}'):,g}" for age in worst[:2])
    remedy = "Try another law, or fit each failure mode or batch apart, with failed or where."
    if fit.law == "exponential":
        remedy = 'The rate changes with age; try law = "weibull".'
    return [
        f"The {fit.law} law does not fit the records in {fit.source}: between the ages "
        f"{start} and {f'{end} {fit.time_unit}'.strip()} they have {worst.seen:,.0f} "
        f"failure{'' if round(worst.seen) == 1 else 's'}, where it expects {worst.expected:,.1f}. "
        f"The bounds assume the law, and may well miss the truth. {remedy}"
    ]


def _on_shape(fit: Fit, life: KnownShape) -> list[str]:
    name = life.shape.name
    low, high = own = life.as_shapes(life.likelihood.spreads).intervals[-1]
    given = life.shape.stated or ((life.middle, life.middle),)
    if outside := [(a, b) for a, b in dict.fromkeys(given) if b < low or high < a]:
        said = (f"= {a:g}" if a == b else f"in [{a:g}, {b:g}]" for a, b in outside[:3])
        return [_disputed(fit, f"{name} {' and '.join(said)}", own)]
    if life.shapes[-1] - life.shapes[0] > high - low:
        return [
            f"The experts' {fit.given} is taken as it is, though the records in {fit.source} alone "
            f'put it in [{low:.3g}, {high:.3g}] at 95%. Give {name} combine = "dempster" to use '
            "both, which would narrow the bounds."
        ]
    return []


def _disputed(fit: Fit, given: str, own: Interval) -> str:
    return (
        f"The records in {fit.source} dispute {given}: alone, they put it in "
        f"[{own[0]:.4g}, {own[1]:.4g}] at 95%. The bounds assume what was given, and may miss "
        "the truth; check that value, or remove it and let the records decide."
    )


def _is_loose(fit: Fit, life: LifeFit) -> bool:
    """Whether the widest box says much less of the share failed at the pivot than the records."""
    ridge, corners = life.ridge(), life.corners(fit)
    if not ridge or not corners or not (life.scale.stated or fit.reliability < 1):
        return False
    reference = life.log_spread(ridge.reference)
    if isinstance(life, FreeLife):
        low, high = life.likelihood.levels(ridge.pivot, reference).intervals[-1]
    else:
        low, high = life.likelihood.locations_at(reference).intervals[-1]
    with np.errstate(all="ignore"):
        locations, log_spreads = np.transpose(corners)
        reach = np.ptp((locations - ridge.pivot) / np.exp(log_spreads))
    return bool(reach > _MUCH_WIDER * (high - low) / math.exp(reference))
