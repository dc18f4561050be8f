"""From a set of records to bounds on its law's parameters, and to focal boxes."""

import math
from collections.abc import Sequence
from dataclasses import replace
from functools import partial

import numpy as np

from evoimprecise.errors import InputError, at
from evoimprecise.study.fitting import notes
from evoimprecise.study.fitting.known import Known
from evoimprecise.study.fitting.life_fits import FreeLife, KnownScale, KnownShape, LifeFit, within
from evoimprecise.study.record_sets import RecordSet
from evoimprecise.uncertainty.fitness import Array
from evoimprecise.uncertainty.fits import Fit, Survival
from evoimprecise.uncertainty.likelihood import (
    Likelihood,
    Profile,
    cumulative_hazard,
    poisson_limits,
)
from evoimprecise.uncertainty.lives import Lives
from evoimprecise.uncertainty.ridge import Ridge


def fit_together(group: Sequence[tuple[RecordSet, tuple[Known, ...]]]) -> list[Fit]:
    """The fits to sets of records that speak of the same scale, or rate."""
    fits, lives = [], {}
    for number, (records, known) in enumerate(group):
        with at(records.keys.file):
            if records.keys.law == "exponential":
                fits.append(_constant_rate(records, *known))
            else:
                lives[number] = life = _life(records, *known)
                fits.append(_life_fit(records, life))
    ridge = _common_ridge(list(lives.values()), fits) if len(lives) == len(fits) else None
    for number, life in lives.items():
        if ridge and (sides := life.sides(ridge, fits[number].bounds)):
            fits[number] = replace(fits[number], ridge=ridge, sides=sides)
    if ridge and not all(fit.ridge for fit in fits):
        fits = [replace(fit, ridge=None, sides={}) for fit in fits]
    for number, life in lives.items():
        fit, observed = fits[number], life.likelihood.lives
        survival = _survival(observed, life.law.name, life.corners(fit))
        doubts = [*fit.doubts, *notes.on_life(fit, life)]
        fits[number] = replace(fit, survival=survival, doubts=doubts)
    return fits


def _life(records: RecordSet, scale: Known, shape: Known) -> LifeFit:
    """The experts give the shape, unless it is to be combined with the records' own."""
    assert records.lives
    if "likelihood" not in records.memo:
        records.memo["likelihood"] = Likelihood(records.keys.law, records.lives)
    parts = (records.memo["likelihood"], bool(records.keys.mu), scale, shape)
    for own in (shape,) if records.keys.mu else (scale, shape):
        if own.value is not None and not own.value > 0:
            raise InputError(f"{own.name} is {own.value:g}; give a value above 0.")
    if scale.value is not None:
        return KnownScale(*parts)
    if shape.value is not None:
        return KnownShape(*parts)
    tied = shape.group and shape.group == scale.group
    combined = shape.parameter.combine == "dempster" and records.memo["likelihood"].peak
    stated = any(0 < end < math.inf for interval in shape.stated for end in interval)
    return KnownShape(*parts) if stated and not tied and not combined else FreeLife(*parts)


def _life_fit(records: RecordSet, life: LifeFit) -> Fit:
    fit = _fit(records, life.profiles(), {life.scale.name} if life.law.logarithmic else set())
    return replace(fit, given=life.given, best_scales=life.best_scales(fit))


def _common_ridge(lives: Sequence[LifeFit], fits: Sequence[Fit]) -> Ridge | None:
    """There is none if some source, or leftover doubt, gives intervals of the scale itself."""
    first = lives[0]
    alike = len({(life.law, life.shape.name) for life in lives}) == 1
    if not alike or first.scale.stated or any(fit.reliability < 1 for fit in fits):
        return None
    ridges = [ridge for life in lives if (ridge := life.ridge())]
    if len(ridges) < len(lives):
        return None
    pivot = np.average([each.pivot for each in ridges], weights=[f.failures + 1 for f in fits])
    own = first.scale.parameter
    ends = [fit.bounds[first.scale.name][-1] for fit in fits]
    low, high = own.min, own.max
    if own.range and any(first.scale.name in fit.unbounded for fit in fits):
        inner = max(fit.bounds[first.scale.name][0][1] for fit in fits)
        low, high = min(own.range[0], *(a for a, _ in ends)), max(own.range[1], inner)
    return replace(ridges[0], pivot=float(pivot), limits=(low, high))


def _constant_rate(records: RecordSet, known: Known) -> Fit:
    lives = records.lives
    if lives and lives.found.any():
        rate = Likelihood("weibull", lives).locations_at(0).mapped(lambda x: math.exp(-x))
    else:
        rate = poisson_limits(records.failures, records.exposure)
    if records.keys.rate:
        own = rate.mapped(lambda x: x * records.rate_factor)
    else:
        own = rate.mapped(lambda x: 1 / x if x else math.inf)
    fit = _fit(records, {known: own}, {known.name} if records.keys.rate else set())
    if not lives:
        return fit
    rates = (rate.estimate or 0.0, *rate.intervals[-1])
    corners = [(-math.log(each) if each else math.inf, 0.0) for each in rates]
    hazard = partial(np.multiply, rates[0])
    doubts = [*fit.doubts, *(notes.on_law(fit, lives, hazard) if rates[0] else [])]
    return replace(fit, survival=_survival(lives, "weibull", corners), doubts=doubts)


def _fit(records: RecordSet, profiles: dict[Known, Profile], may_be_zero: set[str]) -> Fit:
    bounds, estimates, unbounded = {}, {}, []
    for known, profile in profiles.items():
        name, own = known.name, known.parameter
        open_ends = {math.inf, -math.inf} if name in may_be_zero else {math.inf, 0}
        if open_ends.intersection(profile.intervals[-1]):
            unbounded.append(name)
        with at(name):
            bounds[name] = [within(own, each, open_ends) for each in profile.intervals]
        if profile.estimate is not None and math.isfinite(profile.estimate):
            estimates[name] = min(max(profile.estimate, own.min), own.max)
    return Fit(
        source=records.source,
        law=records.keys.law,
        bounds=bounds,
        estimates=estimates,
        failures=records.failures,
        items=records.items,
        exposure=records.exposure,
        time_unit=records.time_unit,
        survival=None,
        unbounded=unbounded,
        weight=records.keys.weight,
        reliability=records.keys.reliability,
        lives=records.life_count,
        left_out=list(records.left_out),
        doubts=list(records.doubts),
        statuses=records.statuses,
    )


def _survival(lives: Lives, law: str, corners: Sequence[tuple[float, float]]) -> Survival:
    """`corners` are locations and log spreads: the fit's, and then those of the widest box."""
    method = "Turnbull" if lives.found.any() else "Kaplan-Meier"
    if not corners:
        return Survival(*lives.survival(), [], [], [], [], method)
    ages = np.linspace(0, lives.time.max(), 101)
    curves: Array = np.exp([-cumulative_hazard(law, ages, *corner) for corner in corners])
    drawn = (ages, curves[0], curves.min(axis=0), curves.max(axis=0))
    ages_, fitted, least, greatest = (curve.tolist() for curve in drawn)
    return Survival(*lives.survival(), ages_, fitted, least, greatest, method)
