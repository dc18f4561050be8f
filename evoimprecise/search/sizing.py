"""How many designs a search will evaluate."""

import math
from itertools import chain, islice

import numpy as np

from evoimprecise.errors import InputError
from evoimprecise.propagation.points import SamplingPlan
from evoimprecise.propagation.shared import shared_points
from evoimprecise.study import limits
from evoimprecise.study.definition import StudyDefinition
from evoimprecise.study.settings import Settings
from evoimprecise.study.variables import Design

_FEW_VARIABLES, _FEW_WORDS = 4, 64
_ONE_VARIABLE, _FROM_PARTS = 240, 160
_MOST_SWEEPS, _USUAL_MOVES = 200, 40


def is_default_search(settings: Settings) -> bool:
    """Whether the user has left both the algorithm and its generations to us."""
    return settings.algorithm == Settings().algorithm and not settings.generations


def is_small(definition: StudyDefinition) -> bool:
    """Whether a sweep has so few designs that they can all be policies."""
    free = [each for each in definition.variables.values() if each.count != 1]
    words = sum(each.count or 0 for each in free if each.categorical)
    return len(free) <= _FEW_VARIABLES and words <= _FEW_WORDS


def usual_designs(definition: StudyDefinition, started: bool = False) -> int:
    """How many policies the default search explores. A simulation needs few if `started` from its
    solved parts."""
    if sum(each.count != 1 for each in definition.variables.values()) == 1:
        return _ONE_VARIABLE
    return _FROM_PARTS if started else limits.USUAL_DESIGNS


def most_designs(definition: StudyDefinition) -> int:
    """The budget. Without one, the default search has an effort that grows with the variables."""
    settings = definition.settings
    if settings.budget or settings.generations or settings.search.lists_all:
        return settings.budget or limits.DESIGNS
    variables = definition.variables.values()
    sweep = sum(2 + (each.count or 0) // 8 * each.categorical for each in variables)
    return min(limits.USUAL_DESIGNS + _MOST_SWEEPS * sweep, limits.DESIGNS)


def swept_designs(definition: StudyDefinition) -> int:
    """About how many designs refinement runs at a single point, beside the policies."""
    if is_small(definition) or definition.space.size <= limits.USUAL_DESIGNS:
        return 0
    return _USUAL_MOVES * len(definition.variables)


def planned_designs(definition: StudyDefinition, plan: SamplingPlan) -> int:
    """About how many policies the search will have. Refuses a job past the limits."""
    settings, space = definition.settings.completed(), definition.space.size
    ends_itself = not (settings.generations or settings.search.lists_all)
    most = settings.budget or (limits.USUAL_DESIGNS if ends_itself else limits.DESIGNS)
    if settings.search.lists_all:
        real = [name for name, each in definition.variables.items() if each.count is None]
        if real and space == math.inf:
            raise InputError(f"exhaustive search cannot list the real {real[0]}; give it a step.")
        limits.check_limit("designs", space, limits.DESIGNS, "use nsga2 or a coarser grid")
        if space > most:
            raise InputError(f"the budget is {most:,}, and exhaustive search needs {space:,}.")
    elif settings.generations:
        most = min(most, settings.generations * (settings.population or 1))
    designs = int(min(most, space))
    limits.check_limit(
        "values to keep (designs x objectives x shared points)",
        designs * len(definition.objectives) * len(shared_points(plan).points),
        limits.FOCAL_INTERVALS,
        "lower the budget or samples",
    )
    focal = designs * len(definition.objectives) * len(plan.boxes)
    limits.check_limit(
        "focal intervals (designs x objectives x boxes)",
        focal,
        limits.FOCAL_INTERVALS,
        "lower the budget or listed_boxes",
    )
    return designs


def trial_designs(definition: StudyDefinition, count: int, seed: int) -> list[Design]:
    """Designs that meet the rules: the first of the grid, where faults are common, and others."""
    generator = np.random.default_rng(seed)
    drawn = (definition.space.random(generator) for _ in range(1000))
    listable = definition.space.size <= limits.DESIGNS
    first = islice(definition.space.designs(), 1) if listable else ()
    allowed = (each for each in chain(first, drawn) if not definition.rule_violation(each))
    return list(islice(allowed, count))
