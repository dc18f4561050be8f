"""An objective as the figures show it."""

from collections.abc import Sequence

import numpy as np

from evoimprecise.results.policy import Policy
from evoimprecise.results.run import Run
from evoimprecise.results.wording import heading
from evoimprecise.text import surrogate
from evoimprecise.uncertainty.fitness import Array, bounded

MOST_OBJECTIVES = 6  # that get figures of their own


def objective_title(run: Run, name: str) -> str:
    return surrogate.marked(run, heading(name, run.criteria.definition.objectives[name]))


def mean_bounds(policies: Sequence[Policy], name: str, searched: bool = False) -> Array:
    """The mean bounds as (2, policies), with infinite ends drawn at the finite hull."""
    fitnesses = bounded([(p.objectives if searched else p.reported)[name] for p in policies])
    return np.reshape([fitness.mean for fitness in fitnesses], (-1, 2)).T
