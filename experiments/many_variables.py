"""The default search at its default settings, on studies with many variables and known optima.

It takes about half an hour; `many_variables.main(range(1))` gives one seed.
"""

import time
from collections.abc import Callable, Iterable
from functools import partial
from typing import Any

import numpy as np

import evoimprecise as evo
from evoimprecise.assessment.context import RunContext
from evoimprecise.jobs.optimize import prepare
from evoimprecise.search.evaluated import EvaluatedDesigns
from evoimprecise.search.nsga2 import Nsga2Search
from experiments.output import table
from experiments.plans import proof_tests
from experiments.plans.allocation import allocation
from experiments.plans.plan import Plan
from experiments.plans.proof_tests import TWO_EXPERTS, coupled, separate
from experiments.plans.replacements import replacements
from experiments.plans.valleys import valleys

PLANS: dict[str, Callable[[], Plan]] = {
    "5 test intervals": partial(separate, 5),
    "5, from today's": partial(separate, 5, today=True),
    "12": partial(separate, 12),
    "12, from today's": partial(separate, 12, today=True),
    "20, two experts": partial(separate, 20, TWO_EXPERTS),
    "20, from today's": partial(separate, 20, TWO_EXPERTS, today=True),
    "40": partial(separate, 40),
    "40, from today's": partial(separate, 40, today=True),
    "100, three rates in doubt": partial(separate, 100, doubted=3),
    "Fyffe's allocation": allocation,
    "30 coupled, exact rates": coupled,
    "30 coupled, rates in doubt": partial(coupled, doubted=True),
    "12 replacement ages, simulated": replacements,
}
HEADER = ("study", "over the least", "worst", "regret reported", "converged", "designs", "CPU s")


def timed(study: evo.Study, seed: int) -> tuple[evo.Run, float]:
    started = time.process_time()
    run = evo.optimize(study, seed=seed, cache=False)
    return run, time.process_time() - started


def outcome(plan: Plan, seed: int) -> list[float]:
    run, seconds = timed(plan.study, seed)
    policy = evo.choose(run).policy
    reported = policy.regret / plan.loss(list(policy.design.values())) if policy.regret else np.nan
    return [plan.ratio(policy.design), reported, run.record.converged, run.record.tried, seconds]


def front_outcome(seed: int) -> list[float]:
    run, seconds = timed(proof_tests.two_objectives(), seed)
    share = proof_tests.share_of_front([list(policy.design.values()) for policy in run.pareto])
    return [share, np.nan, run.record.converged, run.record.tried, seconds]


def row(name: str, outcomes: list[list[float]], worst: Any = max) -> list[object]:
    ratios, reported, converged, designs, seconds = np.transpose(outcomes)
    return [
        name,
        f"{np.median(ratios):.4f}",
        f"{worst(ratios):.4f}",
        "" if np.isnan(reported).all() else f"{reported.min():.2f} to {reported.max():.2f}",
        f"{converged.sum():.0f} of {len(converged)}",
        f"{np.median(designs):,.0f}",
        f"{np.median(seconds):.0f}",
    ]


def without_refinement(plan: Plan, seed: int) -> float:
    """The genetic algorithm alone, on 600 designs."""
    resolved = plan.study.resolved.with_settings(seed=seed, budget=600)
    evaluated = EvaluatedDesigns(prepare(RunContext.of(resolved, cache=False)), None)
    search = Nsga2Search(evaluated)
    while designs := search.ask():
        search.tell(evaluated.assess(designs))
    return min(plan.ratio(policy.design) for policy in evaluated.policies.values())


def valley_row(count: int, seeds: list[int]) -> list[object]:
    plan = valleys(count)
    ours = [outcome(plan, seed)[0] for seed in seeds]
    alone = [without_refinement(plan, seed) for seed in seeds]
    return [
        count,
        *(f"{np.median(own):.1f} ({min(own):.1f} to {max(own):.1f})" for own in (ours, alone)),
    ]


def main(seeds: Iterable[int] = range(10)) -> None:
    seeds, rows = list(seeds), []
    for name, make in PLANS.items():
        plan = make()
        rows.append(row(name, [outcome(plan, seed) for seed in seeds]))
    rows.append(row("25, share of the front", [front_outcome(seed) for seed in seeds], min))
    table("many_variables", HEADER, rows)
    rows = [valley_row(count, seeds) for count in (2, 6)]
    table("many_valleys", ("variables", "default", "without refinement"), rows)
