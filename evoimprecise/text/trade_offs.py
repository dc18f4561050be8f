"""With several objectives: what a choice pays for its gains, and what set their scales."""

import numpy as np

from evoimprecise.lists import first_few, listed
from evoimprecise.results.policy import Policy, is_shown_feasible
from evoimprecise.results.run import Run, final_regrets
from evoimprecise.results.wording import called, figure, setting
from evoimprecise.text.edges import edges_of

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
    parts = []
    for name, gain in gains.items():
        if 0 < gain < np.inf:
            step = 10 ** np.floor(np.log10(gain))
            parts.append(
                f"{_amount(gain, declared[name].unit)} in {called(name, declared[name])}, "
                f"which is {_amount(price / gain * step, unit)} for each "
                f"{_amount(step, declared[name].unit)}"
            )
    if not parts or not 0 < price < np.inf:
        return ""
    return (
        f"Against #{cheapest.number}, the best in {called(paid, declared[paid])}, it pays about "
        f"{_amount(price, unit)} more to gain {'; and '.join(parts)}. If that is too dear, give "
        "the objectives a weight or a limit."
    )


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
            values = [f"{k} = {setting(worst.design[k])}" for k in edges]
            title = called(name, criteria.definition.objectives[name])
            ends.append(f"{title} by #{worst.number} ({first_few(values, _MOST_NAMED)})")
    if not ends:
        return []
    return [
        f"A range's end sets the scale on which the objectives are weighed: that of "
        f"{listed(ends)}. Another range could move the recommendation; a limit on one objective "
        "would not depend on it."
    ]


def _amount(value: float, unit: str) -> str:
    return f"{figure(float(f'{value:.3g}'), 3)} {unit}".strip()
