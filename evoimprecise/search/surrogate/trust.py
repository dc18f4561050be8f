"""Judges the surrogate by the calls that it predicted before they were made."""

from collections.abc import Sequence

import numpy as np

from evoimprecise.results.calls import Call
from evoimprecise.results.surrogate import Doubt, Validation
from evoimprecise.search.surrogate.optimum import Optimum, PredictedProblem
from evoimprecise.search.surrogate.predictor import Predictor
from evoimprecise.search.surrogate.scan import Line

# Past both of these shares, of the regret and of the objective's value, an error is a doubt.
_TOLERATED = {"jump": (0.05, 0.003), "miss": (0.25, 0.03), "spread": (0.08, 0.005)}


class Trials:
    """Each call with what was predicted for it."""

    def __init__(self, names: Sequence[str]) -> None:
        self.names = names
        self._rows: list[tuple[Call, list[float]]] = []

    def add(self, predictor: Predictor, calls: Sequence[Call]) -> None:
        """The predictor must not have seen these calls."""
        for call in calls:
            if not call.failure:
                predicted = predictor.grid([call.request.design], np.array([call.request.point]))
                self._rows.append((call, predicted[0, :, 0].tolist()))

    def validation(self, decisive: int) -> dict[str, Validation]:
        """The last `decisive` calls are those that test the fit behind the answer."""
        found = {}
        for q, name in enumerate(self.names if self._rows else ()):
            rows = [(own[q], call.values[q], call.errors[q]) for call, own in self._rows]
            predicted, observed, errors = np.array(rows[-decisive:]).T
            # The noise's own mean square is known only to sqrt(2 / n) of itself.
            noise = (errors**2).sum() + 2 * np.sqrt(2 * (errors**4).sum())
            miss = np.sqrt(max(((observed - predicted) ** 2).sum() - noise, 0) / len(errors))
            found[name] = Validation(rows, len(errors), float(miss))
        return found


def doubts(
    problem: PredictedProblem,
    optimum: Optimum,
    validation: dict[str, Validation],
    scan: tuple[Sequence[Line], Sequence[Call]],
) -> list[Doubt]:
    """At most one for each objective that takes part in the choice."""
    found, (lines, calls) = [], scan
    for j, name in enumerate(problem.criteria.objectives):
        if not optimum.factor[j]:
            continue
        column = list(problem.criteria.definition.objectives).index(name)
        regret = float(optimum.regret[0] / optimum.factor[j])
        scales = np.array([regret, abs(optimum.values[0, j]).mean()])
        errors = [Doubt(name, "jump", own.jump(calls, column), own.variable) for own in lines]
        errors.sort(key=lambda doubt: -doubt.size)
        if name in validation:
            errors.append(Doubt(name, "miss", validation[name].miss))
        errors.append(Doubt(name, "spread", _spread(problem, optimum, j, column)))
        found += [own for own in errors if own.size > max(scales * _TOLERATED[own.kind])][:1]
    return found


def _spread(problem: PredictedProblem, optimum: Optimum, objective: int, column: int) -> float:
    """The standard deviation of the leader's regret in one objective."""
    predictor, shared = problem.predictor, problem.shared
    process, count = predictor.processes[column], len(optimum.worst)
    designs = [*[optimum.leader] * count, *optimum.best[objective, optimum.worst]]
    points = shared.points[np.tile(optimum.worst, 2)]
    inputs = predictor.scales.of_designs(designs), predictor.scales.of_points(points)
    weights = np.append(shared.boxes.mass, -shared.boxes.mass)
    weights *= process.slope(process.pairs(*inputs)[0])
    return float(np.sqrt(max(weights @ process.covariance(*inputs) @ weights, 0)))
