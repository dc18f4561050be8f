"""A plan in words."""

from evoimprecise.lists import first_few

from .plan import Plan

_MOST_NAMES = 5


def method(plan: Plan) -> str:
    """Which parts are solved, which are simulated, and why."""
    if plan.whole:
        return f"The whole plant is simulated, since {plan.whole}."
    if not plan.simulated:
        return "The whole plant is solved, not simulated, so its figures have no simulation noise."
    parts = [f"Solved: {first_few(plan.solved, _MOST_NAMES)}."] if plan.solved else []
    parts += [
        f"Simulated apart: {first_few(names, _MOST_NAMES)} ({why})."
        for why, names in plan.simulated.items()
    ]
    return " ".join([*parts, "The standard errors are those of the simulated parts."])
