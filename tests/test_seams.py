"""A search and an evaluator added as docs/developing.md says."""

import sys
from types import SimpleNamespace

import numpy as np

import evoimprecise as evo
from evoimprecise.algorithms import ALGORITHMS, Algorithm
from evoimprecise.assessment import estimator
from evoimprecise.propagation.evaluator import Evaluator
from evoimprecise.search.driver import Search


class EvenAges(Search):
    def ask(self):
        age = 2 * (len(self.evaluated.generations) + 1)
        return [{"age": age}] if age <= 12 else []


class ClosedForm(Evaluator):
    version = "closed form 1"

    def statistics(self, designs, points):
        age = np.array([[design["age"]] for design in designs])
        scale = (
            points[:, 0] if self.model.names else np.full(len(points), self.model.exact["scale"])
        )
        risk = 1 - np.exp(-((age / scale) ** 2))
        values = np.stack([(2 + 9 * risk) / age, risk], axis=1)
        return values, np.zeros_like(values)


def test_a_new_search(part, monkeypatch):
    monkeypatch.setitem(sys.modules, "evoimprecise.search.even", SimpleNamespace(EvenAges=EvenAges))
    monkeypatch.setitem(ALGORITHMS, "even", Algorithm("even:EvenAges"))
    run = evo.optimize(evo.load_study(part), algorithm="even", budget=4)
    assert [policy.design["age"] for policy in run.policies] == [2, 4, 6, 8]


def test_a_new_evaluator_has_its_own_cache_and_no_noise(part, monkeypatch):
    study = evo.load_study(part)
    evo.optimize(study, cache="cache")
    monkeypatch.setattr(estimator, "EVALUATORS", [ClosedForm, *estimator.EVALUATORS])
    run, again = (evo.optimize(study, cache="cache") for _ in range(2))
    assert (run.simulated, again.simulated, run.criteria.exact) == (12, 0, True)
    (policy,) = (each for each in run.policies if each.design["age"] == 9)
    assert policy.reported["risk"].support[1] == 1 - np.exp(-1)
    assert policy.reported["risk"].std_error == 0
