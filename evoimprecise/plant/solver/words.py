"""A plan in words."""

from collections.abc import Sequence

from .plan import Plan

_MOST_NAMES = 6


def method(plan: Plan) -> str:
    """Which parts are solved, which are simulated, and why."""
    if plan.whole:
        return f"The whole plant is simulated, since {plan.whole}."
    if not plan.simulated:
        return "The whole plant is solved, not simulated, so its figures have no Monte Carlo error."
    parts = [f"Solved: {_listed(plan.solved)}."] if plan.solved else []
    parts += [
        f"Simulated apart: {_listed(names)} ({why})." for why, names in plan.simulated.items()
    ]
    return " ".join([*parts, "The standard errors are those of the simulated parts."])


def _listed(names: Sequence[str]) -> str:
    if len(names) <= _MOST_NAMES:
        return ", ".join(names)
    return f"{', '.join(names[: _MOST_NAMES - 1])} and {len(names) - _MOST_NAMES + 1:,} more"
