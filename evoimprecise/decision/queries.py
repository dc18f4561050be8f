"""Filtering and sorting a run's policies."""

from collections.abc import Sequence
from typing import Any

from evoimprecise.errors import check_name
from evoimprecise.results.policy import Policy, is_shown_feasible
from evoimprecise.results.run import Run
from evoimprecise.study import rules
from evoimprecise.study.variables import design_order


def _values(run: Run, policy: Policy) -> dict[str, Any]:
    """The variables, and each objective at its pessimistic mean bound."""
    objectives = run.criteria.definition.objectives
    worst = {
        k: min(own.mean) if objectives[k].maximize else max(own.mean)
        for k, own in policy.reported.items()
    }
    return worst | policy.design


def select(
    run: Run, policies: Sequence[Policy], where: Sequence[str], sort: str | None, descending: bool
) -> list[Policy]:
    definition = run.criteria.definition
    names = [*definition.variables, *definition.objectives]
    words = [w for v in definition.variables.values() if v.categorical for w in v.values or ()]
    chosen = list(policies)
    for rule in where:
        rules.check_rule(rule, names, words)
        chosen = [policy for policy in chosen if rules.holds(rule, _values(run, policy))]
    if sort:
        check_name("variable or objective", sort, names)
        chosen.sort(key=lambda policy: design_order({sort: _values(run, policy)[sort]}))
    return chosen[::-1] if descending else chosen


def standing(policy: Policy) -> str:
    if policy.pareto:
        return "Pareto"
    if policy.violation:
        return "infeasible"
    return "" if is_shown_feasible(policy) else "unsettled"
