"""Designs with the same value at every shared point are one outcome."""

from collections import defaultdict
from collections.abc import Sequence

from evoimprecise.results.policy import Policy
from evoimprecise.study.variables import design_order
from evoimprecise.uncertainty.sampling_error import ERRORS


def outcomes(policies: Sequence[Policy]) -> list[list[Policy]]:
    """The policies in groups, in the order given. Each group's first stands for the others.

    That is the one with most histories, and then with the lowest variables. Designs that the
    search found equal part again if fresh histories tell them apart.
    """
    equal = defaultdict(list)
    for policy in policies:
        equal[policy.searched.outcome if policy.replications else id(policy)].append(policy)
    groups: list[list[Policy]] = []
    for members in equal.values():
        if len(members) > 1:
            members.sort(key=_precedence)
        if len(members) == 1 or not members[0].confirmed:
            groups.append(members)
            continue
        own: list[list[Policy]] = []
        for policy in members:
            group = next((each for each in own if _agree(each[0], policy)), None)
            if group:
                group.append(policy)
            else:
                own.append([policy])
        groups += own
    place = {id(policy): i for i, policy in enumerate(policies)}
    return sorted(groups, key=lambda group: place[id(group[0])])


def representatives(policies: Sequence[Policy]) -> list[Policy]:
    return [group[0] for group in outcomes(policies)]


def _precedence(policy: Policy) -> tuple[object, ...]:
    histories = policy.latest.histories if policy.confirmed and policy.replications else 0
    return -histories, design_order(policy.design)


def _agree(first: Policy, second: Policy) -> bool:
    for name, own in second.confirmed.items():
        other = first.confirmed[name]
        if own.mean == other.mean:
            continue
        error = ERRORS * max(own.std_error, other.std_error)
        if any(abs(a - b) > error for a, b in zip(own.mean, other.mean, strict=True)):
            return False
    return True
