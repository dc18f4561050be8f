"""A study as a pymoo problem."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from pymoo.core.problem import Problem as PymooProblem

from evoimprecise.assessment.workbench import Cache, Workbench
from evoimprecise.reading.study import Study
from evoimprecise.search.ledger import Ledger
from evoimprecise.study.variables import Design, coordinates
from evoimprecise.uncertainty.fitness import Array

_FAR = 1e100


class LedgerProblem(PymooProblem):
    """pymoo's view of a ledger. X holds each variable's coordinate."""

    def __init__(self, ledger: Ledger) -> None:
        self.ledger = ledger
        low, high = self._bounds()
        super().__init__(
            n_var=len(low),
            n_obj=len(ledger.criteria.objectives),
            n_ieq_constr=1 if ledger.definition.constraints else 0,
            xl=low,
            xu=high,
        )

    def design(self, x: Array) -> Design:
        """The design that a row of X stands for."""
        variables = self.ledger.definition.variables.items()
        return {name: each.nearest(v) for (name, each), v in zip(variables, x, strict=True)}

    def _bounds(self) -> Array:
        return np.reshape([v.bounds for v in self.ledger.definition.variables.values()], (-1, 2)).T

    def _snapped(self, designs: Sequence[Design]) -> Array | None:
        """The rows that replace X, so that X lies on the grid."""
        return coordinates(self.ledger.definition.variables, designs)

    def _evaluate(self, X: Array, out: dict[str, Any], *args: Any, **kwargs: Any) -> None:
        designs = [self.design(x) for x in X]
        policies = self.ledger.assess(designs)
        midpoints = np.full((len(X), self.n_obj), _FAR)
        for row, policy in zip(midpoints, policies, strict=True):
            if policy.objectives:
                row[:] = [
                    fitness.midpoint for (fitness,) in self.ledger.criteria.minimised([policy])
                ]
        out["F"] = np.nan_to_num(midpoints, nan=_FAR, posinf=_FAR, neginf=-_FAR)
        out["X"] = self._snapped(designs)
        out["policy"] = policies
        if self.n_ieq_constr:
            out["G"] = np.array([policy.violation for policy in policies])


class Problem(LedgerProblem):
    """For `pymoo.optimize.minimize`, together with `Survival`.

    X holds the variables in the study's order and units, a category as its position, and is
    moved to the nearest design when evaluated. Each individual gets a "policy" with the design
    and its fitnesses. F holds their midpoints, negated if maximised, for pymoo's display and
    termination only.
    """

    def __init__(
        self,
        study: Study,
        *,
        objectives: Sequence[str] | None = None,
        cache: Cache = True,
        client: Any = None,
        **settings: Any,
    ) -> None:
        bench = Workbench.of(study.case.with_settings(**settings), cache, client)
        super().__init__(Ledger(bench, objectives))
