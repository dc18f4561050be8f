"""The answer in a plant manager's words: no scores, and only the digits that mean something."""

import math

from evoimprecise.decision.reasons import regret_basis
from evoimprecise.results.policy import Policy, worst_cases
from evoimprecise.results.run import Run
from evoimprecise.results.wording import called
from evoimprecise.results.worst_cases import AT_POINTS_RUN
from evoimprecise.study.objectives import Objective
from evoimprecise.study.statistics import Statistic
from evoimprecise.text import feasibility, surrogate
from evoimprecise.text.noise import none_seen
from evoimprecise.text.rounding import roughly
from evoimprecise.text.savings import against_today
from evoimprecise.text.trade_offs import exchange_rate
from evoimprecise.uncertainty.fitness import Fitness

_HOURS_A_YEAR, _SMALL = 8760, 0.1


def expected(run: Run, policy: Policy, name: str) -> str:
    """An objective's mean bounds."""
    fitness = policy.reported[name]
    if run.record.noise == "random" and none_seen(fitness):
        return "no event seen, so small but not shown to be 0"
    objective = run.criteria.definition.objectives[name]
    text = roughly(fitness.mean, objective.unit, fitness.std_error)
    text += _downtime(name, objective, fitness)
    return f"{text}, predicted" if surrogate.is_predicted(run, policy) else text


def _downtime(name: str, objective: Objective, fitness: Fitness) -> str:
    """A small unavailability as hours or minutes in a year."""
    whole = {"": 1, "%": 100}.get(objective.unit)
    is_mean = objective.statistic(name) == Statistic("unavailability")
    if not (whole and is_mean and 0 < fitness.mean[1] < _SMALL * whole):
        return ""
    scale, unit = _HOURS_A_YEAR / whole, "h"
    if fitness.mean[1] * scale < 1:
        scale, unit = 60 * scale, "min"
    low, high = fitness.mean
    return f" ({roughly((low * scale, high * scale), unit, fitness.std_error * scale)} a year)"


def bounds_caveat(run: Run, policy: Policy) -> str:
    """What a policy's own bounds rest on, if not on a search for their worst points."""
    if run.surrogate:
        return surrogate.bounds_basis(run, policy)
    if worst_cases(policy) or not run.criteria.definition.evidence.names:
        return ""
    remedy = "" if run.settings.bounds == "sample" else " evaluate searches for worse ones."
    return f"These bounds hold {AT_POINTS_RUN}.{remedy}"


def regret_sentence(run: Run, policy: Policy) -> str:
    """Empty unless the regret has an objective's unit."""
    weighed = run.criteria.weighed
    if len(weighed) > 1 or policy.regret is None:
        return ""
    objective, basis = run.criteria.definition.objectives[weighed[0]], regret_basis(run, policy)
    if not policy.regret:
        unshown = "No design that was evaluated does better at any point run, but another might."
        return unshown if basis == "at least" else ""
    ends = {"at most": (-math.inf, policy.regret), "at least": (policy.regret, math.inf)}
    amount = roughly(ends.get(basis, (policy.regret,) * 2), objective.unit, policy.regret / 100)
    noun = "predicted regret" if run.surrogate else "regret"
    return (
        "If the true values were known, the best policy for them would be expected to do better by "
        f"{amount} in {called(weighed[0], objective)}. That is its {noun}."
    )


def assurances(run: Run, policy: Policy) -> list[str]:
    """How sure the savings, the bounds and the limits are, and what the choice could cost."""
    lines = [each.certainty for each in against_today(run, policy)[1]]
    if run.criteria.definition.evidence.box_count > run.settings.listed_boxes:
        lines.append(
            "The evidence is too large to list, so each expected value rests on a sample of it."
        )
    lines += [bounds_caveat(run, policy), *feasibility.margin_sentences(run, policy)]
    return list(filter(None, [*lines, regret_sentence(run, policy), exchange_rate(run, policy)]))
