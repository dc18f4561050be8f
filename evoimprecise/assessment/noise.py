"""Whether an error of 0 can be taken at its word."""

from evoimprecise.assessment.estimator import Estimator
from evoimprecise.errors import ModelError
from evoimprecise.models.randomness import may_draw, seeds_itself
from evoimprecise.results.worst_cases import Noise
from evoimprecise.study.variables import Design

_TRIAL_HISTORIES = 16


def noise_of(estimator: Estimator, design: Design) -> Noise:
    """From the estimates so far, of which one is this design's."""
    if any(estimate.std_error.any() for estimate in estimator.estimates.values()):
        return "random"
    code = estimator.model.code
    if not estimator.exact:
        return "seeded" if seeds_itself(code) else "random" if may_draw(code) else "formula"
    if estimator.histories.count > 1 or not may_draw(code):
        return "formula"
    point = estimator.plan.boxes.bounded().high[:1]
    try:
        _, errors = estimator.with_histories(_TRIAL_HISTORIES).values_at([design], point)
    except ModelError:  # it is written for one history
        return "formula"
    return "one history" if errors.any() else "formula"
