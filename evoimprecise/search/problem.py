"""A study as a pymoo problem."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from pymoo.core.problem import Problem as PymooProblem

from evoimprecise.model.variables import Design
from evoimprecise.search.ledger import Ledger
from evoimprecise.study.evaluator import Cache, Resources
from evoimprecise.study.study import Study
from evoimprecise.uncertainty.fitness import Array

_FAR = 1e100


class Problem(PymooProblem):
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
        self._attach(Ledger(study._pinned(**settings), objectives, Resources(cache, client)))

    def design(self, x: Array) -> Design:
        """The design that a row of X stands for."""
        variables = self._ledger.study.variables.items()
        return {name: each.nearest(v) for (name, each), v in zip(variables, x, strict=True)}

    @classmethod
    def _on(cls, ledger: Ledger) -> "Problem":
        problem = cls.__new__(cls)
        problem._attach(ledger)
        return problem

    def _attach(self, ledger: Ledger) -> None:
        self._ledger = ledger
        low, high = self._bounds()
        PymooProblem.__init__(
            self,
            n_var=len(low),
            n_obj=len(ledger.objectives),
            n_ieq_constr=int(bool(ledger.study._definition.constraints)),
            xl=low,
            xu=high,
        )

    def _bounds(self) -> Array:
        return np.reshape([v.bounds for v in self._ledger.study.variables.values()], (-1, 2)).T

    def _encode(self, designs: Sequence[Design]) -> Array | None:
        variables = self._ledger.study.variables.items()
        return np.array([[each.coordinate(d[name]) for name, each in variables] for d in designs])

    def _evaluate(self, X: Array, out: dict[str, Any], *args: Any, **kwargs: Any) -> None:
        designs = [self.design(x) for x in X]
        policies = self._ledger.assess(designs)
        midpoints = np.full((len(X), self.n_obj), _FAR)
        for row, policy in zip(midpoints, policies, strict=True):
            if policy.objectives:
                row[:] = [fitness.midpoint for (fitness,) in self._ledger.minimised([policy])]
        out["F"] = np.nan_to_num(midpoints, nan=_FAR, posinf=_FAR, neginf=-_FAR)
        out["X"] = self._encode(designs)
        out["policy"] = policies
        if self.n_ieq_constr:
            out["G"] = np.array([policy.violation for policy in policies])
