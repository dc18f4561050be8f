"""What to take back to the experts."""

import numpy as np

from evoimprecise.decision.choice import recommendation
from evoimprecise.decision.selection import leader_of
from evoimprecise.lists import listed
from evoimprecise.ranking.paired import Dominance
from evoimprecise.ranking.regret import finite
from evoimprecise.results.designs import described
from evoimprecise.results.policy import Policy, is_shown_feasible
from evoimprecise.results.ranks import barred
from evoimprecise.results.run import Run, final_regrets
from evoimprecise.results.wording import called, introduced, rough
from evoimprecise.results.worst_cases import is_single

# Asking is advised if it removes this share of a regret that is this share of an objective.
_WORTHWHILE, _MATTERS = 0.05, 0.005


def advice(run: Run) -> str:
    """Empty if there is nothing to say: the parameters are exact, or the run is unfinished."""
    if run.criteria.shared is None or not run.criteria.definition.variables:
        return _narrowing(run)
    if not run.worth or is_single(run.record.noise):
        return ""
    name, share = max(run.worth.items(), key=lambda item: item[1])
    limit = _binding_limit(run)
    if share >= _WORTHWHILE and (loss := _relative_regret(run)) < _MATTERS:
        return limit or (
            "No parameter is worth asking the experts about: knowing them all would gain about "
            f"{rough(100 * loss, 1)}%."
        )
    if share >= _WORTHWHILE:
        return (
            f"Ask the experts about {_parameter(run, name)}: knowing it could change the choice, "
            f"and would remove {share:.0%} of the {'predicted ' if run.surrogate else ''}regret, "
            f"which is what not knowing the parameters can cost. {limit}"
        ).strip()
    if limit:
        return limit
    if share:
        return (
            "No parameter is worth asking the experts about: knowing any one would remove less "
            f"than {_WORTHWHILE:.0%} of what not knowing them can cost."
        )
    return "No parameter is worth asking the experts about: none alone would change the choice."


def _parameter(run: Run, name: str) -> str:
    return introduced(name, run.criteria.definition.parameters[name])


def _relative_regret(run: Run) -> float:
    """The recommendation's greatest regret in one weighed objective, as a share of it."""
    criteria, table = run.criteria, final_regrets(run)
    leader = leader_of(run, table)
    if leader is None:
        return np.inf
    regrets = criteria.pairing.upper_mean(table.excess[leader])
    sizes = abs(finite(criteria.values([table.policies[leader]], reported=table.fresh))[0]).mean(
        axis=1
    )
    return max(
        own / size if size else np.inf
        for own, size, weight in zip(regrets, sizes, criteria.weights, strict=True)
        if weight
    )


def _binding_limit(run: Run) -> str:
    """A limit that rules out a better design only because of the imprecision."""
    choice, criteria = recommendation(run), run.criteria
    if choice is None or run.sensitivity is None or not run.sensitivity.pinching:
        return ""
    refused = [p for p in run.policies if not is_shown_feasible(p) and not barred(criteria, p)]
    refused = [policy for policy in refused if _could_pass(run, policy)]
    values = criteria.values([choice.policy, *refused])
    better = Dominance(values, criteria.pairing, run.settings.threshold).above(0)
    if not len(better):
        return ""
    missed = refused[better[0] - 1].reported
    limit = max(criteria.limits, key=lambda each: each.constraint.violation(missed[each.name]))
    objective = limit.name
    pinching = run.sensitivity.pinching
    name = max(pinching, key=lambda parameter: pinching[parameter][objective])
    return (
        f"The limit on {called(objective, limit.objective)} rules out better designs that may well "
        f"meet it. Ask the experts about {_parameter(run, name)}, which causes "
        f"{pinching[name][objective]:.0%} of the doubt about it."
    )


def _could_pass(run: Run, policy: Policy) -> bool:
    """Whether it meets the limits at the favourable end of the evidence, and not at the other."""
    doubtful = False
    for limit in run.criteria.limits:
        fitness = policy.reported[limit.name]
        if limit.room(np.array(fitness.support)).max() < 0:
            return False
        doubtful = doubtful or limit.constraint.violation(fitness) > 0
    return doubtful


def _narrowing(run: Run) -> str:
    """Where there is no regret to go by, the parameter that widens the bounds most."""
    if run.sensitivity is None or not run.sensitivity.pinching:
        return ""
    table = run.sensitivity.pinching
    name = max(table, key=lambda parameter: sum(table[parameter][k] for k in run.objectives))
    if sum(table[name][k] for k in run.objectives) <= 0:
        return ""
    study = run.criteria.definition
    gains = listed(
        f"{table[name][k]:.0%} in {called(k, study.objectives[k])}" for k in run.objectives
    )
    design = f"for {described(study, run.sensitivity.design)}, " if study.variables else ""
    asked = _parameter(run, name)
    return f"Ask the experts about {asked}: {design}knowing it would narrow the range by {gains}."
