"""The one value that a parameter gets where its imprecision is set aside."""

import math
from collections import defaultdict
from collections.abc import Mapping, Sequence

import numpy as np

from evoimprecise.errors import InputError
from evoimprecise.study.parameters import Parameter
from evoimprecise.uncertainty.evidence import Evidence
from evoimprecise.uncertainty.fits import Fit
from evoimprecise.uncertainty.opinions import Opinion
from evoimprecise.uncertainty.sources import by


def nominal_values(
    parameters: Mapping[str, Parameter],
    evidence: Evidence,
    opinions: Sequence[Opinion],
    fits: Sequence[Fit],
) -> dict[str, float]:
    """Each parameter's own, or else its estimate, or else the centre of its evidence."""
    values, known = {}, set(evidence.names)
    rows = by(opinions, lambda row: row.parameter)
    for name, parameter in parameters.items():
        if parameter.nominal is not None:
            values[name] = parameter.nominal
        elif name in known:
            boxes = evidence.marginal(name).bounded()
            value = _estimate(name, rows.get(name, []), fits)
            if value is None:
                value = np.average((boxes.low + boxes.high)[:, 0] / 2, weights=boxes.mass)
            elif parameter.combine == "dempster":  # which may have ruled the estimate out
                value = np.clip(value, boxes.low.min(), boxes.high.max())
            values[name] = float(value)
        else:
            raise InputError(
                f"the parameter {name} has neither evidence nor a nominal value; give it a row in "
                "the experts' table, or intervals, or nominal."
            )
    for name, scale in _best_scales(values, fits).items():
        if parameters[name].nominal is None:
            values[name] = scale
            if parameters[name].combine == "dempster":
                boxes = evidence.marginal(name)
                values[name] = float(np.clip(scale, boxes.low.min(), boxes.high.max()))
    return values


def _estimate(name: str, opinions: list[Opinion], fits: Sequence[Fit]) -> float | None:
    """The records' fit, or else the mean of the values that the experts call typical."""
    said = [(fit.estimates[name], fit.weight) for fit in fits if name in fit.estimates]
    rows = [row for row in opinions if row.weight != 0]
    if all(row.typical is not None for row in rows) or any(r.best is not None for r in rows):
        said = said or [(r.typical, r.weight or 1) for r in rows if r.typical is not None]
    if not said:
        return None
    return math.fsum(x * weight for x, weight in said) / math.fsum(w for _, w in said)


def _best_scales(nominal: Mapping[str, float], fits: Sequence[Fit]) -> dict[str, float]:
    """Where the nominal shape is not the fitted one, the scale that fits best with it."""
    scales, weights = defaultdict(list), defaultdict(list)
    for fit in fits:
        if (best := fit.best_scales) and nominal[best.shape] != fit.estimates.get(best.shape):
            scales[best.scale].append(best.at(nominal[best.shape]))
            weights[best.scale].append(fit.weight)
    return {name: float(np.average(own, weights=weights[name])) for name, own in scales.items()}
