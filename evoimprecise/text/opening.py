"""The answer in a plant manager's words: no scores, and only the digits that mean something."""

import math

from evoimprecise.decision.reasons import regret_basis
from evoimprecise.results.designs import quantity
from evoimprecise.results.policy import Policy, worst_cases
from evoimprecise.results.run import Run
from evoimprecise.results.wording import called
from evoimprecise.results.worst_cases import AT_VALUES_TRIED
from evoimprecise.text import feasibility, surrogate
from evoimprecise.text.downtime import in_a_year
from evoimprecise.text.noise import none_seen
from evoimprecise.text.rounding import roughly
from evoimprecise.text.savings import against_today
from evoimprecise.text.trade_offs import exchange_rate


def settings(run: Run, policy: Policy) -> dict[str, tuple[str, str]]:
    """By variable in use, its value, and a remark on today's if there is a policy of today."""
    study, found = run.criteria.definition, {}
    for name, value in policy.design.items():
        today, remark = study.baseline[name] if study.baseline else None, ""
        if study.baseline and study.baseline != policy.design:
            remark = (
                " (as today)" if today == value else f" (today: {quantity(study, name, today)})"
            )
        if value is not None or today is not None:
            found[name] = quantity(study, name, value), remark
    return found


def expected(run: Run, policy: Policy, name: str) -> str:
    """An objective's mean bounds."""
    fitness = policy.reported[name]
    if run.record.noise == "random" and none_seen(fitness):
        return "no event seen, so small but not shown to be 0"
    objective = run.criteria.definition.objectives[name]
    text = roughly(fitness.mean, objective.unit, fitness.std_error)
    text += in_a_year(name, objective, fitness.mean, fitness.std_error)
    return f"{text}, predicted" if surrogate.is_predicted(run, policy) else text


def bounds_caveat(run: Run, policy: Policy) -> str:
    """What a policy's own bounds rest on, if not on a search for their worst points."""
    if run.surrogate:
        return surrogate.bounds_basis(run, policy)
    if worst_cases(policy) or not run.criteria.definition.evidence.names:
        return ""
    remedy = "" if run.settings.bounds == "sample" else " The command evaluate searches for worse."
    return f"These bounds hold {AT_VALUES_TRIED}.{remedy}"


def regret_sentence(run: Run, policy: Policy) -> str:
    """Empty unless the regret has an objective's unit."""
    weighed = run.criteria.weighed
    if len(weighed) > 1 or policy.regret is None:
        return ""
    objective, basis = run.criteria.definition.objectives[weighed[0]], regret_basis(run, policy)
    if not policy.regret:
        unshown = f"No design that was evaluated does better {AT_VALUES_TRIED}, but another might."
        return unshown if basis == "at least" else ""
    ends = {"at most": (-math.inf, policy.regret), "at least": (policy.regret, math.inf)}
    interval, error = ends.get(basis, (policy.regret,) * 2), policy.regret / 100
    amount = roughly(interval, objective.unit, error)
    amount += in_a_year(weighed[0], objective, (policy.regret,) * 2, error)
    noun = "predicted regret" if run.surrogate else "regret"
    return (
        "A policy chosen with the parameters' true values known could do better by "
        f"{amount} in {called(weighed[0], objective)}. That is this policy's {noun}."
    )


def assurances(run: Run, policy: Policy) -> list[str]:
    """How sure the savings, the bounds and the limits are, and what the choice could cost."""
    lines = [each.certainty for each in against_today(run, policy)[1]]
    if run.criteria.definition.evidence.box_count > run.settings.listed_boxes:
        lines.append("The opinions combine in so many ways that each figure rests on a sample.")
    lines += [bounds_caveat(run, policy), *feasibility.margin_sentences(run, policy)]
    return list(filter(None, [*lines, regret_sentence(run, policy), exchange_rate(run, policy)]))
