"""A study as a pymoo problem."""

from collections.abc import Sequence
from typing import Any, Unpack

import numpy as np
from pymoo.core.problem import Problem as PymooProblem

from evoimprecise.assessment.context import Cache, RunContext
from evoimprecise.reading.study import Study
from evoimprecise.search import genes
from evoimprecise.search.evaluated import EvaluatedDesigns
from evoimprecise.study.setting_keys import SettingKeys
from evoimprecise.study.variables import Design
from evoimprecise.uncertainty.fitness import Array

_FAR = 1e100


class SearchProblem(PymooProblem):
    """pymoo's view of the evaluated designs. X holds each variable's gene."""

    def __init__(self, evaluated: EvaluatedDesigns) -> None:
        self.evaluated = evaluated
        low, high = self._bounds()
        skipping = (
            evaluated.definition.settings.on_error == "skip"
        )  # a failure counts as infeasible
        super().__init__(
            n_var=len(low),
            n_obj=len(evaluated.criteria.objectives),
            n_ieq_constr=1 if evaluated.definition.constraints or skipping else 0,
            xl=low,
            xu=high,
        )

    def design(self, x: Array) -> Design:
        """Turn a row of X into a design.

        Args:
            x: The row.

        Returns:
            The value of each variable.
        """
        return genes.decoded(self.evaluated.definition.space, x)

    def _bounds(self) -> Array:
        return genes.bounds(self.evaluated.definition.space)

    def _snapped(self, designs: Sequence[Design], X: Array) -> Array | None:
        """The rows that replace X, so that X lies on the grid."""
        return genes.encoded(self.evaluated.definition.space, designs, X)

    def _evaluate(self, X: Array, out: dict[str, Any], *args: Any, **kwargs: Any) -> None:
        out.update(self.results(X, [self.design(x) for x in X]))

    def results(self, X: Array, designs: Sequence[Design]) -> dict[str, Any]:
        """For the package: what pymoo keeps of the individuals that stand for these designs."""
        out: dict[str, Any] = {}
        policies = self.evaluated.assess(designs)
        midpoints = np.full((len(X), self.n_obj), _FAR)
        for row, policy in zip(midpoints, policies, strict=True):
            if policy.objectives:
                row[:] = [
                    fitness.midpoint for (fitness,) in self.evaluated.criteria.minimised([policy])
                ]
        out["F"] = np.nan_to_num(midpoints, nan=_FAR, posinf=_FAR, neginf=-_FAR)
        out["X"] = self._snapped(designs, X)
        out["policy"] = policies
        if self.n_ieq_constr:
            out["G"] = np.array([policy.violation for policy in policies])[:, None]
        return out


class Problem(SearchProblem):
    """A study as a pymoo problem, for `pymoo.optimize.minimize` together with `Survival`.

    X holds the variables in the study's order and units, a category as its position and a log
    variable as its logarithm, and is moved to the nearest design when evaluated. Each individual
    gets a "policy" with the design and its fitnesses. F holds their midpoints, negated if
    maximised, for pymoo's display and termination. With one objective, pymoo's `GA` also picks
    parents by F, and skips `Survival` in its first generation.

    Args:
        study: The study.
        objectives: The names of those to optimise. By default, all.
        cache: Where results are kept for reuse: a folder, True for your own, or False.
        client: A Dask client, to run the model on its workers.
        **settings: Any of the settings that `optimize` lists, in place of the study's.

    Examples:
        >>> import evoimprecise as evo
        >>> problem = evo.Problem(evo.load_study("age_replacement"), cache=False)
        >>> problem.n_var, problem.n_obj, problem.design([500.0])
        (1, 1, {'age': 500.0})
    """

    def __init__(
        self,
        study: Study,
        *,
        objectives: Sequence[str] | None = None,
        cache: Cache = True,
        client: Any = None,
        **settings: Unpack[SettingKeys],
    ) -> None:
        context = RunContext.of(study.resolved.with_settings(**settings), cache, client)
        super().__init__(EvaluatedDesigns(context, objectives))
        self.requires_kwargs = True  # so that pymoo names the algorithm

    def _evaluate(self, X: Array, out: dict[str, Any], *args: Any, **kwargs: Any) -> None:
        if self.n_obj > 1:
            _select_by_front(kwargs.get("algorithm"))
        super()._evaluate(X, out, *args, **kwargs)


def _select_by_front(algorithm: Any) -> None:
    """GA picks parents by a single F, and before it has called Survival. Give it NSGA-II's way."""
    from pymoo.algorithms.moo.nsga2 import binary_tournament
    from pymoo.algorithms.soo.nonconvex.ga import comp_by_cv_and_fitness
    from pymoo.operators.selection.tournament import TournamentSelection

    selection = getattr(getattr(algorithm, "mating", None), "selection", None)
    if getattr(selection, "func_comp", None) is comp_by_cv_and_fitness:
        algorithm.mating.selection = TournamentSelection(func_comp=binary_tournament)
        algorithm.advance_after_initial_infill = True
