"""Who leads among the evaluated designs."""

from collections.abc import Collection

import numpy as np

from evoimprecise.copies import replaced
from evoimprecise.results.policy import Policy, is_shown_feasible
from evoimprecise.results.ranks import barred
from evoimprecise.results.regret_table import RegretTable, regret_table
from evoimprecise.search.evaluated import EvaluatedDesigns


def current_table(evaluated: EvaluatedDesigns, broken: Collection[int]) -> RegretTable | None:
    """Of the policies that are shown feasible, and are not `broken`. None without any."""
    criteria, policies = evaluated.criteria, evaluated.policies.values()
    feasible = [p for p in policies if is_shown_feasible(p) and p.number not in broken]
    if not feasible:
        return None
    front = {policy.number for policy in criteria.comparison.pareto_set(feasible)}
    marked = [replaced(p, pareto=True) if p.number in front else p for p in feasible]
    return regret_table(criteria, marked, False)


def leader_of(table: RegretTable) -> Policy:
    """The Pareto design of least regret."""
    on_front = [policy.pareto for policy in table.policies]
    return table.policies[int(np.where(on_front, table.regret, np.inf).argmin())]


def least_violating(evaluated: EvaluatedDesigns) -> Policy | None:
    """Of the policies that keep the rules, the nearest to keeping the limits."""
    allowed = [p for p in evaluated.policies.values() if not barred(evaluated.criteria, p)]
    return min(allowed, key=lambda policy: policy.violation, default=None)
