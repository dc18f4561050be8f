"""With several objectives: what a choice pays for its gains, and what set their scales."""

import numpy as np

from evoimprecise.lists import first_few
from evoimprecise.results.policy import Policy, is_shown_feasible
from evoimprecise.results.run import Run, final_regrets
from evoimprecise.results.wording import called, rough
from evoimprecise.study.objectives import Objective
from evoimprecise.text.downtime import downtime
from evoimprecise.text.edges import edges_of, with_value

_MOST_NAMED = 3


def exchange_rate(run: Run, policy: Policy) -> str:
    """Against the cheapest Pareto design; empty if nothing is paid, or nothing is weighed."""
    declared, weighed = run.criteria.definition.objectives, run.criteria.weighed
    front = [each for each in run.pareto if is_shown_feasible(each)]
    if len(weighed) < 2 or not front:
        return ""
    paid = next((name for name in weighed if "cost" in name.lower()), weighed[0])

    def level(each: Policy, name: str) -> float:
        return declared[name].minimised(each.reported[name]).midpoint

    cheapest = min(front, key=lambda each: level(each, paid))
    price, unit = level(policy, paid) - level(cheapest, paid), declared[paid].unit
    gains = {name: level(cheapest, name) - level(policy, name) for name in weighed if name != paid}
    parts = [
        _gain(name, declared[name], gain, price, unit)
        for name, gain in gains.items()
        if 0 < gain < np.inf
    ]
    if not parts or not 0 < price < np.inf:
        return ""
    title = called(paid, declared[paid])
    return (
        f"It is a trade-off. Against the design with the best {title} (#{cheapest.number}), it "
        f"pays about {rough(price, 3, unit)} more to gain {'; and '.join(parts)}. If that is too "
        "dear, give the objectives a weight or a limit."
    )


def _gain(name: str, objective: Objective, gain: float, price: float, currency: str) -> str:
    """With its price for a round amount of it."""
    text, unit = f"{rough(gain, 3, objective.unit)} in {called(name, objective)}", objective.unit
    if time := downtime(name, objective, gain):
        gain, unit = gain * time.scale, time.unit
        text += f" ({rough(gain, 3, unit)})"
    step = 1 if time else 10 ** np.floor(np.log10(gain))
    rate = f"{rough(price / gain * step, 3, currency)} for every {rough(step, 3, unit)}"
    return f"{text}, which is {rate}"


def scale_notes(run: Run) -> list[str]:
    """Regret is scaled by each objective's worst Pareto design, which a range may have cut off."""
    criteria, ends = run.criteria, []
    if len(criteria.weighed) < 2 or criteria.shared is None or len(run.pareto) < 3:
        return []
    table = final_regrets(run)
    on_front = [any(policy.pareto for policy in group) for group in table.groups]
    regrets = criteria.shared.upper_mean(table.excess) * np.array(on_front)[:, None]
    for q, name in enumerate(criteria.objectives):
        worst = table.policies[int(regrets[:, q].argmax())]
        if name in criteria.weighed and regrets[:, q].any() and (edges := edges_of(run, worst)):
            values = first_few([with_value(run, worst, k) for k in edges], _MOST_NAMED)
            title = called(name, criteria.definition.objectives[name])
            ends.append(f"for {title} that is #{worst.number}, at the end of the range in {values}")
    if not ends:
        return []
    return [
        "Other ranges for the variables could change the recommendation. Each objective is weighed "
        f"against its worst among the best designs, and {'; '.join(ends)}. To be free of that, "
        "put a limit on one objective."
    ]
