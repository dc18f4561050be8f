"""The one place where policies are ranked, filtered to a front, thinned and given their regret."""

from collections.abc import Sequence
from itertools import compress

import numpy as np

from evoimprecise.copies import replaced
from evoimprecise.ranking.distance import thin
from evoimprecise.ranking.paired import pareto_set
from evoimprecise.results.criteria import Criteria
from evoimprecise.results.policy import FAILED, Policy, is_shown_feasible
from evoimprecise.results.regret_table import RegretTable, final_regret_table, regret_table
from evoimprecise.study.variables import within


def rank_policies(
    criteria: Criteria, policies: Sequence[Policy], candidates: Sequence[Policy] | None = None
) -> list[Policy]:
    """With ranks, a Pareto set and regrets. Only `candidates` are ranked, if they are given."""
    policies = with_violations(criteria, policies)
    policies = with_front(criteria, with_ranks(criteria, policies, candidates))
    return with_regrets(criteria, policies)


def barred(criteria: Criteria, policy: Policy) -> float:
    """What rules out an evaluated design: a failure, or for today's policy a rule or a range."""
    definition = criteria.definition
    if policy.failure:
        return FAILED
    if policy.design != definition.baseline:
        return 0.0
    if not within(definition.variables, policy.design):
        return 1.0
    return definition.rule_violation(policy.design)


def with_violations(criteria: Criteria, policies: Sequence[Policy]) -> list[Policy]:
    revised = []
    for policy in policies:
        fitness = criteria.comparison.judged_bounds(policy)
        violation = barred(criteria, policy) + criteria.definition.belief_violation(fitness)
        same = violation == policy.violation
        revised.append(policy if same else replaced(policy, violation=violation))
    return revised


def with_ranks(
    criteria: Criteria, policies: Sequence[Policy], candidates: Sequence[Policy] | None = None
) -> list[Policy]:
    if candidates is None:
        candidates = criteria.comparison.candidates(policies)
    wanted = {policy.number for policy in candidates}
    feasible = [policy for policy in policies if policy.number in wanted and not policy.violation]
    named = {
        policy.number: dict(zip(criteria.objectives, row, strict=True))
        for policy, row in zip(feasible, criteria.ranks(feasible).tolist(), strict=True)
    }
    return [replaced(policy, ranks=named.get(policy.number, {})) for policy in policies]


def with_front(criteria: Criteria, policies: Sequence[Policy]) -> list[Policy]:
    front = criteria.comparison.pareto_set(policies)
    size = criteria.definition.settings.archive_size
    if size and len(front) > size:
        front = [front[i] for i in thin(criteria.minimised(front), size)[0]]
    best = {policy.number for policy in front}
    return [
        p if p.pareto == (p.number in best) else replaced(p, pareto=not p.pareto) for p in policies
    ]


def with_regrets(criteria: Criteria, policies: Sequence[Policy]) -> list[Policy]:
    safe = [policy for policy in policies if is_shown_feasible(policy)]
    regrets: dict[int, float] = {}
    if criteria.shared and safe:
        table = final_regret_table(criteria, safe)
        if late := _late_winners(criteria, table):
            policies = [replaced(p, pareto=True) if p.number in late else p for p in policies]
            return with_regrets(criteria, policies)
        regrets = regret_table(criteria, safe, False).by_number() if table.fresh else {}
        regrets |= table.by_number()
    pairs = ((policy, regrets.get(policy.number)) for policy in policies)
    return [p if p.regret == own else replaced(p, regret=own) for p, own in pairs]


def _late_winners(criteria: Criteria, table: RegretTable) -> set[int]:
    """An outcome that the search's luck kept out of the Pareto set, and that now leads."""
    policies = table.policies
    leader = int(table.regret.argmin())
    tied = compress(policies, table.regret == table.regret[leader])
    if criteria.comparison.by_ranks or not table.fresh or any(policy.pareto for policy in tied):
        return set()
    search, fresh = policies[leader].replications
    if criteria.definition.settings.archive_size or np.array_equal(search.values, fresh.values):
        return set()
    if not pareto_set(table.excess, criteria.pairing, criteria.comparison.threshold)[leader]:
        return set()
    return {policy.number for policy in table.groups[leader]}
