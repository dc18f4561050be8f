"""The default search beside stock NSGA-II, Optuna and random search, on the same budgets.

The peers are given what they could not know: each design's true loss as one number. As here, a
design that breaks a rule costs NSGA-II and random search no budget. Optuna is not a dependency;
`pip install optuna` adds its column. It all takes about an hour.
"""

from collections.abc import Callable
from importlib.util import find_spec
from typing import Any

import numpy as np
from pymoo.algorithms.moo.nsga2 import NSGA2
from pymoo.core.problem import ElementwiseProblem
from pymoo.core.termination import NoTermination

import evoimprecise as evo
from experiments.output import table
from experiments.plans.allocation import allocation
from experiments.plans.plan import Array, Plan
from experiments.plans.proof_tests import coupled, separate
from experiments.plans.valleys import valleys

SEEDS = range(10)
MOST_TRIES = 10  # times the budget, with the designs that break a rule
PLANS: dict[str, tuple[Callable[[], Plan], int]] = {
    "12 test intervals": (lambda: separate(12), 1000),
    "40 test intervals": (lambda: separate(40), 1000),
    "30 coupled intervals": (coupled, 1000),
    "Fyffe's allocation": (allocation, 2500),
    "6 variables, many valleys": (lambda: valleys(6), 1000),
}


class Peer(ElementwiseProblem):
    """A plan as the peers see it. It counts the designs, and keeps the least loss."""

    def __init__(self, plan: Plan, budget: int) -> None:
        self.plan, self.definition = plan, plan.study.resolved.definition
        self.left, self.tries, self.best = budget, MOST_TRIES * budget, np.inf
        low, high = np.transpose([each.bounds for each in self.definition.variables.values()])
        super().__init__(n_var=len(low), n_obj=1, n_ieq_constr=1, xl=low, xu=high)

    @property
    def spent(self) -> bool:
        return self.left <= 0 or self.tries <= 0

    def run(self, x: Array) -> tuple[float, float]:
        """The loss, and how far the rules are broken."""
        variables = self.definition.variables.items()
        design = {name: each.nearest(own) for (name, each), own in zip(variables, x, strict=True)}
        broken, loss = self.definition.rule_violation(design), self.plan.ratio(design)
        if not self.spent and not broken:
            self.left, self.best = self.left - 1, min(self.best, loss)
        self.tries -= 1
        return min(loss, 1e9), broken

    def _evaluate(self, x: Array, out: dict[str, Any], *args: Any, **kwargs: Any) -> None:
        out["F"], out["G"] = self.run(x)


def ours(plan: Plan, budget: int, seed: int) -> float:
    run = evo.optimize(plan.study, budget=budget, seed=seed, cache=False)
    return plan.ratio(evo.choose(run).design)


def stock(plan: Plan, budget: int, seed: int) -> float:
    peer = Peer(plan, budget)
    algorithm = NSGA2().setup(peer, termination=NoTermination(), seed=seed)
    while not peer.spent:
        algorithm.next()
    return peer.best


def at_random(plan: Plan, budget: int, seed: int) -> float:
    peer, random = Peer(plan, budget), np.random.default_rng(seed)
    while not peer.spent:
        peer.run(list(peer.definition.space.random(random).values()))
    return peer.best


def by_optuna(plan: Plan, budget: int, seed: int) -> float:
    """Its default sampler, TPE, for `budget` trials."""
    import optuna

    peer = Peer(plan, budget)

    def objective(trial: Any) -> float:
        x = [
            trial.suggest_int(name, *map(int, each.bounds))
            if each.integer
            else trial.suggest_float(name, *each.bounds)
            for name, each in peer.definition.variables.items()
        ]
        loss, broken = peer.run(x)
        return 1e9 * (1 + broken) if broken else loss

    optuna.logging.set_verbosity(optuna.logging.ERROR)
    optuna.create_study(sampler=optuna.samplers.TPESampler(seed=seed)).optimize(objective, budget)
    return peer.best


def optuna_seeds(plan: Plan) -> range:
    """With tens of variables, one run takes minutes."""
    return range(3 if len(plan.study.resolved.definition.variables) <= 12 else 1)


def main() -> None:
    searches = {"default": ours, "stock NSGA-II": stock, "random": at_random}
    searches |= {"Optuna": by_optuna} if find_spec("optuna") else {}
    rows = []
    for name, (make, budget) in PLANS.items():
        plan, row = make(), [name, budget]
        for search in searches.values():
            seeds = optuna_seeds(plan) if search is by_optuna else SEEDS
            row.append(round(float(np.median([search(plan, budget, seed) for seed in seeds])), 3))
        rows.append(row)
    table("search_peers", ("study", "budget", *searches), rows)
