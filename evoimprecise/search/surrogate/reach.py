"""What the surrogate can serve, and how it divides its calls. This loads no scikit-learn."""

from dataclasses import dataclass

from evoimprecise.algorithms import SURROGATE
from evoimprecise.errors import InputError
from evoimprecise.propagation.points import SamplingPlan
from evoimprecise.study.definition import StudyDefinition

COMFORTABLE, MOST_INPUTS = 15, 20  # variables and imprecise parameters
_MOST_WORDS = 30
REPEATS = 8  # calls of a noisy model at the point where a limit binds
FEARED = 4  # further points at which a limit is tried
_ROUNDS = 2  # the fewest between the first calls and the last
_OTHERWISE = "or leave out --calls for the usual search"


@dataclass(frozen=True)
class Shares:
    """The calls spread over everything, those that look for a jump, and the recommendation's."""

    first: int
    scan: int
    bounds: int
    limits: int  # for one design

    @property
    def kept(self) -> int:
        """A design that misses a limit needs another test."""
        return self.bounds + 2 * self.limits


def inputs(definition: StudyDefinition) -> int:
    varying = sum(each.count != 1 for each in definition.variables.values())
    return varying + len(definition.evidence.names)


def shares(definition: StudyDefinition, boxes: int, calls: int, noisy: bool) -> Shares:
    parameters, sides = len(definition.evidence.names), 2 * len(definition.objectives)
    limits = sum(not each.rule for each in definition.constraints)
    return Shares(
        first=max(8 * ((3 * (inputs(definition) + _words(definition)) + 7) // 8), 16),
        scan=1 + 4 * sum(each.values is None for each in definition.variables.values()),
        bounds=max(min(sides * boxes, calls // 4, 96), sides),
        limits=limits * (1 + parameters + FEARED * bool(parameters) + REPEATS * noisy),
    )


def obstacle(definition: StudyDefinition) -> str:
    """Why no number of calls would do; empty if there is no such reason."""
    if inputs(definition) == len(definition.evidence.names):
        return "the study has one design only, so there is nothing to search; use evaluate"
    if inputs(definition) > MOST_INPUTS:
        return (
            f"{inputs(definition)} variables and imprecise parameters are beyond the surrogate, "
            f"which serves about {COMFORTABLE} and takes {MOST_INPUTS} at most. Fix some, "
            f"{_OTHERWISE}"
        )
    if _words(definition) > _MOST_WORDS:
        return (
            f"the categories have {_words(definition)} words in all, and the surrogate takes "
            f"{_MOST_WORDS}. List fewer, {_OTHERWISE}"
        )
    if unbounded := definition.evidence.unbounded:
        return (
            f"the evidence on {unbounded[0]} is unbounded, which the surrogate cannot cover. Give "
            f"it a finite range, {_OTHERWISE}"
        )
    return ""


def fewest_calls(definition: StudyDefinition, plan: SamplingPlan) -> int:
    settings, calls = definition.settings, 1
    while True:
        own = shares(definition, len(plan.boxes), calls, settings.histories > 1)
        if calls >= 1 + own.first + _ROUNDS * 8 + own.scan + own.kept:
            return calls
        calls += 1


def advised_calls(definition: StudyDefinition, plan: SamplingPlan) -> int:
    """About what the experiments needed for each input, rounded up to fifty."""
    each = 20 if definition.settings.histories == 1 and len(definition.objectives) == 1 else 50
    calls = max(each * inputs(definition), 1.5 * fewest_calls(definition, plan))
    return 50 * int(-(-calls // 50))


def check_reach(definition: StudyDefinition, plan: SamplingPlan) -> list[str]:
    """Refuse a study that it cannot serve, and give a warning for one near that."""
    if definition.settings.algorithm != SURROGATE:
        return []
    if reason := obstacle(definition):
        raise InputError(f"{reason}.")
    calls, fewest = definition.settings.calls or 0, fewest_calls(definition, plan)
    if calls < fewest:
        given = f"{calls} calls are too few" if calls else "the surrogate needs a number of calls"
        raise InputError(
            f"{given} for this study; give --calls {fewest} at the very least, and better "
            f"{advised_calls(definition, plan)}."
        )
    if inputs(definition) <= COMFORTABLE:
        return []
    return [
        f"{inputs(definition)} variables and imprecise parameters are more than the "
        f"{COMFORTABLE} or so that the surrogate serves well."
    ]


def check_carrying_on(definition: StudyDefinition, plan: SamplingPlan, spent: int) -> None:
    """A run that has `spent` calls needs room for a new recommendation's, or it would get worse."""
    settings = definition.settings
    calls = asked = settings.calls or 0
    while True:
        own = shares(definition, len(plan.boxes), calls, settings.histories > 1)
        if calls >= spent + 2 + own.scan + own.kept:
            break
        calls += 1
    if calls > asked:
        raise InputError(
            f"this run has made {spent} calls, and {asked} leave too few to test a new "
            f"recommendation; give --calls {calls} or more."
        )


def _words(definition: StudyDefinition) -> int:
    return sum(each.count or 0 for each in definition.variables.values() if each.categorical)
